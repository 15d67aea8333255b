"""One line with crews, from its request to its checked result."""

import contextlib
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactline.bounds.crews import cycle_time_bounds
from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.problems.checker import Limits
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_WORKERS
from exactline.problems.line import Line, changed, with_staff
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import Question
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.runtime.budget import Budget
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.station_limits import strain_steps
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import FREE, today_stations, with_moves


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
        if today.keep and line.identical:
            raise InputError("--keep with --max-parallel needs workers with names")
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-2-parallel"
        self.given, self.question, self.hires = line, question, hires
        self.hires_without_gaps = hires and line.rules.everyone_works and bool(line.rules.at)
        line = changed(line, rules=replace(line.rules, everyone_works=False)) if hires else line
        self.line = line = with_staff(line, question.most_stations) if line.identical else line
        had_crews = today.keep is not None and any(len(s.workers) > 1 for s in today.keep.stations)
        if had_crews and today.keep_order:
            raise InputError("--keep-order needs a plan with one worker at each station")
        stations = question.most_stations
        alone = stations if line.rules.at else min(stations, most_workers)
        self.serial = LineJob(line, Question(alone, alone), budget, FREE if had_crews else today)
        reduction, staff = self.serial.reduction, len(self.serial.context.line.workers)
        crew = min(crew, staff)
        limits = replace(today, stations=stations, max_parallel=crew)
        self.reduction = replace(reduction, limits=limits)
        strain, self.strain_step = strain_steps(line, reduction.group)
        rules = replace(reduction.constraints, kept=(), max_moves=today.max_moves)
        self.crew_line = CrewLine(
            reduction.line,
            replace(rules, fewest_working=1) if self.hires_without_gaps else rules,
            crew,
            sizes=np.bincount(reduction.group),
            strain=strain,
            most_stations=stations,
            most_workers=most_workers,
            kept=self._kept(today.keep) if today.keep else (),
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

    def _positions(self, today: Plan) -> CrewAssignment:
        reduced, place = self.reduction.line, today_stations(self.line, today)
        stations = np.full(len(reduced.tasks), -1)
        stations[self.reduction.group[list(place)]] = list(place.values())
        post = {w: number for number, s in enumerate(today.stations) if s.tasks for w in s.workers}
        return CrewAssignment(stations, np.array([post.get(w, -1) for w in reduced.workers]))

    def narrowed(self, budget: Budget, most_workers: int, max_moves: int) -> "CrewJob":
        today = replace(self.reduction.limits, max_moves=max_moves)
        crew = self.crew_line.crew
        return CrewJob(self.given, self.question, crew, budget, today, most_workers, self.hires)

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.assignment_of(as_plan(plan), "--start").assignment)

    def quick_bounds(self) -> None:
        for _, ticks, _ in cycle_time_bounds(self.crew_line):
            self.context.raise_bound(ticks)
        self.serial.quick_bounds()
        if today := self.reduction.limits.keep:
            with contextlib.suppress(InputError):
                self.start_from(today)

    def assignment_of(self, plan: Plan, option: str) -> TimedAssignment:
        """Take a user's plan."""
        plan, names = (
            self.reduction.accept(plan, option, self.reduction.limits),
            self.crew_line.line.workers,
        )
        posts = np.full(len(names), len(plan.stations))
        for number, station in enumerate(plan.stations):
            posts[[names.index(worker) for worker in station.workers if worker in names]] = number
        timed = self.crew_line.timed(
            CrewAssignment(self.reduction.stations_of(plan.stations), posts)
        )
        if timed is None:
            raise InputError(
                f"the {option} plan is not valid: a station before the last has no worker, or no task"
            )
        return timed

    def named(self, timed: TimedAssignment) -> Plan:
        stations, posts = timed.assignment
        crews = [np.flatnonzero(posts == post).tolist() for post in range(posts.max() + 1)]
        return self.reduction.named(
            stations, crews, station_times(self.crew_line.line, timed.assignment)
        )

    def in_units(self, ticks: Fraction) -> Number:
        return as_number(ticks * self.crew_line.line.tick)

    def described(self, result: Result[Plan], best: TimedAssignment | None) -> Result[Plan]:
        result = with_moves(result, self.line, self.reduction.limits.keep)
        return replace(result, max_parallel=self.crew_line.crew)
