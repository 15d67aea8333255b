"""Job rotation."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from exactline.contexts.rotation import RotationContext
from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError
from exactline.problems.line import Line, changed, with_rules
from exactline.problems.plan import Rotation, as_plan
from exactline.problems.question import CycleTime, Question, ask
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.problems.units import takt_or
from exactline.runtime.budget import make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.strands import Strand
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.rotation import model
from exactline.solvers.rotation.job import RotationJob
from exactline.solvers.rotation.methods import METHODS
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.output import with_output

_FRONTIER = ("1", "1.05", "1.1", "1.25", "1.5")
_SHARE_BEFORE_FRONTIER = 0.5


def rotate(
    line: Line,
    *,
    periods: int,
    slack: CycleTime = None,
    mean_cycle_time: CycleTime = None,
    mean_rate: CycleTime = None,
    demand: str | None = None,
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

    The result's bound is an upper one. Give at most one of the four demands on the output.

    Args:
        periods: How many periods.
        slack: The mean cycle time is at most this factor of the best found. By default 1.1.
        mean_cycle_time: The mean of the periods' cycle times is at most this.
        mean_rate: The mean of 1 / cycle time is at least this.
        demand: Units in a working time, such as "480/8h". Its takt acts as `mean_cycle_time`.
        frontier: Also work out variety against output for several slacks, as `details["frontier"]`.
        stations: At most so many stations or, if the workers are identical, their number.
        start: A rotation or a single plan to start from.

    The other arguments are those of `solve`.
    """
    line, start = with_rules(line, **rules), plan_or_path(start)
    budget = make_budget(time_limit, threads, seed, work_limit, memory_limit)
    crews = CrewJob(line, _question(line, stations), max_parallel, budget)
    takt = takt_or("mean-cycle-time", mean_cycle_time, demand, line.unit)
    job = RotationJob(crews, periods, slack, takt, mean_rate)
    chosen = METHODS.choose(method, params, job, backend=backend, formulation=formulation)
    if not job.find_fastest(job.periods_of(start)):
        return with_output(job.without_rotation(method), line, demand)
    job.begin(job.demand(), _SHARE_BEFORE_FRONTIER if frontier else 1)
    result = job.solve(chosen, start, on_progress)
    result = _with_frontier(job, chosen) if frontier and result.plan else result
    demands = {"slack": slack, "mean_cycle_time": mean_cycle_time, "mean_rate": mean_rate}
    return with_output(
        result, line, demand, stations=stations, max_parallel=max_parallel, **demands
    )


def _question(line: Line, stations: int | str | None) -> Question:
    """A rotation has its own demands, so the line's cycle time is not asked about."""
    if line.identical and stations is None and line.stations is None:
        raise InputError("the workers are identical, so give their number with --stations")
    return ask(changed(line, cycle_time=None), stations)


def _with_frontier(job: RotationJob, method: Method) -> Result[Rotation]:
    """Solve for each slack in turn. All share one pool, and each tries the rotations of all."""
    main, contexts = job.context, list[RotationContext]()
    for slack in _FRONTIER:
        context = job.begin(job.demand_at(Fraction(slack)), 1 / (len(_FRONTIER) - len(contexts)))
        context.pool = main.pool
        for other in (main, *contexts):
            context.offer(other.best or ())
        if context.demand != main.demand:
            job.run(method)
        contexts.append(context)
    results = []
    for context in (*contexts, main):
        job.context = context
        for other in contexts:
            job.context.offer(other.best or ())
        results.append(job.result(method.name))
    *points, result = results
    frontier = [
        _point(float(slack), point)
        for slack, point in zip(_FRONTIER, points, strict=True)
        if point.plan
    ]
    return replace(
        result, interrupted=job.interrupted, details={**result.details, "frontier": frontier}
    )


def _point(slack: float, result: Result[Rotation]) -> dict[str, Any]:
    """Give one point of the frontier. Its output is a share of the fastest plan's."""
    mean, best = result.details["mean_cycle_time"], result.details["best_cycle_time"]
    return {
        "slack": slack,
        "mean_cycle_time": mean,
        "output": best / mean if mean else 1.0,
        "variety": result.objective,
        "quality": result.details["quality"],
    }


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
    chosen = make_parameters(model.Parameters, {"backend": backend}, "pool").backend
    crew = max((len(station.workers) for plan in given for station in plan.stations), default=1)
    workers = max(sum(len(station.workers) for station in plan.stations) for plan in given)
    question = _question(line, workers if line.identical else None)
    crews = CrewJob(line, question, max(crew, 1), make_budget(time_limit, threads, seed))
    job = RotationJob(crews, periods, slack, mean_cycle_time, mean_rate)
    if job.most_strain is not None:
        raise InputError("a pool cannot honour --max-mean-strain; rotate can")
    pool = [
        crews.assignment_of(plan, f"pool's number {number}") for number, plan in enumerate(given, 1)
    ]
    for timed in pool:
        crews.context.keep(timed, timed.cycle_time)
    crews.context.raise_bound(crews.context.objective)
    if not job.find_fastest([]):
        return job.without_rotation("pool")
    context = job.begin(job.demand(), 1)
    steps = model.solve_pool(context, chosen, time_limit, pool=pool)
    return job.solve(Method("pool", lambda _: [Strand(steps)]))
