"""The exact search with crews: depth-first branch, bound and remember.

A child gives a load to a set of workers, at either end of the line. Cycle times are fractions, so to
improve on the incumbent, a feasibility problem asks for a plan strictly below its cycle time.
"""

import threading
from collections.abc import Generator
from fractions import Fraction
from functools import partial

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewFeasibilityProblem, CrewLine
from exactline.problems.arrays import Ints
from exactline.search.bits import unpack
from exactline.search.crews import kernel
from exactline.search.crews.floor import make_floor
from exactline.search.crews.pace import make_pace
from exactline.search.crews.prices import make_crew_pricing
from exactline.search.crews.roster import HIRES, MOVES, STATIONS, at_pace, count_crews, make_roster
from exactline.search.exact.descent import STEPS_PER_STATE, Descent, Effort, affordable_slots
from exactline.search.exact.exact import Parameters
from exactline.search.exact.journal import NO_JOURNAL
from exactline.search.exact.memory import Memory, make_memory
from exactline.search.exact.path import ExactSpace, Settings, make_path
from exactline.search.feasibility import NoPlan
from exactline.search.loads import make_loads
from exactline.search.network import BACK, FRONT, Network, Step, make_network, network_for, times_of
from exactline.search.prices import make_pricing

MOST_PAIRS = 1_000_000
"""The most pairs of a crew and a task. The tables of each search take about 100 bytes for each."""

_MOST_ROOT_ROUNDS = 36
"""The most rounds of subgradient optimisation at the root. Each prices every crew."""

CrewSearch = Generator[int, None, CrewAssignment | NoPlan]


def crew_network(crew_line: CrewLine) -> Network:
    """Prepare the line. Under `--keep` or an order, workers with the same times are no longer alike."""
    line = crew_line.line
    network = network_for(crew_line)
    if not (crew_line.kept or crew_line.has_order):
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
        self.visiting = np.zeros((lanes, crew_line.most_stations + 2), np.int64)
        self.slots = affordable_slots(memory, lanes, len(self.root(1)))
        self._size = memory // 2
        self._lock = threading.Lock()
        self._memory: Memory | None = None
        self._paces: dict[int, tuple[Fraction, bool]] = {}

    def root(self, workers: int) -> Ints:
        """Give the network's root state, with the words STATIONS, HIRES and MOVES at its end."""
        staff = len(self.crew_line.line.workers)
        state = np.append(self.network.root(staff), [0, 0, 0])
        state[STATIONS] = self.crew_line.most_stations
        state[HIRES] = min(workers, staff)
        state[MOVES] = self.crew_line.problem.max_moves
        return state

    def _memory_for(self, feasibility: CrewFeasibilityProblem) -> tuple[Memory, int]:
        """Give the memory, and a whole number that orders this pace among the others in it."""
        pace = feasibility.cycle_time, feasibility.strict
        number = int(feasibility.cycle_time * 2**61 / (self.crew_line.longest_cycle + 1))
        with self._lock:
            # Two paces with one number could not be told apart, so the memory then starts afresh.
            if self._memory is None or self._paces.setdefault(number, pace) != pace:
                task_words = self.network.graph.beyond.shape[2]
                self._memory = make_memory(task_words, len(self.root(1)), self._size)
                self._paces = {number: pace}
            return self._memory, number

    def search(
        self, feasibility: CrewFeasibilityProblem, lane: int, stop: Ints, patience: int = 1
    ) -> CrewSearch:
        """Solve a feasibility problem. The caps on each state's enumeration grow with `patience`."""
        feasibility = feasibility._replace(
            cycle_time=min(feasibility.cycle_time, Fraction(self.crew_line.longest_cycle + 1))
        )
        effort = Effort.at(patience, min(_MOST_ROOT_ROUNDS, self.network.tasks // 2 + 1))
        descent = self._descent(feasibility, lane, effort, stop)
        if descent is None or (
            yield from descent.optimise_root(self.root_prices[lane], effort.root_rounds)
        ):
            return NoPlan.REFUTED
        steps = yield from descent.run()
        return steps if isinstance(steps, NoPlan) else self._assignment(steps)

    def _descent(
        self, feasibility: CrewFeasibilityProblem, lane: int, effort: Effort, stop: Ints
    ) -> Descent | None:
        """Set up a search. None means that some task is too long for every crew."""
        network = self.network
        crew = self.crew_line.crew
        root = self.root(feasibility.workers)
        pace = make_pace(feasibility.cycle_time, feasibility.strict, crew)
        roster = at_pace(self.roster, network, pace)
        if (roster.times.min(axis=0) > roster.capacity).any():
            return None
        crews = kernel.CrewSpace(
            roster=roster,
            floor=self.floor,
            pace=pace,
            duals=make_crew_pricing(network, roster, self.parameters.pricings),
            sums=np.zeros((crew, len(network.graph.limits.caps)), np.int64),
            times=np.zeros(crew, np.int64),
        )
        settings = Settings(
            windows=self.floor.windows,
            optimises_prices=True,
            step_length=self.parameters.step_length,
            steps=min(effort.steps, STEPS_PER_STATE),
            children=effort.children,
            by_worker_class=True,
            lane=lane,
            visiting=self.visiting,
            front_only=self.floor.numbered > 0,
        )
        # One more than the roster's crews, for an empty station and as a spare row for pricing.
        worker_classes = len(roster.members) + 1
        stations = int(root[STATIONS])
        staffed = max(int(min(stations, root[HIRES])), 2)
        slots = min(self.slots, effort.slots(stations))
        memory, cycle_time = self._memory_for(feasibility)
        space = ExactSpace(
            graph=network.graph,
            staff=network.staff,
            settings=settings,
            pricing=make_pricing(network.graph, worker_classes, roster.capacity, staffed),
            loads=make_loads(network.graph, network.tasks, roster.capacity),
            memory=memory,
            cycle_time=cycle_time,
            path=make_path(root, network.tasks, worker_classes, stations, slots),
            journal=NO_JOURNAL,
            stop=stop,
        )
        return Descent(partial(kernel.search, crews), space)

    def _assignment(self, path: list[Step]) -> CrewAssignment:
        """Turn a path into a plan. Idle workers get a station beyond all."""
        network = self.network
        front = [depth for depth, step in enumerate(path) if step.end == FRONT]
        back = [depth for depth, step in enumerate(path) if step.end == BACK]
        station_of = np.argsort(front + back[::-1])
        assigned_at = unpack(np.array([step.state for step in path]), network.tasks).sum(axis=0)
        posts = np.full(network.counts.sum(), len(path))
        unused = [iter(members) for members in network.members]
        for step, station in zip(path, station_of, strict=True):
            crew = step.worker_class
            is_empty = crew == len(self.roster.members)
            if is_empty:
                continue
            for worker_class in self.roster.members[crew, : self.roster.sizes[crew]]:
                posts[next(unused[worker_class])] = station
        return CrewAssignment(station_of[assigned_at], posts)
