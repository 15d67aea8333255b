"""Precedences outside the task table: pairs or a matrix in another sheet, file or block of cells."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import Names, may_refer
from exactline.formats.tables.content.vocabulary import TASK_ROLES, Role, mentions, plain, role_of
from exactline.formats.tables.layout.finding import find_table, headless
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import TableOptions
from exactline.formats.tables.roles.links import (
    Arc,
    Key,
    directed,
    key_for,
    marked_pairs,
    matrix_columns,
    numbered_key,
)
from exactline.formats.tables.roles.selection import selected
from exactline.problems.errors import located
from exactline.problems.limits import require_size

_PAIR_SEPARATORS = (r"\s*(?:-+>|=>|→|⟶|<|≺)\s*", r"\s*[;,|\t]\s*", r"\s+", r"\s*-\s*")
"""The patterns that part two tasks within one cell, in the order in which they are tried."""


class Pairs(NamedTuple):
    """A table that relates tasks."""

    table: Table
    columns: Sequence[Column]
    """Two columns of tasks, or those of a matrix."""
    key: Key
    rows: Sequence[str] | None = None
    """Each row's task, if the table is a matrix."""
    is_headed: bool = False
    """Whether the headings say that the first column comes before the second."""

    @property
    def description(self) -> str:
        if self.rows is not None:
            return "a matrix"
        return " before ".join(c.label for c in self.columns) if self.is_headed else "pairs"

    def arcs(self, options: TableOptions) -> list[Arc]:
        """Read the precedences, each with its earlier task first."""
        table = selected(self.table, options, is_main=False)
        key = self.key
        if self.rows is not None:
            tasks = [key.tasks(c.heading)[0] for c in self.columns if c.heading] or self.rows
            return directed(table, marked_pairs(self.rows, self.columns, tasks), key, options)
        pairs: list[Arc] = []
        for row in table.body:
            cells = [table.sheet.cell(row, column.index) for column in self.columns]
            if cells == ["-1", "-1"]:
                break
            if not any(map(str.isalnum, "".join(cells))) and not any(map(key.names.find, cells)):
                continue
            ends = []
            for column, cell in zip(self.columns, cells, strict=True):
                with located(table.sheet.place(row, column.index)):
                    ends.append(key.tasks(cell))
            pairs += [(first, second) for first in ends[0] for second in ends[1]]
            require_size(arcs=len(pairs))
        if self.is_headed:
            return pairs
        return directed(table, pairs, key, options, is_plain=table.header is None)


def headed_ends(table: Table) -> tuple[Column, Column] | None:
    """Find the columns of the earlier and of the later tasks by their headings."""

    def saying(direction: re.Pattern[str]) -> list[Column]:
        found = []
        for column in table.columns:
            said = plain(column.heading).split()
            # "A" and "i" are words of their own only where they stand alone, or beside "task".
            if len(said) > 1:
                said = [
                    word for word in said if len(word) > 1 or words.mentions_task(column.heading)
                ]
            if len(said) < 3 and any(map(direction.fullmatch, said)):
                found.append(column)
        return found

    tasks = table.announcing(*TASK_ROLES)
    before, after = table.announcing(Role.PREDECESSORS), table.announcing(Role.SUCCESSORS)
    earlier = before or saying(words.EARLIER)
    later = after or saying(words.LATER)
    if earlier and later and earlier[0] is not later[0]:
        return earlier[0], later[0]
    if tasks and before:
        return before[0], tasks[0]
    return (tasks[0], after[0]) if tasks and after else None


