"""Timing an order of the jobs (Miranda Lugo, 2013, section 5.1).

Each job in turn goes through all stages, and at each takes the machine that a rule picks. A *front*
is what the jobs so far leave behind: when each machine is free, and which job it had last.
"""

from typing import NamedTuple

import numpy as np

from exactline.contexts.shop import ShopArrays, Timetable
from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline, kernel


class TimingScratch(NamedTuple):
    """One thread's working arrays for timing orders."""

    first_available: bool
    """The rule: the machine that is free first, or else the one that ends the job first."""
    fronts: Ints
    """Three fronts: the empty one, a prefix's and a candidate's.

    Each row has every machine's free time, then every machine's last job + 1, then the makespan.
    """
    tails: Ints
    table: Timetable
    rng: Ints
    work: Ints


def make_scratch(arrays: ShopArrays, first_available: bool, rng: Ints) -> TimingScratch:
    jobs, machines = arrays.times.shape
    stages = len(arrays.loose)
    return TimingScratch(
        first_available=first_available,
        fronts=np.zeros((3, 2 * machines + 1), np.int64),
        tails=np.zeros((jobs + 2, stages + 1), np.int64),
        table=Timetable(*np.zeros((4, jobs, stages), np.int64)),
        rng=rng,
        work=np.zeros(1, np.int64),
    )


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
    arrays: ShopArrays, scratch: TimingScratch, front: Ints, job: int, stage: int, ready: int
) -> tuple[int, int, int]:
    """Give the machine that the rule picks, and the job's arrival and end there."""
    machines = len(arrays.release)
    least = 1 << 62
    chosen = 0
    chosen_arrival = 0
    chosen_end = 0
    for machine in range(arrays.first[stage], arrays.first[stage + 1]):
        if arrays.times[job, machine] >= 0:
            change = setup(arrays, machine, front[machines + machine], job)
            arrival = max(ready, arrays.release[machine], front[machine] + max(-change, 0))
            end = arrival + max(change, 0) + arrays.times[job, machine]
            key = max(front[machine], arrays.release[machine]) if scratch.first_available else end
            if key < least:
                least = key
                chosen = machine
                chosen_arrival = arrival
                chosen_end = end
    return chosen, chosen_arrival, chosen_end


@helper
def append(arrays: ShopArrays, scratch: TimingScratch, front: Ints, job: int, record: bool) -> None:
    """Add a job to a front, whose last entry is the makespan."""
    machines = len(arrays.release)
    ready = 0
    held = -1
    for stage in range(len(arrays.loose)):
        machine, arrival, end = _choose(arrays, scratch, front, job, stage, ready)
        if held >= 0:
            front[held] = arrival - arrays.transport[stage - 1]
        front[machine] = end
        front[machines + machine] = job + 1
        ready = end + arrays.transport[stage]
        held = -1 if arrays.loose[stage] else machine
        if record:
            scratch.table.machine[job, stage], scratch.table.arrival[job, stage] = machine, arrival
            scratch.table.end[job, stage] = end
    front[-1] = max(front[-1], ready)
    scratch.work[0] += 2 * machines


@inline
def copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@kernel
def makespan(arrays: ShopArrays, scratch: TimingScratch, order: Ints) -> int:
    """Time an order into `scratch.table`, and give its makespan."""
    front = scratch.fronts[-1]
    copy(scratch.fronts[0], front)
    for place in range(len(order)):
        append(arrays, scratch, front, order[place], True)
        for stage in range(len(arrays.loose)):
            scratch.table.turn[order[place], stage] = place
    return int(front[-1])
