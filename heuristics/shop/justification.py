"""Annealing by justification, for shops of identical machines with unlimited buffers.

Such a shop runs as well backwards. A sweep schedules each stage in the order in which the last sweep,
made the other way, wants the jobs, and that never lengthens the schedule (Valls, Ballestín and
Quintanilla, 2005). A move shifts or swaps jobs in those wishes, then sweeps there and back. Stages
thus get orders of their own, which one order for the whole shop cannot give them.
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

# The layers of Board.wishes.
_CURRENT, _MOVED, _THERE, _BACK = range(4)


class Board(NamedTuple):
    """All by stage and job, where that applies."""

    times: Floats
    machines: Ints
    transport: Ints
    wishes: Floats
    """Minus the ends of a sweep. The next one takes the lowest first."""
    orders: Ints
    """The last order of each stage, forwards and backwards, and the best forward one."""
    ready: Floats
    keys: Floats
    free: Floats
    state: Floats
    """The current makespan, the best one, and 1 if the next sweep goes backwards."""
    rng: Ints


def applies(arrays: ShopArrays) -> bool:
    alike = np.repeat(arrays.times[:, arrays.first[:-1]], np.diff(arrays.first), axis=1)
    plain = len(arrays.setups) == 0 and not arrays.release.any()
    return bool(plain and arrays.loose.all() and (arrays.times == alike).all())


@helper
def _sweep(board: Board, source: int, target: int, back: int, urgency: float) -> float:
    """Schedule stage after stage. `urgency` lets a job that is there early go ahead of its wish."""
    ready, keys, free, (stages, jobs) = board.ready, board.keys, board.free, board.times.shape
    for job in range(jobs):
        ready[job] = 0
    longest = 0.0
    for turn in range(stages):
        stage = stages - 1 - turn if back else turn
        order, wishes, last = (
            board.orders[back, stage],
            board.wishes[source, stage],
            board.machines[stage] - 1,
        )
        for place in range(jobs):
            job = order[place]
            key = wishes[job] + urgency * ready[job]
            while place > 0 and keys[place - 1] > key:
                keys[place], order[place] = keys[place - 1], order[place - 1]
                place -= 1
            keys[place], order[place] = key, job
        for machine in range(last + 1):
            free[machine] = 0
        onward = board.transport[stage - back]
        for job in order:
            # The machines are kept sorted by when they are free.
            end = later = max(free[0], ready[job]) + board.times[stage, job]
            for machine in range(last):
                free[machine], later = min(free[machine + 1], later), max(free[machine + 1], later)
            free[last], ready[job], board.wishes[target, stage, job] = later, end + onward, -end
        longest = free[last]
    return longest


@inline
def _move(board: Board, reach: float) -> None:
    """Shift one job by a random time at all stages, or swap it with one that is not far off."""
    wishes, moved, rng, (stages, jobs) = (
        board.wishes[_CURRENT],
        board.wishes[_MOVED],
        board.rng,
        board.times.shape,
    )
    for stage in range(stages):
        for job in range(jobs):
            moved[stage, job] = wishes[stage, job]
    job, other, shift = (
        below(rng, jobs),
        below(rng, jobs),
        2.5 * reach * (uniform(rng) - uniform(rng)),
    )
    for _ in range(int(board.state[0] / (3 * reach))):
        nearer = below(rng, jobs)
        if nearer != job and abs(wishes[0, nearer] - wishes[0, job]) < abs(
            wishes[0, other] - wishes[0, job]
        ):
            other = nearer
    swap = below(rng, 2)
    for stage in range(stages):
        moved[stage, job] = wishes[stage, other] if swap else wishes[stage, job] + shift
        moved[stage, other] = wishes[stage, job] if swap else moved[stage, other]


@kernel
def _anneal(board: Board, steps: int, temperature: float, reach: float) -> None:
    state, wishes = board.state, board.wishes
    for _ in range(steps):
        back = int(state[2])
        _move(board, reach)
        there = _sweep(board, _MOVED, _THERE, back, uniform(board.rng))
        found = _sweep(board, _THERE, _BACK, 1 - back, 0.0)
        if accepts(board.rng, found - state[0], temperature):
            turns = below(board.rng, 100) == 0
            if turns or (found < state[1] and not back):
                there = _sweep(board, _BACK, _THERE, back, 0.0)
            for stage in range(len(board.times)):
                for job in range(len(board.ready)):
                    wishes[_CURRENT, stage, job] = wishes[_THERE if turns else _BACK, stage, job]
                    if found < state[1]:
                        board.orders[2, stage, job] = board.orders[0, stage, job]
            state[0], state[1] = there if turns else found, min(state[1], found)
            state[2] = 1 - back if turns else back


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
            table.machine[job, stage], table.turn[job, stage] = arrays.first[stage] + chosen, turn
            table.arrival[job, stage] = max(ready, int(free[chosen]))
            table.end[job, stage] = (
                table.arrival[job, stage] + arrays.times[job, arrays.first[stage]]
            )
            free[chosen] = table.end[job, stage]


def anneal(sequencer: Sequencer) -> Steps:
    """Cool once, over the whole budget, from the run's best schedule."""
    context, arrays, machines = sequencer.context, sequencer.arrays, np.diff(sequencer.arrays.first)
    if not (start := context.incumbent):
        return
    times, scale = np.ascontiguousarray(sequencer.means.T), sequencer.means.mean() + 1e-9
    order = np.argsort(start.arrival.T, axis=1, kind="stable")
    ready, keys = np.zeros((2, sequencer.jobs))
    board = Board(
        times, machines, arrays.transport, np.array([-start.end.T] * 4, float, order="C"),
        np.array([order, order[:, ::-1], order], order="C"), ready, keys,
        np.zeros(machines.max()), np.array([start.makespan, start.makespan, 1.0]), sequencer.desk.rng,
    )  # fmt: skip
    steps = max(SLICE // (5 * times.size), 1)
    while True:
        _anneal(board, steps, scale * _HOT * (_COLD / _HOT) ** context.progress, scale * _REACH)
        if board.state[1] < context.objective:
            _record(arrays, board.orders[2], board.free, sequencer.desk.table)
            context.offer(sequencer.desk.table)
        yield SLICE
