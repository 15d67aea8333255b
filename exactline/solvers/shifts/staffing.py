"""`--confidence`: the fewest workers whose simulated line meets a demand often enough.

Each round balances the line for fixed times within a takt, and again with a margin at each station. The plan
that makes most in simulation is judged on fresh random numbers. It is accepted only if its chance clears the
level by more than the error. Otherwise the next takt is tighter, and so takes more workers.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.problems.checker import check_plan, with_loads
from exactline.problems.errors import InputError, counted
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.shares import parse_buffers, parse_share, parse_spreads
from exactline.problems.simulation import Simulation
from exactline.problems.variation import as_worked
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.solvers.shifts.study import Judgement, Study

Balance = Callable[[Line, Request, Budget, Plan | None], Result[Plan]]
"""A function that solves a request without simulating, optionally from a starting plan."""

_BALANCING_SHARE = 0.2
"""The share of the remaining budget for each balancing with fixed times."""
_MARGIN_SHARE = 0.15
"""The share of the remaining budget for each balancing with a margin at every station."""
_WITHIN_REACH = 1.08
"""The largest ratio of simulated interval to takt at which a plan is rebalanced with margins.

A slower plan is not worth that, unless some workers' times vary more than others'.
"""
_ON_TIME_LEVELS = ("70%", "85%")
"""The `on_time` levels that are tried. Wide margins pay without buffers, and narrow ones with them."""
_JUDGING_SECONDS = 30
"""The seconds that a simulation may always take. A result needs one, even past the time limit."""
_JUDGING_SHARE = 0.5
"""The share of the remaining time for further runs of a plan whose chance is near the level."""
_LEAST_STEP = Fraction(999, 1000)
"""The largest ratio of the next round's takt to this round's cycle time, so that every round gains."""


def simulated(line: Line, request: Request, plan: Plan, budget: Budget) -> Simulation:
    """Simulate a plan once, with the request's buffers."""
    study = _study(line, request, plan, budget)
    return study.carry_out(parse_buffers(request.buffers, len(study.stations)))


def _study(
    line: Line, request: Request, plan: Plan, budget: Budget, more_seconds: float = 0
) -> Study:
    budget = replace(budget, seconds=_JUDGING_SECONDS + more_seconds, work=float("inf"), threads=1)
    return Study(line, plan, request, budget)


def _busy_stations(plan: Plan) -> int:
    return sum(bool(station.tasks) for station in plan.stations)


