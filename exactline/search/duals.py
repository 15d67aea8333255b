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


class DualSolutions(NamedTuple):
    """A row for each cut."""

    prices: Ints
    dual_values: Ints
    needs: Ints
    """For the state at hand: the least price of the next load, by kind."""
    taken: Ints
    """How many workers of each kind the latest call of `demand` counted on."""
    has_pruned: Ints
    """By cut: 1 once it has ruled out a load."""


def make_dual_solutions(prices: Ints, dual_values: Ints) -> DualSolutions:
    prices, dual_values = (np.array(part, np.int64, order="C") for part in (prices, dual_values))
    has_pruned, taken = (np.zeros(size, np.int64) for size in dual_values.shape)
    return DualSolutions(prices, dual_values, np.zeros_like(dual_values), taken, has_pruned)


@helper
def evaluate(duals: DualSolutions, row: int, staff: Staff, state: Ints, left: Ints) -> int:
    """Work out one cut's needs for a state, and return its slack. Below 0 the state is dead."""
    dual_values, taken, worker_classes = duals.dual_values[row], duals.taken, len(staff.times)
    spare = -stations_left(staff, state)
    for worker_class in range(worker_classes):
        taken[worker_class] = count(staff, state, worker_class)
        spare += taken[worker_class]
    # With more workers than stations, the weakest stay out.
    while True:
        weakest = -1
        for worker_class in range(worker_classes):
            if taken[worker_class] > 0 and (
                weakest < 0 or dual_values[worker_class] < dual_values[weakest]
            ):
                weakest = worker_class
        if spare == 0:
            break
        leaving = min(spare, taken[weakest])
        taken[weakest] -= leaving
        spare -= leaving
    slack = 0
    for worker_class in range(worker_classes):
        slack += taken[worker_class] * dual_values[worker_class]
    for task in left:
        slack -= duals.prices[row, task]
    for worker_class in range(worker_classes):
        duals.needs[row, worker_class] = (
            max(dual_values[worker_class], dual_values[weakest]) - slack
        )
    return slack


@inline
def slack_after_load(duals: DualSolutions, rows: int, loads: Loads, worker_class: int) -> int:
    """Give the least slack that the first cuts leave after the load at hand."""
    least = 1 << 40
    for row in range(rows):
        least = min(least, total(loads, duals.prices[row]) - duals.needs[row, worker_class])
        if least < 0:
            duals.has_pruned[row] = 1
            break
    return least
