"""A pasted block of cells. With headings it is matched by them, and otherwise goes where it was put."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import is_cannot
from exactline.formats.tables.content.references import Names
from exactline.formats.tables.content.vocabulary import TASK_ROLES, Role
from exactline.library import grids
from exactline.library.cells import Cell
from exactline.library.record import Record
from exactline.problems.errors import InputError, listed

Block = Sequence[Sequence[str]]

_WORDS = {
    "descriptions": words.DESCRIPTION,
    "machines": words.MACHINE,
    "categories": words.CATEGORY,
    "strain": words.STRAIN,
    "task_spreads": words.SPREAD,
    "spread": words.SPREAD,
    "worker": words.PERSON,
    "model": words.PRODUCT,
    "weight": words.SHARE,
}
"""The words by which a heading may announce a column, by the column's key."""


class Pasted(NamedTuple):
    cells: list[Cell]
    unmatched: list[str]
    """The block's headings and row labels that the grid does not have. Their cells are left out."""


class _Labels:
    """Finds the rows or the columns of a grid by any of their labels."""

    def __init__(self, places: Mapping[str, int]) -> None:
        self._places = places
        self._names = Names(places)

    def find(self, text: str) -> int | None:
        bare = re.sub(r"\s*([(\[][^()\[\]]*[)\]]|%)$", "", text)
        name = self._names.find(text) or self._names.find(bare)
        return None if name is None else self._places[name]

    def count(self, texts: Sequence[str]) -> int:
        return len({self.find(text) for text in texts} - {None})


def placed(record: Record, grid: str, block: Block, top: int, left: int) -> Pasted:
    """Turn a block that was pasted at the row `top` and the column `left` into cells of the grid."""
    width = max(map(len, block), default=0)
    rows = [[*(cell.strip() for cell in row), *[""] * (width - len(row))] for row in block]
    if len(rows) * width > 1:
        match = _matrix if grid in ("skills", "times") else _list
        if (found := match(record, grid, rows, top, left)) is not None:
            if not found.cells:
                raise InputError(
                    f"nothing matches the grid, which has no {listed(found.unmatched)}"
                )
            return found
    cells = [(top + r, left + c, text) for r, row in enumerate(rows) for c, text in enumerate(row)]
    return Pasted(cells, [])


def _list(record: Record, grid: str, rows: Block, top: int, _left: int) -> Pasted | None:
    """Match a block to a grid that grows: its columns by heading, and its rows by name."""
    header, *body = rows
    columns = grids.columns_of(record, grid)
    exact = _Labels({words.split_unit(own.heading)[0]: n for n, own in enumerate(columns)})
    places = [exact.find(heading) for heading in header]
    keys = [column.key for column in columns]
    for n, heading in enumerate(header):
        key = _announced(heading, keys)
        if places[n] is None and key and keys.index(key) not in places:
            places[n] = keys.index(key)
    # A task may well be called "Machine setup", but a row of headings has no numbers.
    headings = [heading for heading in header if heading]
    is_header = exact.count(header) or len(set(places) - {None}) > 1
    if not (body and is_header) or any(re.fullmatch(r"[\d.,%]+", own) for own in headings):
        return None
    places = [None if place in places[:n] else place for n, place in enumerate(places)]
    targets = list(range(top, top + len(body)))
    names = [row[0] for row in grids.grid_of(record, grid)["rows"]]
    if grid == "tasks" and len(names) == 1 and not record.line.ticks.any():
        names = []  # The only task of a line that was just begun gives way.
    if 0 in places:
        known, new = _Labels({name: n for n, name in enumerate(names)}), itertools.count(len(names))
        body = [row for row in body if any(row)]
        found = [known.find(row[places.index(0)]) for row in body]
        targets = [next(new) if row is None else row for row in found]
        _require_once([row[places.index(0)] for row in body], targets)
    cells = [
        (target, place, text)
        for target, row in zip(targets, body, strict=True)
        for place, text in zip(places, row, strict=True)
        if place is not None and keys[place] and (place or target >= len(names))
    ]
    unmatched = [own for own, place in zip(header, places, strict=True) if own and place is None]
    return Pasted(cells, unmatched)


def _announced(heading: str, keys: list[str]) -> str | None:
    """Give the key of the column that a heading announces in other words than the grid's own."""
    role = words.role_of(heading)
    named = (key for key in keys if key in _WORDS and words.mentions(_WORDS[key], heading))
    if role is Role.PREDECESSORS:
        key = "predecessors"
    elif role is Role.TIME and keys.count("standard") == 1:
        key = "standard"
    else:
        key = next(named, keys[0] if role in TASK_ROLES else "")
    return key if key and key in keys else None


def _matrix(record: Record, grid: str, rows: Block, top: int, left: int) -> Pasted | None:
    """Match a block to the skills or the times. It may have the people across or down."""
    line = record.line
    people = _Labels({worker: n + 1 for n, worker in enumerate(line.workers)})
    labels = {row[0]: n for n, row in enumerate(grids.grid_of(record, grid)["rows"])}
    if len(labels) == len(line.tasks) and (grid == "times" or not line.machine_types):
        described = {text: n for n, text in enumerate(line.descriptions) if text}
        if len(described) == len(line.tasks):
            labels = described | labels
        labels |= {task: n for n, task in enumerate(line.tasks)}
    subjects = _Labels(labels)
    values = {grade.casefold() for grade in (*line.levels, grids.VARIES)}

    def is_label(text: str) -> bool:
        is_number = re.fullmatch(r"[-\d.,: ]+(%|s|min|h|ms)?", text)
        return not (is_number or is_cannot(text) or text.casefold() in values)

    corner = rows[0][0]
    across, down = rows[0][1:], [row[0] for row in rows[1:]]
    # Labels that are numbers show by the corner, which is then empty or a heading.
    is_corner = is_label(corner) and people.find(corner) is None and subjects.find(corner) is None
    is_corner |= not corner and left == 0
    has_header = is_corner or any(map(is_label, across)) or (not across and is_label(corner))
    has_labels = bool(across) and (is_corner or left == 0 or any(map(is_label, down or [corner])))
    if has_header and not has_labels and not corner and people.count(across):
        has_labels = True
    if not (has_header or has_labels):
        return None
    header = rows[0][has_labels:] if has_header else []
    side = [row[0] for row in rows[has_header:]] if has_labels else []
    body = [row[has_labels:] for row in rows[has_header:]]
    if people.count(side) + subjects.count(header) > people.count(header) + subjects.count(side):
        header, side, body = side, list(header), [list(own) for own in zip(*body, strict=True)]
    columns = [people.find(text) for text in header] or range(max(left, 1), len(line.workers) + 1)
    targets = [subjects.find(text) for text in side] or range(top, top + len(body))
    if not header and any(any(row[len(columns) :]) for row in body):
        raise InputError("the block is larger than the grid has room for here")
    _require_once(header, columns)
    _require_once(side, targets)
    cells = [
        (target, column, text)
        for target, row in zip(targets, body, strict=False)
        for column, text in zip(columns, row, strict=False)
        if target is not None and column is not None
    ]
    named = [*zip(header, columns, strict=False), *zip(side, targets, strict=False)]
    return Pasted(cells, [text for text, place in named if text and place is None])


def _require_once(labels: Sequence[str], places: Sequence[int | None]) -> None:
    seen: set[int | None] = set()
    for label, place in zip(labels, places, strict=False):
        if place is not None and place in seen:
            raise InputError(f"the block has {listed([label])} twice")
        seen.add(place)
