"""A sheet of text cells, which is what every kind of spreadsheet file is first turned into."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_TASKS, MAX_WORKERS

# Enough for the largest line as a long table, with room for titles, totals and extra columns.
MAX_ROWS = MAX_TASKS * MAX_WORKERS + 1000
MAX_CELLS = 4 * MAX_ROWS


@dataclass(frozen=True)
class Sheet:
    """Rows of stripped text. Rows and columns are counted from 0, and shown as users see them."""

    name: str
    """Empty for a text file."""
    rows: list[list[str]]
    delimiter: str = ""
    """Set for a text file, whose rows must all be as long as the header."""
    line_numbers: list[int] | None = None
    turned: bool = False

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if any(self.rows[row]))

    def turn(self) -> "Sheet":
        """Swap rows and columns. Places are still named as they stand in the file."""
        width = max(map(len, self.rows), default=0)
        rows = [[self.cell(r, c) for r in range(len(self.rows))] for c in range(width)]
        return replace(self, rows=rows, turned=not self.turned)

    def row_name(self, row: int) -> str:
        return f"column {_letters(row)}" if self.turned else f"row {self._number(row)}"

    def place(self, row: int, column: int | None = None) -> str:
        """Name a row or a cell for a message."""
        place = self.row_name(row)
        if column is not None:
            row, column = (column, row) if self.turned else (row, column)
            place = f"row {self._number(row)}, cell {_letters(column)}{self._number(row)}"
        return f"sheet {quoted(self.name)}, {place}" if self.name else place

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def _number(self, row: int) -> int:
        return self.line_numbers[row] if self.line_numbers else row + 1


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def require_cells(rows: int, cells: int) -> None:
    """Refuse a table that is too large to be a line within the limits."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"the table has {cells:,} cells, and the limit is {MAX_CELLS:,} "
            f"({MAX_TASKS:,} tasks and {MAX_WORKERS} workers)"
        )


def as_text(text: str) -> str:
    """Keep a spreadsheet program from running a name in a CSV file as a formula."""
    return "'" + text if text.lstrip("'")[:1] in tuple("=+-@\t\r") else text


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell[:1] == "'" and as_text(cell[1:]) == cell else cell
