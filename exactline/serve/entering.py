"""What the page can do under Data: type and paste into the grids, and draw precedences."""

from typing import Any

from exactline.library import editing, pasting
from exactline.library.record import Record
from exactline.serve.open_line import OpenLine
from exactline.serve.source import Source

Answers = dict[str, Any] | None
"""The user's answers about new people and machines. With None, nothing is asked."""


def _enter(open_line: OpenLine, record: Record, unmatched: tuple[str, ...] = ()) -> None:
    """Take edited data. From then on the library has it, and the file is not read again."""
    open_line.change(record, source=Source(), unmatched=unmatched)


def set_cells(
    open_line: OpenLine, grid: str, cells: list[tuple[int, int, str]], answers: Answers = None
) -> None:
    typed = [(int(row), int(column), str(text)) for row, column, text in cells]
    _enter(open_line, editing.with_cells(open_line.record, grid, typed, answers))


def paste(
    open_line: OpenLine, grid: str, block: list[list[str]], at: list[int], answers: Answers = None
) -> None:
    """Paste rows of cells `at` a row and a column, or by their headings if they have any."""
    cells, unmatched = pasting.placed(open_line.record, grid, block, *map(int, at))
    _enter(open_line, editing.with_cells(open_line.record, grid, cells, answers), tuple(unmatched))


def insert_row(open_line: OpenLine, grid: str, row: int, answers: Answers = None) -> None:
    _enter(open_line, editing.with_row_inserted(open_line.record, grid, int(row), answers or {}))


def move_rows(open_line: OpenLine, grid: str, rows: list[int], to: int) -> None:
    _enter(open_line, editing.with_rows_moved(open_line.record, grid, rows, int(to)))


def remove_rows(open_line: OpenLine, grid: str, rows: list[int]) -> None:
    _enter(open_line, editing.without_rows(open_line.record, grid, rows))


def set_precedence(open_line: OpenLine, before: str, after: str, holds: bool) -> None:
    _enter(open_line, editing.with_precedence(open_line.record, before, after, holds))


ACTIONS = (set_cells, paste, insert_row, move_rows, remove_rows, set_precedence)
