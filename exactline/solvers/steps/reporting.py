"""What a result says beside its plan: the question, the output, the demand and the gain over today."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from exactline.problems.checker import check_plan
from exactline.problems.line import Line
from exactline.problems.outcomes import DemandOutcome, Today
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.scarcity import scarce_skill
from exactline.problems.times import Number, as_number
from exactline.problems.units import SECONDS


@dataclass(frozen=True)
class Reporter:
    """Completes the results of one call with what was asked, and with the figures that follow from that."""

    line: Line
    request: Request
    question: str
    """The request as a sentence."""
    started: float = field(default_factory=time.perf_counter, compare=False)

    @property
    def wall_seconds(self) -> float:
        return time.perf_counter() - self.started

    def answered(self, result: Result[Any]) -> Result[Any]:
        """Add what was asked, the units per hour, and by how much a demand is met or missed.

        Without a plan, the demand is compared with the best cycle time that is known.
        """
        line, request = self.line, self.request
        cycle_time = result.mean_cycle_time or result.best_cycle_time
        cycle_time = result.plan.cycle_time if isinstance(result.plan, Plan) else cycle_time
        rate = 1 / Fraction(str(cycle_time)) if cycle_time else None
        per_hour = units_per_hour(line, request, 1 / rate) if rate and result.plan else None
        plan = result.plan
        if isinstance(plan, Plan) and (request.has_laps_or_shares or plan.has_laps_or_shares):
            skill = scarce_skill(line, cycle_time) if cycle_time else None
            result = replace(result, laps=plan.laps, scarce_skill=skill)
        takt = request.takt(line.unit)
        return replace(
            result,
            request=request,
            question=self.question,
            assumptions=line.assumptions,
            unused=line.unused,
            wall_seconds=None if result.method == "given" else self.wall_seconds,
            unit=line.unit,
            takt=None if takt is None else _rounded(takt),
            units_per_hour=per_hour,
            demand=self._demand(rate),
            today=None if result.method == "given" else self._today(result.plan),
        )

    def _today(self, plan: object) -> Today | None:
        today = self.line.today
        if today is None or not isinstance(plan, Plan):
            return None
        verdict = check_plan(self.line, today, Request())
        before, after = verdict.objective, plan.cycle_time
        gain = round(before / after - 1, 6) if before and after else None
        return Today(
            before, today.busy_workers, verdict.valid, gain, today.busy_workers - plan.busy_workers
        )

    def _demand(self, rate: Fraction | None) -> DemandOutcome | None:
        if not (wanted := self.request.wanted(self.line.unit)):
            return None
        outcome = DemandOutcome(_rounded(wanted.units), _rounded(wanted.takt))
        if not rate:
            return outcome
        made = rate * wanted.time
        return replace(outcome, made=_rounded(made), surplus=_rounded(made - wanted.units))

    def telling(
        self, on_progress: Callable[[Result[Any]], object] | None
    ) -> Callable[[Result[Any]], object] | None:
        """Let the results that a callback gets say what was asked, too."""
        return on_progress and (lambda result: on_progress(self.answered(result)))


def units_per_hour(line: Line, request: Request, cycle_time: Fraction) -> Number | None:
    """Give the output at a cycle time, if the line's unit is known."""
    if not line.unit:
        return None
    return _rounded(request.running_share / cycle_time * SECONDS["h"] / SECONDS[line.unit])


def _rounded(value: Fraction) -> Number:
    return as_number(round(value, 6))
