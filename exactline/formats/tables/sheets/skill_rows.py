"""Skills with a row for each worker and skill, or with a list of skills in each worker's row."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import may_refer, unified
from exactline.formats.tables.content.vocabulary import Role
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.roles.tasks import require_names
from exactline.formats.tables.sheets.paces import Pace, read_paces
from exactline.problems.errors import quoted
from exactline.problems.limits import require_size

Subject = int | str
"""What a rating is for: a task by its position, or a type of machine by its name, "" for manual."""
Finder = Callable[[str], Subject | None]


def skills_in_rows(
    table: Table, find: Finder, levels: Any
) -> tuple[list[str], dict[Subject, list[Pace]], list[str]] | None:
    """Give the workers, their paces by subject, and what is not used. None means that this is a matrix."""
    if sum(find(column.heading) is not None for column in table.columns) > 1:
        return None
    rows = ((row, next(filter(None, table.sheet.rows[row]))) for row in table.body)
    totals = {
        row: "a total" for row, label in rows if words.is_summary(label) and find(label) is None
    }
    table = table.without(totals)
    listing = [c for c in table.columns if _names_subjects(c, find)]
    listing.sort(key=lambda column: (column.announced is Role.WORKER, column.is_numeric))
    others = [column for column in table.columns if column not in listing[:1]]
    people = [c for c in others if c.announced in (Role.WORKER, Role.NAME) and c not in listing]
    people += [c for c in others if c.announced is Role.WORKER]
    # Under other headings, it shows by both the names and the subjects coming several times.
    if listing and not listing[0].is_key and len(table.columns) < 4:
        people += [c for c in others if not c.is_numeric and max(map(len, c.cells)) > 1]
    if not (listing and people):
        return None
    require_names(table, people[0], "worker")
    names = unified(people[0].cells)
    workers = {name: place for place, name in enumerate(dict.fromkeys(names))}
    require_size(workers=len(workers))
    rated = [
        c
        for c in others
        if c is not people[0] and c.has_data and (c.is_numeric or max(map(len, c.cells)) < 3)
    ]
    rated.sort(key=lambda column: not words.mentions(words.RATING, column.heading))
    rated = [c for c in rated if not c.is_running or words.mentions(words.RATING, c.heading)]
    if rated and people[0].announced is Role.NAME and listing[0].is_key and len(rated) > 1:
        return None
    own_paces = _paces(table, rated[0], levels) if rated else [Decimal(100)] * len(names)
    paces: dict[Subject, list[Pace]] = {}
    unused = dict.fromkeys(column.heading or column.label for column in rated[1:])
    for row, name, cell, pace in zip(table.body, names, listing[0].cells, own_paces, strict=True):
        for text in _listed(cell, find):
            if (subject := find(text)) is None:
                unused[text] = None
                continue
            own = paces.setdefault(subject, [None] * len(workers))
            if own[workers[name]] not in (None, pace):
                raise table.sheet.error(
                    row, None, f"{quoted(name)} is rated twice for {quoted(text)}"
                )
            own[workers[name]] = pace
    return list(workers), paces, list(unused)


def _listed(cell: str, find: Finder) -> list[str]:
    parts = [cell] if find(cell) is not None else re.split(r"\s*[,;/|+&\n]\s*", cell)
    return [part for part in parts if may_refer(part) or find(part) is not None]


def _names_subjects(column: Column, find: Finder) -> bool:
    """Whether a column's cells name the line's tasks or machines. A roster may list many others too."""
    texts = [text for cell in column.entries for text in _listed(cell, find)]
    return 4 * sum(find(text) is not None for text in texts) > len(texts)


def _paces(table: Table, column: Column, levels: Any) -> list[Pace]:
    """Read a column of paces. Under a heading that says so, factors around 1 need no grades."""
    numbers = [number for number in column.numbers.tolist() if number > 0]
    are_factors = max(numbers, default=3) <= 2 and any(number % 1 for number in numbers)
    if levels is None and are_factors and words.mentions(words.RATING, column.heading):
        levels = {
            c: round(100 * n, 4)
            for c, n in zip(column.cells, column.numbers.tolist(), strict=True)
            if n > 0
        }
    return read_paces(table, [column], levels)[0]
