"""One takt with crews, from its options to its checked result."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.bounds.crews import fewest_workers
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.takt import TaktContext
from exactline.problems.checker import Limits, check_plan
from exactline.problems.errors import InputError
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import AnyPlan, FewestStations, Question, ask
from exactline.problems.result import Result
from exactline.problems.rules import zone_of
from exactline.problems.times import Number, as_number
from exactline.runtime.budget import Budget
from exactline.solvers.crews import ties
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS as CREW_METHODS
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import FREE

_MOST_REASON_SECONDS = 5.0


class TaktJob(Job[Plan]):
    context: TaktContext

    def __init__(
        self, line: Line, question: Question, crew: int, budget: Budget, today: Limits = FREE
    ) -> None:
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-1-parallel"
        self.line, self.takt = line, question.cycle_time or Fraction(0)
        stations = question.most_stations
        if line.identical and not isinstance(question, AnyPlan):
            # Identical workers are hired as needed, so none of them is idle.
            stations = _enough_workers(line, self.takt, crew)
            line = changed(line, rules=replace(line.rules, everyone_works=False))
        elif not isinstance(question, AnyPlan):
            stations = ask(changed(line, stations=None, cycle_time=None)).most_stations
        budget = replace(budget, memory=budget.memory // 2)
        self.crews = CrewJob(line, Question(stations, stations), crew, budget, today)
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

    def named(self, best: TimedAssignment) -> Plan:
        """Leave out the workers who are not needed, and number identical ones in turn."""
        stations, numbers = self.crews.named(best).stations, itertools.count(1)
        stations = stations[: best.assignment.stations.max() + 1]
        if self.line.identical:
            stations = tuple(
                replace(s, workers=tuple(str(next(numbers)) for _ in s.workers)) for s in stations
            )
        limits = replace(self.crews.reduction.limits, cycle_time=self.takt)
        if not (verdict := check_plan(self.crews.line, Plan(stations), limits)):
            raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
        return Plan(stations)

    def in_units(self, objective: int) -> Number:
        return objective

    def details(self, best: TimedAssignment | None, plan: Plan | None) -> dict[str, Any]:
        return self.crews.details(best, plan)

    def break_ties(self, budget: Budget) -> list[dict[str, Any]]:
        return ties.break_ties(self, self.crews, budget)

    def explained(self, result: Result[Plan]) -> Result[Plan]:
        """Say how close crews come to the takt, or why they have no plan at all."""
        context, crew_line = self.context, self.context.crew_line
        seconds = 0 if context.interrupted else min(context.seconds_left, _MOST_REASON_SECONDS)
        budget = replace(context.budget, seconds=seconds)
        job = self.crews.narrowed(budget, crew_line.most_workers, crew_line.rules.max_moves)
        fastest = job.solve(CREW_METHODS.choose("auto"))
        reason = f"no plan with crews of up to {crew_line.crew} keeps to the cycle time "
        reason += f"{as_number(self.takt):.10g}"
        details = dict(result.details)
        if fastest.status == "infeasible":
            reason, details = fastest.reason or reason, dict(fastest.details)
        elif fastest.plan:
            found = "" if fastest.status == "optimal" else " found"
            reason += f"; the best cycle time{found} is {fastest.objective:.10g}"
            details["best_cycle_time"] = fastest.objective
        return replace(
            result,
            reason=reason,
            details=details,
            seconds=context.seconds,
            interrupted=context.interrupted or fastest.interrupted,
        )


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
