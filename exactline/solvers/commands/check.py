"""Checking any plan against any problem."""

from dataclasses import replace
from statistics import fmean
from typing import Any, Unpack

from exactline.formats.files import plan_or_path
from exactline.problems.checker import Limits, Verdict, check_plan, check_rotation, with_loads
from exactline.problems.errors import InputError
from exactline.problems.line import for_one_plan, with_rules
from exactline.problems.plan import Rotation, as_plan, as_rotation
from exactline.problems.question import CycleTime, Stations, parse_stations
from exactline.problems.result import Result, Status
from exactline.problems.rules import RULES, RuleOptions
from exactline.problems.shop import FlowShop, as_schedule
from exactline.problems.shop_checker import check_schedule
from exactline.problems.units import parse_amount, takt_or
from exactline.solvers.steps.keeping import keeping, move_details
from exactline.solvers.steps.output import with_output


def as_result(problem: Any, plan: Any) -> Result[Any]:
    """Give a plan from anywhere as a checked result, with its loads filled in and no bound."""
    plan = plan_or_path(plan)
    if isinstance(plan, Result):
        return plan
    result = review(problem, plan)
    if faults := result.details["violations"]:
        raise InputError(f"the plan is not valid: {'; '.join(faults[:3])}")
    return result


def review(problem: Any, plan: Any, *, today: Any = None, **limits: Any) -> Result[Any]:
    """Check any plan, and give it with its loads as a result that can be shown or written.

    `details["violations"]` lists what is wrong, and the status is then `unknown`. With `today`, the
    details also list the moves from that plan. The other arguments are those of `check`.
    """
    plan, today = plan_or_path(plan), plan_or_path(today or limits.get("keep"))
    verdict = check(problem, plan, **limits)
    status: Status = "feasible" if verdict else "unknown"
    details: dict[str, Any] = {"violations": list(verdict.violations)}
    result: Result[Any] = Result("flowshop", "given", status, verdict.objective, None, 0.0, None)
    if isinstance(problem, FlowShop):
        return replace(result, plan=as_schedule(plan), details=details)
    line = with_rules(problem, **{name: limits[name] for name in RULES if name in limits})
    asked = {name: value for name, value in limits.items() if name not in RULES}
    if rotation := as_rotation(plan):
        name, plan = "rotation", Rotation(tuple(with_loads(line, p) for p in rotation.periods))
        times = [period.cycle_time for period in plan.periods]
        details["mean_cycle_time"] = None if None in times else fmean(times)
    else:
        name, plan = "salbp-2" if line.identical else "alwabp-2", with_loads(line, as_plan(plan))
        details |= move_details(line, today and as_plan(today), plan)
    return with_output(replace(result, problem=name, plan=plan, details=details), line, **asked)


def check(
    problem: Any,
    plan: Any,
    *,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    demand: str | None = None,
    max_parallel: int | None = None,
    mean_cycle_time: CycleTime = None,
    mean_rate: CycleTime = None,
    keep: Any = None,
    max_moves: int | None = None,
    keep_order: bool = False,
    **rules: Unpack[RuleOptions],
) -> Verdict:
    """List every way in which a plan breaks its problem's rules or the given limits.

    Args:
        problem: A `Line` or a `FlowShop`.
        plan: A plan, a result, or a dict in the shape of the result JSON.

    The other arguments are those of `solve` and `rotate`. A limit that is left out is not checked.
    """
    plan, unit = plan_or_path(plan), getattr(problem, "unit", None)
    rotation = None if isinstance(problem, FlowShop) else as_rotation(plan)
    fewest, most = (0, None) if stations is None else parse_stations(stations)
    limits = replace(
        keeping(keep, max_moves, keep_order),
        cycle_time=takt_or("cycle-time", cycle_time, None if rotation else demand, unit),
        stations=most or fewest or None,
        fewest_stations=fewest,
        max_parallel=max_parallel,
        mean_cycle_time=takt_or(
            "mean-cycle-time", mean_cycle_time, demand if rotation else None, unit
        ),
        mean_rate=parse_amount("mean-rate", mean_rate),
    )
    if isinstance(problem, FlowShop):
        if limits != Limits() or any(rules.values()):
            raise InputError("limits and floor rules are for lines, and this is a flow shop")
        return check_schedule(problem, as_schedule(plan))
    if rotation:
        return check_rotation(with_rules(problem, **rules), rotation, limits)
    if mean_cycle_time is not None or mean_rate is not None:
        raise InputError("--mean-cycle-time and --mean-rate are for plans with periods")
    return check_plan(for_one_plan(problem, **rules), as_plan(plan), limits)
