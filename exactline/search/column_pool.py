"""The dearest loads found lately, which stand in for a full search in most price steps.

They only steer the prices. No bound rests on them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper


class ColumnPool(NamedTuple):
    """A fixed number of places for each kind of worker."""

    tasks: NDArray[np.uint16]
    """By kind, position in the load, and place. Short loads are padded with a task of no price."""
    sizes: Ints
    """By kind and place."""
    used: Ints
    """By kind and place: when the load was last the dearest."""
    totals: Ints
    clock: Ints


def make_column_pool(tasks: int, worker_classes: int, stations: int, places: int) -> ColumnPool:
    longest = min(tasks, 4 * tasks // stations + 16)
    sizes, used = np.zeros((2, worker_classes, places), np.int64)
    kept = np.full((worker_classes, longest, places), tasks, np.uint16)
    return ColumnPool(kept, sizes, used, np.zeros(places, np.int64), np.zeros(1, np.int64))


@helper
def take_best(pool: ColumnPool, worker_class: int, prices: Ints, best_column: Ints) -> int:
    """Copy a kind's dearest load, with its size in the last entry, and return its price."""
    tasks, totals, sizes = pool.tasks[worker_class], pool.totals, pool.sizes[worker_class]
    longest = best = 0
    for place in range(len(totals)):
        totals[place] = 0
        longest = max(longest, sizes[place])
    for position in range(longest):
        for place in range(len(totals)):
            totals[place] += prices[tasks[position, place]]
    for place in range(len(totals)):
        best = max(best, totals[place] << 10 | place)
    place = best & 1023
    pool.clock[0] += 1
    pool.used[worker_class, place], best_column[-1] = pool.clock[0], sizes[place]
    for position in range(sizes[place]):
        best_column[position] = tasks[position, place]
    return best >> 10


@helper
def add_column(pool: ColumnPool, worker_class: int, load: Ints) -> None:
    """Keep a load in place of the one that has gone unused for longest."""
    tasks, used, oldest = pool.tasks[worker_class], pool.used[worker_class], 0
    for place in range(len(used)):
        if used[place] < used[oldest]:
            oldest = place
    used[oldest], pool.sizes[worker_class, oldest] = pool.clock[0], min(load[-1], len(tasks))
    for position in range(len(tasks)):
        tasks[position, oldest] = load[position] if position < load[-1] else len(load) - 1
