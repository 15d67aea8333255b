"""A beam search over the stations of a U, for identical workers.

Each level fills one more station, from both ends of the precedences. States that the bin-packing bounds
refute are dropped, and of the rest those with the least merit left are kept. A search that had to drop
nothing else has seen every state, and so proves that there is no plan. This is the branching of Scholl
and Klein's ULINO (1999), breadth first.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.assignment import Assignment
from exactline.contexts.laps import LapContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.scheduler import SLICE, Steps
from exactline.search.bits import pack, unpack
from exactline.search.feasibility import SETUP_WORK, NoPlan, Search, tighten
from exactline.search.network import network_of
from exactline.search.packing import packing_duals
from exactline.search.u_line import kernel

_DUALS = 4
"""The number of dual solutions of bin packing that each state is tested with."""
_FIRST_STEPS = 3000
"""The steps for one state's loads at an effort of 1. They grow with the root of the effort."""
_FIRST_CHILDREN = 4
"""The children kept of one state at an effort of 1. They grow likewise."""
_BYTES_PER_TASK = 4
"""About what a kept state needs for each task, with its share of the children and of the levels above."""


class _Level(NamedTuple):
    """The states after some stations."""

    states: Ints
    parents: Ints
    scores: Floats
    slacks: Ints
    """The idle time that the stations left may have in all."""

    def at(self, rows: Ints) -> "_Level":
        return _Level(self.states[rows], self.parents[rows], self.scores[rows], self.slacks[rows])


def can_search(context: LapContext) -> bool:
    problem = context.problem
    return (
        problem.u_line
        and problem.line.identical
        and techniques.U_SEARCH.holds_for(context.features)
    )


class UBeam:
    """One subsolver's searches. It knows no rule, so under any it solves a relaxation."""

    def __init__(self, context: LapContext, lane: int) -> None:
        self.context, self.network = context, network_of(context.line)
        self.random = context.random(7500 + lane)
        self.widest = max(
            context.budget.memory // 16 // (_BYTES_PER_TASK * self.network.tasks + 200), 1
        )

    def _merit(self, prices: Ints, values: Ints) -> Floats:
        """Value a task by its time. A bonus, drawn for each search, has the long ones go first."""
        shares = prices / values.clip(min=1)[:, None]
        bonus, packing = self.random.choice([0.0, 0.02, 0.1, 0.5], 2)
        noise = 1 + 0.1 * self.random.random(shares.shape[1])
        return np.asarray(
            shares[0] + (bonus + 0.002) * noise * shares[0] ** 2 + packing * shares[1]
        )

    def search(self, feasibility: FeasibilityProblem, effort: int) -> Search:
        times, cycle_time = self.network.fastest, feasibility.cycle_time
        slack = feasibility.stations * cycle_time - int(times.sum())
        if slack < 0 or times.max() > cycle_time:
            return NoPlan.REFUTED
        prices, values = packing_duals(times, cycle_time, _DUALS)
        merit = self._merit(prices, values) if cycle_time else np.ones(len(times))
        space = kernel.make_space(self.network.graph, times, merit, cycle_time)
        root = pack(np.ones((1, len(times)), np.uint8))
        levels = [_Level(root, np.zeros(1, np.int64), np.zeros(1), np.array([slack]))]
        while levels[-1].states.any(axis=1).all():
            if len(levels) > feasibility.stations or not len(levels[-1].states):
                return NoPlan.GAVE_UP if space.status[kernel.IS_TRUNCATED] else NoPlan.REFUTED
            room = (feasibility.stations - len(levels)) * values
            levels.append((yield from self._next_level(space, levels[-1], effort, prices, room)))
        return self._plan(levels)

    def _next_level(
        self, space: kernel.Space, level: _Level, effort: int, prices: Ints, room: Ints
    ) -> Generator[int, None, _Level]:
        """Fill one more station. `room` is what the stations after it can hold, at each row of prices."""
        width = min(effort, self.widest)
        steps, most = (int(own * effort**0.5) for own in (_FIRST_STEPS, _FIRST_CHILDREN))
        stride = max(SLICE // steps, 1)
        sums = np.vstack([space.times, prices]).T.astype(float)
        kept = level.at(np.arange(0))
        for first in range(0, len(level.states), stride):
            own = level.at(np.arange(first, min(first + stride, len(level.states))))
            states = np.zeros((len(own.states), most, own.states.shape[1]), np.int64)
            gains, counts = np.zeros(states.shape[:2]), np.zeros(len(states), np.int64)
            space.status[kernel.WORK] = 0
            kernel.expand(space, own.states, own.slacks, steps, states, gains, counts)
            parents, places = np.nonzero(np.arange(most) < counts[:, None])
            children = states[parents, places]
            left = (unpack(children, len(sums)) @ sums).astype(np.int64)
            work = (unpack(own.states, len(sums)) @ sums[:, 0]).astype(np.int64)[parents] - left[
                :, 0
            ]
            new = _Level(
                states=children,
                parents=first + parents,
                scores=own.scores[parents] - gains[parents, places],
                slacks=own.slacks[parents] - (space.cycle_time - work),
            ).at(np.flatnonzero((left[:, 1:] <= room).all(axis=1)))
            kept = _distinct(_Level._make(map(np.concatenate, zip(kept, new, strict=True))))
            if len(kept.states) > width:
                space.status[kernel.IS_TRUNCATED] = 1
                kept = kept.at(np.argsort(kept.scores, kind="stable")[:width])
            handled = len(children) * (40 + len(sums) // 2) + 40 * len(kept.states)
            yield int(space.status[kernel.WORK]) + handled + SETUP_WORK
        return kept

    def _plan(self, levels: list[_Level]) -> Assignment:
        """Trace the state with no task left back. A task's station is the number of states that hold it."""
        row = int(levels[-1].states.any(axis=1).argmin())
        stations = np.zeros(self.network.tasks, np.int64)
        for level in reversed(levels[1:]):
            stations += unpack(level.states[row], self.network.tasks)
            row = level.parents[row]
        return Assignment(stations, np.zeros(len(levels) - 1, np.int64))


def _distinct(level: _Level) -> _Level:
    whole_rows = np.ascontiguousarray(level.states).view(f"V{8 * level.states.shape[1]}")
    return level.at(np.unique(whole_rows.ravel(), return_index=True)[1])


def improve(context: LapContext, lane: int) -> Steps:
    """Run ever wider beams below the incumbent."""
    return tighten(context, UBeam(context, lane).search)
