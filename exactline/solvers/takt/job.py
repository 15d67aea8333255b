"""One takt with crews, from its request to its checked result."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exactline.bounds.crews import fewest_workers
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.takt import TaktContext
from exactline.heuristics.line import filling
from exactline.problems.checker import Limits, check_plan
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import AnyPlan, FewestStations, Question, ask
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.rules import zone_of
from exactline.problems.times import Number, as_number
from exactline.runtime import clock
from exactline.runtime.budget import Budget
from exactline.runtime.strands import Steps
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import FREE
from exactline.solvers.steps.stopgap import MODEL_SECONDS, Stopgap


class TaktJob(Job[Plan]):
    context: TaktContext

    def __init__(
        self, line: Line, question: Question, crew: int, budget: Budget, today: Limits = FREE
    ) -> None:
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-1-parallel"
        self.line, self.takt = line, question.cycle_time or Fraction(0)
        self._twin = partial(TaktJob, line, question, crew, today=today)
        stations = question.most_stations
        hires = line.identical and not isinstance(question, AnyPlan)
        if hires:
            stations = _enough_workers(line, self.takt, crew)
        elif not isinstance(question, AnyPlan):
            stations = ask(line, Request()).most_stations
        budget = replace(budget, memory=budget.memory // 2)
        self.crews = CrewJob(line, Question(stations, stations), crew, budget, today, hires=hires)
        fewest = FewestStations(1, stations, self.takt)
        self.serial = self.crews.serial.variant(self.crews.line, fewest, budget)
        self.context = TaktContext(self.takt / line.tick, self.crews.context, self.serial.context)

    def start_from(self, plan: Any) -> None:
        if not self.context.offer(self.crews.assignment_of(as_plan(plan), "--start").assignment):
            raise InputError(f"the --start plan is slower than {as_number(self.takt)}")

    def quick_bounds(self) -> None:
        self.context.raise_bound(fewest_workers(self.context.crew_line, self.context.takt))
        self.crews.quick_bounds()
        self.serial.quick_bounds()

    def drills(self) -> list[str]:
        return self.crews.drills()

    def stopgap(self, budget: Budget) -> Stopgap | None:
        twin = self._twin(budget)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.takt.model")
            twin.quick_bounds()
            if not (twin.context.stopped or model.refuses(twin.context)):
                yield from model.solve(twin.context, "cpsat", MODEL_SECONDS)

        return Stopgap(twin.context, [filling.first_plans(twin.serial.context), prove()])

    def named(self, best: TimedAssignment) -> Plan:
        """Leave out the workers who are not needed, and number identical ones in turn."""
        stations = self.crews.named(best).stations[: best.assignment.stations.max() + 1]
        stations = self.crews.numbered_in_turn(stations)
        limits = replace(self.crews.reduction.limits, cycle_time=self.takt)
        if not (verdict := check_plan(self.crews.line, Plan(stations), limits)):
            raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
        return Plan(stations)

    def in_units(self, objective: int) -> Number:
        return objective

    def described(self, result: Result[Plan], best: TimedAssignment | None) -> Result[Plan]:
        return self.crews.described(result, best)


def _enough_workers(line: Line, takt: Fraction, crew: int) -> int:
    """Count so many identical workers that, if any number of them has a plan, these have a best one.

    A station never needs more workers than its tasks would each by themselves. Without rules,
    filling stations in turn gives a plan, and so a lower count.
    """
    loads: list[Fraction] = []
    for task in line.order:
        time = max(int(line.ticks[task, 0]), 0) * line.tick
        if loads and not line.rules and loads[-1] + time <= crew * takt:
            loads[-1] += time
        else:
            loads.append(time)
    empty = max((zone_of(at)[0] - 1 for _, at in line.rules.at), default=0)
    return empty + sum(min(max(math.ceil(load / (takt or 1)), 1), crew) for load in loads)
