"""One line with crews, from its request to its checked result."""

import contextlib
import itertools
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactline.bounds.crews import cycle_time_bounds
from exactline.contexts.constraints import Pairs
from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.heuristics.line import filling
from exactline.problems.arrays import Ints
from exactline.problems.checker import Limits
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_WORKERS
from exactline.problems.line import Line, changed, with_staff
from exactline.problems.plan import Plan, Station, as_plan
from exactline.problems.question import Question
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.runtime import clock
from exactline.runtime.budget import Budget
from exactline.runtime.strands import Steps
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.station_limits import strain_steps
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import (
    FREE,
    closable_stations,
    still_there,
    today_stations,
    with_moves,
)
from exactline.solvers.steps.stopgap import MODEL_SECONDS, Stopgap, once_done

_SEARCH_DRILLS = ("crew search",)
_SMALL_TASKS, _SMALL_MODEL_SECONDS = 30, 12
"""With all threads, CP-SAT often proves so small a line before its kernels would be compiled."""


class CrewJob(Job[Plan]):
    """The least cycle time with up to `crew` workers at a station.

    The question's stations are a limit or, for identical workers, their number. With `hires`, they are
    only the most who may be hired, so "everyone works" means just that no station stands empty.
    """

    context: CrewContext

    def __init__(
        self,
        line: Line,
        question: Question,
        crew: int,
        budget: Budget,
        today: Limits = FREE,
        most_workers: int = MAX_WORKERS,
        hires: bool = False,
    ) -> None:
        if type(question) is not Question:
            raise InputError("with crews or a rotation, --stations is one number, not a range")
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-2-parallel"
        self.given, self.question, self.hires = line, question, hires
        self.hires_without_gaps = hires and line.rules.everyone_works and bool(line.rules.at)
        line = changed(line, rules=replace(line.rules, everyone_works=False)) if hires else line
        self.line = line = with_staff(line, question.most_stations) if line.identical else line
        had_crews = today.keep is not None and any(len(s.workers) > 1 for s in today.keep.stations)
        self.today, by_number = today, self.given.identical
        stations = question.most_stations
        alone = stations if line.rules.at else min(stations, most_workers)
        self.serial = LineJob(
            line, Question(alone, alone), budget, FREE if had_crews or by_number else today
        )
        reduction, staff = self.serial.reduction, len(self.serial.context.line.workers)
        crew = min(crew, staff)
        # Workers who were given numbers for names are held to today's plan on the user's own line.
        limits = replace(FREE if by_number else today, stations=stations, max_parallel=crew)
        self.reduction = replace(reduction, limits=limits)
        strain, self.strain_step = strain_steps(line, reduction.group)
        rules = replace(reduction.constraints, kept=(), max_moves=today.max_moves)
        rules = replace(rules, may_close=closable_stations(self.given, today.keep))
        self.crew_line = CrewLine(
            reduction.line,
            replace(rules, fewest_working=1) if self.hires_without_gaps else rules,
            crew,
            sizes=np.bincount(reduction.group),
            strain=strain,
            most_stations=stations,
            most_workers=most_workers,
            kept=self._kept(today.keep) if today.keep and not by_number else (),
            kept_at=self._kept_at(today.keep) if today.keep and by_number else (),
            keeps_order=today.keep_order and not by_number,
            today=self._positions(today.keep) if today.keep else None,
        )
        self.context = CrewContext(self.crew_line, self.serial.context)

    def _kept(self, today: Plan) -> tuple[tuple[int, frozenset[int]], ...]:
        """Pair tasks with their crews. Those of a crew that has lost a worker move for free."""
        names, place = self.reduction.line.workers, today_stations(self.line, today)
        return tuple(
            (int(self.reduction.group[task]), frozenset(map(names.index, crew)))
            for task, station in place.items()
            if (crew := today.stations[station].workers) and set(crew) <= set(names)
        )

    def _kept_at(self, today: Plan) -> Pairs:
        place = today_stations(self.line, today)
        return tuple((int(self.reduction.group[task]), number) for task, number in place.items())

    def _with_numbers(self, plan: Plan) -> Plan:
        """Number the identical workers who have tasks, or who keep an empty station's number."""
        if not self.given.identical:
            return plan
        numbers, needs_all = map(str, itertools.count(1)), bool(self.line.rules.at)
        hands = [(len(s.workers) or 1) * (needs_all or bool(s.tasks)) for s in plan.stations]
        crews = (tuple(itertools.islice(numbers, count)) for count in hands)
        return Plan(tuple(map(Station, crews, (station.tasks for station in plan.stations))))

    def positions_of(self, plan: Plan) -> CrewAssignment:
        """Convert a plan that has every task, without checking it."""
        return CrewAssignment(
            self.reduction.stations_of(plan.stations), self._posts(plan, len(plan.stations))
        )

    def _posts(self, plan: Plan, idle: int) -> Ints:
        stations = enumerate(self._with_numbers(plan).stations)
        post = {worker: number for number, s in stations if s.tasks for worker in s.workers}
        return np.array([post.get(worker, idle) for worker in self.reduction.line.workers])

    def _positions(self, today: Plan) -> CrewAssignment:
        reduced, place = self.reduction.line, today_stations(self.line, today)
        stations = np.full(len(reduced.tasks), -1)
        stations[self.reduction.group[list(place)]] = list(place.values())
        return CrewAssignment(stations, self._posts(today, -1))

    def narrowed(self, budget: Budget, most_workers: int, max_moves: int) -> "CrewJob":
        today = replace(self.today, max_moves=max_moves)
        crew = self.crew_line.crew
        return CrewJob(self.given, self.question, crew, budget, today, most_workers, self.hires)

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.assignment_of(as_plan(plan), "--start").assignment)

    def quick_bounds(self) -> None:
        for _, ticks, _ in cycle_time_bounds(self.crew_line):
            self.context.raise_bound(ticks)
        self.serial.quick_bounds()
        if today := self.today.keep:
            with contextlib.suppress(InputError):
                self.start_from(still_there(self.given, today))

    def drills(self) -> list[str]:
        is_serial = self.crew_line.crew == 1 and self.crew_line.today is None
        return [*_SEARCH_DRILLS, "crew annealing"] * (not is_serial) + self.serial.drills()

    def stopgap(self, budget: Budget) -> Stopgap | None:
        twin = self.narrowed(budget, self.crew_line.most_workers, self.today.max_moves)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.crews.model")
            twin.quick_bounds()
            if not (twin.context.stopped or model.refuses(twin.context)):
                is_small = len(self.given.tasks) <= _SMALL_TASKS
                threads = self.context.budget.threads if is_small else 1
                seconds = _SMALL_MODEL_SECONDS if is_small else MODEL_SECONDS
                yield from model.improve(twin.context, "cpsat", threads, False, until=seconds)

        def search() -> Steps:
            auto, exact = (
                clock.load(f"exactline.solvers.crews.{name}") for name in ("auto", "exact")
            )
            if auto.may_be_searched(twin.crew_line) and not twin.crew_line.kept_at:
                prover = exact.make_prover(twin.crew_line, exact.Parameters(), 1, budget.memory)
                yield from exact.descend(twin.context, prover, 0)

        steps = [filling.first_plans(twin.serial.context), prove()]
        return Stopgap(
            twin.context, steps + [once_done(_SEARCH_DRILLS, search)] * (twin.crew_line.crew > 1)
        )

    def assignment_of(self, plan: Plan, option: str) -> TimedAssignment:
        """Take a user's plan."""
        if self.given.identical and self.today.keep:
            plan = self._with_numbers(plan)
        plan = self.reduction.accept(plan, option, self.reduction.limits)
        timed = self.crew_line.timed(self.positions_of(plan))
        if timed is None:
            raise InputError(
                f"the {option} plan is not valid: it has a gap before its last station, or too many moves"
            )
        return timed

    def named(self, timed: TimedAssignment) -> Plan:
        stations, posts = timed.assignment
        crews = [
            np.flatnonzero(posts == post).tolist()
            for post in range(max(posts.max(), stations.max()) + 1)
        ]
        return self.reduction.named(
            stations, crews, station_times(self.crew_line.line, timed.assignment)
        )

    def numbered_in_turn(self, stations: tuple[Station, ...]) -> tuple[Station, ...]:
        """Number identical workers from the front of the line. Named ones stay as they are."""
        if not self.given.identical:
            return stations
        numbers = itertools.count(1)
        return tuple(
            replace(s, workers=tuple(str(next(numbers)) for _ in s.workers)) for s in stations
        )

    def in_units(self, ticks: Fraction) -> Number:
        return as_number(ticks * self.crew_line.line.tick)

    def described(self, result: Result[Plan], best: TimedAssignment | None) -> Result[Plan]:
        result = with_moves(result, self.given, self.today.keep)
        return replace(result, max_parallel=self.crew_line.crew)
