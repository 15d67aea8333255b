"""xlsx, xls and ods workbooks and pandas data frames as sheets, and sheets as xlsx."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from exactline.formats.grids.ods import scan_ods
from exactline.formats.grids.samples import xlsx_sample
from exactline.formats.grids.sheets import (
    Markings,
    Sheet,
    letters,
    require_cells,
    require_columns,
    same_name,
    trimmed,
)
from exactline.formats.grids.xlsx import percent_factor, scan_xlsx
from exactline.problems.errors import InputError, quoted

MAX_UNPACKED_BYTES = 200 * 2**20
MAX_CELL_CHARACTERS = 32_767
"""The most characters that Excel keeps in one cell."""

_ZIP = b"PK\x03\x04"
"""The first bytes of an xlsx or ods file."""
_OLE = b"\xd0\xcf\x11\xe0"
"""The first bytes of an xls file."""
_GUARD = "\ufdd0"
"""A Unicode noncharacter. It keeps xlsxwriter from interpreting a text, and is taken out of the file."""
_ISO_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def parse_workbook(data: bytes, wanted: str | None = None) -> list[Sheet]:
    """Give the sheets. Hidden ones come without their cells, unless they are the wanted one."""
    import python_calamine as calamine

    try:
        markings = _scan_zip(data) if data.startswith(_ZIP) else _scan_xls(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _sheet(book.get_sheet_by_name(about.name), markings.get(about.name, Markings()))
            if about.visible == calamine.SheetVisibleEnum.Visible or same_name(about.name, wanted)
            else Sheet(about.name, [], hidden=True)
            for about in book.sheets_metadata
            if about.typ == calamine.SheetTypeEnum.WorkSheet
        ]
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except calamine.PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except BaseException as error:  # A damaged file can make the Rust reader panic.
        cause = "it is not complete" if isinstance(error, zipfile.BadZipFile) else quoted(error)
        raise InputError(f"this is a binary file but no readable workbook: {cause}") from None


def workbook_sample(data: bytes, wanted: str | None = None) -> list[Sheet] | None:
    """Give the first rows of each sheet of a large xlsx file, or None for any other workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _require_unpacked_size(archive)
            sample = xlsx_sample(archive)
        return parse_workbook(sample, wanted) if sample else None
    except MemoryError:
        raise
    except Exception:  # `parse_workbook` says what is wrong with the whole file.
        return None


