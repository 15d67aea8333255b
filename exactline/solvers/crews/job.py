"""One line with crews, from its request to its checked result."""

import contextlib
import itertools
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactline.bounds.crews import cycle_time_bounds, has_impossible_task
from exactline.bounds.stations import ascent as station_ascent
from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.contexts.places import NEWCOMER, Places
from exactline.contexts.problem import Pairs
from exactline.heuristics.line import filling
from exactline.problems.aim import Aim, aim_of, station_range
from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError
from exactline.problems.features import Feature, Features
from exactline.problems.limits import MAX_WORKERS
from exactline.problems.line import Line, changed, with_staff
from exactline.problems.plan import Plan, Station, as_plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.rules import zone_of
from exactline.problems.times import Number, as_number
from exactline.runtime import clock
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.reduction import most_moves
from exactline.solvers.line.station_limits import strain_steps
from exactline.solvers.steps.fallback import MODEL_SECONDS, Fallback, once_done
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import (
    closable_stations,
    had_crews,
    keeping_of,
    still_there,
    today_stations,
    with_moves,
)

_SEARCH_WARM_UPS = ("crew search",)
_SMALL_TASKS, _SMALL_MODEL_SECONDS = 30, 12
"""With all threads, CP-SAT often proves so small a line before its kernels would be compiled."""


class CrewJob(Job[Plan]):
    """The least cycle time with up to `max_parallel` workers at a station.

    The request's stations are a limit or, for identical workers, their number. With `hires`, they are
    only the most who may be hired, so "everyone works" means just that no station stands empty.
    """

    context: CrewContext

    def __init__(
        self,
        line: Line,
        request: Request,
        budget: Budget,
        most_workers: int = MAX_WORKERS,
        hires: bool = False,
    ) -> None:
        if aim_of(request) is not Aim.CYCLE_TIME:
            raise InputError("with crews or a rotation, --stations is one number, not a range")
        self.problem_name = f"{'salbp' if line.identical else 'alwabp'}-2-parallel"
        self.given, self.request, self.hires = line, request, hires
        self.hires_without_gaps = hires and line.rules.everyone_works and bool(line.rules.at)
        stations, today, by_number = station_range(line, request)[1], request.keep, line.identical
        line = changed(line, rules=replace(line.rules, everyone_works=False)) if hires else line
        places = _places(line, today, stations) if today and request.keep_places else None
        staff = len(places.seats) if places else stations
        self.line = line = with_staff(line, staff) if line.identical else line
        if places and by_number:
            most_workers = min(most_workers, stations)
        # Workers who were given numbers for names are held to today's plan on the user's own line.
        keeping = Request() if by_number else keeping_of(request)
        alone = stations if line.rules.at else min(stations, most_workers)
        self.serial = LineJob(
            line,
            replace(Request() if had_crews(request) or places else keeping, stations=alone),
            budget,
        )
        reduction = self.serial.reduction
        crew = min(request.max_parallel or 1, len(reduction.line.workers))
        self.reduction = replace(
            reduction, request=replace(keeping, stations=stations, max_parallel=crew)
        )
        if places and by_number:
            asked = replace(keeping_of(request), stations=stations, max_parallel=crew)
            self.reduction = replace(reduction, original=self.given, request=asked)
        strain, self.strain_step = strain_steps(line, reduction.group)
        problem = replace(
            reduction.problem,
            kept=(),
            max_moves=most_moves(request),
            may_close=closable_stations(self.given, today),
            fewest_working=1
            if self.hires_without_gaps
            else min(reduction.problem.fewest_working, places.here if places else MAX_WORKERS),
        )
        self.crew_line = CrewLine(
            problem=problem,
            crew=crew,
            sizes=np.bincount(reduction.group),
            strain=strain,
            most_stations=stations,
            most_workers=most_workers,
            kept=self._kept(today) if today and not by_number else (),
            kept_at=self._kept_at(today) if today and by_number else (),
            keeps_order=request.keep_order and not (by_number or places),
            today=self._positions(today) if today else None,
            places=places,
        )
        self.context = CrewContext(self.crew_line, self.serial.context)

    @property
    def features(self) -> Features:
        return self.crew_line.features | ({Feature.IDENTICAL} if self.given.identical else set())

    def as_asked(self) -> tuple[Line, Request]:
        return self.given, self.request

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
        if self.request.keep_places and self.request.keep:
            return _at_their_seats(plan, self.request.keep)
        numbers, needs_all = map(str, itertools.count(1)), bool(self.line.rules.at)
        hands = [(len(s.workers) or 1) * (needs_all or bool(s.tasks)) for s in plan.stations]
        crews = (tuple(itertools.islice(numbers, count)) for count in hands)
        return Plan(tuple(map(Station, crews, (station.tasks for station in plan.stations))))

    def positions_of(self, plan: Plan) -> CrewAssignment:
        """Convert a plan that has every task, without checking it."""
        return self._as_numbered(self._with_numbers(plan))

    def _as_numbered(self, plan: Plan) -> CrewAssignment:
        """Convert a plan and keep its workers' numbers, on which a rotation's variety depends."""
        return CrewAssignment(
            self.reduction.stations_of(plan.stations), self._posts(plan, len(plan.stations))
        )

    def _posts(self, plan: Plan, idle: int) -> Ints:
        stations = enumerate(plan.stations)
        post = {worker: number for number, s in stations if s.tasks for worker in s.workers}
        return np.array([post.get(worker, idle) for worker in self.reduction.line.workers])

    def _positions(self, today: Plan) -> CrewAssignment:
        reduced, place = self.reduction.line, today_stations(self.line, today)
        stations = np.full(len(reduced.tasks), -1)
        stations[self.reduction.group[list(place)]] = list(place.values())
        return CrewAssignment(stations, self._posts(self._with_numbers(today), -1))

    def varied(self, budget: Budget, most_workers: int, max_moves: int | None = None) -> "CrewJob":
        """Make a job with another limit on the workers who have tasks, and perhaps on the moves."""
        request = self.request if max_moves is None else replace(self.request, max_moves=max_moves)
        return CrewJob(self.given, request, budget, most_workers, self.hires)

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.assignment_of(as_plan(plan), "--start").assignment)

    def screen(self) -> None:
        if has_impossible_task(self.crew_line):
            self.context.raise_bound(self.context.ceiling + 1)

    def quick_bounds(self) -> None:
        for technique, ticks in cycle_time_bounds(self.crew_line):
            with credited_to(technique.name):
                self.context.raise_bound(ticks)
        if not self.crew_line.places:
            self.serial.quick_bounds()
        if today := self.request.keep:
            with contextlib.suppress(InputError), credited_to("today's plan"):
                self.start_from(still_there(self.given, today))

    def bounds_beside(self, share: float) -> list[Subsolver]:
        return station_ascent.beside(self.context, share)

    def warm_ups(self) -> list[str]:
        if self.crew_line.places:
            return ["crew annealing"]
        is_serial = self.crew_line.crew == 1 and self.crew_line.today is None
        own = [] if is_serial else [*_SEARCH_WARM_UPS, "crew annealing"]
        return own + self.serial.warm_ups()

    def defer_uncompiled(self, subsolvers: list[Subsolver]) -> None:
        self.serial.defer_uncompiled(subsolvers)

    def fallback(self, budget: Budget) -> Fallback | None:
        twin = self.varied(budget, self.crew_line.most_workers)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.crews.model")
            twin.quick_bounds()
            if not twin.context.stopped and twin.features <= model.SUPPORTS:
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

        if twin.crew_line.places:
            return Fallback(twin.context, [prove()])
        steps = [filling.first_plans(twin.serial.context), prove()]
        return Fallback(
            twin.context, steps + [once_done(_SEARCH_WARM_UPS, search)] * (twin.crew_line.crew > 1)
        )

    def assignment_of(self, plan: Plan, option: str) -> TimedAssignment:
        """Take a user's plan."""
        staff = set(self.line.workers)
        has_numbers = all(s.workers and set(s.workers) <= staff for s in plan.stations if s.tasks)
        if self.given.identical and (self.request.keep or not has_numbers):
            plan = self._with_numbers(plan)
        plan = self.reduction.accept(plan, option)
        timed = self.crew_line.timed(self._as_numbered(plan))
        if timed is None:
            raise InputError(
                f"the {option} plan is not valid: it has a gap before its last station, or too many moves"
            )
        return timed

    def named(self, timed: TimedAssignment) -> Plan:
        return self.named_assignment(timed.assignment)

    def named_assignment(self, assignment: CrewAssignment) -> Plan:
        stations, posts = assignment
        crews = [
            np.flatnonzero(posts == post).tolist()
            for post in range(max(posts.max(), stations.max()) + 1)
        ]
        times = station_times(self.crew_line.line, assignment)
        if places := self.crew_line.places:
            crews = places.crews(assignment)
            times = [times[n] if n in stations else Fraction(0) for n in range(len(crews))]
        return self.reduction.named(stations, crews, times)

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
        result = with_moves(result, self.given, self.request.keep)
        return replace(result, max_parallel=self.crew_line.crew)


