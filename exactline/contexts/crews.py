"""The context for a line with workers side by side."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.contexts.assignment import longest_load
from exactline.contexts.crew_assignment import (
    CrewAssignment,
    station_times,
    tidy,
    with_crews,
)
from exactline.contexts.line import LineContext
from exactline.contexts.places import Places
from exactline.contexts.problem import Pairs, Problem
from exactline.problems.arrays import Ints
from exactline.problems.features import Feature, Features
from exactline.problems.line import Line
from exactline.runtime.context import Context

_SERIAL_SHARE = 0.6
"""The share of the budget for the search of the serial line. The rest forms crews from its plan."""


class CrewFeasibilityProblem(NamedTuple):
    """Is there a plan within this cycle time, in which at most so many workers have tasks?"""

    cycle_time: Fraction
    workers: int
    strict: bool
    """Whether the plan's cycle time must be strictly below `cycle_time`."""


@dataclass(frozen=True, eq=False)
class TimedAssignment:
    """A valid plan for one period, with its exact cycle time in ticks."""

    assignment: CrewAssignment
    cycle_time: Fraction
    pairs: NDArray[np.bool_]

    @property
    def workers(self) -> int:
        """The number of workers who have tasks."""
        return int(self.pairs.any(axis=0).sum())


@dataclass(frozen=True)
class CrewLine:
    """A line with named workers, its rules, and the most workers at a station."""

    problem: Problem
    """The same line with one worker at each station. Its rules hold here too."""
    crew: int
    """The most workers at one station."""
    sizes: Ints
    """How many of the user's tasks each task stands for, since tasks that go together are merged."""
    strain: Ints
    """By task: its strain, in whole units."""
    most_stations: int
    most_workers: int
    """The most workers who may have tasks."""
    kept: tuple[tuple[int, frozenset[int]], ...] = ()
    """Tasks with the crews that they had. Each that gets another is a move."""
    kept_at: Pairs = ()
    """Where workers have no names: tasks with the stations that they had."""
    today: CrewAssignment | None = None
    """Today's stations, with -1 for a task or a worker that had none. It need not be valid."""
    keeps_order: bool = False
    """Whether the workers stay in today's order. Those who stood side by side may part either way."""
    places: Places | None = None
    """If set, everybody stays at today's station."""

    @property
    def line(self) -> Line:
        return self.problem.line

    @property
    def features(self) -> Features:
        """What a method must support. All that keep places also know stations by number, and margins."""
        is_present = {
            Feature.CREWS: self.crew > 1,
            Feature.KEEP: self.kept,
            Feature.KEEP_PLACES: self.places,
            Feature.CREWS_KEEP_ORDER: self.keeps_order and not self.problem.order,
            Feature.CREWS_KEEP_STATIONS: self.kept_at and not self.places,
        }
        inherited = self.problem.features - ({Feature.ON_TIME} if self.places else set())
        return inherited | {feature for feature, own in is_present.items() if own}

    @property
    def has_order(self) -> bool:
        return self.keeps_order or bool(self.problem.order)

    @property
    def ranks(self) -> Ints:
        """Give each worker's place in the order that must be kept, or -1."""
        if self.today and self.keeps_order:
            return self.today.posts
        ranks = np.full(len(self.line.workers), -1)
        ranks[list(self.problem.order)] = np.arange(len(self.problem.order))
        return ranks

    @property
    def numbered(self) -> int:
        """So many stations at the front must keep their numbers, even if they are empty."""
        places = [first for _, first, _ in self.problem.zones] + [at for _, at in self.kept_at]
        return max(max(places, default=-1) + 1, self.problem.may_close)

    def variety(self, plans: Sequence[TimedAssignment]) -> int:
        """Count the distinct pairs of a user's task and a worker in some plans."""
        return int(np.logical_or.reduce([timed.pairs for timed in plans]).sum(axis=1) @ self.sizes)

    @property
    def longest_cycle(self) -> int:
        return longest_load(self.line)

    def timed(self, assignment: CrewAssignment) -> TimedAssignment | None:
        """Measure a plan, or give None if it breaks a rule."""
        assignment = (
            self.places.tidy(assignment) if self.places else tidy(assignment, self.numbered)
        )
        if not self._allows(assignment):
            return None
        return TimedAssignment(
            assignment, max(station_times(self.line, assignment)), assignment.pairs()
        )

    def moves(self, assignment: CrewAssignment) -> int:
        """Count the tasks whose crew or station differs from today's."""
        stations, posts = assignment
        crews = defaultdict(set)
        for worker, post in enumerate(posts.tolist()):
            crews[post].add(worker)
        moved = sum(crew != crews[stations[task]] for task, crew in self.kept)
        return moved + sum(int(stations[task] != station) for task, station in self.kept_at)

    def _allows(self, assignment: CrewAssignment) -> bool:
        stations, posts = assignment
        problem = self.problem
        sizes = np.bincount(posts)
        tasks, workers = np.nonzero(assignment.pairs())
        busy = np.unique(workers)
        is_used = np.bincount(stations) > 0
        ranks = self.ranks
        ranked = busy[ranks[busy] >= 0]
        in_turn = ranks[ranked[np.lexsort((ranks[ranked], posts[ranked]))]]
        if self.places:
            count, has_room = int(is_used.sum()), self.places.allow(assignment)
            sizes = np.bincount(posts[busy], minlength=1)
        elif problem.may_close:
            # Today's stations may close, as long as no new one opens.
            count = int(is_used.sum())
            has_room = len(is_used) <= max(count, self.numbered)
        else:
            count = len(is_used)
            has_room = bool(np.isin(np.arange(len(is_used)), posts).all())
        return bool(
            sizes.max() <= self.crew
            and has_room
            and count <= self.most_stations
            and problem.fewest_working <= len(busy) <= self.most_workers
            and (is_used.all() or problem.may_close or self.places or not problem.fewest_working)
            and problem.allow_places(stations, [])
            and (np.diff(in_turn) >= 0).all()
            and self.moves(assignment) <= problem.max_moves
            and problem.limits.allow(tasks, workers, workers)
        )


