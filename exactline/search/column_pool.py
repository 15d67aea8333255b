"""The column pool: recent best columns, which stand in for exact pricing in most subgradient steps.

They only steer the prices. No bound rests on them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper
from exactline.search import heap

_PLACE_BITS = 10
"""The bits for a place in a key. A pool has far fewer than 1024 places for each class."""


class ColumnPool(NamedTuple):
    """A fixed number of places for columns, for each worker class."""

    tasks: NDArray[np.uint16]
    """By class, position in the load, and place. Short loads are padded with a task of no price."""
    sizes: Ints
    """The number of tasks, by class and place."""
    used: Ints
    """By class and place: the clock when the column was last the best."""
    totals: Ints
    """Working space for each place's price."""
    clock: Ints
    """One entry, which counts the look-ups."""


def make_column_pool(tasks: int, worker_classes: int, stations: int, places: int) -> ColumnPool:
    longest = min(tasks, 4 * tasks // stations + 16)
    return ColumnPool(
        tasks=np.full((worker_classes, longest, places), tasks, np.uint16),
        sizes=np.zeros((worker_classes, places), np.int64),
        used=np.zeros((worker_classes, places), np.int64),
        totals=np.zeros(places, np.int64),
        clock=np.zeros(1, np.int64),
    )


@helper
def take_best(pool: ColumnPool, worker_class: int, prices: Ints, best_column: Ints) -> int:
    """Copy a class's best pooled column, with its size in the last entry, and return its price."""
    tasks = pool.tasks[worker_class]
    sizes = pool.sizes[worker_class]
    totals = pool.totals
    longest = best = 0
    for place in range(len(totals)):
        totals[place] = 0
        longest = max(longest, sizes[place])
    for position in range(longest):
        for place in range(len(totals)):
            totals[place] += prices[tasks[position, place]]
    for place in range(len(totals)):
        # A maximum of packed keys has no branch.
        best = max(best, heap.make_key(totals[place], place, _PLACE_BITS))
    place = heap.item_of(best, _PLACE_BITS)
    pool.clock[0] += 1
    pool.used[worker_class, place] = pool.clock[0]
    best_column[-1] = sizes[place]
    for position in range(sizes[place]):
        best_column[position] = tasks[position, place]
    return heap.priority_of(best, _PLACE_BITS)


@helper
def add_column(pool: ColumnPool, worker_class: int, load: Ints) -> None:
    """Pool a load, which has its size in the last entry, in place of the least recently used."""
    tasks = pool.tasks[worker_class]
    used = pool.used[worker_class]
    oldest = 0
    for place in range(len(used)):
        if used[place] < used[oldest]:
            oldest = place
    used[oldest] = pool.clock[0]
    pool.sizes[worker_class, oldest] = min(load[-1], len(tasks))
    padding = len(load) - 1
    for position in range(len(tasks)):
        tasks[position, oldest] = load[position] if position < load[-1] else padding
