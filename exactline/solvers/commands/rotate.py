"""Job rotation."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from exactline.contexts.rotation import RotationContext
from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError, counted
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, as_planned, with_rules
from exactline.problems.outcomes import FrontierPoint
from exactline.problems.plan import Rotation, as_plan
from exactline.problems.question_words import rotation_question
from exactline.problems.request import MeanOptions, PlanSource, Request, RotationOptions
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.problems.search_settings import (
    BudgetOptions,
    SearchOptions,
    SearchSettings,
    split_off_search,
)
from exactline.problems.shop import FlowShop
from exactline.problems.units import Amount
from exactline.runtime.budget import make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.scheduler import Subsolver
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.rotation import model
from exactline.solvers.rotation.job import RotationJob
from exactline.solvers.rotation.methods import METHODS
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import rotation_request

_FRONTIER = ("1", "1.05", "1.1", "1.25", "1.5")
_SHARE_BEFORE_FRONTIER = 0.5


class RotateOptions(RotationOptions, SearchOptions, total=False):
    pass


class PoolOptions(RuleOptions, MeanOptions, BudgetOptions, total=False):
    slack: Amount
    backend: str


@checked_keywords
def rotate(
    line: Line | FlowShop,
    request: Request | None = None,
    *,
    frontier: bool = False,
    start: PlanSource = None,
    on_progress: Callback | None = None,
    **options: Unpack[RotateOptions],
) -> Result[Rotation]:
    """Find a plan for each of the `periods`, with the most distinct pairs of a worker and a task.

    The result's bound is an upper one. At most one of `slack`, `mean_cycle_time`, `mean_rate` and
    `demand` says how much output is needed.

    Args:
        line: The line.
        request: What is asked. By default, what the line's file asks.
        frontier: Also work out variety against output for several slacks.
        start: A rotation or a single plan to start from.
        on_progress: As for `solve`.
        **options: The fields of `Request` and its `Rules`, and the `SearchSettings`.
    """
    search, asked = split_off_search(options)
    line, request = rotation_request(line, request, asked)
    reporter, start = (
        Reporter(line, request, rotation_question(line, request)),
        plan_or_path(start, line),
    )
    job = _job(line, request, search)
    method = METHODS.chosen_by(search, job)
    if not job.find_fastest(job.periods_of(start)):
        return reporter.answered(job.without_rotation(method.name))
    job.begin(job.demand(), _SHARE_BEFORE_FRONTIER if frontier else 1, _starts_cold(method))
    result = job.solve(method, start, reporter.telling(on_progress), log=search.log)
    if result.status == "infeasible":
        result = job.explained(result)
    return reporter.answered(_with_frontier(job, method) if frontier and result.plan else result)


def _job(line: Line, request: Request, search: SearchSettings) -> RotationJob:
    if line.identical and request.stations is None:
        raise InputError("the workers are identical, so give their number as --stations")
    one_period = Request(stations=request.stations, max_parallel=request.max_parallel)
    return RotationJob(CrewJob(line, one_period, make_budget(search)), request)


def _starts_cold(method: Method) -> bool:
    """Whether a method does without the fastest plan. The papers' heuristics and auto build on it."""
    return method.is_users or (method.is_pure and method.name == "model")


def _with_frontier(job: RotationJob, method: Method) -> Result[Rotation]:
    """Solve for each slack in turn. All share one pool, and each tries the rotations of all."""
    main, contexts = job.context, list[RotationContext]()
    for slack in _FRONTIER:
        share = 1 / (len(_FRONTIER) - len(contexts))
        context = job.begin(job.demand_at(Fraction(slack)), share, _starts_cold(method))
        context.pool = main.pool
        for other in (main, *contexts):
            context.offer(other.incumbent or ())
        if context.demand != main.demand:
            job.run(method)
        contexts.append(context)
    results = []
    for context in (*contexts, main):
        job.context = context
        for other in contexts:
            job.context.offer(other.incumbent or ())
        results.append(job.result(method.name))
    *points, result = results
    frontier = tuple(
        _point(float(slack), point)
        for slack, point in zip(_FRONTIER, points, strict=True)
        if point.plan
    )
    return replace(result, interrupted=job.interrupted, frontier=frontier)


def _point(slack: float, result: Result[Rotation]) -> FrontierPoint:
    mean, best = result.mean_cycle_time or 0, result.best_cycle_time or 0
    output = best / mean if mean else 1.0
    return FrontierPoint(slack, mean, output, result.objective or 0, result.quality)


@checked_keywords
def rotate_pool(
    line: Line | FlowShop,
    plans: Iterable[PlanSource],
    *,
    periods: int,
    **options: Unpack[PoolOptions],
) -> Result[Rotation]:
    """Pick one of the given plans for each period, repeats allowed, for the most variety.

    The status, the bound and the slack all refer to these plans alone.
    """
    search, asked = split_off_search(options)
    given = [as_plan(plan_or_path(plan)) for plan in plans]
    if not given:
        raise InputError("the pool is empty; give at least one plan")
    backend = make_parameters(
        model.Parameters, {"backend": search.backend or "cpsat"}, "pool"
    ).backend
    crew = max((len(station.workers) for plan in given for station in plan.stations), default=1)
    workers = max(sum(len(station.workers) for station in plan.stations) for plan in given)
    line = as_planned(with_rules(line), given[0])
    staff = workers if line.identical else line.stations
    request = Request(periods=periods, max_parallel=max(crew, 1), stations=staff)
    line, request = rotation_request(line, request, asked)
    source = f" from {counted(len(given), 'given plan')}"
    reporter = Reporter(line, request, rotation_question(line, request, source))
    job = _job(line, request, search)
    crews = job.crews
    if job.most_strain is not None:
        raise InputError("a pool cannot honour --max-mean-strain; rotate can")
    pool = [
        crews.assignment_of(plan, f"pool's number {number}") for number, plan in enumerate(given, 1)
    ]
    for timed in pool:
        crews.context.keep(timed, timed.cycle_time)
    crews.context.raise_bound(crews.context.objective)
    if not job.find_fastest([]):
        return reporter.answered(job.without_rotation("pool"))
    steps = model.solve_pool(job.begin(job.demand(), 1), backend, search.time_limit, pool=pool)
    return reporter.answered(job.solve(Method("pool", lambda _: [Subsolver(steps)])))
