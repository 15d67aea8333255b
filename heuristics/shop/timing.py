"""Timing an order of the jobs (Miranda Lugo, 2013, section 5.1).

Each job in turn goes through all stages, and at each takes the machine that a rule picks. A *front*
is what the jobs so far leave behind: when each machine is free, and which job it had last.
"""

from typing import NamedTuple

import numpy as np

from exactline.contexts.shop import ShopArrays, Timetable
from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline, kernel


class TimingSpace(NamedTuple):
    """Working space."""

    first_available: bool
    """The rule: the machine that is free first, or else the one that ends the job first."""
    fronts: Ints
    """The empty front, a prefix's and a trial's: the free times, the last jobs plus 1, the makespan."""
    tails: Ints
    table: Timetable
    rng: Ints
    work: Ints


def make_desk(arrays: ShopArrays, first_available: bool, rng: Ints) -> TimingSpace:
    (jobs, machines), stages = arrays.times.shape, len(arrays.loose)
    shapes = (3, 2 * machines + 1), (jobs + 2, stages + 1), 1
    fronts, tails, work = (np.zeros(shape, np.int64) for shape in shapes)
    table = Timetable(*np.zeros((4, jobs, stages), np.int64))
    return TimingSpace(first_available, fronts, tails, table, rng, work)


@inline
def setup(arrays: ShopArrays, machine: int, before: int, job: int) -> int:
    """Give the setup after job `before` - 1. It is negative if it is anticipatory."""
    return (
        int(arrays.setups[arrays.setup_of[machine], before, job])
        if arrays.setup_of[machine] >= 0
        else 0
    )


@inline
def _choose(
    arrays: ShopArrays, desk: TimingSpace, front: Ints, job: int, stage: int, ready: int
) -> tuple[int, int, int]:
    """Give the machine that the rule picks, and the job's arrival and end there."""
    machines, least, chosen, chosen_arrival, chosen_end = len(arrays.release), 1 << 62, 0, 0, 0
    for machine in range(arrays.first[stage], arrays.first[stage + 1]):
        if arrays.times[job, machine] >= 0:
            change = setup(arrays, machine, front[machines + machine], job)
            arrival = max(ready, arrays.release[machine], front[machine] + max(-change, 0))
            end = arrival + max(change, 0) + arrays.times[job, machine]
            key = max(front[machine], arrays.release[machine]) if desk.first_available else end
            if key < least:
                least, chosen, chosen_arrival, chosen_end = key, machine, arrival, end
    return chosen, chosen_arrival, chosen_end


@helper
def append(arrays: ShopArrays, desk: TimingSpace, front: Ints, job: int, record: bool) -> None:
    """Add a job to a front, whose last entry is the makespan."""
    machines, ready, held = len(arrays.release), 0, -1
    for stage in range(len(arrays.loose)):
        machine, arrival, end = _choose(arrays, desk, front, job, stage, ready)
        if held >= 0:
            front[held] = arrival - arrays.transport[stage - 1]
        front[machine], front[machines + machine] = end, job + 1
        ready, held = end + arrays.transport[stage], -1 if arrays.loose[stage] else machine
        if record:
            desk.table.machine[job, stage], desk.table.arrival[job, stage] = machine, arrival
            desk.table.end[job, stage] = end
    front[-1] = max(front[-1], ready)
    desk.work[0] += 2 * machines


@inline
def copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@kernel
def makespan(arrays: ShopArrays, desk: TimingSpace, order: Ints) -> int:
    """Time an order into `desk.table`."""
    front = desk.fronts[-1]
    copy(desk.fronts[0], front)
    for place in range(len(order)):
        append(arrays, desk, front, order[place], True)
        for stage in range(len(arrays.loose)):
            desk.table.turn[order[place], stage] = place
    return int(front[-1])
