"""The 0-1 knapsack relaxation of a load, as a dynamic programming table.

Its completion bounds prune every enumeration of loads.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline


class Knapsack(NamedTuple):
    """One worker's candidate tasks, in the order of the enumeration."""

    tasks: Ints
    times: Ints
    values: Ints
    table: NDArray[np.int32]
    """By item and room: the most value from that item on, ignoring the precedences."""
    capacity: int
    shift: int
    """Times lose this many bits in the table. Rounding *down* keeps every entry an upper bound."""


def make_knapsack(items: int, capacity: int, cells: int) -> Knapsack:
    """Allocate for up to `items` candidates, with at most `cells` columns."""
    shift = (capacity // cells).bit_length()
    tasks, times, values = np.zeros((3, items + 1), np.int64)
    table = np.zeros((items + 1, (capacity >> shift) + 1), np.int32)
    return Knapsack(tasks, times, values, table, capacity, shift)


@helper
def fill(sack: Knapsack, items: int, density: float) -> int:
    """Compute the table for the first items, and return the work done.

    Any further items are worth at most `density` for each tick.
    """
    table = sack.table
    cells = table.shape[1]
    per_cell = density * (1 << sack.shift)
    last = table[items]
    # A cell stands for every room up to the next cell, and the 1 covers floating-point error.
    offset = per_cell - density + (density > 0)
    for room in range(cells):
        last[room] = np.int32(min(per_cell * room + offset, 2.0**30))
    for item in range(items - 1, -1, -1):
        size = sack.times[item] >> sack.shift
        value = np.int32(sack.values[item])
        row, without = table[item], table[item + 1]
        for room in range(size):
            row[room] = without[room]
        # Slices that are indexed from 0 let the compiler use vector instructions.
        row_tail, without_tail = row[size:], without[size:]
        for room in range(cells - size):
            row_tail[room] = max(without_tail[room], np.int32(without[room] + value))
    return int(items * (3 + cells // 16))


@inline
def most(sack: Knapsack, item: int, room: int) -> int:
    """Bound the value that the items from this one on can add within the room."""
    # Unsigned indices spare numba's test for negative ones, in the innermost loops.
    return int(sack.table[np.uint64(item), np.uint64(room >> sack.shift)])
