"""One rotation, from its demand and its fastest plan to its checked result."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.bounds.crews import most_variety
from exactline.problems.checker import check_rotation
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_PERIODS
from exactline.problems.plan import Rotation
from exactline.problems.question import CycleTime, parse_amount, whole_option
from exactline.problems.result import Result
from exactline.problems.times import as_number
from exactline.runtime.staffing import Demand, Rotating, Shift
from exactline.solvers.outcome import status_of
from exactline.solvers.parallel import CrewJob

_FASTEST_SHARE = 0.3
"""The share of the budget after which the search for the fastest plan ends, if it meets the demand."""


class RotationJob:
    def __init__(
        self,
        crews: CrewJob,
        periods: int,
        slack: CycleTime,
        mean_cycle_time: CycleTime,
        mean_rate: CycleTime,
        method: str,
    ) -> None:
        if sum(value is not None for value in (slack, mean_cycle_time, mean_rate)) > 1:
            raise InputError("give only one of --slack, --mean-cycle-time and --mean-rate")
        self.crews, self.method = crews, method
        self.periods = whole_option("periods", periods, 1, MAX_PERIODS)
        self.cycle_time = parse_amount("mean-cycle-time", mean_cycle_time)
        self.rate = parse_amount("mean-rate", mean_rate)
        self.slack = parse_amount("slack", slack)
        if self.slack is not None and self.slack < 1:
            raise InputError(
                "--slack is a factor of the best cycle time; give 1 or more, such as 1.1"
            )
        if self.rate == 0:
            raise InputError("--mean-rate must be above 0")
        self._runs: list[Rotating] = []

    @property
    def interrupted(self) -> bool:
        return self.crews.context.interrupted or any(run.interrupted for run in self._runs)

    def demand(self) -> Demand:
        tick = self.crews.floor.line.tick
        if self.rate is not None:
            return Demand(self.periods, 1 / self.rate / tick, by_rate=True)
        if self.cycle_time is not None:
            return Demand(self.periods, self.cycle_time / tick)
        return self.demand_at(self.slack or Fraction(11, 10))

    def demand_at(self, slack: Fraction) -> Demand:
        return Demand(self.periods, slack * self.crews.context.objective)

    def find_fastest(self, known: Sequence[Shift]) -> bool:
        """Search for the fastest plan, and say whether repeating it meets the demand."""
        context, budget = self.crews.context, self.crews.context.budget
        for shift in known:
            context.keep(shift, shift.cycle_time)

        def met() -> bool:
            return context.best is not None and context.objective <= self.demand().even

        # With a fixed demand, a faster plan only helps a little, and with crews proofs are rare.
        relative = self.rate is None and self.cycle_time is None
        share = _FASTEST_SHARE / (1 if relative else 2 if self.crews.floor.crew == 1 else 4)
        context.enough = lambda: (
            met()
            and (context.seconds > share * budget.seconds or context.work > share * budget.work)
        )
        if not context.stopped:
            self.crews.run("auto", "cpsat")
        return met()

    def begin(self, demand: Demand, share: float) -> Rotating:
        """Start a run on a share of the budget that is left, from the fastest plan in each period."""
        first = self.crews.context
        work = first.budget.work - first.work - sum(run.work for run in self._runs)
        budget = replace(
            first.budget, seconds=share * first.seconds_left, work=share * max(work, 0)
        )
        context = Rotating(self.crews.floor, demand, first.bound, budget)
        context.offer([first.best and context.meet(first.best.crewing)] * self.periods)
        context.raise_bound(context.ceiling - most_variety(context))
        if self.interrupted:
            context.stop()
        self._runs.append(context)
        return context

    def start_from(self, context: Rotating, shifts: Sequence[Shift]) -> None:
        """Take a user's rotation. A slack is relative to the best plan, which may be better by now."""
        if len(shifts) != self.periods:
            raise InputError(f"the --start rotation has {len(shifts)} periods, not {self.periods}")
        if context.offer([context.meet(shift.crewing) for shift in shifts]):
            return
        if self.rate is not None or self.cycle_time is not None:
            raise InputError("the --start rotation does not meet the demand")
        logging.getLogger("exactline").warning(
            "The --start rotation is slower than the slack allows beside the best plan found. "
            "It is used as far as it fits; --mean-cycle-time sets a demand that does not move."
        )
        kept, fastest = sorted(shifts, key=lambda s: s.cycle_time), self.crews.context.best
        while not context.offer([*kept, *[fastest] * (self.periods - len(kept))]):
            kept.pop()

    def without_rotation(self) -> Result[Rotation]:
        """Say that there is no plan at all, or none that is fast enough, and what the best is."""
        crews, context = self.crews, self.crews.context
        failure: Result[Any] = crews.explained(crews.result(self.method))
        failure = replace(failure, problem="rotation", objective=None, bound=None, plan=None)
        if context.best is None:
            return failure
        best, proven = context.objective * crews.floor.line.tick, context.bound > self.demand().even
        reason = f"the demand {'cannot be' if proven else 'was not'} met: the best "
        reason += f"{'that can be' if context.settled else 'found'} is a mean cycle time of "
        reason += f"{as_number(best):.10g}, which is a mean rate of {float(1 / best):.6g}"
        details = {**failure.details, "best_cycle_time": as_number(best)}
        return replace(
            failure, status="infeasible" if proven else "unknown", reason=reason, details=details
        )

    def result(self, context: Rotating) -> Result[Rotation]:
        crews, demand = self.crews, context.demand
        with context.lock:
            shifts, objective, bound = context.best or (), context.objective, context.bound
            status = status_of(context)
        rotation, even = (
            Rotation(tuple(map(crews.plan, shifts))),
            demand.even * crews.floor.line.tick,
        )
        limits = replace(crews.reduction.limits, mean_cycle_time=even)
        limits = (
            replace(limits, mean_cycle_time=None, mean_rate=1 / even) if demand.by_rate else limits
        )
        verdict = check_rotation(crews.reduction.original, rotation, limits)
        if not verdict or verdict.objective != context.ceiling - objective:
            raise AssertionError(f"a method made a rotation that fails the checker: {verdict}")
        times = [shift.cycle_time * crews.floor.line.tick for shift in shifts]
        details = {
            "quality": self._quality(context.ceiling - objective),
            "mean_cycle_time": as_number(sum(times) / Fraction(len(times))),
            "mean_rate": float(sum(1 / time for time in times) / len(times))
            if all(times)
            else None,
            **(
                {"mean_rate_limit": float(1 / even)}
                if demand.by_rate
                else {"mean_cycle_time_limit": as_number(even)}
            ),
            "best_cycle_time": crews.in_units(crews.context.objective),
            "max_parallel": crews.floor.crew,
        }
        return Result(
            "rotation", self.method, status, context.ceiling - objective, context.ceiling - bound,
            crews.context.seconds, rotation, None, self.interrupted, details,
        )  # fmt: skip

    def point(self, slack: float, context: Rotating) -> dict[str, Any]:
        """Give one point of the frontier. Its output is a share of the fastest plan's."""
        result = self.result(context)
        mean, best = result.details["mean_cycle_time"], result.details["best_cycle_time"]
        figures = {"mean_cycle_time": mean, "output": best / mean if mean else 1.0}
        return {
            "slack": slack,
            **figures,
            "variety": result.objective,
            "quality": result.details["quality"],
        }

    def _quality(self, variety: int) -> float | None:
        """Araújo's Q: 0 for one plan throughout, and 1 for the most that a serial line can reach."""
        tasks = len(self.crews.reduction.original.tasks)
        turns = min(self.periods, len(self.crews.floor.line.workers)) - 1
        return (variety - tasks) / (turns * tasks) if turns else None
