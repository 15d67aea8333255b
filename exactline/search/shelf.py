"""A shelf of the dearest loads found lately, which stands in for a full search in most price steps.

The shelf only steers the prices. No bound rests on it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.line import Ints
from exactline.runtime.kernels import helper


class Shelf(NamedTuple):
    """A fixed number of places for each kind of worker."""

    tasks: NDArray[np.uint16]
    """By kind, position in the load, and place. Short loads are padded with a task of no price."""
    sizes: Ints
    """By kind and place."""
    used: Ints
    """By kind and place: when the load was last the dearest."""
    totals: Ints
    clock: Ints


def make_shelf(tasks: int, kinds: int, places: int) -> Shelf:
    longest = min(tasks, 4 * tasks // kinds + 16)
    sizes, used = np.zeros((2, kinds, places), np.int64)
    shelved = np.full((kinds, longest, places), tasks, np.uint16)
    return Shelf(shelved, sizes, used, np.zeros(places, np.int64), np.zeros(1, np.int64))


@helper
def take_dearest(shelf: Shelf, kind: int, prices: Ints, dearest: Ints) -> int:
    """Copy a kind's dearest load, with its size in the last entry, and return its price."""
    tasks, totals, sizes = shelf.tasks[kind], shelf.totals, shelf.sizes[kind]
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
    shelf.clock[0] += 1
    shelf.used[kind, place], dearest[-1] = shelf.clock[0], sizes[place]
    for position in range(sizes[place]):
        dearest[position] = tasks[position, place]
    return best >> 10


@helper
def put(shelf: Shelf, kind: int, load: Ints) -> None:
    """Shelve a load in place of the one that has gone unused for longest."""
    tasks, used, oldest = shelf.tasks[kind], shelf.used[kind], 0
    for place in range(len(used)):
        if used[place] < used[oldest]:
            oldest = place
    used[oldest], shelf.sizes[kind, oldest] = shelf.clock[0], min(load[-1], len(tasks))
    for position in range(len(tasks)):
        tasks[position, oldest] = load[position] if position < load[-1] else len(load) - 1