def find_pairs(sheet: Sheet, keys: Sequence[Key], is_meant: bool) -> Pairs | None:
    """Find pairs of tasks in a sheet. One that is meant to hold them may have mistakes, too."""
    table = find_table(sheet, {})
    if table is None:
        return None
    if is_meant or headed_ends(table):
        keys = [*keys, *_by_place(table, list(keys[0].task_of))]
    if ends := headed_ends(table):
        key = key_for(keys, [cell for column in ends for cell in column.cells])
        return Pairs(table, ends, key, is_headed=True)
    if matrix := _matrix(table, keys):
        return matrix
    for key in keys:
        if pairs := _two_columns(table, key, is_meant) or _one_column(sheet, key, is_meant):
            return pairs
    whole = headless(sheet, next(sheet.filled_rows()))
    return Pairs(whole, whole.columns, keys[0]) if is_meant and len(whole.columns) == 2 else None


def _by_place(table: Table, tasks: list[str]) -> list[Key]:
    """Give a key for the tasks' places, counted from 1 or from 0, unless some name is a number."""
    if any(map(str.isdecimal, tasks)):
        return []
    ends = headed_ends(table) or table.columns[-2:]
    cited = {cell for column in ends for cell in (column.heading, *column.cells)}
    # Under a column of predecessors, 0 means none.
    from_zero = (
        "0" in cited and str(len(tasks)) not in cited and not table.announcing(Role.PREDECESSORS)
    )
    return [numbered_key(tasks, 0 if from_zero else 1)]


def _matrix(table: Table, keys: Sequence[Key]) -> Pairs | None:
    """Find a precedence matrix: one that is headed by the tasks, or a bare square of 0 and 1."""
    for key in keys:
        columns = matrix_columns(table.columns[1:], key)
        labels = table.columns[0].cells
        if columns and all(map(key.names.find, labels)):
            return Pairs(table, columns, key, rows=[key.tasks(label)[0] for label in labels])
    whole = headless(table.sheet, next(table.sheet.filled_rows()))
    tasks = list(keys[0].task_of)
    if len(whole.body) == len(whole.columns) == len(tasks) > 2 and all(
        set(column.cells) <= {"0", "1"} for column in whole.columns
    ):
        return Pairs(whole, whole.columns, keys[0], rows=tasks)
    return None


def _two_columns(table: Table, key: Key, is_meant: bool) -> Pairs | None:
    """Find columns whose cells name tasks, although their headings do not say so."""

    def names_tasks(column: Column) -> bool:
        cells = [cell for cell in column.cells[:200] if may_refer(cell) or key.names.find(cell)]
        is_other = column.announced in (Role.TIME, Role.WORKER, Role.STATION, Role.EXTRA)
        return 3 * key.misses(cells) < len(cells) and not is_other

    header = table.header or 0
    if sum(key.names.find(cell) is not None for cell in table.sheet.rows[header]) > 1:
        table = headless(table.sheet, header)
    ends = [
        c
        for c in table.columns[:8]
        if names_tasks(c) and (c.heading or table.header is None or not c.is_running)
    ]
    if len(ends) > 2 and ends[0].is_running:
        ends = ends[1:]
    if len(ends) < 2 or (len(table.columns) > 4 and not is_meant):
        return None
    if len(ends) > 2 and not is_meant and all(column.is_numeric for column in ends):
        return None
    if len(ends) > 2:
        return _lists(table, ends, key)
    same = sum(first == second for first, second in zip(ends[0].cells, ends[1].cells, strict=True))
    return Pairs(table, ends, key) if is_meant or 5 * same < len(table.body) else None


def _lists(table: Table, ends: Sequence[Column], key: Key) -> Pairs:
    """Read rows that have a task, and then a related task in each further cell."""
    rows = [list(row) for row in table.sheet.rows]
    for row in table.body:
        related = [table.sheet.cell(row, column.index) for column in ends[1:]]
        rows[row] = [*rows[row][: ends[1].index], ";".join(filter(None, related))]
    joined = replace(table, sheet=replace(table.sheet, rows=rows))
    return Pairs(
        joined, [c for c in joined.columns if c.index in (ends[0].index, ends[1].index)], key
    )