class CrewContext(Context[TimedAssignment, Fraction]):
    """The least cycle time with crews. It learns from a search of the serial line."""

    def __init__(self, crew_line: CrewLine, serial: LineContext) -> None:
        super().__init__(serial.budget, Fraction(crew_line.longest_cycle))
        self.crew_line, self.serial = crew_line, serial
        self.pool: Callable[[TimedAssignment], object] | None = None
        """If set, this is handed every plan that a method meets."""
        self.adopt(serial)
        serial.horizon = _SERIAL_SHARE if crew_line.crew > 1 else 1
        serial.on_change = self._learn

    @property
    def features(self) -> Features:
        return self.crew_line.features

    def _learn(self) -> None:
        """Take over the serial search's incumbent and bound.

        With crews of up to K, each crew's fastest worker alone would be at most K times slower. So
        the serial bound divided by K holds here.
        """
        if (
            self.crew_line.places
        ):  # A vacant station admits plans that the serial line does not have.
            return
        serial = self.serial
        crew = self.crew_line.crew
        if serial.incumbent and serial.objective < self.objective:
            self.offer(with_crews(serial.incumbent, len(self.crew_line.line.workers)))
        if crew == 1 or not (self.crew_line.problem.fewest_working or serial.problem.kept):
            has_no_plan = serial.bound > serial.ceiling
            self.raise_bound(Fraction(serial.bound, 1 if has_no_plan else crew))

    def offer(self, assignment: CrewAssignment) -> TimedAssignment | None:
        """Consider a plan as the incumbent. Give it back with its cycle time, or None if it breaks a rule."""
        if timed := self.crew_line.timed(assignment):
            if self.pool:
                self.pool(timed)
            self.keep(timed, timed.cycle_time)
        return timed

    def matters(self, feasibility: CrewFeasibilityProblem) -> bool:
        """Whether answering a strict feasibility problem would still improve the incumbent or the bound."""
        return not self.stopped and self.bound < feasibility.cycle_time <= self.objective

    def refute(self, feasibility: CrewFeasibilityProblem) -> None:
        """Record a proof that a strict feasibility problem has no solution."""
        self.raise_bound(feasibility.cycle_time)

    def settle_for(self, cycle_time: Fraction) -> None:
        """End the run once it is known whether a plan is within this cycle time."""

        def decide() -> None:
            if self.bound > cycle_time or (self.incumbent and self.objective <= cycle_time):
                self.stop()

        self.on_change = decide
