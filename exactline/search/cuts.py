"""Price cuts: the one form that every bound takes inside the search.

Give each task a price, and each kind of worker a *top price* that none of their loads exceeds. If
the tasks left cost more than the workers left can carry, the state is dead. Otherwise the next
load must carry at least what the other workers cannot.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.loads import Loads, total
from exactline.search.network import Staff, count, stations_left


class Cuts(NamedTuple):
    """A row for each cut."""

    prices: Ints
    tops: Ints
    needs: Ints
    """For the state at hand: the least price of the next load, by kind."""
    taken: Ints
    """How many workers of each kind the latest call of `demand` counted on."""
    bites: Ints
    """By cut: 1 once it has ruled out a load."""


def make_cuts(prices: Ints, tops: Ints) -> Cuts:
    prices, tops = (np.array(part, np.int64, order="C") for part in (prices, tops))
    bites, taken = (np.zeros(size, np.int64) for size in tops.shape)
    return Cuts(prices, tops, np.zeros_like(tops), taken, bites)


@helper
def demand(cuts: Cuts, row: int, staff: Staff, state: Ints, left: Ints) -> int:
    """Work out one cut's needs for a state, and return its slack. Below 0 the state is dead."""
    tops, taken, worker_classes = cuts.tops[row], cuts.taken, len(staff.times)
    spare = -stations_left(staff, state)
    for worker_class in range(worker_classes):
        taken[worker_class] = count(staff, state, worker_class)
        spare += taken[worker_class]
    # With more workers than stations, the weakest stay out.
    while True:
        weakest = -1
        for worker_class in range(worker_classes):
            if taken[worker_class] > 0 and (weakest < 0 or tops[worker_class] < tops[weakest]):
                weakest = worker_class
        if spare == 0:
            break
        leaving = min(spare, taken[weakest])
        taken[weakest] -= leaving
        spare -= leaving
    slack = 0
    for worker_class in range(worker_classes):
        slack += taken[worker_class] * tops[worker_class]
    for task in left:
        slack -= cuts.prices[row, task]
    for worker_class in range(worker_classes):
        cuts.needs[row, worker_class] = max(tops[worker_class], tops[weakest]) - slack
    return slack


@inline
def margin(cuts: Cuts, rows: int, loads: Loads, worker_class: int) -> int:
    """Give the least slack that the first cuts leave after the load at hand."""
    least = 1 << 40
    for row in range(rows):
        least = min(least, total(loads, cuts.prices[row]) - cuts.needs[row, worker_class])
        if least < 0:
            cuts.bites[row] = 1
            break
    return least
