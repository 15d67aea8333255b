"""A sheet of text cells, which is what every kind of spreadsheet file is first turned into."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.limits import MAX_TASKS, MAX_WORKERS
from exactline.problems.texts import escaped

# Enough for the largest line as a long table, with room for titles, totals and extra columns.
MAX_ROWS = MAX_TASKS * MAX_WORKERS + 1000
MAX_CELLS = 4 * MAX_ROWS
MAX_COLUMNS = 16_384
"""The most columns of a sheet. This is Excel's limit, and leaves room for a column for each task."""

UNCOMPUTED = "#UNCOMPUTED FORMULA"
"""The text of a formula whose result the file does not hold."""

Area = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of the top left cell, and of the bottom right one."""

_ESCAPE = re.compile(r"\\(?:r|x[0-9a-f]{2}|u20[26][0-9a-e])")
_PADDING = re.compile(
    r"^[\s\u200b\u2060\ufeff]+|(?<![\s\u200b\u2060\ufeff])[\s\u200b\u2060\ufeff]+$"
)


@dataclass(frozen=True)
class Sheet:
    """Rows of stripped text. Rows and columns are counted from 0, and shown as users see them."""

    name: str
    """The sheet's name in its workbook. Empty for a text file."""
    rows: list[list[str]]
    delimiter: str = ""
    """What parts the cells of a text file, whose rows must all be as long as the header."""
    line_numbers: list[int] | None = None
    """The line of a text file on which each row starts. A quoted cell may span several."""
    turned: bool = False
    """Whether rows and columns are swapped, compared with the file."""
    merged: Sequence[Area] = ()
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    """The rows that a user does not see, counted as the file has them."""

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if any(self.rows[row]))

    def turn(self) -> "Sheet":
        """Swap rows and columns. Places are still named as they stand in the file."""
        width = max(map(len, self.rows), default=0)
        rows = [[self.cell(r, c) for r in range(len(self.rows))] for c in range(width)]
        return replace(self, rows=rows, turned=not self.turned, merged=())

    def row_label(self, row: int) -> str:
        """Give the number that a user sees beside a row."""
        return letters(row) if self.turned else str(self._number(row))

    def column_label(self, column: int) -> str:
        return str(self._number(column)) if self.turned else letters(column)

    def row_name(self, row: int) -> str:
        return f"{'column' if self.turned else 'row'} {self.row_label(row)}"

    def column_name(self, column: int) -> str:
        return f"{'row' if self.turned else 'column'} {self.column_label(column)}"

    def place(self, row: int, column: int | None = None) -> str:
        """Name a row or a cell for a message."""
        place = self.row_name(row)
        if column is not None:
            row, column = (column, row) if self.turned else (row, column)
            place = f"row {self._number(row)}, cell {letters(column)}{self._number(row)}"
        return f"sheet {quoted(self.name)}, {place}" if self.name else place

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def _number(self, row: int) -> int:
        return self.line_numbers[row] if self.line_numbers else row + 1


@dataclass
class Markings:
    """What a user sees in a sheet and the workbook loader does not report, by row and column."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """Errors such as #REF!, which the loader gives as blanks, and formulas without a result."""
    percentages: dict[tuple[int, int], int] = field(default_factory=dict)
    """Cells that show a percent sign, each with the factor by which their number is shown."""
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


def letters(column: int) -> str:
    """Give a spreadsheet's name for a column: "A" for 0, and "AA" for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(name: str) -> int:
    """Undo `letters`."""
    number = 0
    for letter in name:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def trimmed(cell: str) -> str:
    """Strip spaces of every kind, those without width included."""
    return cell.strip() if cell.isascii() else _PADDING.sub("", cell)


def same_name(name: str, wanted: str | None) -> bool:
    return wanted is not None and name.strip().casefold() == wanted.strip().casefold()


def find_sheet(sheets: Sequence[Sheet], name: str, option: str) -> Sheet:
    for sheet in sorted(sheets, key=lambda sheet: sheet.name != name):
        if same_name(sheet.name, name):
            return sheet
    names = listed(sheet.name for sheet in sheets if sheet.name) or "none"
    raise InputError(f"{option}: there is no sheet {quoted(name)}; the file has {names}")


def require_cells(rows: int, cells: int) -> None:
    """Refuse a table that is too large to be a line within the limits."""
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if count > limit:
            raise InputError(f"the table has {count:,} {what}, and the limit is {limit:,} {what}")


def require_columns(columns: int) -> None:
    """Refuse a row that is too long to be part of a line within the limits."""
    if columns > MAX_COLUMNS:
        raise InputError(
            f"the table has {columns:,} columns, and the limit is {MAX_COLUMNS:,} columns; "
            f"a line has at most {MAX_TASKS:,} tasks and {MAX_WORKERS} workers"
        )


def as_text(text: str) -> str:
    """Keep a name in a CSV file from running as a formula, or from steering a terminal."""
    safe = escaped(text, kept="\t\n")
    return "'" + safe if safe != text or text.lstrip("'")[:1] in tuple("=+-@\t") else text


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    if cell[:1] != "'":
        return cell
    text = _ESCAPE.sub(lambda found: found[0].encode().decode("unicode_escape"), cell[1:])
    return next((name for name in (text, cell[1:]) if as_text(name) == cell), cell)
