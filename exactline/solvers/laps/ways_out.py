"""What laps would do for a line: the fewest that give it a plan, and the output for each number."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.contexts.assignment import Assignment
from exactline.problems.aim import Aim, aim_of
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.messages import Mention, Message
from exactline.problems.outcomes import LapPoint, Loop
from exactline.problems.plan import Plan
from exactline.problems.request import ANY_LAPS, Request
from exactline.problems.result import Result
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.solvers.laps.job import LapJob
from exactline.solvers.steps.keeping import had_crews
from exactline.solvers.steps.reporting import units_per_hour

_MOST_SECONDS = 3.0
"""The most time for finding the loop that would do, since the user has asked for something else."""
_MOST_POINTS = 30
"""The most numbers of laps on a curve."""


def may_loop(request: Request) -> bool:
    """Whether a request could also be asked of a loop."""
    has_crews = (request.max_parallel or 1) > 1 or had_crews(request)
    is_varying = request.on_time or request.is_simulated
    return not (has_crews or is_varying or aim_of(request) is Aim.PRODUCT)


class _Loops:
    """Solves one request with several numbers of laps, under one budget."""

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        self.request = request
        self.clock = Context[None, int](budget, 0)
        self.job = LapJob(line, replace(request, laps=ANY_LAPS, u_line=False), budget)

    def solve(
        self, share: float, start: Assignment | None, bound: int = 0, **changes: Any
    ) -> LapJob:
        """Run `auto` with some changes to the problem, for a share of what is left of the budget."""
        clock, budget = self.clock, self.clock.budget
        seconds = 0 if clock.interrupted else share * clock.seconds_left
        work = share * max(budget.work - clock.work, 0)
        job = self.job.varied(replace(budget, seconds=seconds, work=work), **changes)
        job.context.raise_bound(bound)
        if start is not None:
            job.context.hint = start
            job.context.offer(start)
        job.run(job.methods.choose("auto"))
        clock.work += job.context.work
        clock.interrupted |= job.context.interrupted
        return job

    def output(self, plan: Plan | None) -> Any:
        if plan is None or not plan.cycle_time:
            return None
        return units_per_hour(self.job.line, self.request, Fraction(str(plan.cycle_time)))


def loop_that_would_do(line: Line, request: Request, budget: Budget) -> Loop | None:
    """Find the fewest laps with which a request that provably has no plan would have one."""
    if not may_loop(request) or request.laps == ANY_LAPS or not line.arcs:
        return None
    try:
        loops = _Loops(line, request, replace(budget, seconds=min(budget.seconds, _MOST_SECONDS)))
    except InputError:
        return None
    plan = loops.solve(0.3, None, aim=Aim.ANY_PLAN).context.incumbent
    if plan is None:
        return None
    problem, too_few = loops.job.context.problem, int(request.laps or 1)
    is_proven = True
    while (laps := problem.laps_used(plan)) > too_few + 1:
        fewer = loops.solve(0.4, plan, aim=Aim.ANY_PLAN, laps=laps - 1).context
        if fewer.incumbent is None:
            is_proven = fewer.settled
            break
        plan = fewer.incumbent
    best = loops.solve(0.6, plan, laps=laps).result("auto").plan
    assert best is not None and best.cycle_time is not None
    return Loop(laps, is_proven, best.cycle_time, loops.output(best))


def with_loop(result: Result[Plan], loop: Loop | None, unit: str | None) -> Result[Plan]:
    """Add to a result without a plan the loop that would have one."""
    if loop is None:
        return result
    pace = f"a cycle time of {loop.cycle_time:.6g} {unit or ''}".rstrip()
    if loop.units_per_hour:
        pace = f"{loop.units_per_hour:.4g} units an hour, at {pace}"
    reason = Message(
        result.reason or "",
        "; but there is a plan with ",
        Mention("laps", loop.laps),
        ("" if loop.is_fewest_proven else ", and perhaps with fewer"),
        f", which reaches {pace}",
    )
    return replace(result, reason=reason, loop=loop)


def lap_curve(line: Line, request: Request, budget: Budget) -> tuple[LapPoint, ...]:
    """Solve for 1, 2, 3 and more laps, up to the request's own or until more would gain nothing."""
    if request.u_line or not may_loop(request):
        raise InputError(
            "--lap-curve is for a loop with one worker at each station, and fixed times"
        )
    loops = _Loops(line, request, budget)
    free = loops.solve(0.15, None).context
    most = int(loops.job.context.problem.depths.max())
    if free.incumbent is not None:
        most = free.problem.laps_used(free.incumbent)
    if isinstance(request.laps, int):
        most = request.laps
    return tuple(_points(loops, min(most, _MOST_POINTS), free.incumbent, free.bound))


def _points(loops: _Loops, most: int, fastest: Assignment | None, bound: int) -> Iterator[LapPoint]:
    start = None
    for laps in range(1, most + 1):
        if loops.clock.interrupted:
            return
        is_enough = fastest and loops.job.context.problem.laps_used(fastest) <= laps
        share = 1 / math.sqrt(2 * (most - laps) + 1)
        job = loops.solve(share, fastest if is_enough else start, bound, laps=laps)
        result, start = job.result("auto"), job.context.incumbent
        yield LapPoint(
            laps=laps,
            status=result.status,
            objective=result.objective,
            bound=result.bound,
            cycle_time=result.plan.cycle_time if result.plan else None,
            units_per_hour=loops.output(result.plan),
        )
        if job.context.objective <= bound:
            return
