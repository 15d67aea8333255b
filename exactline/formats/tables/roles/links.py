"""Precedences inside the task table: columns that refer to tasks, or a 0/1 matrix."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import is_cannot, looks_like_time
from exactline.formats.tables.content.references import Names, may_refer
from exactline.formats.tables.content.vocabulary import Role, mentions
from exactline.formats.tables.layout.table import SAMPLE_ROWS, Column, Table
from exactline.formats.tables.options import NONE, Choice, TableOptions
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.limits import MAX_TASKS

Arc = tuple[str, str]
"""A precedence by the names of its tasks, the earlier one first."""

_SURE_REFERENCES = 4
"""The fewest numbers, each naming an earlier task, that are not taken for times that do so by chance.
"""
_MARKS = frozenset({"1", "1.0", "x", "true", "yes", "y", "✓", "✔", "*"})
_NO_MARKS = frozenset({"", "0", "0.0", "-", "false", "no", "n"})
_YES_OR_NO = frozenset({"true", "false", "yes", "no"})


class Link(NamedTuple):
    """A column that refers to other tasks, and the reason for reading it so."""

    column: Column
    lists_earlier: bool
    """True for predecessors, and False for successors."""
    why: str


@dataclass
class Key:
    """What references may name: the cells of a column, or the rows' numbers."""

    column: Column | None
    names: Names
    task_of: dict[str, str]
    first_number: int | None = None
    """The number of the first task, if the tasks go by their places in the table."""

    def tasks(self, cell: str) -> list[str]:
        """Give the tasks that a cell refers to."""
        return [self.task_of[name] for name in self.names.find_all(cell)]

    def misses(self, cells: Iterable[str]) -> int:
        """Count the cells that list a name which this key does not have."""
        return sum(not self.names.knows(cell) for cell in cells)


def keys_of(table: Table, task: Column | None, names: list[str]) -> list[Key]:
    """List the tasks' names, and then every other column that tells the rows apart."""
    keys = [Key(task, Names(filter(None, names)), {name: name for name in names})]
    for column in table.columns[:20]:
        if column is task or column.announced is Role.TIME or len(names) > MAX_TASKS + 1000:
            continue
        counts = Counter(column.cells)
        own = {
            cell: name for cell, name in zip(column.cells, names, strict=True) if counts[cell] == 1
        }
        own.pop("", None)
        if column.is_key or (not column.is_numeric and 2 * len(own) > len(names)):
            keys.append(Key(column, Names(own), own))
    return keys


def key_for(keys: Sequence[Key], cells: Iterable[str]) -> Key:
    """Choose what references name. A few slips are no reason to look beyond the tasks' names."""
    distinct = {cell for cell in cells if may_refer(cell)}
    if len(keys) == 1 or 2 * keys[0].misses(distinct) <= len(distinct):
        return keys[0]
    by_place = [key for key in keys if key.first_number is not None and not key.misses(distinct)]
    # A number or two may stand in any column by chance, and more likely count the rows.
    is_telling = len(distinct) > 2 or (len(distinct) == 2 and not by_place)
    fitting = [
        key
        for key in keys[1:]
        if key.column
        and (is_telling or key.column.is_running or not key.column.is_numeric)
        and 3 * key.misses(distinct) < len(distinct)
    ]
    fitting.sort(key=lambda key: key.misses(distinct))
    exact = [key.column for key in fitting if key.column and not key.misses(distinct)]
    if len({tuple(column.cells) for column in exact}) > 1:
        raise either_key(exact)
    return next(iter(fitting + by_place), keys[0])


def numbered_key(tasks: Sequence[str], first: int) -> Key:
    """Make a key that refers to tasks by their places, counted from `first`."""
    numbers = {str(number): name for number, name in enumerate(tasks, first)}
    return Key(column=None, names=Names(numbers), task_of=numbers, first_number=first)


def either_key(columns: Sequence[Column]) -> InputError:
    """Ask which of these columns the precedences refer to."""
    return columns[0].table.doubt(
        f"the precedences could refer to {' or to '.join(c.label for c in columns)}",
        [Choice(f"They refer to {c.label}", {"task_column": c.handle}) for c in columns],
    )


