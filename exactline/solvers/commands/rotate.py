"""Job rotation."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Unpack

from exactline.contexts.rotation import RotationContext
from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.outcomes import FrontierPoint
from exactline.problems.plan import Rotation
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
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.scheduler import Subsolver
from exactline.runtime.solver_settings import SolverSettings
from exactline.solvers.rotation import model
from exactline.solvers.rotation.given_pool import GivenPool
from exactline.solvers.rotation.job import RotationJob, rotation_job
from exactline.solvers.rotation.methods import METHODS
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.methods import Method, with_solver_settings
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import rotation_request

_FRONTIER = ("1", "1.05", "1.1", "1.25", "1.5")
_SHARE_BEFORE_FRONTIER = 0.5


class RotateOptions(RotationOptions, SearchOptions, total=False):
    pass


class PoolOptions(RuleOptions, MeanOptions, BudgetOptions, total=False):
    slack: Amount
    backend: str
    solver_log: bool
    solver_option: Mapping[str, object] | Iterable[str] | None


@checked_keywords
def rotate(
    line: Line | FlowShop,
    request: Request | None = None,
    *,
    frontier: bool = False,
    pool: Iterable[PlanSource] | None = None,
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
        pool: Choose among these plans alone, as `rotate_pool` does.
        start: A rotation or a single plan to start from.
        on_progress: As for `solve`.
        **options: The fields of `Request` and its `Rules`, and the `SearchSettings`.
    """
    search, asked = split_off_search(options)
    if pool is not None:
        if (
            frontier
            or start
            or search.method not in ("auto", "pool")
            or search.formulation
            or search.params
        ):
            raise InputError(
                "a given pool is solved by the pool model alone, with no method, start or frontier"
            )
        return _from_pool(GivenPool(line, pool, request, asked), search, on_progress)
    line, request = rotation_request(line, request, asked)
    reporter, start = (
        Reporter(line, request, rotation_question(line, request)),
        plan_or_path(start, line),
    )
    job = rotation_job(line, request, make_budget(search))
    method = METHODS.chosen_by(search, job)
    if not job.find_fastest(job.periods_of(start)):
        return reporter.answered(job.without_rotation(method.name))
    job.begin(job.demand(), _SHARE_BEFORE_FRONTIER if frontier else 1, _starts_cold(method))
    result = job.solve(method, start, reporter.telling(on_progress), log=search.log)
    if result.status == "infeasible":
        result = job.explained(result)
    return reporter.answered(_with_frontier(job, method) if frontier and result.plan else result)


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

    The status, the bound and the slack all refer to these plans alone. They may have crews, and may be
    results, files, rotations or folders. The result's `sources` say where each chosen plan came from.
    """
    search, asked = split_off_search(options)
    return _from_pool(GivenPool(line, plans, None, asked | {"periods": periods}), search)


def _from_pool(
    pool: GivenPool, search: SearchSettings, on_progress: Callback | None = None
) -> Result[Rotation]:
    reporter = Reporter(pool.line, pool.request, pool.question)
    backend = make_parameters(
        model.BackendParameters, {"backend": search.backend or "cpsat"}, "pool"
    ).backend
    job, plans = pool.job(make_budget(search))
    if not job.find_fastest([]):
        return reporter.answered(job.without_rotation("pool"))
    pool.begin(job, plans)
    with credited_to("fastest plan"):
        job.context.offer([job.crews.context.incumbent] * job.periods)
    steps = model.solve_pool(job.context, backend, search.time_limit, pool=plans)
    method = Method("pool", lambda _: [Subsolver(steps)], solver=SolverSettings(backend))
    result = job.solve(
        with_solver_settings(method, search), None, reporter.telling(on_progress), log=search.log
    )
    return reporter.answered(result)
