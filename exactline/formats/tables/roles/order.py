"""An order that only the rows give, or a column of sequence numbers."""

import itertools
import math
from collections.abc import Sequence

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import rough_value
from exactline.formats.tables.content.vocabulary import Role
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.roles.links import Arc


def sequence_column(table: Table, rows: Sequence[int]) -> Column | None:
    """Find numbers that put all tasks in order. Those that start afresh at each station do not."""
    for column in table.announcing(Role.SEQUENCE):
        steps = _steps(column, rows)
        is_numbered = not any(map(math.isnan, steps)) and len(set(steps)) > 1
        if is_numbered and (len(set(steps)) == len(steps) or steps == sorted(steps)):
            return column
    return None


def says_sequence(column: Column | None) -> bool:
    """Whether the heading can only mean the order of the work, unlike "Index" or "Order"."""
    return column is not None and words.mentions(words.SEQUENCE, column.heading)


def chain(tasks: Sequence[str], rows: Sequence[int], column: Column | None) -> list[Arc]:
    """Make each task wait for the one before it. Tasks with the same number may go in any order."""
    steps: dict[float, list[str]] = {}
    for task, step in zip(tasks, _steps(column, rows) if column else rows, strict=True):
        steps.setdefault(step, []).append(task)
    pairs = itertools.pairwise(steps[step] for step in sorted(steps))
    return [arc for earlier, later in pairs for arc in itertools.product(earlier, later)]


def _steps(column: Column, rows: Sequence[int]) -> list[float]:
    """Give the sequence number in each row, or NaN where there is none."""
    return [rough_value(column.table.sheet.cell(row, column.index)) for row in rows]
