"""xlsx, xls and ods workbooks and pandas data frames as sheets, and sheets as xlsx."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from exactline.formats.sheets import Sheet, require_cells
from exactline.formats.workbook_scan import Faults, scan_xls, scan_zip
from exactline.problems.errors import InputError, listed, quoted

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def parse_workbook(data: bytes, wanted: str | None = None) -> list[Sheet]:
    """Give the visible sheets, and the wanted one even if it is hidden."""
    import python_calamine as calamine

    try:
        faults = scan_zip(data) if data.startswith(_ZIP) else scan_xls(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _sheet(book.get_sheet_by_name(about.name), faults)
            for about in book.sheets_metadata
            if about.typ == calamine.SheetTypeEnum.WorkSheet
            and (about.visible == calamine.SheetVisibleEnum.Visible or _same(about.name, wanted))
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except calamine.PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except BaseException as error:  # A damaged file can make the Rust reader panic.
        cause = "it is not complete" if isinstance(error, zipfile.BadZipFile) else quoted(error)
        raise InputError(f"this is a binary file but no readable workbook: {cause}") from None


def find_sheet(sheets: Sequence[Sheet], name: str) -> Sheet:
    for sheet in sorted(sheets, key=lambda sheet: sheet.name != name):
        if _same(sheet.name, name):
            return sheet
    names = listed(sheet.name for sheet in sheets) if sheets[0].name else "none"
    raise InputError(f"--sheet: there is no sheet {quoted(name)}; the file has {names}")


def _same(name: str, wanted: str | None) -> bool:
    return wanted is not None and name.strip().casefold() == wanted.strip().casefold()


def _sheet(source: Any, faults: Faults) -> Sheet:
    last_row, last_column = source.end or (0, 0)
    require_cells(last_row, (last_row + 1) * (last_column + 1))
    texts = _Texts()
    rows = [texts.of(row) for row in source.to_python(skip_empty_area=False)]
    for (row, column), fault in faults.get(source.name, {}).items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = fault
    for (top, left), (bottom, right) in source.merged_cell_ranges or ():
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        # A merged number holds for every cell. A merged title or heading holds down, not across.
        last = right if re.fullmatch(r"[\d.,:]+", value) else left
        for cells in rows[top : bottom + 1]:
            cells[left : last + 1] = [value] * len(cells[left : last + 1])
    return Sheet(source.name, rows)


def frame_sheet(frame: Any) -> Sheet:
    """Turn a data frame into a sheet. An index that is more than a row count becomes a column."""
    require_cells(len(frame), frame.size)
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(names=frame.index.name or "task", allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("", [[_text(cell) for cell in row] for row in [list(frame.columns), *cells]])


class _Texts(dict[object, str]):
    """Converts each distinct number once."""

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
            return f"{cell.hour}:{cell.minute:02}:{cell.second + cell.microsecond / 1e6:06.3f}"
        case datetime.timedelta():
            return f"0:00:{cell.total_seconds():.3f}"
        case list() | tuple() | set():
            return ";".join(map(_text, cell))
    return str(cell).strip()


def format_workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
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
                    write = sheet.write_string if isinstance(cell, str) and cell else sheet.write
                    write(number, column, cell, bold if number == 0 else None)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return data.getvalue()
