"""How finely the search for a dearest load bounds the tasks that it has not decided yet.

Where workers are alike, every task has about the same price for its time. Only the way in which the times
add up then tells the loads apart, and a coarse table cannot see that. A fine one is slow to fill, so it is
kept for the searches that a quick one has not ended.
"""

from typing import NamedTuple

from exactline.search.knapsack import Knapsack, make_knapsack

_COARSE_CELLS, _MOST_CELLS, _USUAL_LOAD = 64, 1024, 5
"""Each task loses up to a cell by rounding, so a load of more tasks than usual needs a finer table."""
_QUICK_CELLS, _FINE_CELLS = 256, 2048
_SHORT_REACH = 2
"""In cycle times."""
_QUICK_STEPS, _SEARCH_STEPS, _FINE_STEPS = 3000, 100_000, 1_000_000
_MOST_TASKS = 300
"""With more, a table of all tasks takes longer than the search that it spares."""


class Table(NamedTuple):
    sack: Knapsack
    reach: float
    """It covers the best tasks up to this total time. The rest are bounded linearly."""
    steps: int
    """The most to spend on one worker with it."""


def table_cells(tasks: int, stations: int) -> int:
    fineness = max(tasks / stations / _USUAL_LOAD, 1) ** 3 if stations > 1 else 1
    return min(int(_COARSE_CELLS * fineness), _MOST_CELLS)


def make_tables(
    tasks: int, worker_classes: int, stations: int, cycle_time: int
) -> tuple[Table, Table]:
    """Give a quick table, and the one to go on with, which has no steps if it would be no better."""
    cells, everything = table_cells(tasks, stations), float("inf")
    if worker_classes > stations + 1 or tasks > _MOST_TASKS:
        # Most of so many kinds are crews, whose search ends at once.
        sack = make_knapsack(tasks, cycle_time, cells)
        quick = Table(sack, float(_SHORT_REACH * cycle_time), _SEARCH_STEPS)
    else:
        sack = make_knapsack(tasks, cycle_time, max(cells, _QUICK_CELLS))
        quick = Table(sack, everything, _FINE_STEPS)
    if tasks > _MOST_TASKS or (quick.sack.shift == 0 and quick.reach == everything):
        return quick, quick._replace(steps=0)
    fine = Table(make_knapsack(tasks, cycle_time, _FINE_CELLS), everything, quick.steps)
    return quick._replace(steps=_QUICK_STEPS), fine
