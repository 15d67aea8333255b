"""The exact search with crews: depth first, with the dead states remembered.

A child gives a load to a set of workers, at either end of the line. Cycle times are fractions, so a
trial asks for a plan strictly below one. A state costs several times as much as on a serial line,
which is why the walk between states can be left to Python.
"""

import threading
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine, CrewTrial
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.parameters import parameter
from exactline.runtime.strands import SLICE
from exactline.search.bits import unpack
from exactline.search.crews import kernel
from exactline.search.crews.floor import make_floor
from exactline.search.crews.pace import make_pace
from exactline.search.crews.prices import DEAD, STOPPED, make_crew_pricing
from exactline.search.crews.roster import HIRES, STATIONS, at_pace, count_crews, make_roster
from exactline.search.exact.exact import root_steps
from exactline.search.exact.kernel import SLOT_BITS, SLOT_MASK
from exactline.search.exact.memory import Memory, make_memory
from exactline.search.loads import LATE, WORK, make_loads
from exactline.search.network import BACK, FRONT, Network, make_network, network_of, times_of
from exactline.search.trials import NoPlan

MOST_PAIRS = 1_000_000
"""Of a crew and a task. The tables of each search take about 100 bytes for each."""

# What a search may spend at first. Each grows with the patience, after a search that hit a cap.
_ROOT_ROUNDS, _MOST_ROOT_ROUNDS = 12, 200
_STEPS, _MOST_STEPS = 200_000, 50_000_000
_CHILDREN = 5_000

_PYTHON_WORK = 8_000
"""About what the Python around one state costs."""
_EMPTY = -1
"""In place of a crew, at a station without tasks."""


@dataclass(frozen=True)
class Parameters:
    pricings: int = parameter(5, "Full searches for the dearest loads at each state.", 1, 100)
    step_length: float = parameter(0.18, "The length of a price step, in Polyak steps.", 0.001, 4)


class _Step(NamedTuple):
    crew: int
    end: int
    state: Ints
    """What was left after it."""


CrewSearch = Generator[int, None, CrewAssignment | NoPlan]


def crew_network(crew_line: CrewLine) -> Network:
    """Prepare the line. Under `--keep`, workers with the same times are no longer alike."""
    line, rules = crew_line.line, crew_line.rules
    network = network_of(line, rules.limits, rules.zones)
    if not (crew_line.kept or rules.order):
        return network
    singles = [[worker] for worker in range(len(line.workers))]
    return make_network(network.graph, times_of(line), singles, network.ranges)


def size_of(crew_line: CrewLine) -> int:
    """Count the pairs of a crew and a task."""
    return count_crews(crew_network(crew_line), crew_line.crew) * len(crew_line.line.tasks)


