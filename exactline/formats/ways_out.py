"""No dead end: where a table is not read, a range and the columns' roles are offered, ready to run."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from exactline.formats.grids.sheets import Sheet, same_name
from exactline.formats.hints import HintTrial, Reader
from exactline.formats.tables.layout.areas import area_of, blocks
from exactline.formats.tables.layout.finding import find_table
from exactline.formats.tables.options import Choice, Doubt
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
    found: list[list[Choice]] = []
    with suppress(InputError):
        shown = [
            s for s in sheets() if not options.get("sheet") or same_name(s.name, options["sheet"])
        ]
        found = [
            list(_descriptions(sheet, area_of(sheet, *block), len(shown) > 1))
            for sheet in shown
            for block in blocks(sheet)
        ][:_MOST_BLOCKS]
    trial = HintTrial(read, cells)
    choices = [choice for own in found for choice in trial.working(own)[:1]]
    if choices and (len(found) > 1 or isinstance(error, Doubt)):
        return Doubt(error.message if not isinstance(error, Doubt) else error.question, choices)
    if isinstance(error, Doubt) or not found:
        return error
    words = command_line((choices[0] if choices else found[0][-1]).arguments())
    # A clause that names a command is left out in the page, where the table is marked by hand.
    advice = (
        "; exactline inspect and the other commands also take a description of the table, as in "
    )
    return InputError(error.message, advice, Message.literal(words))


def _descriptions(sheet: Sheet, area: str, names_sheet: bool) -> Iterator[Choice]:
    """Yield a block as the table: by its range, and then with the likeliest columns of tasks and times."""
    place = {"sheet": sheet.name} if names_sheet else {}
    where = f"{area} of sheet {sheet.name!r}" if names_sheet else area
    yield Choice(f"The table is in {where}", {**place, "range": area})
    table = find_table(sheet, {"range": area})
    columns = table.columns if table else []
    texts = [column for column in columns if not column.is_numeric and column.has_data]
    numbers = [column for column in columns if column.is_numeric and not column.is_running]
    for time in numbers[:1] if texts else ():
        task = max(texts, key=lambda column: len(set(column.cells)))
        roles = {"task_column": task.handle, "time_column": time.handle}
        meaning = f"In {where}, {task.label} names the tasks, and {time.label} holds the times"
        yield Choice(meaning, {**place, "range": area, **roles})