def _require_unpacked_size(archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES >> 20
        raise InputError(f"the workbook unpacks to {size >> 20:,} MB; the limit is {limit} MB")


def _scan_zip(data: bytes) -> dict[str, Markings]:
    """Give the markings of an xlsx or ods file by sheet, and refuse one that is too large.

    This must precede the loader, which allocates a sheet's whole rectangle, however empty.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _require_unpacked_size(archive)
        if "content.xml" in archive.namelist():
            return scan_ods(archive.read("content.xml"))
        return scan_xlsx(archive) if "xl/workbook.xml" in archive.namelist() else {}


def _scan_xls(data: bytes) -> dict[str, Markings]:
    """Give the errors and percentages of an xls file by sheet."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    percent = {key: percent_factor(form.format_str or "") for key, form in book.format_map.items()}
    found = {}
    for sheet in book.sheets():
        hidden = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
        markings = found[sheet.name] = Markings(hidden_rows=hidden)
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    markings.faults[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif factor := percent.get(book.xf_list[cell.xf_index].format_key):
                    markings.percentages[row, column] = factor
    return found


def _sheet(source: Any, markings: Markings) -> Sheet:
    """Turn a loaded sheet into text, with the percent signs and errors that the loader drops."""
    last_row, last_column = source.end or (0, 0)
    require_cells(last_row, (last_row + 1) * (last_column + 1))
    require_columns(last_column + 1)
    texts = _Texts()
    values = source.to_python(skip_empty_area=False)
    rows = [texts.of(row) for row in values]
    for (row, column), factor in markings.percentages.items():
        if (
            row < len(rows)
            and column < len(rows[row])
            and type(values[row][column]) in (int, float)
        ):
            rows[row][column] = f"{factor * values[row][column]:.13g}%"
    for (row, column), fault in markings.faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = fault
    merged = source.merged_cell_ranges or markings.merged
    return Sheet(source.name, rows, merged=merged, hidden_rows=markings.hidden_rows)


def as_sheets(tables: Mapping[str, Iterable[Sequence[object]]]) -> list[Sheet]:
    """Give tables as they would be loaded from the workbook that `format_workbook` makes of them."""
    texts = _Texts()
    return [Sheet(name, [texts.of(list(row)) for row in rows]) for name, rows in tables.items()]


def frame_sheet(frame: Any) -> Sheet:
    """Turn a data frame into a sheet. An index that is more than a row count becomes a column."""
    require_cells(len(frame), frame.size)
    require_columns(len(frame.columns))
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(names=frame.index.name or "task", allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("", [[_text(cell) for cell in row] for row in [list(frame.columns), *cells]])


class _Texts(dict[object, str]):
    """A cache of the cells' texts, so that each distinct number is converted once."""

    def __missing__(self, cell: object) -> str:
        self[cell] = _text(cell)
        return self[cell]

    def of(self, row: list[object]) -> list[str]:
        return [self[cell] if type(cell) is float else _text(cell) for cell in row]


def _text(cell: object) -> str:
    """Give a cell as a person would type it. Excel itself shows 15 digits."""
    match cell:
        case None:
            return ""
        case float():
            return f"{cell:.15g}"
        case datetime.time():
            return _clock(
                3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
            )
        case datetime.timedelta():
            return _clock(cell.total_seconds())
        case list() | tuple() | set():
            return ";".join(map(_text, cell))
        case str() if cell.startswith("PT") and (parts := _ISO_DURATION.fullmatch(cell)):
            return _clock(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))
    return trimmed(str(cell))


def _clock(seconds: float) -> str:
    """Write a duration with its hours, minutes and seconds, which leaves no doubt about the unit."""
    minutes, milliseconds = divmod(round(abs(seconds) * 1000), 60_000)
    text = f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return f"-{text}" if seconds < 0 else text


class StackedChart(NamedTuple):
    """A chart of stacked columns, with a limit drawn across it as a line.

    Each row of its `sheet` has a name, the limit, and then the parts to stack.
    """

    sheet: str
    axis: str
    labels: Sequence[Sequence[str]]
    """The text on each part of each column, by the sheet's row and then by part."""


def _as_label(text: str) -> str:
    """Guard a chart's text, which xlsxwriter takes for a cell reference if it is like `Check!A1`."""
    return text.replace("!", "!" + _GUARD)


def _without_guards(workbook: bytes) -> bytes:
    """Take `_GUARD` out of a finished workbook, which leaves every text as the user wrote it."""
    guard = _GUARD.encode()
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source:
        parts = {member: source.read(member) for member in source.infolist()}
    if not any(guard in part for part in parts.values()):
        return workbook
    with zipfile.ZipFile(data, "w") as archive:
        for member, part in parts.items():
            archive.writestr(member, part.replace(guard, b""))
    return data.getvalue()


def _add_chart(book: Any, chart: StackedChart, parts: int) -> None:
    rows = len(chart.labels)
    columns = book.add_chart({"type": "column", "subtype": "stacked"})

    def cells(column: int) -> list[object]:
        """Give a column's range for xlsxwriter: sheet, first row and column, last row and column."""
        return [chart.sheet, 1, column, rows, column]

    for part in range(parts):
        # A label that starts with "=" would be taken for a formula.
        names = [f" {own[part]}" if part < len(own) else None for own in chart.labels]
        labels = [{"value": _as_label(name)} if name else {"delete": True} for name in names]
        series = {"categories": cells(0), "values": cells(part + 2), "gap": 30}
        series |= {
            "fill": {"color": ("#BFDFF4", "#E3F0F9")[part % 2]},
            "border": {"color": "#33414E"},
        }
        columns.add_series(
            series | {"data_labels": {"value": True, "custom": labels, "font": {"size": 8}}}
        )
    limit = book.add_chart({"type": "line"})
    dashed = {"color": "#A4260C", "dash_type": "dash"}
    limit.add_series(
        {"name": [chart.sheet, 0, 1], "categories": cells(0), "values": cells(1), "line": dashed}
    )
    columns.combine(limit)
    columns.set_legend({"position": "bottom", "delete_series": list(range(parts))})
    columns.set_y_axis({"name": _as_label(chart.axis)})
    columns.set_size({"width": min(max(70 * rows, 640), 4000), "height": 460})
    book.get_worksheet_by_name(chart.sheet).insert_chart(1, parts + 3, columns)


def format_workbook(
    sheets: Mapping[str, Iterable[Sequence[object]]], chart: StackedChart | None = None
) -> bytes:
    """Write tables whose first row is a header. Text is always stored as text, never a formula."""
    import xlsxwriter

    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str) and len(cell) > MAX_CELL_CHARACTERS:
                        raise InputError(
                            f"sheet {quoted(name)}, cell {letters(column)}{number + 1} would have "
                            f"{len(cell):,} characters, and Excel keeps {MAX_CELL_CHARACTERS:,}; "
                            "write .json instead"
                        )
                    # xlsxwriter would write a text such as "<r>a</r>" as raw XML.
                    is_like_xml = isinstance(cell, str) and cell.startswith("<r>")
                    value = f"{_GUARD}{cell}" if is_like_xml else cell
                    write = sheet.write_string if isinstance(cell, str) and cell else sheet.write
                    write(number, column, value, bold if number == 0 else None)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
        if chart and (parts := len(next(iter(sheets[chart.sheet]))) - 2):
            _add_chart(book, chart, parts)
    return _without_guards(data.getvalue())