def headed_links(table: Table, options: TableOptions) -> list[Link] | None:
    """Give the columns that an option or a heading announces. None means that nothing does."""
    given = [
        (name, option, lists_earlier)
        for name, option, lists_earlier in (
            (options.get("predecessor_column"), "--predecessor-column", True),
            (options.get("successor_column"), "--successor-column", False),
        )
        if name is not None
    ]
    if given:
        return [
            Link(column, lists_earlier, option)
            for name, option, lists_earlier in given
            if not table.is_none(name)
            for column in table.find_all(name, option)
        ]
    found = []
    headed = table.announcing(Role.PREDECESSORS, Role.SUCCESSORS)
    for column in headed:
        lists_earlier = column.announced is Role.PREDECESSORS
        if words.counts_something(column.heading) and column.is_numeric and len(headed) > 1:
            continue
        if _is_flag(column):
            continue
        found.append(Link(column, lists_earlier, "its heading"))
        for after, other in enumerate(table.columns[table.columns.index(column) + 1 :], 1):
            if other.heading or other.index != column.index + after:
                break
            found.append(Link(other, lists_earlier, f"it continues {column.label}"))
    return found or None


def _is_flag(column: Column) -> bool:
    """Whether a column only says yes or no. It may do so by 1 and 0, unless some task could be called 1."""
    others = (other for other in column.table.columns if other is not column)
    if set(column.cells) == {"0", "1"} and len(column.cells) > 3:
        return not any(other.is_key and other.names.find("1") for other in others)
    return bool(column.entries) and {cell.lower() for cell in column.entries} <= _YES_OR_NO


def unheaded_links(names: list[str], keys: Sequence[Key], free: Sequence[Column]) -> list[Link]:
    """Find the columns whose content shows that they refer to other tasks."""
    found = []
    position = {name: place for place, name in enumerate(dict.fromkeys(names))}
    own = [position[name] for name in names]
    for column in free:
        cells = column.cells[: 25 * SAMPLE_ROWS]
        if column.announced is Role.TIME or all(map(may_refer, cells)):
            continue
        if column.is_running and keys[0].column and column.index < keys[0].column.index:
            continue
        references = [cell for cell in cells if may_refer(cell)]
        are_numbers = all(cell.isdecimal() or "." in cell for cell in references)
        if not references or (are_numbers and column.announced is not None):
            continue
        if are_numbers and may_refer(cells[0]) and may_refer(column.cells[-1]):
            continue
        for key in (key for key in keys if key.column is not column):
            if key.misses(references[:9]) > 3:
                continue
            steps = [
                position[task] - place
                for place, cell in zip(own, cells, strict=False)
                if key.names.knows(cell)
                for task in key.tasks(cell)
            ]
            if link := _judged(column, steps, key.misses(references), references):
                found.append(link)
                break
    return found


def _judged(column: Column, steps: list[int], misses: int, references: list[str]) -> Link | None:
    """Judge a column by how many rows up or down each of its references leads."""
    if not steps or 2 * misses >= len(references) or 3 * steps.count(0) > len(steps):
        return None
    is_one_way = max(steps) < 0 or min(steps) > 0
    could_be_times = all(looks_like_time(cell) or is_cannot(cell) for cell in references)
    if could_be_times and (not is_one_way or len(steps) < 2 or (misses and len(steps) < 6)):
        return None
    is_sure = is_one_way and not misses and (len(steps) >= _SURE_REFERENCES or not could_be_times)
    if is_sure and column.announced is None and not mentions(words.OTHER_RELATION, column.heading):
        earlier = steps[0] < 0
        return Link(column, earlier, f"it names only {'earlier' if earlier else 'later'} tasks")
    if column.announced is not None and not is_sure:
        return None
    raise column.table.doubt(
        f"the column {column.label} seems to refer to other tasks",
        [
            Choice("It lists predecessors", {"predecessor_column": column.handle}),
            Choice("It lists successors", {"successor_column": column.handle}),
            Choice("It holds no precedences", {"predecessor_column": NONE}),
        ],
    )


