"""Keeping count of the limits on stations while tasks come and go, for searches that may break them."""

from typing import NamedTuple

import numpy as np

from exactline.contexts.station_limits import LimitArrays
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import inline
from exactline.search.bits import lowest, without_lowest


class Tally(NamedTuple):
    """What each worker uses of each limit, in each period of a rotation. A line has one period."""

    limits: LimitArrays
    scale: Floats
    """For each limit on a sum: 1 / a task's mean weight."""
    used: Ints
    """The weight of a worker's tasks, by period, worker and limit."""
    uses: Ints
    """By period, worker and type of machine: the tasks on it. The last entry counts the types."""
    holders: Ints
    """By period and type of machine: the workers who use it."""


def make_tally(limits: LimitArrays, workers: int, periods: int = 1) -> Tally:
    sums, types = len(limits.caps), len(limits.stock)
    totals = np.bincount(limits.limit, limits.weight.mean(axis=1), sums)
    scale = np.bincount(limits.limit, minlength=sums) / np.maximum(totals, 1.0)
    return Tally(
        limits=limits,
        scale=scale,
        used=np.zeros((periods, workers, sums), np.int64),
        uses=np.zeros((periods, workers, types + 1), np.int64),
        holders=np.zeros((periods, types), np.int64),
    )


@inline
def count(tally: Tally, period: int, task: int, worker: int, sign: int) -> int:
    """Give a worker a task, or with a sign of -1 take it away. Return the change in broken limits."""
    limits = tally.limits
    column = min(worker, limits.weight.shape[1] - 1)
    broken = 0
    for entry in range(limits.first[task], limits.first[task + 1]):
        limit = limits.limit[entry]
        broken -= tally.used[period, worker, limit] > limits.caps[limit]
        tally.used[period, worker, limit] += sign * limits.weight[entry, column]
        broken += tally.used[period, worker, limit] > limits.caps[limit]
    rest = limits.machines[task]
    while rest != 0:
        machine = lowest(rest)
        rest = without_lowest(rest)
        tally.uses[period, worker, machine] += sign
        # Only a worker's first task on a machine takes it, and only their last frees it.
        if tally.uses[period, worker, machine] == (1 if sign > 0 else 0):
            broken += sign * _is_past(tally.uses[period, worker, -1], limits.most_machines, sign)
            broken += sign * _is_past(tally.holders[period, machine], limits.stock[machine], sign)
            tally.uses[period, worker, -1] += sign
            tally.holders[period, machine] += sign
    return broken


@inline
def _is_past(amount: int, cap: int, sign: int) -> int:
    """Give 1 if the unit that is added to an amount, or taken off, is past a cap. Below 0 is no cap."""
    return int(0 <= cap < amount + (sign > 0))


@inline
def _excess(amount: int, cap: int, scale: float) -> float:
    """Give the penalty for a sum above its cap: 1/2, plus 1/2 for each mean task weight too much."""
    return 0.5 + (amount - cap) * scale / 2 if amount > cap else 0.0


@inline
def breach(tally: Tally, task: int, worker: int, sign: int) -> float:
    """Measure how much further a step would take the first period past its limits, in about tasks.

    A machine too many counts less with each further task on it, so that there is a slope to freeing it.
    """
    limits = tally.limits
    column = min(worker, limits.weight.shape[1] - 1)
    more = 0.0
    for entry in range(limits.first[task], limits.first[task + 1]):
        limit = limits.limit[entry]
        used = tally.used[0, worker, limit]
        cap = limits.caps[limit]
        scale = tally.scale[limit]
        more += _excess(used + sign * limits.weight[entry, column], cap, scale)
        more -= _excess(used, cap, scale)
    rest = limits.machines[task]
    while rest != 0:
        machine = lowest(rest)
        rest = without_lowest(rest)
        uses = tally.uses[0, worker, machine]
        is_new = 1 if uses == 0 else -1
        past = _is_past(tally.uses[0, worker, -1], limits.most_machines, is_new)
        past += _is_past(tally.holders[0, machine], limits.stock[machine], is_new)
        more += sign * past / (uses + (sign > 0))
    return more
