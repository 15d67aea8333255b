"""Job rotation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from exactline.formats.files import plan_or_path
from exactline.heuristics.rotation import solving
from exactline.problems.errors import InputError
from exactline.problems.line import Line, with_rules
from exactline.problems.plan import Rotation, as_plan, as_rotation
from exactline.problems.question import CycleTime, ask
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.runtime.budget import make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.staffing import Rotating
from exactline.runtime.strands import Strand, run_strands
from exactline.solvers.methods import ROTATION_METHODS, prepare
from exactline.solvers.outcome import Callback, watcher
from exactline.solvers.parallel import CrewJob, Parameters
from exactline.solvers.rotation_job import RotationJob

_FRONTIER = ("1", "1.05", "1.1", "1.25", "1.5")


def rotate(
    line: Line,
    *,
    periods: int,
    slack: CycleTime = None,
    mean_cycle_time: CycleTime = None,
    mean_rate: CycleTime = None,
    max_parallel: int = 1,
    frontier: bool = False,
    stations: int | str | None = None,
    method: str = "auto",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    start: Any = None,
    params: Mapping[str, object] | None = None,
    backend: str | None = None,
    formulation: str | None = None,
    work_limit: float | None = None,
    memory_limit: float = 2000,
    on_progress: Callback | None = None,
    **rules: Unpack[RuleOptions],
) -> Result[Rotation]:
    """Find a plan for each period, with the most distinct pairs of a worker and a task.

    The result's bound is an upper one. Give at most one of the three demands on the output.

    Args:
        periods: How many periods.
        slack: The mean cycle time is at most this factor of the best found. By default 1.1.
        mean_cycle_time: The mean of the periods' cycle times is at most this.
        mean_rate: The mean of 1 / cycle time is at least this.
        frontier: Also work out variety against output for several slacks, as `details["frontier"]`.
        stations: How many workers there are, if they are identical.
        start: A rotation or a single plan to start from.

    The other arguments are those of `solve`.
    """
    line, start = with_rules(line, **rules), plan_or_path(start)
    budget = make_budget(time_limit, threads, seed, work_limit, memory_limit)
    crews = CrewJob(line, ask(line, stations), max_parallel, budget, "rotation")
    job = RotationJob(crews, periods, slack, mean_cycle_time, mean_rate, method)
    strands = prepare(ROTATION_METHODS, method, params, backend=backend, formulation=formulation)
    given = [] if start is None else (as_rotation(start) or Rotation((as_plan(start),))).periods
    shifts = [crews.shift_of(plan, "--start") for plan in given]
    if not job.find_fastest(shifts):
        return job.without_rotation()
    context = job.begin(job.demand(), 0.5 if frontier else 1)
    if len(shifts) > 1:
        job.start_from(context, shifts)
    watch = watcher(context, lambda: job.result(context), on_progress)
    run_strands(context, strands(context), watch)
    points = _frontier(job, context, strands) if frontier else None
    watch()
    result = job.result(context)
    return (
        result
        if points is None
        else replace(result, details={**result.details, "frontier": points})
    )


def _frontier(
    job: RotationJob, main: Rotating, strands: Callable[[Rotating], list[Strand]]
) -> list[dict[str, Any]]:
    """Solve for each slack in turn. All share one pool, and each tries the rotations of all."""
    contexts: dict[str, Rotating] = {}
    for slack in _FRONTIER:
        context = job.begin(job.demand_at(Fraction(slack)), 1 / (len(_FRONTIER) - len(contexts)))
        context.pool = main.pool
        for other in (main, *contexts.values()):
            context.offer(other.best or ())
        if context.demand != main.demand and not job.interrupted:
            run_strands(context, strands(context))
        contexts[slack] = context
    for context in (main, *contexts.values()):
        for other in contexts.values():
            context.offer(other.best or ())
    return [job.point(float(slack), context) for slack, context in contexts.items()]


def rotate_pool(
    line: Line,
    plans: Iterable[Any],
    *,
    periods: int,
    slack: CycleTime = None,
    mean_cycle_time: CycleTime = None,
    mean_rate: CycleTime = None,
    backend: str = "cpsat",
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    **rules: Unpack[RuleOptions],
) -> Result[Rotation]:
    """Pick one of the given plans for each period, repeats allowed, for the most variety.

    The status, the bound and the slack all refer to these plans alone.
    """
    line, given = with_rules(line, **rules), [as_plan(plan_or_path(plan)) for plan in plans]
    if not given:
        raise InputError("the pool is empty; give at least one plan")
    chosen = make_parameters(Parameters, {"backend": backend}, "pool").backend
    crew = max((len(station.workers) for plan in given for station in plan.stations), default=1)
    workers = max(sum(len(station.workers) for station in plan.stations) for plan in given)
    question = ask(line, workers if line.identical else None)
    crews = CrewJob(
        line, question, max(crew, 1), make_budget(time_limit, threads, seed), "rotation"
    )
    job = RotationJob(crews, periods, slack, mean_cycle_time, mean_rate, "pool")
    pool = [crews.shift_of(plan, f"pool's number {number}") for number, plan in enumerate(given, 1)]
    for shift in pool:
        crews.context.keep(shift, shift.cycle_time)
    crews.context.raise_bound(crews.context.objective)
    if not job.find_fastest([]):
        return job.without_rotation()
    context = job.begin(job.demand(), 1)
    run_strands(context, [Strand(solving.solve_pool(context, chosen, time_limit, pool=pool))])
    return job.result(context)