def _places(line: Line, today: Plan, staff: int) -> Places:
    """Seat the workers who are here as today's plan has them. Identical ones are numbered in turn."""
    if line.identical:
        seats = [
            n for n, s in enumerate(today.stations) for _ in range(len(s.workers) or bool(s.tasks))
        ]
        seats += [NEWCOMER] * (staff - len(seats))
    else:
        seat = {w: n for n, s in enumerate(today.stations) for w in s.workers}
        seats = [seat.get(w, NEWCOMER) for w in line.workers if w not in line.rules.absent] or [
            NEWCOMER
        ]
    zoned = max((zone_of(at)[0] for _, at in line.rules.at), default=0)
    return Places(
        np.array(seats), max(len(today.stations), zoned), staff if line.identical else len(seats)
    )


def _at_their_seats(plan: Plan, today: Plan) -> Plan:
    """Number identical workers as `_places` does. Any beyond today's crew of a station are newcomers."""
    sizes = [len(s.workers) or bool(s.tasks) for s in today.stations]
    firsts, newcomers = [0, *itertools.accumulate(sizes)], itertools.count(sum(sizes) + 1)
    stations = []
    for n, station in enumerate(plan.stations):
        own = range(firsts[n] + 1, firsts[n + 1] + 1) if n < len(sizes) else ()
        count = len(station.workers) or bool(station.tasks)
        numbers = itertools.islice(itertools.chain(own, newcomers), count)
        stations.append(Station(tuple(map(str, numbers)), station.tasks))
    return Plan(tuple(stations))
