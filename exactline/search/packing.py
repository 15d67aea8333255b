"""Bin-packing bounds and station windows: what a feasibility problem implies before any search."""

from typing import NamedTuple

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.runtime.kernels import kernel
from exactline.search.network import FRONT, Graph, Network
from exactline.search.ordered_windows import narrowed_by_order

_WORK_BITS = 18
"""The most bits in the price of a load, so that sums of prices fit a 32-bit knapsack table."""
_MOST_THRESHOLDS = 200
"""The most threshold functions to try. Each takes a pass over all tasks."""


class _Dual(NamedTuple):
    """A dual solution of bin packing: no load's prices add up to more than `value`."""

    prices: Ints
    value: int


def _work_dual(times: Ints, cycle_time: int) -> _Dual:
    """Price each task at its time, rounded down until any load's price fits a knapsack table."""
    shift = (cycle_time >> _WORK_BITS).bit_length()
    return _Dual(prices=times.clip(max=cycle_time) >> shift, value=cycle_time >> shift)


def packing_duals(times: Ints, cycle_time: int, most: int) -> tuple[Ints, Ints]:
    """Give at most so many dual solutions of bin packing: their prices by task, and their dual values.

    The first prices each task at its time. The others are the strongest dual feasible functions of
    Fekete and Schepers (2001), and always include the classic counts of the tasks above a half and
    above a third of the cycle time.
    """
    work, capacity = _work_dual(times, cycle_time)
    functions = []
    if capacity > 0:
        for parts in range(1, 11):
            is_multiple = work * (parts + 1) % capacity == 0
            steps = work * (parts + 1) // capacity
            rounded = np.where(is_multiple, steps * parts, steps * (parts + 1))
            functions.append(_Dual(rounded, parts * (parts + 1)))
        small = np.unique(np.concatenate([work, capacity + 1 - work]))
        small = small[(small > 0) & (2 * small <= capacity)]
        for threshold in small[:: len(small) // _MOST_THRESHOLDS + 1]:
            # No task of at least the threshold fits beside one above capacity - threshold.
            kept = np.where(work < threshold, 0, work)
            functions.append(_Dual(np.where(work > capacity - threshold, capacity, kept), capacity))
    counts = functions[:2]
    others = sorted(functions[2:], key=lambda dual: -dual.prices.sum() / dual.value)
    chosen = [_Dual(work, capacity), *others[:1], *counts, *others[1:]][:most]
    # On one scale, the slacks of different dual solutions can be compared.
    scales = [max(capacity // max(dual.value, 1), 1) for dual in chosen]
    prices = [dual.prices * scale for dual, scale in zip(chosen, scales, strict=True)]
    return np.array(prices), np.array([dual.value for dual in chosen]) * scales


def station_windows(network: Network, feasibility: FeasibilityProblem) -> Ints | None:
    """Give each task's earliest and latest station, by end and counted from 0 at that end.

    A task and all that wait for it need so many stations even at their fastest times. None means
    that some task has no station at all, which refutes the feasibility problem.
    """
    if network.fastest.max() > feasibility.cycle_time:
        return None
    needed = (-(-network.work_beyond // max(feasibility.cycle_time, 1))).clip(min=1)
    first, last = _windows(network, feasibility, network.fastest, needed)
    has_known_workers = network.staff.in_order and feasibility.stations == network.worker_classes
    if has_known_workers and (first <= last).all():
        first = narrowed_by_order(network, feasibility.cycle_time, first)
        last = feasibility.stations - 1 - first[::-1]
    return None if (first > last).any() else np.stack([first, last], axis=-1)


def windows_at_any_cycle_time(network: Network, stations: int) -> tuple[Ints, Ints]:
    """Give each task's earliest and latest station by the zones and the precedences alone."""
    if network.ranges is None:
        return np.zeros(network.tasks, np.int64), np.full(network.tasks, stations - 1)
    no_times = np.zeros(network.tasks, np.int64)
    needed = np.ones((2, network.tasks), np.int64)
    first, last = _windows(network, FeasibilityProblem(0, stations), no_times, needed)
    return first[FRONT], last[FRONT]


def _windows(
    network: Network, feasibility: FeasibilityProblem, times: Ints, needed: Ints
) -> tuple[Ints, Ints]:
    """Give the earliest and the latest stations, each by end and task.

    `needed[end, task]` is a lower bound on the stations from the task's own to the opposite end.
    """
    if network.ranges is not None:
        first, last = network.ranges.T
        needed = np.maximum(needed, [feasibility.stations - last, first + 1])
    _propagate(network.graph, times, feasibility.cycle_time, needed)
    return needed[::-1] - 1, feasibility.stations - needed


@kernel
def _propagate(graph: Graph, times: Ints, cycle_time: int, needed: Ints) -> None:
    """Raise `needed` to that of each waiting task, plus 1 if the two cannot share a station."""
    for end in range(2):
        for position in range(len(times)):
            task = graph.order[len(times) - 1 - position if end == FRONT else position]
            for arc in range(graph.first[end, task], graph.first[end, task + 1]):
                later = graph.next[end, arc]
                apart = times[task] + times[later] > cycle_time
                needed[end, task] = max(needed[end, task], needed[end, later] + apart)
