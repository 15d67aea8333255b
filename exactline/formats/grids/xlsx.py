"""A look into an xlsx file before it is loaded: its true size, errors, formulas and percentages."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from exactline.formats.grids.sheets import UNCOMPUTED, Markings, column_index, require_cells

_BUILT_IN_PERCENT_FORMATS = ("9", "10")
"""The ids of Excel's own number formats 0% and 0.00%, which a file does not spell out."""

_ERROR = re.compile(rb"""\st=["']e["']""")
_FORMULA = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\s[^>]*/>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v>([^<]*)</(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
"""Matches from the end of a formula to the end of its cell. Group 1 is the stored result."""
_CELL = re.compile(rb"""<(?:\w+:)?c(?=\s)(?=[^>]*?\br=["']([A-Z]+)(\d+)["'])([^>]*)>""")
"""Matches a cell's opening tag. The groups are its column's letters, its row, and all attributes."""
_FILLED = re.compile(rb"""c r=["']([A-Z]+)(\d+)["'][^>/]*>""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d+)""")
_STYLE = re.compile(rb"""\ss=["'](\d+)["']""")


def scan_xlsx(archive: zipfile.ZipFile) -> dict[str, Markings]:
    """Give each sheet's markings by its name."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    sources = {}
    for sheet in book.iterfind(".//{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = archive.read(posixpath.join("xl", targets[relation]).lstrip("/"))
        if sheet.get("state", "visible") == "visible":
            _require_size(xml)
        sources[sheet.get("name", "")] = xml
    formulas = {
        name: list(_FORMULA.finditer(xml)) if b"f>" in xml else [] for name, xml in sources.items()
    }
    # A program that cannot calculate stores 0 for every formula, and asks for a calculation.
    never_calculated = any(
        settings.get("fullCalcOnLoad") in ("1", "true") for settings in book.iterfind("{*}calcPr")
    ) and all(f[1] in (None, b"", b"0") for found in formulas.values() for f in found)
    styles = _percent_styles(archive)
    return {
        name: Markings(
            dict(_faults(xml, formulas[name], never_calculated)),
            _cells_in_styles(xml, styles),
            hidden_rows={int(row) - 1 for row in _HIDDEN_ROW.findall(xml)}
            if b"hidden=" in xml
            else set(),
        )
        for name, xml in sources.items()
    }


def percent_factor(number_format: str) -> int:
    """Give 100 if a format scales its number to percent, 1 if its % is only text, and else 0."""
    codes = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format).partition(";")[0]
    if "%" in codes:
        return 100
    return 1 if re.match(r'[^;]*(?:"\s*%\s*"|\\%)', number_format) else 0


def _percent_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """Give the `percent_factor` of each cell style that shows a percent sign, by its number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    factors: dict[str | None, int] = dict.fromkeys(_BUILT_IN_PERCENT_FORMATS, 100)
    for form in styles.iterfind("{*}numFmts/{*}numFmt"):
        factors[form.get("numFmtId")] = percent_factor(form.get("formatCode", ""))
    used = (factors.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {number: factor for number, factor in enumerate(used) if factor}


def _cells_in_styles(xml: bytes, styles: dict[int, int]) -> dict[tuple[int, int], int]:
    """Give the factor of each cell that has one of the percent `styles`, by row and column."""
    if not styles:
        return {}
    return {
        _position(cell): styles[int(style[1])]
        for cell in _CELL.finditer(xml)
        if (style := _STYLE.search(cell[3])) and int(style[1]) in styles
    }


def _faults(
    xml: bytes, formulas: list[re.Match[bytes]], never_calculated: bool
) -> Iterator[tuple[tuple[int, int], str]]:
    """Yield the position and the text of each error, and of each formula without a result."""
    for formula in formulas:
        cell = _cell_around(xml, formula.start()) if never_calculated or not formula[1] else None
        # An empty text is a result like any other.
        if cell and (formula[1] or b'"str"' not in cell[3]):
            yield _position(cell), UNCOMPUTED
    for error in _ERROR.finditer(xml):
        if cell := _cell_around(xml, error.end()):
            value = re.search(rb"v>(#[^<]*)<", xml[error.end() : error.end() + 10_000])
            yield _position(cell), value[1].decode() if value else UNCOMPUTED


def _cell_around(xml: bytes, offset: int) -> re.Match[bytes] | None:
    """Match the opening tag of the cell in which an offset of the XML lies."""
    start = max(offset - 20_000, 0)
    found = xml.rfind(b"<c ", start, offset)
    return _CELL.match(xml, found if found >= 0 else xml.rfind(b"<x:c ", start, offset))


def _position(cell: re.Match[bytes]) -> tuple[int, int]:
    return int(cell[2]) - 1, column_index(cell[1].decode())


def _require_size(xml: bytes) -> None:
    if cells := _FILLED.findall(xml):
        rows = int(cells[-1][1])
        columns = (column_index(letters.decode()) for letters in {letters for letters, _ in cells})
        require_cells(rows, rows * (max(columns) + 1))
