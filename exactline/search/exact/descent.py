"""Driving one exact search of one feasibility problem, with or without crews."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats
from exactline.runtime.scheduler import SLICE
from exactline.search.exact.path import (
    DEPTH,
    END,
    ENTERING,
    FOUND,
    INCOMPLETE,
    MOST_CHILDREN,
    ONE_STATE,
    OPEN,
    PAUSED,
    REFUTED,
    SLACK,
    WORKER_CLASS,
    ExactSpace,
)
from exactline.search.feasibility import NoPlan
from exactline.search.loads import WORK
from exactline.search.network import Step

# What a search may spend at first. Each grows with the patience, after a search that hit a cap.
# Higher caps prove more lines in one go, and let a hopeless state hold a thread for longer.
_ROOT_ROUNDS = 12  # Rounds of subgradient optimisation at the root.
_STEPS = 200_000  # Steps to enumerate one worker's loads.
_CHILDREN = 5_000  # Children of one state.

STEPS_PER_STATE = 50_000_000
"""The most steps to enumerate one state's loads. That cannot pause, so it must take under 1 s."""
_ROOT_STEP = 0.4
"""The length of the root's first subgradient steps, in Polyak steps."""
_ROOT_COOLING = 0.05
"""The share of that length which is left in the last round. It falls geometrically."""


class Effort(NamedTuple):
    """What a search may spend on the root's prices, and on each state's loads."""

    root_rounds: int
    steps: int
    children: int
    depth_first: bool

    @staticmethod
    def at(patience: int, most_root_rounds: int) -> "Effort":
        rounds = min(_ROOT_ROUNDS * patience, most_root_rounds)
        return Effort(
            root_rounds=rounds,
            steps=_STEPS * patience,
            children=_CHILDREN * patience,
            depth_first=True,
        )

    def slots(self, stations: int) -> int:
        """Count the slots that the children of a whole path can need."""
        return 4 * (self.children + 2) * (stations + 1)


def affordable_slots(memory: int, lanes: int, words: int) -> int:
    """Count the children of so many words that each search can hold in half of the memory."""
    return min(max(memory // (2 * lanes * 8 * (words + 2)), 64), MOST_CHILDREN)


class Descent:
    """One search. `kernel` takes the space and the work to do, and gives an outcome."""

    def __init__(self, kernel: Callable[[ExactSpace, int], int], space: ExactSpace) -> None:
        self.kernel = kernel
        self.space = space
        self.path = space.path
        space.settings.visiting[space.settings.lane] = 0

    def take_work(self) -> int:
        """Give the work done since the last call."""
        loads, pricing = self.space.loads, self.space.pricing
        work = int(loads.status[WORK] + pricing.work[0])
        loads.status[WORK] = pricing.work[0] = 0
        return work

    @property
    def is_capped(self) -> bool:
        """Whether a cap has cut the search short, which then can find a plan but no proof."""
        return bool(self.path.frames[: self.path.status[DEPTH], INCOMPLETE].any())

    def enter(self, space: ExactSpace | None = None) -> int:
        """Bound the state at hand and give it its children. If stopped, it stays INCOMPLETE."""
        frame = self.path.frames[self.path.status[DEPTH]]
        frame[OPEN] = 0
        frame[INCOMPLETE] = 1
        self.path.status[ENTERING] = 1
        return self.kernel(space or self.space, ONE_STATE)

    def optimise_root(self, prices: Floats, rounds: int) -> Generator[int, None, bool]:
        """Run subgradient optimisation at the root, and say whether that refutes it.

        The steps get ever shorter. `prices` has the starting point, and is left with the best prices
        found.
        """
        path = self.path
        least = np.inf
        path.inherited[0] = prices
        for done in range(rounds):
            step_length = _ROOT_STEP * _ROOT_COOLING ** (done / rounds)
            settings = self.space.settings._replace(children=0, step_length=step_length)
            self.enter(self.space._replace(settings=settings))
            yield self.take_work()
            # With no children allowed, the root is complete only if its bound refutes it.
            if not path.frames[0, INCOMPLETE]:
                return True
            if path.frames[0, SLACK] < least and not self.space.stop[0]:
                least = path.frames[0, SLACK]
                prices[:] = path.prices[1]
        path.inherited[0] = prices
        path.status[ENTERING] = 1
        return False

    def run(
        self, on_slice: Callable[[int], object] | None = None
    ) -> Generator[int, None, list[Step] | NoPlan]:
        """Search to the end, and give the steps of a plan. `on_slice` gets each slice's outcome."""
        outcome = PAUSED
        while outcome == PAUSED:
            outcome = self.kernel(self.space, SLICE)
            if on_slice:
                on_slice(outcome)
            yield self.take_work()
        if outcome != FOUND:
            return NoPlan.REFUTED if outcome == REFUTED else NoPlan.GAVE_UP
        frames = self.path.frames[: self.path.status[DEPTH]]
        states = self.path.states[1:]
        return [
            Step(worker_class=frame[WORKER_CLASS], end=frame[END], state=state)
            for frame, state in zip(frames, states, strict=False)
        ]