class Staffing:
    """The search for the fewest workers who meet a demand with the request's `confidence`."""

    def __init__(self, line: Line, request: Request, budget: Budget, balance: Balance) -> None:
        self.line = line
        self.request = request
        self.balance = balance
        self.clock = Context[None, int](budget, 0)
        self.level = float(parse_share("confidence", request.confidence))
        self.takt = request.takt(line.unit) or Fraction(0)
        self.left = 1.0
        """The share of a work limit that is not handed out yet."""
        self.judged: dict[Plan, Judgement] = {}

    def result(self, start: Plan | None) -> Result[Plan]:
        """Tighten the takt round by round, until a plan meets the demand often enough.

        If `start` already meets it, only a plan with fewer workers replaces it.
        """
        first = latest = self._balanced(self.takt)
        known: tuple[Plan, Simulation] | None = None
        try:
            if start and (judgement := self._judgement(start)).is_enough:
                known = start, judgement.simulation
            while latest.plan and not (known and known[0].busy_workers <= latest.plan.busy_workers):
                plan, judgement = self._judged(latest.plan)
                found = judgement.simulation
                if judgement.is_enough:
                    known = plan, found
                if judgement.is_enough or self.clock.interrupted or not self.clock.seconds_left:
                    break
                # More stations only lose more, so the takt can shrink by what this plan lacks.
                lacking = Fraction(1.02 * float(self.takt) / found.interval)
                cycle_time = Fraction(latest.plan.cycle_time or 0)
                latest = self._balanced(cycle_time * min(lacking, _LEAST_STEP))
        except KeyboardInterrupt:
            self.clock.interrupted = True
        first = replace(
            first,
            ties=(),
            details={},
            seconds=self.clock.seconds,
            interrupted=self.clock.interrupted,
        )
        if known is None:
            return self._without_plan(first, latest)
        plan, found = known
        if undecided := self._undecided(plan.busy_workers):
            found = replace(found, notes=(Message("Fewer workers may do: ", undecided, "."),))
        return replace(
            first,
            status="feasible",
            plan=plan,
            objective=plan.busy_workers,
            simulation=found,
            reason=None,
        )

    def _budget(self, share: float) -> Budget:
        """Hand out a share of the time and the work that are left."""
        whole = self.clock.budget
        work = share * self.left
        self.left -= work
        return replace(whole, seconds=share * self.clock.seconds_left, work=work * whole.work)

    def _balanced(self, takt: Fraction) -> Result[Plan]:
        asked = replace(self.request, confidence=None, buffers=None, demand=None)
        found = self.balance(
            self.line, replace(asked, cycle_time=takt), self._budget(_BALANCING_SHARE), None
        )
        self.clock.interrupted |= found.interrupted
        return found

    def _judgement(self, plan: Plan) -> Judgement:
        """Simulate a plan until it is clear whether it meets the demand often enough, once for each plan."""
        if (key := plan.without_loads()) not in self.judged:
            seconds = 0.0 if self.clock.interrupted else _JUDGING_SHARE * self.clock.seconds_left
            study = _study(self.line, self.request, plan, self.clock.budget, seconds)
            slots = parse_buffers(self.request.buffers, len(study.stations))
            self.judged[key] = study.judge(slots, self.level, seconds)
            self.clock.interrupted |= self.judged[key].simulation.interrupted
        return self.judged[key]

    def _judged(self, plan: Plan) -> tuple[Plan, Judgement]:
        """Judge a plan or, if it narrowly fails, the steadiest plan with as many workers."""
        judgement = self._judgement(plan)
        workers_differ = any(parse_spreads(self.request.spread))
        is_in_reach = workers_differ or judgement.simulation.interval <= _WITHIN_REACH * self.takt
        if judgement.is_enough or not is_in_reach or self.clock.interrupted:
            return plan, judgement
        plan = self.steadiest(plan)
        return plan, self._judgement(plan)

    def steadiest(self, plan: Plan) -> Plan:
        """Return the plan with the highest simulated output among `plan` and its variants with margins.

        All have the same number of workers. They are compared on other random numbers than those of
        `_judgement`, so that the choice does not bias the verdict.
        """
        line = self.line
        request = self.request
        plans = [plan]
        aim = {"demand": None, "cycle_time": None, "stations": plan.busy_workers}
        unsimulated: dict[str, Any] = {"confidence": None, "buffers": None, **aim}
        has_lone_workers = plan.busy_workers == _busy_stations(plan)
        levels = _ON_TIME_LEVELS if has_lone_workers else ()  # Crews cannot have margins.
        for level in levels:
            asked = replace(request, **unsimulated, on_time=level, max_parallel=None)
            with contextlib.suppress(InputError):  # The method or the times allow no margins.
                # The line has its allowance already.
                with_margins = as_worked(line, replace(asked, allowance=None))
                found = self.balance(
                    with_margins, asked, self._budget(_MARGIN_SHARE), plan.without_loads()
                )
                self.clock.interrupted |= found.interrupted
                if found.plan:
                    plans.append(found.plan.without_loads())
            if self.clock.interrupted:
                break
        valid = [with_loads(line, own) for own in plans if check_plan(line, own, request)]
        choosing = replace(self.clock.budget, seed=self.clock.budget.seed ^ 1)
        return min(
            valid, key=lambda own: simulated(self.line, self.request, own, choosing).interval
        )

    def _undecided(self, workers: float) -> Message | None:
        """Describe the smallest plan below `workers` workers on which the simulation reached no
        verdict.
        """
        plans = [plan for plan, own in self.judged.items() if own.is_enough is None]
        plan = min(plans, key=lambda own: own.busy_workers, default=None)
        if plan is None or plan.busy_workers >= workers:
            return None
        judgement = self.judged[plan]
        level = self.request.confidence
        assert judgement.simulation.demand
        why = f"which is too near {level} to tell"
        if judgement.simulation.interrupted:
            why = f"and the run was stopped before it could tell whether that reaches {level}"
        elif judgement.is_out_of_time:
            why = f"and the time was too short to tell whether that reaches {level}"
        return Message(
            f"a plan with {counted(plan.busy_workers, 'worker')} meets the demand in "
            f"{judgement.simulation.demand.chance_in_words()}, {why}"
        )

    def _without_plan(self, first: Result[Plan], latest: Result[Plan]) -> Result[Plan]:
        """Explain why no plan was accepted, from the results of the first round and the latest."""
        if first.plan is None:
            return replace(first, reason=Message("even with fixed times, ", first.reason or ""))
        cause: str = "no plan was found that meets the demand often enough"
        simulations = (judgement.simulation for judgement in self.judged.values())
        nearest = min(simulations, key=lambda own: own.interval, default=None)
        if undecided := self._undecided(math.inf):
            cause = Message("no plan was shown to meet the demand often enough: ", undecided)
        elif nearest and nearest.demand:
            cause += f": the best makes {nearest.demand.made or 0:.1f} on average"
            cause += f", and meets it in {nearest.demand.chance_in_words()}"
        remedies = ["give more --buffers", "lower --confidence"]
        if not self.request.max_parallel:
            remedies.append("allow crews with --max-parallel")
        if latest.status != "infeasible" or any(j.is_out_of_time for j in self.judged.values()):
            remedies.append("raise --time-limit")
        reason = Message(cause, f"; {remedies[0]}", *(f"; or {remedy}" for remedy in remedies[1:]))
        return replace(first, status="unknown", plan=None, objective=None, reason=reason)
