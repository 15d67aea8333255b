"""Checking any plan against any problem."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any, Unpack

from exactline.formats.files import plan_or_path
from exactline.formats.tables.options import HERE
from exactline.problems.checker import Verdict, check_plan, check_rotation, with_loads
from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, as_planned
from exactline.problems.plan import Plan, Rotation, as_plan, as_rotation
from exactline.problems.question_words import shop_question, under_conditions
from exactline.problems.request import (
    FLOW,
    VARIATION,
    MeanOptions,
    PlanOptions,
    PlanSource,
    Request,
)
from exactline.problems.result import Result, Status
from exactline.problems.shop import FlowShop, as_schedule
from exactline.problems.shop_checker import check_schedule
from exactline.solvers.steps.inheriting import LIMITS, inherited, posed, with_shift
from exactline.solvers.steps.keeping import with_moves
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import require_lone_workers, require_straight, settled


class CheckOptions(PlanOptions, MeanOptions, total=False):
    pass


def as_result(problem: Line | FlowShop, plan: PlanSource) -> Result[Any]:
    """Give a plan from anywhere as a checked result, with its loads filled in and no bound."""
    if isinstance(own := getattr(plan, "result", plan), Result):
        return own
    given = posed(plan, problem)
    rules = {}
    if isinstance(problem, Line):
        rules = inherited(problem, given.request, ("absent", *LIMITS), {})
    result = review(problem, given, afresh=True, **rules)
    if result.violations:
        raise InputError(f"the plan is not valid: {'; '.join(result.violations[:3])}")
    return result


@checked_keywords
def check(
    problem: Line | FlowShop,
    plan: PlanSource = HERE,
    request: Request | None = None,
    **options: Unpack[CheckOptions],
) -> Verdict:
    """List every way in which a plan breaks its problem's rules or the given limits.

    Args:
        problem: A `Line` or a `FlowShop`.
        plan: A plan, a rotation or a schedule; a result; a dict like the result JSON; or a path.
            By default, the plan of today that the line holds. A result's loads are worked out with
            the allowance and the margins that it was found for, and its absent workers stay away.
        request: The limits. By default, those of the workspace that the line was read from.
        **options: Limits and rules, as for `solve` and `rotate`. One that is left out is not checked.
    """
    given = posed(plan, problem)
    if isinstance(problem, FlowShop):
        return _check_shop(problem, given.plan, request, options)
    plan = as_rotation(given.plan) or as_plan(given.plan)
    line, request = _settled(problem, plan, request, options, given.request)
    return _verdict(line, request, plan)


@checked_keywords
def review(
    problem: Line | FlowShop,
    plan: PlanSource = HERE,
    request: Request | None = None,
    *,
    today: PlanSource = None,
    **options: Unpack[CheckOptions],
) -> Result[Any]:
    """Check any plan, and give it with its loads as a result that can be shown or written.

    Its `violations` list what is wrong, and the status is then `unknown`. With `today`, it also
    has the `moves` from that plan. A result's demand is compared with the output, but is no limit.
    The other arguments are those of `check`.
    """
    given = posed(plan, problem)
    plan = given.plan
    if isinstance(problem, FlowShop):
        result = _given("flowshop", _check_shop(problem, plan, request, options), as_schedule(plan))
        question = shop_question(problem, "Whether this schedule is valid")
        return replace(
            result, question=question, assumptions=problem.assumptions, unused=problem.unused
        )
    plan = as_rotation(plan) or as_plan(plan)
    line, request = _settled(problem, plan, request, options, given.request)
    verdict = _verdict(line, request, plan)
    aim = f"Whether this {'rotation' if isinstance(plan, Rotation) else 'plan'} is valid"
    if isinstance(plan, Plan):
        plan = replace(plan, u_line=request.u_line or (plan.u_line and request.laps is None))
        if plan.laps > 1 and not (request.laps or request.u_line):
            aim += " as a U-line" if plan.u_line else f" as a loop of {plan.laps} laps"
    with_demand = with_shift(request, given.request, line.unit)
    reporter = Reporter(line, with_demand, under_conditions(aim, line, request))
    if isinstance(plan, Rotation):
        loaded = Rotation(tuple(with_loads(line, period) for period in plan.periods))
        times: list[Any] = [period.cycle_time for period in loaded.periods]
        mean = None if None in times else fmean(times)
        return reporter.answered(replace(_given("rotation", verdict, loaded), mean_cycle_time=mean))
    result = _given("salbp-2" if line.identical else "alwabp-2", verdict, with_loads(line, plan))
    before = as_plan(plan_or_path(today, problem)) if today else reporter.request.keep
    return reporter.answered(with_moves(result, line, before))


def _given(problem: str, verdict: Verdict, plan: Any) -> Result[Any]:
    """Wrap the checker's verdict on a user's plan in a result that claims no bound."""
    status: Status = "feasible" if verdict else "unknown"
    return Result(
        problem=problem,
        method="given",
        status=status,
        objective=verdict.objective,
        bound=None,
        seconds=0.0,
        plan=plan,
        violations=verdict.violations,
    )


def _check_shop(
    shop: FlowShop, plan: Any, request: Request | None, options: Mapping[str, Any]
) -> Verdict:
    if any(value for name, value in options.items() if name != "afresh") or (
        request not in (None, Request())
    ):
        raise InputError("limits and floor rules are for lines, and this is a flow shop")
    return check_schedule(shop, as_schedule(plan))


def _conditions(
    line: Line, request: Request | None, options: Mapping[str, Any], origin: Request | None
) -> Mapping[str, Any]:
    """Add to the options how the line was worked in `origin`, unless the caller says otherwise."""
    if origin is None:
        return options
    asked = request.options() if isinstance(request, Request) else {}
    names = {*VARIATION, "on_time", "absent"} - asked.keys()
    if not (asked.keys() & {"laps", "u_line"} or options.get("laps") or options.get("afresh")):
        names.add("u_line")
    if options.get("afresh"):
        names.remove("absent")
    if not (origin.on_time or asked.get("on_time") or options.get("on_time")):
        names.discard("spread")
    return inherited(line, origin, names, options)


def _settled(
    line: Line,
    plan: Plan | Rotation,
    request: Request | None,
    options: Mapping[str, Any],
    origin: Request | None,
) -> tuple[Line, Request]:
    """Work out the line and the limits that a plan is checked against.

    The stations and cycle time in a plain line's file are a question for a solver, and are not
    taken as limits. `origin` is the request that the plan was found for.
    """
    rotates = isinstance(plan, Rotation)
    if isinstance(line, Line):
        line = as_planned(line, plan)
        # A workspace that asks for margins may hold a rotation, which cannot have them.
        if origin and rotates:
            origin = replace(origin, on_time=None)
        options = _conditions(line, request, options, origin)
        request = request or (None if line.saved_request else Request())
    if isinstance(request, Request):
        request = replace(request, periods=None, slack=None, buffers=None, confidence=None)
    accepted = CheckOptions.__annotations__.keys()
    if rotates:
        accepted -= {"keep", "max_moves", "keep_order", "keep_places", "on_time", *FLOW}  # type: ignore[assignment]
    line, request = settled(line, request, options, accepted, rotates, may_be_several=False)
    if rotates and request.has_laps_or_shares:
        raise InputError("laps and shared tasks are for a single plan, and this is a rotation")
    if not rotates and (request.mean_cycle_time is not None or request.mean_rate is not None):
        raise InputError("--mean-cycle-time and --mean-rate are for plans with periods")
    if request.on_time and not isinstance(plan, Plan):
        raise InputError("--on-time is for a single plan, and this is a rotation")
    if request.on_time and isinstance(plan, Plan):
        require_lone_workers(plan)
        require_straight(plan, "--on-time")
    return line, request


def _verdict(line: Line, request: Request, plan: Plan | Rotation) -> Verdict:
    if isinstance(plan, Rotation):
        return check_rotation(line, plan, request)
    return check_plan(line, plan, request)
