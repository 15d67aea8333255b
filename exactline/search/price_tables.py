"""The knapsack tables that bound the undecided tasks in the pricing subproblem.

Where workers are alike, every task has about the same price for its time. Only the way in which the
times add up then tells the loads apart, and a coarse table cannot see that. A fine one is slow to
fill, so it is kept for the subproblems that a quick one has not solved.
"""

from typing import NamedTuple

from exactline.search.knapsack import Knapsack, make_knapsack

_COARSE_CELLS = 64
"""The columns of a table for loads of the usual size. Filling it takes time in proportion."""
_USUAL_LOAD = 5
"""In tasks. Each task loses up to a column by rounding, so larger loads need a finer table."""
_MOST_CELLS = 1024
"""The most columns that large loads get in the quick table."""
_QUICK_CELLS = 256
"""The least columns of a quick table that covers all tasks."""
_FINE_CELLS = 2048
"""The columns of the fine table."""
_SHORT_REACH = 2
"""A short table covers tasks worth so many cycle times. A best column seldom has any of the rest."""
_QUICK_STEPS = 3000
"""The nodes of branch and bound after which a subproblem starts again on the fine table."""
_SEARCH_STEPS = 100_000
"""The most nodes for one subproblem, where there are many crews or many tasks."""
_FINE_STEPS = 1_000_000
"""The most nodes for one subproblem otherwise."""
_MOST_TASKS = 300
"""With more tasks, a table of all of them takes longer than the search that it spares."""


class Table(NamedTuple):
    """A knapsack table, and how the pricing subproblem uses it."""

    sack: Knapsack
    reach: float
    """The table covers the best tasks up to this total time. The rest are bounded linearly."""
    steps: int
    """The most nodes to spend on one subproblem with this table."""


def table_cells(tasks: int, stations: int) -> int:
    """Give the columns of a quick table, which grow with the cube of the tasks in a load."""
    fineness = max(tasks / stations / _USUAL_LOAD, 1) ** 3 if stations > 1 else 1
    return min(int(_COARSE_CELLS * fineness), _MOST_CELLS)


def make_tables(
    tasks: int, worker_classes: int, stations: int, cycle_time: int
) -> tuple[Table, Table]:
    """Give a quick table, and the one to go on with, which has no steps if it would be no better."""
    cells = table_cells(tasks, stations)
    everything = float("inf")
    if worker_classes > stations + 1 or tasks > _MOST_TASKS:
        # Most of so many worker classes are crews, whose search ends at once.
        sack = make_knapsack(tasks, cycle_time, cells)
        quick = Table(sack, float(_SHORT_REACH * cycle_time), _SEARCH_STEPS)
    else:
        sack = make_knapsack(tasks, cycle_time, max(cells, _QUICK_CELLS))
        quick = Table(sack, everything, _FINE_STEPS)
    if tasks > _MOST_TASKS or (quick.sack.shift == 0 and quick.reach == everything):
        return quick, quick._replace(steps=0)
    fine = Table(make_knapsack(tasks, cycle_time, _FINE_CELLS), everything, quick.steps)
    return quick._replace(steps=_QUICK_STEPS), fine
