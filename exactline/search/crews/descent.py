"""The depth-first walk through the states of a line with crews.

A state costs several times as much as on a serial line, which is why this part can be left to Python.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.strands import SLICE
from exactline.search.bits import unpack
from exactline.search.crews import kernel
from exactline.search.crews.prices import DEAD, STOPPED
from exactline.search.crews.roster import HIRES, STATIONS
from exactline.search.exact.exact import root_steps
from exactline.search.exact.kernel import SLOT_BITS, SLOT_MASK
from exactline.search.loads import LATE, WORK
from exactline.search.network import FRONT
from exactline.search.trials import NoPlan

EMPTY = -1
"""In place of a crew, at a station without tasks."""

_PYTHON_WORK = 8_000
"""About what the Python around one state costs."""


class CrewStep(NamedTuple):
    crew: int
    end: int
    state: Ints
    """What was left after it."""


class _Steps(NamedTuple):
    """A state's children, in the order of their search."""

    crews: Ints
    end: int
    states: Ints


class CrewDescent:
    """One search of one trial. `visiting` has the states that any search of the line is in."""

    def __init__(self, space: kernel.CrewSpace, step_length: float, visiting: set[bytes]) -> None:
        self.space, self.step_length, self.visiting = space, step_length, visiting
        self.most, self.work = len(space.children.crews) - 1, 0

    def take_work(self) -> int:
        """Give the work done since the last call."""
        work, self.work = self._work_done(), 0
        self.space.loads.status[WORK] = self.space.cuts.pricing.work[0] = 0
        return work

    def _work_done(self) -> int:
        return int(self.work + self.space.loads.status[WORK] + self.space.cuts.pricing.work[0])

    def tune_root(self, root: Ints, prices: Floats, rounds: int) -> Generator[int, None, bool]:
        """Improve the prices with ever shorter steps, and say if they prove the root dead."""
        cuts, least = self.space.cuts, np.inf
        cuts.pricing.current[:-1] = prices
        for length in root_steps(rounds):
            row = kernel.bound(self.space, root, length)
            yield self.take_work() + _PYTHON_WORK
            if row < 0:
                return row == DEAD
            if cuts.slacks[row] < least:
                least, prices[:] = cuts.slacks[row], cuts.prices[row]
        return False

    def visit(
        self, state: Ints, prices: Floats, end: int
    ) -> Generator[int, None, list[CrewStep] | NoPlan]:
        """Find the steps that complete a state. `prices` are tuned, for the next sibling to inherit."""
        space, tasks = self.space, len(prices)
        is_left, current = unpack(state, tasks) == 1, space.cuts.pricing.current[:-1]
        if not is_left.any():
            return []
        self.work += _PYTHON_WORK
        if self._work_done() > SLICE // 4:
            yield self.take_work()
        current[:] = prices
        row = kernel.bound(space, state, self.step_length)
        # These tasks keep their share of the total, which would otherwise drift over many siblings.
        prices[is_left] = current[is_left] * (
            prices[is_left].sum() / max(current[is_left].sum(), 1)
        )
        is_complete = row != STOPPED
        if row >= 0:
            own, inherited, previous = space.cuts.prices[row].astype(float), prices, None
            steps, is_complete = self._children(state, row, end)
            for step in self._in_turn(steps):
                inherited, previous = inherited if step.crew == previous else own.copy(), step.crew
                rest = yield from self.visit(step.state, inherited, step.end)
                if isinstance(rest, list):
                    return [step, *rest]
                is_complete &= rest is NoPlan.REFUTED
                if space.stop[0]:
                    return NoPlan.GAVE_UP
        if not is_complete:
            return NoPlan.GAVE_UP
        kernel.bury(space.memory, state, space.trial)
        return NoPlan.REFUTED

    def _children(self, state: Ints, row: int, first: int) -> tuple[_Steps, bool]:
        """Give the children of the end that has fewer, and say whether they are all."""
        space, floor, status = self.space, self.space.floor, self.space.children.status
        status[kernel.MOST], status[kernel.KEEP_BEST] = self.most, True
        is_complete = kernel.branch(space, state, row, first)
        steps = self._found(first)
        if floor.numbered:
            return self._with_empty_station(state, steps), is_complete
        if not is_complete or len(steps.crews) > 1:
            status[kernel.MOST] = len(steps.crews) - 1 if is_complete else self.most
            status[kernel.KEEP_BEST] = False
            if kernel.branch(space, state, row, 1 - first):
                return self._found(1 - first), True
        return steps, is_complete

    def _found(self, end: int) -> _Steps:
        """Copy the children, best first. Those of one crew go in a row, to inherit each other's prices."""
        children = self.space.children
        keys = children.ranking[: children.status[kernel.FOUND]]
        slots, best = keys & SLOT_MASK, np.zeros(len(self.space.roster.members), np.int64)
        crews = children.crews[slots]
        np.minimum.at(best, crews, keys >> SLOT_BITS)
        order = np.lexsort((keys, crews, best[crews]))
        return _Steps(crews[order], end, children.states[slots[order]])

    def _with_empty_station(self, state: Ints, steps: _Steps) -> _Steps:
        """Add the child in which the station keeps its number with an idle worker, whoever that is."""
        floor, staff, people = self.space.floor, self.space.staff, len(self.space.staff.times)
        child = state.copy()
        child[staff.word[people]] -= 1 << staff.shift[people]
        left = child[staff.word[people]] >> staff.shift[people] & staff.mask[people]
        child[STATIONS], child[HIRES] = child[STATIONS] - 1, min(child[HIRES], left)
        if (
            floor.without_gaps
            or floor.stations - child[STATIONS] >= floor.numbered
            or self.space.loads.status[LATE]
            or min(child[STATIONS], child[HIRES]) == 0
        ):
            return steps
        return _Steps(np.append(steps.crews, EMPTY), FRONT, np.vstack([steps.states, child]))

    def _in_turn(self, steps: _Steps) -> Generator[CrewStep, None, None]:
        """Go through the children, but put off those that another search is in."""
        visiting, postponed = self.visiting, []
        for crew, state in zip(steps.crews, steps.states, strict=True):
            step, key = CrewStep(crew, steps.end, state), state.tobytes()
            if key in visiting:
                postponed.append(step)
                continue
            visiting.add(key)
            try:
                yield step
            finally:
                visiting.discard(key)
        yield from postponed