class CrewProver:
    """What the exact searches of one line with crews share."""

    def __init__(
        self, crew_line: CrewLine, parameters: Parameters, lanes: int, memory: int
    ) -> None:
        self.crew_line, self.parameters = crew_line, parameters
        self.network = network = crew_network(crew_line)
        self.roster = make_roster(network, crew_line.crew)
        self.floor = make_floor(crew_line, network, self.roster)
        self.root_prices = np.tile(network.fastest.clip(max=1e13) + 0.01, (lanes, 1))
        self.visiting: set[bytes] = set()
        """The states that some search is in. Only a hint."""
        words, workers = len(self.root(1)), len(crew_line.line.workers)
        self.most_children = min(
            max(memory // (2 * lanes * (workers + 2) * 8 * (words + 3)), 16), SLOT_MASK
        )
        self._size, self._lock = memory // 2, threading.Lock()
        self._memory: Memory | None = None
        self._trials: dict[int, tuple[Fraction, bool]] = {}

    def root(self, workers: int) -> Ints:
        crew_line, staff = self.crew_line, len(self.crew_line.line.workers)
        limits = crew_line.most_stations, min(workers, staff), crew_line.rules.max_moves
        return np.append(self.network.root(staff), limits)

    def memory_for(self, trial: CrewTrial) -> tuple[Memory, int]:
        """Give the memory, and a whole number that orders this pace among the others in it."""
        pace = trial.cycle_time, trial.strict
        number = int(trial.cycle_time * 2**61 / (self.crew_line.longest_cycle + 1))
        with self._lock:
            if self._memory is None or self._trials.setdefault(number, pace) != pace:
                task_words = self.network.graph.beyond.shape[2]
                self._memory = make_memory(task_words, len(self.root(1)), self._size)
                self._trials = {number: pace}
            return self._memory, number

    def search(self, trial: CrewTrial, lane: int, stop: Ints, patience: int = 1) -> CrewSearch:
        """Answer a trial. The caps on each state's enumeration grow with `patience`."""
        trial = trial._replace(
            cycle_time=min(trial.cycle_time, Fraction(self.crew_line.longest_cycle + 1))
        )
        walk, root = _Walk(self, trial, stop, patience), self.root(trial.workers)
        if (walk.space.roster.times.min(axis=0) > walk.space.roster.capacity).any():
            return NoPlan.REFUTED
        rounds = min(_ROOT_ROUNDS * patience, _MOST_ROOT_ROUNDS)
        if (yield from walk.tune_root(root, self.root_prices[lane], rounds)):
            return NoPlan.REFUTED
        path = yield from walk.visit(root, self.root_prices[lane].copy(), FRONT)
        yield walk.take_work()
        return path if isinstance(path, NoPlan) else self._assignment(path)

    def _assignment(self, path: list[_Step]) -> CrewAssignment:
        """Turn a path into a plan. Idle workers get a station beyond all."""
        network = self.network
        front, back = ([d for d, s in enumerate(path) if s.end == end] for end in (FRONT, BACK))
        station_of = np.argsort(front + back[::-1])
        assigned_at = unpack(np.array([step.state for step in path]), network.tasks).sum(axis=0)
        posts, unused = np.full(network.counts.sum(), len(path)), [iter(m) for m in network.members]
        for step, station in zip(path, station_of, strict=True):
            size = 0 if step.crew == _EMPTY else self.roster.sizes[step.crew]
            for kind in self.roster.members[step.crew, :size]:
                posts[next(unused[kind])] = station
        return CrewAssignment(station_of[assigned_at], posts)


class _Walk:
    """One search of one trial."""

    def __init__(self, prover: CrewProver, trial: CrewTrial, stop: Ints, patience: int) -> None:
        network, crew = prover.network, prover.crew_line.crew
        pace = make_pace(trial.cycle_time, trial.strict, crew)
        roster, root = at_pace(prover.roster, network, pace), prover.root(trial.workers)
        self.prover, self.work = prover, 0
        self.most = min(_CHILDREN * patience, prover.most_children)
        shapes = (self.most + 1, len(root)), self.most + 1, self.most + 1, 6
        children = kernel.Children._make(np.zeros(shape, np.int64) for shape in shapes)
        children.status[kernel.STEPS] = min(_STEPS * patience, _MOST_STEPS)
        stations = max(min(root[STATIONS], root[HIRES]), 2)
        self.space = kernel.Workspace(
            network.graph,
            network.staff,
            roster,
            prover.floor,
            pace,
            make_crew_pricing(network, roster, int(stations), prover.parameters.pricings),
            make_loads(network.graph, network.tasks, roster.capacity),
            children,
            *prover.memory_for(trial),
            left=np.zeros(network.tasks + 1, np.int64),
            sums=np.zeros((crew, len(network.graph.limits.caps)), np.int64),
            times=np.zeros(crew, np.int64),
            stop=stop,
        )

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
    ) -> Generator[int, None, list[_Step] | NoPlan]:
        """Find the steps that complete a state. `prices` are tuned, for the next sibling to inherit."""
        space, tasks = self.space, len(prices)
        is_left, current = unpack(state, tasks) == 1, space.cuts.pricing.current[:-1]
        if not is_left.any():
            return []
        self.work += _PYTHON_WORK
        if self._work_done() > SLICE // 4:
            yield self.take_work()
        current[:] = prices
        row = kernel.bound(space, state, self.prover.parameters.step_length)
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

    def _children(self, state: Ints, row: int, first: int) -> tuple["_Steps", bool]:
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

    def _found(self, end: int) -> "_Steps":
        """Copy the children, best first. Those of one crew go in a row, to inherit each other's prices."""
        children = self.space.children
        keys = children.ranking[: children.status[kernel.FOUND]]
        slots, best = keys & SLOT_MASK, np.zeros(len(self.space.roster.members), np.int64)
        crews = children.crews[slots]
        np.minimum.at(best, crews, keys >> SLOT_BITS)
        order = np.lexsort((keys, crews, best[crews]))
        return _Steps(crews[order], end, children.states[slots[order]])

    def _with_empty_station(self, state: Ints, steps: "_Steps") -> "_Steps":
        """Add the child in which the station keeps its number with an idle worker, whoever that is."""
        floor, staff, people = self.space.floor, self.space.staff, self.prover.network.kinds
        child = state.copy()
        child[staff.word[people]] -= 1 << staff.shift[people]
        left = child[staff.word[people]] >> staff.shift[people] & staff.mask[people]
        child[STATIONS], child[HIRES] = child[STATIONS] - 1, min(child[HIRES], left)
        if (
            floor.everyone_works
            or floor.stations - child[STATIONS] >= floor.numbered
            or self.space.loads.status[LATE]
            or min(child[STATIONS], child[HIRES]) == 0
        ):
            return steps
        return _Steps(np.append(steps.crews, _EMPTY), FRONT, np.vstack([steps.states, child]))

    def _in_turn(self, steps: "_Steps") -> Generator[_Step, None, None]:
        """Go through the children, but put off those that another search is in."""
        visiting, postponed = self.prover.visiting, []
        for crew, state in zip(steps.crews, steps.states, strict=True):
            step, key = _Step(crew, steps.end, state), state.tobytes()
            if key in visiting:
                postponed.append(step)
                continue
            visiting.add(key)
            try:
                yield step
            finally:
                visiting.discard(key)
        yield from postponed


class _Steps(NamedTuple):
    crews: Ints
    end: int
    states: Ints
