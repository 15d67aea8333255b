"""Dual solutions: the one form that every bound takes inside the search.

Relax the constraints that assign each task once, with a Lagrange multiplier for each task: its
*price*. A worker's *dual value* is at least the total price of any load that they can do. The *slack*
of a state is

    Σ dual values of the workers left − Σ prices of the tasks left.

A negative slack refutes the state. Otherwise, a load's reduced cost is its worker's dual value less
its price, and no plan has a load whose reduced cost exceeds the slack.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.loads import Loads, total
from exactline.search.network import Staff, count, stations_left


class DualSolutions(NamedTuple):
    """Several dual solutions, one in each row."""

    prices: Ints
    """By row and task."""
    dual_values: Ints
    """By row and worker class."""
    needs: Ints
    """By row and worker class: the least price that the next load of the state at hand must have."""
    taken: Ints
    """How many workers of each class the latest call of `evaluate` counted on."""
    has_pruned: Ints
    """By row: 1 once this dual solution has ruled out a load. A proof records only those that have."""


def make_dual_solutions(prices: Ints, dual_values: Ints) -> DualSolutions:
    rows, worker_classes = dual_values.shape
    return DualSolutions(
        prices=np.array(prices, np.int64, order="C"),
        dual_values=np.array(dual_values, np.int64, order="C"),
        needs=np.zeros((rows, worker_classes), np.int64),
        taken=np.zeros(worker_classes, np.int64),
        has_pruned=np.zeros(rows, np.int64),
    )


@helper
def evaluate(duals: DualSolutions, row: int, staff: Staff, state: Ints, left: Ints) -> int:
    """Return a state's slack under one dual solution, and fill that row of `needs`."""
    dual_values = duals.dual_values[row]
    taken = duals.taken
    worker_classes = len(staff.times)
    spare = -stations_left(staff, state)
    for worker_class in range(worker_classes):
        taken[worker_class] = count(staff, state, worker_class)
        spare += taken[worker_class]
    # With more workers than stations, those with the lowest dual values stay out.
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
    """Give the least slack that the first `rows` dual solutions leave after the load at hand."""
    least = 1 << 40  # Above any slack.
    for row in range(rows):
        least = min(least, total(loads, duals.prices[row]) - duals.needs[row, worker_class])
        if least < 0:
            duals.has_pruned[row] = 1
            break
    return least
