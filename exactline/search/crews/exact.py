"""The exact search with crews: depth first, with the dead states remembered.

A child gives a load to a set of workers, at either end of the line. Cycle times are fractions, so a
trial asks for a plan strictly below one.
"""

import threading
from collections.abc import Generator
from fractions import Fraction

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine, CrewTrial
from exactline.problems.arrays import Ints
from exactline.search.bits import unpack
from exactline.search.crews import kernel
from exactline.search.crews.descent import EMPTY, CrewDescent, CrewStep
from exactline.search.crews.floor import make_floor
from exactline.search.crews.pace import make_pace
from exactline.search.crews.prices import make_crew_pricing
from exactline.search.crews.roster import HIRES, STATIONS, at_pace, count_crews, make_roster
from exactline.search.exact.exact import Parameters
from exactline.search.exact.kernel import SLOT_MASK
from exactline.search.exact.memory import Memory, make_memory
from exactline.search.loads import make_loads
from exactline.search.network import BACK, FRONT, Network, make_network, network_for, times_of
from exactline.search.trials import NoPlan

MOST_PAIRS = 1_000_000
"""Of a crew and a task. The tables of each search take about 100 bytes for each."""

# What a search may spend at first. Each grows with the patience, after a search that hit a cap.
_ROOT_ROUNDS, _MOST_ROOT_ROUNDS = 12, 36
_STEPS, _MOST_STEPS = 200_000, 50_000_000
_CHILDREN = 5_000


CrewSearch = Generator[int, None, CrewAssignment | NoPlan]


def crew_network(crew_line: CrewLine) -> Network:
    """Prepare the line. Under `--keep`, workers with the same times are no longer alike."""
    line, network = crew_line.line, network_for(crew_line)
    if not (crew_line.kept or crew_line.keeps_order):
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

    def _memory_for(self, trial: CrewTrial) -> tuple[Memory, int]:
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
        root, space = self.root(trial.workers), self.workspace(trial, stop, patience)
        if (space.roster.times.min(axis=0) > space.roster.capacity).any():
            return NoPlan.REFUTED
        descent = CrewDescent(space, self.parameters.step_length, self.visiting)
        rounds = min(_ROOT_ROUNDS * patience, _MOST_ROOT_ROUNDS, self.network.tasks // 2 + 1)
        if (yield from descent.tune_root(root, self.root_prices[lane], rounds)):
            return NoPlan.REFUTED
        path = yield from descent.visit(root, self.root_prices[lane].copy(), FRONT)
        yield descent.take_work()
        return path if isinstance(path, NoPlan) else self._assignment(path)

    def workspace(self, trial: CrewTrial, stop: Ints, patience: int) -> kernel.CrewSpace:
        network, crew, root = self.network, self.crew_line.crew, self.root(trial.workers)
        pace = make_pace(trial.cycle_time, trial.strict, crew)
        roster, stations = (
            at_pace(self.roster, network, pace),
            int(min(root[STATIONS], root[HIRES])),
        )
        slots = min(_CHILDREN * patience, self.most_children) + 1
        shapes = (slots, len(root)), slots, slots, kernel.STEPS + 1
        children = kernel.Children._make(np.zeros(shape, np.int64) for shape in shapes)
        children.status[kernel.STEPS] = min(_STEPS * patience, _MOST_STEPS)
        return kernel.CrewSpace(
            network.graph,
            network.staff,
            roster,
            self.floor,
            pace,
            make_crew_pricing(network, roster, max(stations, 2), self.parameters.pricings),
            make_loads(network.graph, network.tasks, roster.capacity),
            children,
            *self._memory_for(trial),
            left=np.zeros(network.tasks + 1, np.int64),
            sums=np.zeros((crew, len(network.graph.limits.caps)), np.int64),
            times=np.zeros(crew, np.int64),
            stop=stop,
        )

    def _assignment(self, path: list[CrewStep]) -> CrewAssignment:
        """Turn a path into a plan. Idle workers get a station beyond all."""
        network = self.network
        front, back = ([d for d, s in enumerate(path) if s.end == end] for end in (FRONT, BACK))
        station_of = np.argsort(front + back[::-1])
        assigned_at = unpack(np.array([step.state for step in path]), network.tasks).sum(axis=0)
        posts, unused = np.full(network.counts.sum(), len(path)), [iter(m) for m in network.members]
        for step, station in zip(path, station_of, strict=True):
            size = 0 if step.crew == EMPTY else self.roster.sizes[step.crew]
            for kind in self.roster.members[step.crew, :size]:
                posts[next(unused[kind])] = station
        return CrewAssignment(station_of[assigned_at], posts)
