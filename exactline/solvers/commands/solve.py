"""Balancing a line, with or without crews."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Unpack, cast

from exactline.formats.files import plan_or_path
from exactline.problems.checker import Verdict, check_plan, with_loads
from exactline.problems.errors import InputError
from exactline.problems.features import SERIAL_LINE, Feature, first_unsupported
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question_words import plan_question
from exactline.problems.request import FLOW, PlanSource, Request, ShiftOptions, with_default_limits
from exactline.problems.result import Result
from exactline.problems.search_settings import SearchOptions, SearchSettings, split_off_search
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import Budget, make_budget
from exactline.solvers.balancing import BalancingJob, job_for, parts_of, with_reason
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.laps import ways_out
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS as LINE_METHODS
from exactline.solvers.rebalancing.helper import KeepingHelper
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.keeping import with_moves
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import plan_request
from exactline.solvers.steps.ties import for_first_aim
from exactline.solvers.steps.user_methods import is_users


class SolveOptions(ShiftOptions, SearchOptions, total=False):
    pass


@checked_keywords
def solve(
    line: Line | FlowShop,
    request: Request | None = None,
    *,
    start: PlanSource = None,
    no_polish: bool = False,
    lap_curve: bool = False,
    proof: str | PathLike[str] | None = None,
    on_progress: Callback | None = None,
    pool: Callable[[Plan], object] | None = None,
    **options: Unpack[SolveOptions],
) -> Result[Plan]:
    """Find the best plan for a line, with a bound, and with a proof where time allows.

    Ctrl-C ends the run and returns the best plan so far, with `interrupted` set. A workspace that
    was saved with periods asks for a rotation, and gets the result of `rotate`.

    Args:
        line: The line. A flow shop is refused, since `schedule` is for those.
        request: What is asked. By default, what the line's file asks, or the least cycle time.
        start: A plan, a result or the path of one to start from. With "here", the line's own.
            The result is never worse.
        no_polish: Leave ties as they fall. Otherwise the result's `ties` say how they were broken.
        lap_curve: Also give the result a `lap_curve`, with the output for each number of laps up to
            `laps`. That takes half of the time limit.
        proof: A file for a certificate of the result's bound, which `verify` checks. It is for the
            least cycle time without rules.
        on_progress: Called on this thread with the result so far, whenever the plan or the bound
            has improved. Return True to stop.
        pool: Called with every plan that the method meets, good or bad, on the method's threads.
        **options: The fields of `Request` and its `Rules`, which win over `request`, and the
            `SearchSettings`. With `afresh=True`, the question in the line's file is left out.
    """
    search, asked = split_off_search(options)
    if _asks_for_rotation(line, request, asked):
        return _rotate(line, request, dict(options), start, on_progress, bool(proof or pool))
    line, request = plan_request(line, request, asked, ShiftOptions)
    reporter, budget = Reporter(line, request, plan_question(line, request)), make_budget(search)
    run = _Run(
        search, plan_or_path(start, line), no_polish, proof, reporter.telling(on_progress), pool
    )
    curve = None
    if lap_curve:
        budget = replace(budget, seconds=budget.seconds / 2, work=budget.work / 2)
        curve = ways_out.lap_curve(line, request, budget)
    if request.is_simulated:
        result = _with_simulation(line, request, budget, run)
    else:
        result = run.balance(line, request, budget)
    # A job checks its plan against its own form of the problem. This holds it to the user's.
    if result.plan is not None and not (verdict := _checked(line, request, result.plan)):
        raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
    return cast(Result[Plan], reporter.answered(replace(result, lap_curve=curve)))


@dataclass(frozen=True)
class _Run:
    """The arguments of `solve` that say how to search."""

    search: SearchSettings
    start: PlanSource
    no_polish: bool
    proof: str | PathLike[str] | None
    on_progress: Callback | None
    pool: Callable[[Plan], object] | None

    def balance(self, line: Line, request: Request, whole: Budget) -> Result[Plan]:
        """Solve a request without simulating, and break ties."""
        search, budget = self.search, whole
        has_ties = not (self.no_polish or search.pure or is_users(search.method, LINE_METHODS))
        if has_ties:
            budget = for_first_aim(
                whole, _has_further_searches(request), request.has_laps_or_shares
            )
        job = (
            job_for(line, request, budget)
            if self.proof is None
            else _proof_job(line, request, budget, Path(self.proof))
        )
        method, ties = _method(job, search, self.pool), parts_of(job).tie_break
        break_ties = (lambda: ties(job, whole).break_ties()) if has_ties else None
        helper = KeepingHelper(line, request, budget)
        if self.start is None and search.method == "auto" and self.proof is None:
            helper.give_start(job)
        result = job.solve(method, self.start, self.on_progress, break_ties, search.log)
        loop = None
        if result.status == "infeasible" and not (search.pure or result.interrupted):
            left = replace(whole, seconds=job.context.seconds_left / 2, work=whole.work / 2)
            loop = ways_out.loop_that_would_do(line, request, left)
        result = helper.with_moves_that_do(with_reason(job, result))
        return ways_out.with_loop(result, loop, line.unit)


def _with_simulation(line: Line, request: Request, budget: Budget, run: _Run) -> Result[Plan]:
    from exactline.solvers.shifts.staffing import Staffing, simulated

    if not request.confidence:
        result = run.balance(line, request, budget)
        if result.plan is None or result.interrupted:
            return result
        return replace(result, simulation=simulated(line, request, result.plan, budget))
    if run.proof:
        raise InputError("a simulated figure has no proof; give --proof or --confidence, not both")
    if request.stations is not None:
        raise InputError("--confidence looks for the fewest workers; leave out --stations")
    # Plans for fixed times are only steps on the way, and a plan to start from may miss their takts.
    tell = run.on_progress
    stepwise = replace(
        run,
        no_polish=False,
        on_progress=tell and (lambda step: tell(replace(step, status="unknown"))),
    )

    def balance(line: Line, request: Request, share: Budget, start: Plan | None) -> Result[Plan]:
        return replace(stepwise, start=start).balance(line, request, share)

    start = None if run.start is None else _valid_start(line, request, run.start)
    return with_moves(Staffing(line, request, budget, balance).result(start), line, request.keep)


def _valid_start(line: Line, request: Request, start: PlanSource) -> Plan:
    plan = as_plan(start).without_loads()
    if not (verdict := _checked(line, request, plan)):
        raise InputError(f"the --start plan is not valid: {'; '.join(verdict.violations[:3])}")
    return with_loads(line, plan)


def _asks_for_rotation(line: Any, request: Request | None, asked: dict[str, Any]) -> bool:
    """Some options are only for a single plan, so they win over periods."""
    if request is None and not asked.get("afresh"):
        request = getattr(line, "saved_request", None)
    is_single = (
        asked.get("keep_order")
        or any(asked.get(name) for name in ("keep_places", *FLOW))
        or any(
            asked.get(name) is not None
            for name in ("keep", "max_moves", "on_time", "buffers", "confidence")
        )
    )
    return isinstance(request, Request) and request.periods is not None and not is_single


def _rotate(
    line: Any,
    request: Request | None,
    options: dict[str, Any],
    start: PlanSource,
    on_progress: Callback | None,
    needs_one_plan: bool,
) -> Result[Any]:
    from exactline.solvers.commands.rotate import rotate

    if needs_one_plan:
        raise InputError("a proof or a pool is for a single plan, not a rotation; give --afresh")
    options["mean_cycle_time"] = options.pop("cycle_time", None)
    for name in (
        "keep",
        "max_moves",
        "keep_order",
        "keep_places",
        "spread",
        "on_time",
        "buffers",
        "confidence",
        *FLOW,
    ):
        options.pop(name, None)
    return rotate(line, request, start=start, on_progress=on_progress, **options)


def _has_further_searches(request: Request) -> bool:
    """Whether breaking ties takes searches: for the cycle time, or for fewer moves."""
    has_takt = request.cycle_time is not None or request.demand is not None
    counts_workers = has_takt and (request.stations is None or request.max_parallel is not None)
    return counts_workers or request.keep is not None


def _proof_job(line: Line, request: Request, budget: Budget, path: Path) -> LineJob:
    from exactline.solvers.line.proof import ProofJob, require_provable

    require_provable(line, request)
    return ProofJob(line, request, budget, path)


def _method(
    job: BalancingJob, search: SearchSettings, pool: Callable[[Plan], object] | None
) -> Method:
    methods = parts_of(job).methods
    if isinstance(job, LineJob | CrewJob):
        job.context.pool = pool and (lambda found: pool(job.named(found)))
    elif pool:
        raise InputError(
            "with crews, a pool is for the least cycle time; drop the pool or the takt"
        )
    if LINE_METHODS.has_own(search.method) and not methods.has_own(search.method):
        able = ", ".join(methods)
        feature = first_unsupported(job.features, SERIAL_LINE) or Feature.CREWS
        raise InputError(f"method {search.method} cannot honour {feature.value}; {able} can")
    return methods.chosen_by(search, job)


def _checked(line: Line, request: Request, plan: Plan) -> Verdict:
    return check_plan(line, plan, with_default_limits(request))
