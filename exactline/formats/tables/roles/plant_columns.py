"""The columns that say more about each task: its description, machine, strain, category and spread."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import TimeReader, is_cannot, is_faulty
from exactline.formats.tables.content.references import may_refer, unified
from exactline.formats.tables.content.vocabulary import Role, mentions
from exactline.formats.tables.layout.table import Column, Table
from exactline.problems.errors import InputError, quoted

DESCRIPTION = "description"
MACHINE = "machine"
STRAIN = "strain"
CATEGORY = "category"
SPREAD = "spread"
VARIANCE = "variance"
_MOST_CATEGORIES = 8
"""The most distinct labels that a column of categories has. More are taken for free text."""


def named_columns(table: Table, options: Mapping[str, Any]) -> dict[str, Column | None]:
    """Give the columns that the options name. None stands for "there is none"."""
    names = {
        role: options.get(f"{role}_column")
        for role in (DESCRIPTION, MACHINE, STRAIN, CATEGORY, SPREAD, VARIANCE)
    }
    return {
        role: None if table.is_none(name) else table.find(name, f"--{role}-column")
        for role, name in names.items()
        if name is not None
    }


def is_category(column: Column) -> bool:
    """Whether a column has a few labels for the kind of work, as they or its heading show."""
    if column.is_numeric:
        return False
    labels = {words.plain(cell) for cell in column.entries}
    if not 0 < len(labels) <= _MOST_CATEGORIES:
        return False
    known = sum(bool(words.KIND_OF_WORK.fullmatch(label)) and len(label) < 30 for label in labels)
    is_headed = mentions(words.CATEGORY, column.heading) and not mentions(
        words.MACHINE, column.heading
    )
    repeats = len(labels) < len(column.entries)
    return (is_headed and (repeats or known > 0)) or (repeats and 2 * known > len(labels))


def plant_columns(free: Sequence[Column]) -> dict[str, Column]:
    """Find the columns by their headings, among those that have no other role."""
    categories = list(filter(is_category, free))[:1]
    filled = [column for column in free if column.has_data and column not in categories]
    texts = [column for column in filled if not column.is_numeric]
    extras = [
        c for c in filled if c.announced is Role.EXTRA or (c.announced is None and c in texts)
    ]
    # A column such as "Machine cost" or "No. of machines" has numbers, and names no type.
    types = [
        c for c in extras if c in texts or " " not in words.plain(c.heading).removesuffix(" type")
    ]
    numeric = [column for column in filled if column.is_numeric]
    bare = [
        c
        for c in numeric
        if words.BARE_SPREAD.fullmatch(words.plain(words.split_unit(c.heading)[0]))
    ]
    has_one_time = any(
        c.announced is Role.TIME and not words.is_bare_time(c.heading)
        for c in numeric
        if c not in bare
    )
    found = {
        SPREAD: [c for c in numeric if mentions(words.SPREAD, c.heading)]
        + (bare if has_one_time else []),
        VARIANCE: [c for c in numeric if mentions(words.VARIANCE, c.heading)],
        DESCRIPTION: [
            c
            for c in texts
            if mentions(words.DESCRIPTION, c.heading) and c.announced is not Role.EXTRA
        ]
        + [c for c in texts if c.announced in (Role.NAME, Role.TASK)],
        MACHINE: [
            c for kind in (words.MACHINE, words.TOOL) for c in types if mentions(kind, c.heading)
        ],
        CATEGORY: categories,
        STRAIN: [c for c in extras if c.is_numeric and mentions(words.STRAIN, c.heading)],
    }
    return {role: columns[0] for role, columns in found.items() if columns}


def read_plant(
    columns: dict[str, Column], rows: Sequence[int], decimal: str | None, notes: list[str]
) -> dict[str, list[object]]:
    """Read the tasks' rows, as the arguments of `Line`."""
    cells = {
        role: [column.table.sheet.cell(row, column.index) for row in rows]
        for role, column in columns.items()
    }
    found: dict[str, list[object]] = {}
    if DESCRIPTION in cells:
        found["descriptions"] = list(cells[DESCRIPTION])
    if CATEGORY in cells:
        found["categories"] = [name if may_refer(name) else "" for name in unified(cells[CATEGORY])]
    try:
        if MACHINE in cells:
            _require_sound(columns[MACHINE], rows, cells[MACHINE])
            found["machines"] = [
                name if may_refer(name) else "" for name in unified(cells[MACHINE])
            ]
        if STRAIN in cells:
            found["strain"] = list(_points(columns[STRAIN], rows, cells[STRAIN], decimal))
    except InputError as error:
        # The line can still be balanced. A rule that needs the column is refused without it.
        notes.append(f"A column was left out: {error}.")
    return found


def _require_sound(column: Column, rows: Sequence[int], cells: list[str]) -> None:
    for row, cell in zip(rows, cells, strict=True):
        if is_faulty(cell):
            raise column.table.sheet.error(row, column.index, f"the machine is the error {cell}")


def _points(
    column: Column, rows: Sequence[int], cells: list[str], decimal: str | None
) -> list[Decimal | None]:
    """Read each task's ergonomic points from a column of strain."""
    sheet = column.table.sheet
    points = []
    reader = TimeReader({None: set(cells)}, sheet.delimiter, decimal)
    for row, cell in zip(rows, cells, strict=True):
        try:
            points.append(None if is_cannot(cell) else reader.read(cell, None))
        except InputError:
            raise sheet.error(
                row, column.index, f"the strain {quoted(cell)} is not a number of 0 or more"
            ) from None
    return points
