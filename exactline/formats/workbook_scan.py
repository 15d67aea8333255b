"""A look into a workbook before it is loaded: its true size, and its cells that hold errors.

The loader gives an error such as #REF! as a blank, which would read as "cannot do". It also
allocates a sheet's whole rectangle, however few cells are filled.
"""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from exactline.formats.sheets import require_cells
from exactline.problems.errors import InputError

MAX_UNPACKED_BYTES = 200 * 2**20

Faults = dict[str, dict[tuple[int, int], str]]
"""By sheet name, then by row and column: what is wrong with a cell, starting with "#"."""

_ERROR = re.compile(rb"""\st=["']e["']""")
_UNCOMPUTED = re.compile(rb"</(?:\w+:)?f>\s*(?:<(?:\w+:)?v\s*/>|<v></v>)?\s*</(?:\w+:)?c>")
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["']([^>]*)>""")
_FILLED = re.compile(rb"""c r=["']([A-Z]+)(\d+)["'][^>/]*>""")
_ODS_REPEAT = re.compile(rb'number-(rows|columns)-repeated="(\d+)"')


def scan_zip(data: bytes) -> Faults:
    """Scan an xlsx or ods file. The ods loader keeps an error's text by itself."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES >> 20
            raise InputError(f"the workbook unpacks to {size >> 20:,} MB; the limit is {limit} MB")
        if "content.xml" in archive.namelist():
            _require_ods_size(archive.read("content.xml"))
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
        faults = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            relation = next(value for key, value in sheet.items() if key.endswith("}id"))
            xml = archive.read(posixpath.join("xl", targets[relation]).lstrip("/"))
            if sheet.get("state", "visible") == "visible":
                _require_xlsx_size(xml)
            faults[sheet.get("name", "")] = _xlsx_faults(xml)
        return faults


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _require_xlsx_size(xml: bytes) -> None:
    if cells := _FILLED.findall(xml):
        rows = int(cells[-1][1])
        require_cells(rows, rows * (max(map(_column, {letters for letters, _ in cells})) + 1))


def _require_ods_size(xml: bytes) -> None:
    """An ods file can repeat a filled cell or row any number of times in a few bytes."""
    for table in xml.split(b"<table:table ")[1:]:
        rows = filled_rows = width = 0
        for row in table.split(b"<table:table-row")[1:]:
            head, *cells = row.split(b"<table:table-cell")
            rows += _repeats(head)
            while cells and b"value-type" not in cells[-1]:
                cells.pop()
            if cells:
                filled_rows, width = rows, max(width, sum(map(_repeats, cells)))
        require_cells(filled_rows, filled_rows * width)


def _repeats(element: bytes) -> int:
    found = _ODS_REPEAT.search(element)
    return int(found[2]) if found else 1


def _xlsx_faults(xml: bytes) -> dict[tuple[int, int], str]:
    faults = {}
    for pattern in (_UNCOMPUTED, _ERROR):
        for found in pattern.finditer(xml):
            cell = _CELL.match(
                xml,
                max(
                    xml.rfind(tag, max(found.end() - 20_000, 0), found.end())
                    for tag in (b"<c ", b"<x:c ")
                ),
            )
            if cell is None or (pattern is _UNCOMPUTED and b'"str"' in cell[3]):
                continue
            value = re.search(rb"v>(#[^<]*)<", xml[found.end() : found.end() + 10_000])
            fault = value[1].decode() if value and pattern is _ERROR else "#UNCOMPUTED FORMULA"
            faults[int(cell[2]) - 1, _column(cell[1])] = fault
    return faults


def scan_xls(data: bytes) -> Faults:
    import xlrd

    return {
        sheet.name: {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        for sheet in xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), ragged_rows=True
        ).sheets()
    }
