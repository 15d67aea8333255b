"""One rotation, from its demand and its fastest plan to its checked result."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from exactline.bounds.rotation import most_variety
from exactline.contexts import techniques
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import MeanDemand, Periods, RotationContext
from exactline.problems.checker import check_rotation, mean_strains
from exactline.problems.errors import InputError, counted
from exactline.problems.features import Feature, Features
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.outcomes import Conflict
from exactline.problems.plan import Rotation, as_plan, as_rotation
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.rules import Rules
from exactline.problems.times import Number, as_number
from exactline.problems.units import parse_amount
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.solvers.crews import conflict
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS as CREW_METHODS
from exactline.solvers.steps.job import Job

_FASTEST_SHARE = 0.3
"""The share of the budget after which the search for the fastest plan ends, if it meets the demand."""


class RotationJob(Job[Rotation]):
    """Its context exists once `begin` has been called, since the demand may rest on the fastest plan."""

    problem_name = "rotation"
    context: RotationContext

    def __init__(self, crews: CrewJob, request: Request) -> None:
        self.crews, self.periods, unit = crews, request.periods or 1, crews.line.unit
        self.request = request
        self.cycle_time = request.mean_takt(unit)
        self.rate = parse_amount("mean-rate", request.mean_rate)
        self.slack = parse_amount("slack", request.slack) or Fraction(1)
        mean = parse_amount("max-mean-strain", crews.line.rules.max_mean_strain)
        self.most_strain = None if mean is None else mean * self.periods // crews.strain_step
        """For each worker over all periods, in the steps of the crew line."""
        self._runs: list[RotationContext] = []

    @property
    def features(self) -> Features:
        is_present = {Feature.MEAN_RATE: self.rate, Feature.MEAN_STRAIN: self.most_strain}
        return self.crews.features | {
            feature for feature, own in is_present.items() if own is not None
        }

    def as_asked(self) -> tuple[Line, Request]:
        return self.crews.given, self._with_demand(self.request)

    def _with_demand(self, request: Request) -> Request:
        """Give a request whose demand is that of the run in progress, as a mean cycle time or rate."""
        demand = self.context.demand
        even = demand.even * self.crews.crew_line.line.tick
        rate, time = (1 / even, None) if demand.by_rate else (None, even)
        return replace(request, slack=None, demand=None, mean_rate=rate, mean_cycle_time=time)

    @property
    def interrupted(self) -> bool:
        return self.crews.context.interrupted or any(run.interrupted for run in self._runs)

    def demand(self) -> MeanDemand:
        tick = self.crews.crew_line.line.tick
        if self.rate is not None:
            return MeanDemand(self.periods, 1 / self.rate / tick, by_rate=True)
        if self.cycle_time is not None:
            return MeanDemand(self.periods, self.cycle_time / tick)
        return self.demand_at(self.slack)

    def demand_at(self, slack: Fraction) -> MeanDemand:
        return MeanDemand(self.periods, slack * self.crews.context.objective)

    def find_fastest(self, known: Sequence[TimedAssignment]) -> bool:
        """Search for the fastest plan, and say whether repeating it meets the demand."""
        context, budget = self.crews.context, self.crews.context.budget
        for timed in known:
            context.keep(timed, timed.cycle_time)

        def met() -> bool:
            return context.incumbent is not None and context.objective <= self.demand().even

        # With a fixed demand, a faster plan only helps a little, and with crews proofs are rare.
        relative = self.rate is None and self.cycle_time is None
        share = _FASTEST_SHARE / (1 if relative else 2 if self.crews.crew_line.crew == 1 else 4)
        context.serial.horizon *= share
        context.horizon = share
        context.enough = lambda: (
            met()
            and (context.seconds > share * budget.seconds or context.work > share * budget.work)
        )
        if not context.stopped:
            self.crews.run(CREW_METHODS.choose("auto"))
        return met()

    def begin(self, demand: MeanDemand, share: float, is_cold: bool = False) -> RotationContext:
        """Start a run on a share of the budget left, from the fastest plan repeated unless it `is_cold`."""
        first = self.crews.context
        work = first.budget.work - first.work - sum(run.work for run in self._runs)
        budget = replace(
            first.budget, seconds=share * first.seconds_left, work=share * max(work, 0)
        )
        fastest = Fraction(0) if is_cold else first.bound
        context = RotationContext(self.crews.crew_line, demand, fastest, budget)
        context.most_strain = self.most_strain
        if first.incumbent and not is_cold:
            with credited_to("fastest plan"):
                context.plain = (
                    context.meet(first.incumbent.assignment) or first.incumbent,
                ) * self.periods
                context.offer(context.plain)
        if self.interrupted:
            context.stop()
            context.interrupted = True
        self._runs.append(context)
        self.context = context
        return context

    def periods_of(self, start: Any) -> list[TimedAssignment]:
        """Check a user's rotation, or single plan."""
        given = () if start is None else (as_rotation(start) or Rotation((as_plan(start),))).periods
        return [self.crews.assignment_of(plan, "--start") for plan in given]

    def quick_bounds(self) -> None:
        context, strain = self.context, self.crews.crew_line.strain
        if techniques.MOST_VARIETY.holds_for(self.features):
            with credited_to(techniques.MOST_VARIETY.name):
                context.raise_bound(context.ceiling - most_variety(context))
        staff = len(context.crew_line.line.workers)
        most = math.inf if self.most_strain is None else self.most_strain
        if strain.max() > most or self.periods * int(strain.sum()) > staff * most:
            context.raise_bound(context.ceiling + 1)

    def explained(self, result: Result[Rotation]) -> Result[Rotation]:
        """The fastest plan meets the demand, so only the cap on mean strain can be to blame."""
        line, staff = self.crews.line, len(self.crews.crew_line.line.workers)
        rules = Rules(max_mean_strain=line.rules.max_mean_strain)
        reason = Message(
            f"no rotation of {counted(self.periods, 'period')} meets the demand, given ",
            *rules.mentions(),
            f"; shared evenly, the strain is {sum(line.strain) / staff:.4g} for each worker",
        )
        return replace(result, reason=reason, conflict=Conflict(rules))

    def start_from(self, plan: Any) -> None:
        """Take a user's rotation. A slack is relative to the best plan, which may be better by now."""
        context, plans = self.context, self.periods_of(plan)
        if len(plans) == 1 < self.periods:
            return
        if len(plans) != self.periods:
            raise InputError(f"the --start rotation has {len(plans)} periods, not {self.periods}")
        if context.offer([context.meet(timed.assignment) for timed in plans]):
            return
        if not context.spares(plans):
            raise InputError("the --start rotation is above --max-mean-strain")
        if self.rate is not None or self.cycle_time is not None:
            raise InputError("the --start rotation does not meet the demand")
        logging.getLogger("exactline").warning(
            Message(
                "The --start rotation is slower than the slack allows beside the best plan found. "
                "It is used as far as it fits; --mean-cycle-time sets a demand that does not move."
            )
        )
        kept, fastest = sorted(plans, key=lambda s: s.cycle_time), self.crews.context.incumbent
        while kept and not context.offer([*kept, *[fastest] * (self.periods - len(kept))]):
            kept.pop()

    def without_rotation(self, method: str) -> Result[Rotation]:
        """Say that there is no plan at all, or none that is fast enough, and what the best is."""
        crews, context = self.crews, self.crews.context
        failure: Result[Any] = crews.result(method)
        if failure.status == "infeasible":
            failure = cast(Result[Any], conflict.explained(crews, failure))
        failure = replace(failure, problem="rotation", objective=None, bound=None, plan=None)
        if context.incumbent is None:
            return failure
        best, proven = (
            context.objective * crews.crew_line.line.tick,
            context.bound > self.demand().even,
        )
        reason = f"the demand {'cannot be' if proven else 'was not'} met: the best "
        reason += f"{'that can be' if context.settled else 'found'} is a mean cycle time of "
        reason += f"{as_number(best):.10g}, which is a mean rate of {float(1 / best):.6g}"
        failure = replace(failure, best_cycle_time=as_number(best))
        if proven:
            return replace(failure, status="infeasible", reason=reason)
        advice = Message("; no faster plan was found", crews.what_to_try("auto"))
        return replace(failure, status="unknown", reason=Message(reason, advice))

    @property
    def seconds(self) -> float:
        return self.crews.seconds

    def in_units(self, objective: int) -> Number:
        return self.context.ceiling - objective

    def named(self, best: Periods) -> Rotation:
        crews = self.crews
        rotation = Rotation(tuple(map(crews.named, best)))
        verdict = check_rotation(crews.line, rotation, self._with_demand(crews.reduction.request))
        if not verdict or verdict.objective != crews.crew_line.variety(best):
            raise AssertionError(f"a method made a rotation that fails the checker: {verdict}")
        return rotation

    def described(self, result: Result[Rotation], best: Periods | None) -> Result[Rotation]:
        if best is None or result.plan is None:
            return result
        crews, demand, tick = self.crews, self.context.demand, self.crews.crew_line.line.tick
        times, even = [timed.cycle_time * tick for timed in best], demand.even * tick
        strains = mean_strains(crews.line, result.plan) if crews.line.strain else {}
        return replace(
            result,
            quality=self._quality(crews.crew_line.variety(best)),
            mean_cycle_time=as_number(sum(times) / Fraction(len(times))),
            mean_rate=float(sum(1 / t for t in times) / len(times)) if all(times) else None,
            mean_rate_limit=float(1 / even) if demand.by_rate else None,
            mean_cycle_time_limit=None if demand.by_rate else as_number(even),
            best_cycle_time=crews.in_units(crews.context.objective)
            if crews.context.incumbent
            else None,
            max_parallel=crews.crew_line.crew,
            sources=tuple(map(self.context.source_of, best)) if result.method == "pool" else None,
            mean_strain={worker: as_number(mean) for worker, mean in strains.items()} or None,
        )

    def _quality(self, variety: int) -> float | None:
        """Araújo's Q: 0 for one plan throughout, and 1 for the most that a serial line can reach."""
        tasks = len(self.crews.reduction.original.tasks)
        turns = min(self.periods, len(self.crews.crew_line.line.workers)) - 1
        return (variety - tasks) / (turns * tasks) if turns else None


def rotation_job(line: Line, request: Request, budget: Budget) -> RotationJob:
    if line.identical and request.stations is None:
        raise InputError("the workers are identical, so give their number as --stations")
    one_period = Request(stations=request.stations, max_parallel=request.max_parallel)
    return RotationJob(CrewJob(line, one_period, budget), request)
