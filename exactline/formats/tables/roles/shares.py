"""Today's plan with shared tasks: a task stands in several rows, each with its share of the units."""

import math
from typing import NamedTuple

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.references import unified
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import NONE, TableOptions
from exactline.problems.limits import MAX_TASKS

A_SHARE = "a further share of a task above"
_ROUNDING = 0.011
"""Shares may miss 1 by so much, as three times 0.33 does."""


class SharedTasks(NamedTuple):
    table: Table
    """The table with only the first row of each task."""
    shares: Column
    """The column of shares, in the whole table."""
    pieces: dict[int, list[tuple[int, float]]]
    """By a task's first row: all of its rows, each with its share."""


def shared_tasks(table: Table, options: TableOptions) -> SharedTasks | None:
    """Find a column whose numbers add up to 1 for each task, in a table that says who does what.

    A task's rows must agree in their times, so that each of them has the time of the whole task.
    """
    has_today = any(
        c.announced is words.Role.WORKER or words.names_station(c.heading) for c in table.columns
    )
    is_told = (
        options.get("multiply_by")
        or options.get("worker_name_column")
        or options.get("station_column") == NONE
    )
    if not has_today or is_told or len(table.body) > 2 * MAX_TASKS:
        return None
    times = table.announcing(words.Role.TIME)
    for task in table.announcing(*words.TASK_ROLES):
        places: dict[str, list[int]] = {}
        for place, name in enumerate(unified(task.cells)):
            places.setdefault(name, []).append(place)
        groups = list(places.values())
        if (
            task.is_key
            or not times
            or any(len({c.cells[p] for p in own}) > 1 for c in times for own in groups)
        ):
            continue
        for column in (c for c in table.columns if c.is_numeric and c not in times):
            whole = 100 if max(filter(math.isfinite, column.numbers), default=0) > 1 else 1
            shares = [1 if math.isnan(number) else number / whole for number in column.numbers]
            sums = [sum(shares[place] for place in own) for own in groups]
            if all(abs(total - 1) <= _ROUNDING for total in sums) and min(shares) > 0:
                pieces = {
                    table.body[own[0]]: [
                        (table.body[place], shares[place] / total) for place in own
                    ]
                    for own, total in zip(groups, sums, strict=True)
                }
                later = (row for row in table.body if row not in pieces)
                return SharedTasks(table.without(dict.fromkeys(later, A_SHARE)), column, pieces)
    return None
