"""A look into an ods file before it is loaded: its true size, errors, formulas and merged cells."""

import io
import itertools
from xml.etree import ElementTree

from exactline.formats.grids.sheets import UNCOMPUTED, Markings, require_cells
from exactline.problems.limits import MAX_TASKS

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def scan_ods(content: bytes) -> dict[str, Markings]:
    """Give each sheet's markings by its name, and refuse a sheet that is too large.

    The size is checked here because a few bytes can repeat a cell any number of times.
    """
    found = {}
    markings = Markings()
    row = 0
    width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == _TABLE + "table-row":
            rows = range(row, row + _count(element, "rows-repeated"))
            column = 0
            for cell in element:
                columns = range(column, column + _count(cell, "columns-repeated"))
                if _OFFICE + "value-type" in cell.attrib or _TABLE + "formula" in cell.attrib:
                    width = max(width, columns.stop)
                    require_cells(rows.stop, rows.stop * width)
                    _mark(markings, cell, rows, columns)
                column = columns.stop
            if element.get(_TABLE + "visibility", "visible") != "visible":
                markings.hidden_rows.update(rows[:MAX_TASKS])
            row = rows.stop
            element.clear()
        elif element.tag == _TABLE + "table":
            found[element.get(_TABLE + "name", "")] = markings
            markings = Markings()
            row = 0
            width = 0
    return found


def _count(element: ElementTree.Element, what: str) -> int:
    """Give how many rows or columns an element repeats over or spans."""
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _mark(markings: Markings, cell: ElementTree.Element, rows: range, columns: range) -> None:
    """Record a cell's error, missing result, percent format and merged area in `markings`."""
    places = itertools.product(rows, columns)
    kind = cell.get(_OFFICE + "value-type")
    shown = cell.findtext(_TEXT + "p")
    is_formula = _TABLE + "formula" in cell.attrib
    if cell.get(_LIBREOFFICE + "value-type") == "error" or (
        is_formula and (shown or "").startswith(("#", "Err:"))
    ):
        markings.faults.update(dict.fromkeys(places, shown or "#N/A"))
    # A program that calculates also stores the text that it shows, even if that is empty.
    elif is_formula and shown is None and kind != "string" and _is_unset(cell):
        markings.faults.update(dict.fromkeys(places, UNCOMPUTED))
    elif kind == "percentage":
        markings.percentages.update(dict.fromkeys(places, 100))
    down = _count(cell, "rows-spanned") - 1
    across = _count(cell, "columns-spanned") - 1
    if down or across:
        markings.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))


def _is_unset(cell: ElementTree.Element) -> bool:
    """Whether a cell stores no value but 0, as a formula does that was never calculated."""
    values = (cell.get(_OFFICE + key) for key in ("value", "time-value", "boolean-value"))
    return all(value in (None, "", "0", "0.0") for value in values)
