"""No dead end: where a table is not read, a range and the columns' roles are offered, ready to run."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from exactline.formats.grids.sheets import Sheet, same_name
from exactline.formats.hints import HintTrial, Reader
from exactline.formats.tables.content.vocabulary import Role
from exactline.formats.tables.layout.areas import area_of, blocks
from exactline.formats.tables.layout.finding import find_table, with_headings_settled
from exactline.formats.tables.layout.table import Table
from exactline.formats.tables.options import NONE, Choice, Doubt
from exactline.problems.errors import InputError
from exactline.problems.messages import Message
from exactline.problems.shells import command_line

_MOST_BLOCKS = 6
"""The most blocks of a file that are tried as its table."""
_MOST_CELLS = 300_000
"""A larger file is not tried again, so that it is refused quickly."""


def with_ways_out(
    error: InputError,
    sheets: Callable[[], list[Sheet]],
    read: Reader,
    cells: int,
    options: Mapping[str, Any],
) -> InputError:
    """Add to a reader's error the descriptions of the table under which the file does read.

    A file with several blocks gets them as a doubt's choices. In a file with one, the error is more
    likely a slip in a cell, so the description only follows it.
    """
    is_answered = isinstance(error, Doubt) and error.choices
    if (
        is_answered
        or options.get("range")
        or cells > _MOST_CELLS
        or not re.search(r"\brow \d|no table", str(error))
    ):
        return error
    found: list[Table] = []
    shown: list[Sheet] = []
    with suppress(InputError):
        wanted = options.get("sheet")
        shown = [sheet for sheet in sheets() if not wanted or same_name(sheet.name, wanted)]
        found = _largest_blocks(shown)
    trial = HintTrial(read, cells)
    is_lone = len(found) == 1
    offers = [list(_descriptions(table, len(shown) > 1, is_lone)) for table in found]
    choices = [choice for own in offers for choice in trial.working(own)[:1]]
    if choices and (not is_lone or isinstance(error, Doubt)):
        return Doubt(error.question if isinstance(error, Doubt) else error.message, choices)
    if isinstance(error, Doubt) or not found:
        return error
    words = command_line((choices[0] if choices else offers[0][-1]).arguments())
    # A clause that names a command is left out in the page, where the table is marked by hand.
    advice = (
        "; exactline inspect and the other commands also take a description of the table, as in "
    )
    return InputError(error.message, advice, Message.literal(words))


def _largest_blocks(sheets: list[Sheet]) -> list[Table]:
    """Give the blocks with the most cells as tables. One that starts with a row of data has no header."""
    every = [(sheet, rows, columns) for sheet in sheets for rows, columns in blocks(sheet)]
    every.sort(key=lambda block: -len(block[1]) * len(block[2]))
    found = []
    for sheet, rows, columns in every[:_MOST_BLOCKS]:
        if table := find_table(sheet, {"range": area_of(sheet, rows, columns)}):
            try:
                found.append(with_headings_settled(table, {}))
            except Doubt:
                found.append(table)
    return found


def _descriptions(table: Table, names_sheet: bool, is_lone: bool) -> Iterator[Choice]:
    """Yield a block as the table: by its range, and then with the likeliest columns of tasks and times."""
    sheet, columns = table.sheet, table.columns
    area = area_of(sheet, list(sheet.filled_rows()), [column.index for column in columns])
    place: dict[str, Any] = {"sheet": sheet.name} if names_sheet else {}
    place |= {"range": area} | ({"no_header": True} if table.header is None else {})
    where = f"{area} of sheet {sheet.name!r}" if names_sheet else area
    yield Choice(f"The table is in {where}", place)
    texts = [column for column in columns if not column.is_numeric and column.has_data]
    numbers = [
        c for c in (*table.announcing(Role.TIME), *columns) if c.is_numeric and not c.is_running
    ]
    if not (texts and numbers):
        return
    task, time = max(texts, key=lambda column: len(set(column.cells))), numbers[0]
    roles = place | {"task_column": task.handle, "time_column": time.handle}
    meaning = f"In {where}, {task.label} names the tasks, and {time.label} holds the times"
    yield Choice(meaning, roles)
    # Beside other blocks, the likeliest table must not be the only one that is missing from the list.
    if not is_lone and table.announcing(Role.PREDECESSORS, Role.SUCCESSORS):
        yield Choice(f"{meaning}, without its precedences", roles | {"predecessor_column": NONE})
