"""Rectangles of a sheet: the one that --range names, and the blocks that blank rows and columns part."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import replace

from exactline.formats.grids.sheets import Sheet, column_index, letters
from exactline.problems.errors import InputError, quoted

_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{0,7})")
_SCANNED_ROWS = 10_000
"""Blocks are looked for among so many filled rows at the top of a sheet."""


def cropped(sheet: Sheet, area: str) -> Sheet:
    """Blank all cells outside an area such as "A5:H60". "A5:H" reaches to the last row."""
    found = _RANGE.fullmatch(str(area).upper().replace("$", "").replace(" ", ""))
    if not found:
        raise InputError(f"--range is {quoted(area)}; give two corners, such as A5:H60")
    left, right = sorted(map(column_index, (found[1], found[3])))
    top, bottom = sorted([int(found[2]), int(found[4] or 10**8)])
    rows = [
        [""] * left + cells[left : right + 1] if top <= int(sheet.row_label(row)) <= bottom else []
        for row, cells in enumerate(sheet.rows)
    ]
    if not any(map(any, rows)):
        raise InputError(f"--range: there is nothing in {quoted(area)}")
    return replace(sheet, rows=rows)


def runs(places: Iterable[int]) -> list[list[int]]:
    """Part rising numbers wherever one is missing."""
    groups = itertools.groupby(enumerate(places), lambda pair: pair[1] - pair[0])
    return [[place for _, place in group] for _, group in groups]


def area_of(sheet: Sheet, rows: list[int], columns: list[int]) -> str:
    return ":".join(letters(columns[end]) + sheet.row_label(rows[end]) for end in (0, -1))


def blocks(sheet: Sheet) -> list[tuple[list[int], list[int]]]:
    """List the rows and columns of each block that could be a table. Titles over one are left out."""
    found = []
    for band in runs(itertools.islice(sheet.filled_rows(), _SCANNED_ROWS)):
        for columns in runs(
            sorted({c for row in band for c, cell in enumerate(sheet.rows[row]) if cell})
        ):
            width = {row: sum(bool(sheet.cell(row, c)) for c in columns) for row in band}
            # A row with a single cell is a section's title, if headings follow it.
            starts = [row for row in band if width[row] > 1 and width.get(row - 1, 0) < 2]
            headed = [s for s in starts if not any(sheet.cell(s, c)[:1].isdigit() for c in columns)]
            tops = sorted({*starts[:1], *headed})
            for top, end in itertools.pairwise([*tops, band[-1] + 1]):
                rows = [row for row in range(top, end) if width[row] > 1]
                found += [(rows, columns)] * (len(rows) > 2)
    return found
