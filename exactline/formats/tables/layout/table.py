"""A table in a sheet: its headings, its rows, and a profile of each column's content."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.content.cells import (
    is_cannot,
    is_faulty,
    looks_like_time,
    rough_value,
)
from exactline.formats.tables.content.references import Names
from exactline.formats.tables.content.vocabulary import Role, role_of, split_unit
from exactline.formats.tables.options import NONE, Choice, Doubt, Several, several
from exactline.problems.errors import InputError, listed, quoted

Numbers = NDArray[np.float64]

SAMPLE_ROWS = 200
"""The number of rows from which a column's content is judged, so that large tables are read quickly."""

_LISTED_COLUMNS = 12
"""The most neighbouring columns that an option lists one by one. More become a range."""


@dataclass(eq=False)
class Column:
    """One column of a table, with what its heading and its cells show."""

    table: "Table"
    index: int
    heading: str

    @cached_property
    def announced(self) -> Role | None:
        """The role that the heading announces, if any."""
        return role_of(self.heading)

    @cached_property
    def cells(self) -> list[str]:
        return list(self.each_cell())

    def each_cell(self) -> Iterator[str]:
        """Give the `cells` one by one, for a reader that needs only the first of a great many."""
        rows = self.table.sheet.rows
        index = self.index
        return (rows[r][index] if index < len(rows[r]) else "" for r in self.table.body)

    @cached_property
    def filled_down(self) -> list[str]:
        """The cells, where a blank stands for the one above it, as in a merged or ditto column."""
        above = ""
        return [above := cell or above for cell in self.cells]

    @cached_property
    def entries(self) -> list[str]:
        """The first cells that are neither blank nor a mark for "cannot do"."""
        first = itertools.islice(self.each_cell(), SAMPLE_ROWS)
        found = [cell for cell in first if not is_cannot(cell)]
        return found or [cell for cell in self.cells if not is_cannot(cell)][:SAMPLE_ROWS]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether a third or more of the entries are numbers. The rest are then mistakes."""
        numbers = sum(not np.isnan(rough_value(c)) or is_faulty(c) for c in self.entries[:60])
        return 3 * numbers >= len(self.entries[:60]) > 0

    @cached_property
    def numbers(self) -> Numbers:
        """Each cell's rough value, or NaN."""
        return np.array(list(map(rough_value, self.cells)), float)

    @cached_property
    def is_key(self) -> bool:
        """Whether every row has a value of its own."""
        return "" not in self.cells and len(set(self.cells)) == len(self.cells)

    @cached_property
    def is_running(self) -> bool:
        """Whether the column counts the rows: 1, 2, 3, or 10, 20, 30, or 101, 102, 103."""
        numbers = list(itertools.islice(filter(None, self.each_cell()), SAMPLE_ROWS))
        # A total at either end has a label in place of its number.
        for end in (0, -1):
            if len(numbers) > 3 and not looks_like_time(numbers[end]):
                del numbers[end]
        if not numbers or not all(cell.isdecimal() and len(cell) < 15 for cell in numbers):
            return False
        first = int(numbers[0])
        steps = set(np.diff(list(map(int, numbers))).tolist())
        if steps <= {1}:
            return first <= 1 or len(numbers) > 3
        return steps in ({5}, {10}, {100}) and first in steps and len(numbers) > 2

    @cached_property
    def names(self) -> Names:
        return Names(filter(None, self.cells))

    @property
    def has_data(self) -> bool:
        return any(self.each_cell())

    @property
    def has_a_time(self) -> bool:
        return any(map(looks_like_time, self.entries))

    @property
    def label(self) -> str:
        """Name the column in a message."""
        return quoted(self.heading) if self.heading else self.table.sheet.column_name(self.index)

    @property
    def handle(self) -> str:
        """Name the column in an option."""
        sheet = self.table.sheet
        headings = self.table.headings
        if headings.count(self.heading) == 1 and re.fullmatch(r"[^-,][^,]*", self.heading):
            return self.heading if self.heading.isprintable() else sheet.column_name(self.index)
        letter = sheet.column_label(self.index)
        is_taken = letter.casefold() in (split_unit(heading)[0].casefold() for heading in headings)
        return sheet.column_name(self.index) if is_taken else letter


