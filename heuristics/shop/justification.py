"""Annealing by justification, for shops of identical machines with unlimited buffers.

Such a shop runs as well backwards. A sweep schedules each stage by priorities: the job that ended last in the
previous sweep, made the other way, goes first. That never lengthens the schedule (Valls, Ballestín and
Quintanilla, 2005). We anneal over those priorities: a move shifts or swaps jobs in them, then sweeps
there and back. Stages thus get orders of their own, which one order for the whole shop cannot give them.
"""

from typing import NamedTuple

import numpy as np

from exactline.contexts.shop import ShopArrays, Timetable
from exactline.heuristics.shop.sequencer import Sequencer
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import accepts, below, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.runtime.scheduler import SLICE, Steps

# Temperatures, and how far a move reaches, in mean operation times.
_HOT, _COLD, _REACH = 0.09, 0.016, 12.0

# The layers of SweepState.priorities: before a move, after it, and after each of its two sweeps.
_CURRENT, _MOVED, _THERE, _BACK = range(4)
# The layers of SweepState.orders. Layer 1 is for backward sweeps.
_FORWARD_ORDERS, _BEST_ORDERS = 0, 2
# The entries of SweepState.state.
_MAKESPAN, _BEST_MAKESPAN, _IS_BACKWARD = range(3)


class SweepState(NamedTuple):
    """The shop's data and the annealer's state. Tables are by stage and job."""

    times: Floats
    machines: Ints
    transport: Ints
    priorities: Floats
    """Minus the jobs' completion times in a sweep. The next sweep takes the lowest first."""
    orders: Ints
    """The last order of each stage, forwards and backwards, and the best forward one."""
    ready: Floats
    keys: Floats
    free: Floats
    state: Floats
    """The current makespan, the best one, and 1 if the next sweep goes backwards."""
    rng: Ints


def applies(arrays: ShopArrays) -> bool:
    """Whether a shop has identical machines, unlimited buffers, and no setups or releases."""
    alike = np.repeat(arrays.times[:, arrays.first[:-1]], np.diff(arrays.first), axis=1)
    plain = len(arrays.setups) == 0 and not arrays.release.any()
    return bool(plain and arrays.loose.all() and (arrays.times == alike).all())


@helper
def _sweep(sweeps: SweepState, source: int, target: int, back: int, ready_weight: float) -> float:
    """Schedule stage after stage by the priorities in layer `source`, and give the makespan.

    The new priorities go to layer `target`. `ready_weight` is the weight of a job's ready time in its
    sort key, which lets a job that is there early go ahead.
    """
    ready = sweeps.ready
    keys = sweeps.keys
    free = sweeps.free
    stages, jobs = sweeps.times.shape
    for job in range(jobs):
        ready[job] = 0
    longest = 0.0
    for turn in range(stages):
        stage = stages - 1 - turn if back else turn
        order = sweeps.orders[back, stage]
        priorities = sweeps.priorities[source, stage]
        last = sweeps.machines[stage] - 1
        for place in range(jobs):
            job = order[place]
            key = priorities[job] + ready_weight * ready[job]
            while place > 0 and keys[place - 1] > key:
                keys[place], order[place] = keys[place - 1], order[place - 1]
                place -= 1
            keys[place], order[place] = key, job
        for machine in range(last + 1):
            free[machine] = 0
        onward = sweeps.transport[stage - back]
        for job in order:
            # The machines are kept sorted by when they are free.
            end = later = max(free[0], ready[job]) + sweeps.times[stage, job]
            for machine in range(last):
                free[machine], later = min(free[machine + 1], later), max(free[machine + 1], later)
            free[last] = later
            ready[job] = end + onward
            sweeps.priorities[target, stage, job] = -end
        longest = free[last]
    return longest


@inline
def _move(sweeps: SweepState, reach: float) -> None:
    """Shift one job by a random time at all stages, or swap it with one that is not far off."""
    priorities = sweeps.priorities[_CURRENT]
    moved = sweeps.priorities[_MOVED]
    rng = sweeps.rng
    stages, jobs = sweeps.times.shape
    for stage in range(stages):
        for job in range(jobs):
            moved[stage, job] = priorities[stage, job]
    job = below(rng, jobs)
    other = below(rng, jobs)
    shift = 2.5 * reach * (uniform(rng) - uniform(rng))
    for _ in range(int(sweeps.state[_MAKESPAN] / (3 * reach))):
        nearer = below(rng, jobs)
        if nearer != job and abs(priorities[0, nearer] - priorities[0, job]) < abs(
            priorities[0, other] - priorities[0, job]
        ):
            other = nearer
    swap = below(rng, 2)
    for stage in range(stages):
        moved[stage, job] = priorities[stage, other] if swap else priorities[stage, job] + shift
        moved[stage, other] = priorities[stage, job] if swap else moved[stage, other]