def _one_column(sheet: Sheet, key: Key, is_meant: bool) -> Pairs | None:
    """Read rows that each hold a whole pair, such as "1;2" or "cut -> sew"."""
    if not sheet.delimiter and any(sum(map(bool, row)) > 1 for row in sheet.rows[:200]):
        return None
    texts = [(sheet.delimiter or " ").join(filter(None, row)) for row in sheet.rows]
    rows = [_split_pair(text, key.names) for text in texts]
    good = [number for number, row in enumerate(rows) if len(row) == 2]
    strays = [
        n for n, text in enumerate(texts) if len(rows[n]) == 1 and any(map(str.isalnum, text))
    ]
    strays = [number for number in strays if good and number > good[0]]
    if not good or len(strays) * (1 if is_meant else 2) > len(good):
        return None
    # A row that is no pair stays in, so that it is reported.
    table = Table(
        replace(sheet, rows=rows), header=None, headings=["", ""], body=sorted(good + strays)
    )
    return Pairs(table, table.columns, key)


def _split_pair(text: str, names: Names) -> list[str]:
    """Split a text into two known tasks, or give it whole if it is no such pair."""
    for separator in _PAIR_SEPARATORS:
        parts = [part.strip("\"' ") for part in re.split(separator, text.strip("()[]{};, ")[:500])]
        if len(parts) == 2 and (all(map(names.find, parts)) or parts == ["-1", "-1"]):
            return parts
    return [text]


def split_off_pairs(table: Table) -> tuple[Table, Sheet | None]:
    """Cut out a block of pairs that a blank row or column parts from the table."""
    sheet = table.sheet
    body = table.body
    for place in (p for p in range(2, len(body)) if body[p] > body[p - 1] + 1):
        if len(body) - place > 1 and _all_pairs(table, body[:place], body[place:]):
            rows = [cells if row >= body[place] else [] for row, cells in enumerate(sheet.rows)]
            left_out = {row: why for row, why in table.left_out.items() if row < body[place]}
            return replace(table, body=body[:place], left_out=left_out), replace(sheet, rows=rows)
        if body[place] > body[0] + 20_000 or place > 5_000:
            break
    if len(table.columns) < 4 or table.columns[-2].index == table.columns[-3].index + 1:
        return table, None
    *own, first, second = table.columns
    cells = {cell for column in (first, second) for cell in column.cells if cell}
    is_headed = headed_ends(
        replace(table, headings=[""] * first.index + table.headings[first.index :])
    )
    if not cells or not (is_headed or not first.is_numeric):
        return table, None
    if not any(cells <= set(column.cells) for column in own):
        return table, None
    top = table.header or 0
    cut = first.index
    right = [[""] * cut + row[cut:] if n >= top else [] for n, row in enumerate(sheet.rows)]
    left = replace(sheet, rows=[row[:cut] for row in sheet.rows])
    body = [row for row in body if any(left.rows[row])]
    rest = replace(table, sheet=left, headings=table.headings[:cut], body=body)
    return rest, replace(sheet, rows=right)


def _all_pairs(table: Table, above: list[int], below: list[int]) -> bool:
    """Whether the rows `below`, after at most two titles, are pairs of names from the rows `above`."""
    rows = [[cell for cell in table.sheet.rows[row] if cell] for row in below[:200]]
    if any(len(cells) != 2 for cells in rows[2:]) or len(rows[-1]) != 2:
        return False
    for column in table.columns[:3]:
        names = {table.sheet.cell(row, column.index) for row in above} | {"-1"}
        is_pair = [len(cells) == 2 and set(cells) <= names for cells in rows]
        first = is_pair.index(True) if any(is_pair) else 3
        is_titled = all(not cells[-1][0].isdigit() for cells in rows[:first])
        if (
            first < 3
            and all(is_pair[first:])
            and is_titled
            and role_of(column.heading) is not Role.TIME
        ):
            return True
    return False


def speaks_of(relation: re.Pattern[str], sheet: Sheet) -> bool:
    """Whether a sheet's name or first row has one of the words."""
    first = next(sheet.filled_rows(), None)
    return mentions(relation, sheet.name, *([] if first is None else sheet.rows[first][:5]))
