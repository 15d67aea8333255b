"""One takt with crews, from its request to its checked result."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.bounds.crews import fewest_workers
from exactline.bounds.stations import ascent as station_ascent
from exactline.contexts import techniques
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.takt import TaktContext
from exactline.heuristics.line import filling
from exactline.problems.aim import Aim, aim_of, staff_of, station_range
from exactline.problems.checker import check_plan
from exactline.problems.errors import InputError
from exactline.problems.features import Feature, Features
from exactline.problems.limits import require_size
from exactline.problems.line import Line
from exactline.problems.plan import Plan, as_plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.rules import zone_of
from exactline.problems.times import Number, in_digits
from exactline.runtime import clock
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.steps.fallback import MODEL_SECONDS, Fallback
from exactline.solvers.steps.job import Job


class TaktJob(Job[Plan]):
    """The fewest workers who keep a takt, with up to `max_parallel` at a station."""

    context: TaktContext

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        self.problem_name = f"{'salbp' if line.identical else 'alwabp'}-1-parallel"
        self.line, self.request, self.takt = line, request, request.takt(line.unit) or Fraction(0)
        hires = line.identical and request.stations is None
        if aim_of(request) is Aim.ANY_PLAN:
            stations = station_range(line, request)[1]
        elif hires:
            stations = _enough_workers(line, self.takt, request)
            require_size(workers=stations)
        else:
            stations = staff_of(line)
        budget = replace(budget, memory=budget.memory // 2)
        unhurried = replace(request, stations=stations, cycle_time=None, demand=None)
        self.crews = CrewJob(line, unhurried, budget, hires=hires)
        self.serial = self.crews.serial.varied(
            budget,
            aim=Aim.STATIONS,
            fewest_stations=1,
            most_stations=stations,
            cycle_time=self.takt,
        )
        self.context = TaktContext(self.takt / line.tick, self.crews.context, self.serial.context)

    @property
    def features(self) -> Features:
        return self.crews.features | {
            Feature.TAKT if self.request.stations is None else Feature.BOTH_LIMITS
        }

    def as_asked(self) -> tuple[Line, Request]:
        return self.line, self.request

    def start_from(self, plan: Any) -> None:
        if not self.context.offer(self.crews.assignment_of(as_plan(plan), "--start").assignment):
            raise InputError(f"the --start plan is slower than {in_digits(self.takt)}")

    def screen(self) -> None:
        self.crews.screen()
        self.context.raise_bound(1)

    def quick_bounds(self) -> None:
        if techniques.CREW_TOTAL_WORK.holds_for(self.features):
            with credited_to(techniques.CREW_TOTAL_WORK.name):
                self.context.raise_bound(fewest_workers(self.context.crew_line, self.context.takt))
        self.crews.quick_bounds()
        self.serial.quick_bounds()

    def bounds_beside(self, share: float) -> list[Subsolver]:
        return station_ascent.beside(self.context, share)

    def warm_ups(self) -> list[str]:
        return self.crews.warm_ups()

    def defer_uncompiled(self, subsolvers: list[Subsolver]) -> None:
        self.crews.defer_uncompiled(subsolvers)

    def fallback(self, budget: Budget) -> Fallback | None:
        twin = TaktJob(self.line, self.request, budget)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.takt.model")
            twin.quick_bounds()
            if not twin.context.stopped and twin.features <= model.SUPPORTS:
                yield from model.solve(twin.context, "cpsat", MODEL_SECONDS)

        if twin.crews.crew_line.places:
            return Fallback(twin.context, [prove()])
        return Fallback(twin.context, [filling.first_plans(twin.serial.context), prove()])

    def named(self, best: TimedAssignment) -> Plan:
        """Leave out the workers who are not needed, and number identical ones in turn."""
        if self.crews.crew_line.places:  # Those who are not needed keep their places too.
            return self.crews.named(best)
        stations = self.crews.named(best).stations[: best.assignment.stations.max() + 1]
        stations = self.crews.numbered_in_turn(stations)
        request = replace(self.crews.reduction.request, cycle_time=self.takt)
        if not (verdict := check_plan(self.crews.line, Plan(stations), request)):
            raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
        return Plan(stations)

    def in_units(self, objective: int) -> Number:
        return objective

    def described(self, result: Result[Plan], best: TimedAssignment | None) -> Result[Plan]:
        return self.crews.described(result, best)


def _enough_workers(line: Line, takt: Fraction, request: Request) -> int:
    """Count so many identical workers that, if any number of them has a plan, these have a best one.

    A station never needs more workers than its tasks would each by themselves. Without rules or
    a limit on moves, filling stations in turn gives a plan, and so a lower count.
    """
    crew, is_free = request.max_parallel or 1, not line.rules and request.max_moves is None
    loads: list[Fraction] = []
    for task in line.order:
        time = max(int(line.ticks[task, 0]), 0) * line.tick
        if loads and is_free and loads[-1] + time <= crew * takt:
            loads[-1] += time
        else:
            loads.append(time)
    empty = max((zone_of(at)[0] - 1 for _, at in line.rules.at), default=0)
    return empty + sum(min(max(math.ceil(load / (takt or 1)), 1), crew) for load in loads)