@kernel
def _anneal(sweeps: SweepState, steps: int, temperature: float, reach: float) -> None:
    """Try so many moves at one temperature. One in a hundred accepted moves reverses the direction."""
    state, priorities = sweeps.state, sweeps.priorities
    for _ in range(steps):
        back = int(state[_IS_BACKWARD])
        _move(sweeps, reach)
        there = _sweep(sweeps, _MOVED, _THERE, back, uniform(sweeps.rng))
        found = _sweep(sweeps, _THERE, _BACK, 1 - back, 0.0)
        if accepts(sweeps.rng, found - state[_MAKESPAN], temperature):
            turns = below(sweeps.rng, 100) == 0
            if turns or (found < state[_BEST_MAKESPAN] and not back):
                there = _sweep(sweeps, _BACK, _THERE, back, 0.0)
            for stage in range(len(sweeps.times)):
                for job in range(len(sweeps.ready)):
                    priorities[_CURRENT, stage, job] = priorities[
                        _THERE if turns else _BACK, stage, job
                    ]
                    if found < state[_BEST_MAKESPAN]:
                        sweeps.orders[_BEST_ORDERS, stage, job] = sweeps.orders[
                            _FORWARD_ORDERS, stage, job
                        ]
            state[_MAKESPAN] = there if turns else found
            state[_BEST_MAKESPAN] = min(state[_BEST_MAKESPAN], found)
            state[_IS_BACKWARD] = 1 - back if turns else back


@kernel
def _record(arrays: ShopArrays, orders: Ints, free: Floats, table: Timetable) -> None:
    """Time each stage's order forwards, on the machine that is free first."""
    for stage in range(len(orders)):
        for machine in range(len(free)):
            free[machine] = 0
        for turn, job in enumerate(orders[stage]):
            chosen = 0
            for machine in range(arrays.first[stage + 1] - arrays.first[stage]):
                chosen = machine if free[machine] < free[chosen] else chosen
            ready = table.end[job, stage - 1] + arrays.transport[stage - 1] if stage else 0
            table.machine[job, stage] = arrays.first[stage] + chosen
            table.turn[job, stage] = turn
            table.arrival[job, stage] = max(ready, int(free[chosen]))
            table.end[job, stage] = (
                table.arrival[job, stage] + arrays.times[job, arrays.first[stage]]
            )
            free[chosen] = table.end[job, stage]


def anneal(sequencer: Sequencer) -> Steps:
    """Cool once, over the whole budget, from the incumbent."""
    context = sequencer.context
    arrays = sequencer.arrays
    machines = np.diff(sequencer.arrays.first)
    if not (start := context.incumbent):
        return
    times = np.ascontiguousarray(sequencer.means.T)
    scale = sequencer.means.mean() + 1e-9
    order = np.argsort(start.arrival.T, axis=1, kind="stable")
    ready, keys = np.zeros((2, sequencer.jobs))
    sweeps = SweepState(
        times=times,
        machines=machines,
        transport=arrays.transport,
        priorities=np.array([-start.end.T] * 4, float, order="C"),
        orders=np.array([order, order[:, ::-1], order], order="C"),
        ready=ready,
        keys=keys,
        free=np.zeros(machines.max()),
        state=np.array([start.makespan, start.makespan, 1.0]),
        rng=sequencer.scratch.rng,
    )
    steps = max(SLICE // (5 * times.size), 1)
    while True:
        _anneal(sweeps, steps, scale * _HOT * (_COLD / _HOT) ** context.progress, scale * _REACH)
        if sweeps.state[_BEST_MAKESPAN] < context.objective:
            _record(arrays, sweeps.orders[_BEST_ORDERS], sweeps.free, sequencer.scratch.table)
            context.offer(sequencer.scratch.table)
        yield SLICE