def column_arcs(
    table: Table, names: list[str], keys: Sequence[Key], links: Sequence[Link]
) -> tuple[list[Arc], Key]:
    """Give the precedences, and what their cells refer to."""
    cells = {cell for link in links for cell in link.column.cells}
    columns = [link.column for link in links]
    key = key_for([key for key in keys if key.column not in columns] or keys, cells)
    if key is keys[0] and key.misses(cells):
        key = _by_row_number(names, links) or key
    arcs = {}
    for column, lists_earlier, _ in links:
        for row, name, cell in zip(table.body, names, column.cells, strict=True):
            if not cell or (cell == "0" == name):
                continue
            with located(table.sheet.place(row, column.index)):
                own_key = key if key.names.knows(cell) else _nearest(key, name, lists_earlier)
                for other in own_key.tasks(cell):
                    arcs[(other, name) if lists_earlier else (name, other)] = True
    return list(arcs), key


def _nearest(key: Key, task: str, lists_earlier: bool) -> Key:
    """Let a name that several tasks share stand for the nearest one before, or after, a task."""
    if key.column is None or len(key.task_of) != len(key.column.cells):
        return key
    rows = list(zip(key.column.cells, key.task_of.values(), strict=True))
    rows = rows if lists_earlier else rows[::-1]
    nearest = dict(itertools.takewhile(lambda row: row[1] != task, rows))
    nearest.pop("", None)
    return Key(key.column, Names(nearest | key.task_of), nearest | key.task_of)


def _by_row_number(names: list[str], links: Sequence[Link]) -> Key | None:
    """Tasks that have words for names may be referred to by their place, if that fits throughout."""
    key = numbered_key(names, 1)
    cited = set()
    for column, lists_earlier, _ in links:
        if any(map(str.isdecimal, names)) or key.misses(column.cells) or not lists_earlier:
            return None
        for number, cell in enumerate(column.cells, 1):
            cited.update(earlier := list(map(int, key.names.find_all(cell))))
            if max(earlier, default=0) >= number:
                return None
    return key if 1 in cited else None


def matrix_columns(columns: Sequence[Column], key: Key) -> list[Column]:
    """Give the columns of a 0/1 matrix that has nearly every task as a heading, if there is one."""
    headed = [column for column in columns if column.heading and key.names.find(column.heading)]
    if len(headed) < max(len(key.task_of) - 1, 2):
        return []
    marks = {cell.lower() for column in headed for cell in column.cells}
    return headed if marks <= _MARKS | _NO_MARKS and marks & _MARKS else []


def marked_pairs(rows: Sequence[str], columns: Sequence[Column], tasks: Sequence[str]) -> list[Arc]:
    """Pair each row's task with the task of each column that it has a mark in."""
    return [
        (first, second)
        for column, second in zip(columns, tasks, strict=True)
        for first, cell in zip(rows, column.cells, strict=True)
        if cell.lower() in _MARKS and first != second
    ]


def directed(
    table: Table, pairs: list[Arc], key: Key, options: TableOptions, is_plain: bool = False
) -> list[Arc]:
    """Turn pairs under no telling heading the way that the tasks are listed.

    Plain pairs, which have no heading at all, go from the first to the second unless all speak against it.
    """
    order = options.get("pairs")
    if order not in (None, "before,after", "after,before"):
        raise InputError(f"--pairs is {quoted(order)}; give before,after or after,before")
    position = {task: place for place, task in enumerate(dict.fromkeys(key.task_of.values()))}
    forward = sum(position[first] < position[second] for first, second in pairs)
    if order is None and is_plain:
        order = "before,after" if forward or len(pairs) < 3 else None
    elif order is None:
        if 2 * forward >= len(pairs):
            order = "before,after"
        elif forward == 0:
            order = "after,before"
    if order is None:
        raise table.doubt(
            "most of these pairs run against the order in which the tasks are listed",
            [
                Choice(
                    "The first of a pair, or a matrix's row, comes first", {"pairs": "before,after"}
                ),
                Choice("It comes after the other", {"pairs": "after,before"}),
            ],
        )
    return pairs if order == "before,after" else [(second, first) for first, second in pairs]