@dataclass(eq=False)
class Table:
    """The part of a sheet that has the headings and the rows of data."""

    sheet: Sheet
    header: int | None
    """The row of the headings, if there is one."""
    headings: list[str]
    body: list[int]
    """The filled rows below the headings."""
    captions: list[str] = field(default_factory=list)
    """The sheet's name, its titles, and headings that span columns."""
    left_out: Mapping[int, str] = field(default_factory=dict)
    """Rows that have data and are not in the body, each with the reason."""

    @cached_property
    def columns(self) -> list[Column]:
        """The columns that have a heading or data."""
        columns = (Column(self, index, heading) for index, heading in enumerate(self.headings))
        return [column for column in columns if column.heading or column.has_data]

    @property
    def is_template(self) -> bool:
        """Whether the table is headed as our template is."""
        return self.headings[:1] == ["task"] and "predecessors" in self.headings

    def announcing(self, *roles: Role) -> list[Column]:
        """List the columns whose headings announce these roles, in the order of the roles."""
        return [column for role in roles for column in self.columns if column.announced is role]

    def without(self, rows: Mapping[int, str]) -> "Table":
        """Copy the table with some rows left out, each for the reason that `rows` gives."""
        if not rows:
            return self
        body = [row for row in self.body if row not in rows]
        return replace(self, body=body, left_out={**self.left_out, **rows})

    def error(self, cause: str) -> InputError:
        return self.sheet.error(self._top, None, cause)

    def doubt(self, question: str, choices: Iterable[Choice]) -> Doubt:
        return Doubt(f"{self.sheet.place(self._top)}: {question}", choices)

    @property
    def _top(self) -> int:
        return next(iter(self.body), 0) if self.header is None else self.header

    def find(self, name: str, option: str) -> Column:
        """Find the column that an option names."""
        found = self._matches(str(name).strip())
        if len(found) > 1:
            raise self.error(f"{option}: several columns are called {quoted(name)}; use letters")
        if not found:
            known = labels(self.columns, 20)
            raise self.error(
                f"{option}: there is no column {quoted(name)}; the columns are {known}"
            )
        return found[0]

    def is_none(self, name: object) -> bool:
        """Whether an option says that there is no such column, rather than naming one "none"."""
        return name == NONE and not self.has(NONE)

    def has(self, name: str) -> bool:
        """Whether a name is the heading or the letter of a column."""
        return bool(self._matches(name))

    def has_heading(self, name: str) -> bool:
        """Whether a name is the heading of a column. Unlike in `has`, a letter does not count."""
        return name.casefold() in (split_unit(heading)[0].casefold() for heading in self.headings)

    def find_all(self, names: Several, option: str) -> list[Column]:
        """Find a list of columns, in which FIRST..LAST stands for a range."""
        found: list[Column] = []
        for name in several(names, self.has):
            ends = [name] if self.has(name) else name.split("..", 1)
            first, last = (self.find(end, option).index for end in (ends[0], ends[-1]))
            found += [column for column in self.columns if first <= column.index <= last]
        if not found:
            raise self.error(f"{option}: name at least one column, from left to right")
        return found

    def _matches(self, wanted: str) -> list[Column]:
        """Find columns by exact heading, then in any case, then without a unit, and last by letter."""
        for spell in (str, str.casefold, lambda heading: split_unit(heading)[0].casefold()):
            if found := [c for c in self.columns if spell(c.heading) == spell(wanted)]:
                return found
        sheet = self.sheet
        return [
            column
            for column in self.columns
            if wanted in (sheet.column_label(column.index), sheet.column_name(column.index))
        ]


def labels(columns: Sequence[Column], most: int = 8) -> str:
    """Name the first few columns in a message, and count the rest."""
    if all(column.heading for column in columns):
        return listed((column.heading for column in columns), most)
    more = f" and {len(columns) - most} more" if len(columns) > most else ""
    name = columns[0].table.sheet.column_label
    return ", ".join(c.label if c.heading else name(c.index) for c in columns[:most]) + more


def handles(columns: Sequence[Column]) -> str:
    """Name columns in an option. A long run of neighbours becomes a range."""
    first, last = columns[0], columns[-1]
    if len(columns) > _LISTED_COLUMNS and last.index - first.index == len(columns) - 1:
        return f"{first.handle}..{last.handle}"
    return ",".join(column.handle for column in columns)


def numbers_of(columns: Sequence[Column]) -> Numbers:
    """Give the rough values by row and column."""
    return np.array([column.numbers for column in columns]).T
