"""From a line's file, a request and further options to the one request that is solved."""

import logging
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line, as_identical, own_variation, with_rules
from exactline.problems.messages import Mention, Message
from exactline.problems.plan import Plan
from exactline.problems.request import FLOW, PlanOptions, Request, RotationOptions
from exactline.problems.shares import normal_spreads
from exactline.problems.variation import as_worked
from exactline.solvers.steps.keeping import had_crews, require_own_tasks, still_there

_USUAL_SLACK = 1.1
_RIVALS_IN_A_PLAN = {"stations", "cycle_time", "demand"}
_RIVALS_IN_A_ROTATION = {"slack", "mean_cycle_time", "mean_rate", "demand"}
"""These set the aim together. If one of them is given, the file's own values of all are left out."""


def settled(
    line: Any,
    request: Request | None,
    options: Mapping[str, Any],
    accepted: Collection[str],
    rotates: bool = False,
    may_be_several: bool = True,
) -> tuple[Line, Request]:
    """Lay a function's options over a request or, without one, over what the line's file asks.

    Of the file's fields, only those count that the function has `accepted`. Both the line and the
    request come back with all the rules, and the line `as_worked`. A lone worker who
    `may_be_several` is taken for identical workers, if the request needs more than one.
    """
    line, given = with_rules(line), dict(options)
    is_afresh = given.pop("afresh", False)
    new = Request(
        **{**given, "keep": plan_or_path(given.get("keep"), line)} if "keep" in given else given
    )
    if request is None:
        request = Request() if is_afresh else _own_request(line, new, accepted, rotates)
    if not isinstance(request, Request):
        raise InputError("the second argument is a Request; give options by their keywords")
    values = _as_means(request.options()) if rotates else request.options()
    if foreign := [name for name in values if name not in accepted]:
        raise InputError("this function cannot honour the request's ", Mention(foreign[0]))
    rivals = _RIVALS_IN_A_ROTATION if rotates else _RIVALS_IN_A_PLAN
    if rivals & new.options().keys():
        values = {name: value for name, value in values.items() if name not in rivals}
    if new.laps is not None or new.u_line:
        values = {name: value for name, value in values.items() if name not in ("laps", "u_line")}
    line = with_rules(with_rules(line, **request.rules.to_dict()), **new.rules.to_dict())
    if not rotates and new.rules.max_mean_strain is not None:
        raise InputError("--max-mean-strain is for a rotation; --max-strain caps a single plan")
    rules = line.rules if rotates else replace(line.rules, max_mean_strain=None)
    values = own_variation(line) | values | new.options()
    values["spread"] = normal_spreads(line.spread, request.spread, new.spread)
    request = _with_used_spreads(line, Request(rules=rules, **values), bool(new.spread))
    _require_today(request)
    require_flow_fits(request)
    has_takt = not rotates and (request.cycle_time is not None or request.demand is not None)
    needs_several = may_be_several and (has_takt or request.stations not in (None, 1))
    return as_worked(as_identical(line) if needs_several else line, request), request


def _with_used_spreads(line: Line, request: Request, are_given: bool) -> Request:
    """Leave the spreads out unless they bear on the answer, and refuse what lacks them."""
    if request.on_time and request.confidence:
        raise InputError(
            "give --on-time for a paced line or --confidence for an unpaced one, not both"
        )
    if request.confidence and (request.demand is None or isinstance(request.stations, str)):
        raise InputError("--confidence is the chance of meeting a demand; give --demand N/TIME")
    if (request.on_time or (request.confidence and not line.mix)) and not (
        request.spread or line.task_spreads
    ):
        asker = Mention("on_time" if request.on_time else "confidence")
        raise InputError(
            asker, " needs to know how far times vary; give --spread, or a column of spreads"
        )
    if request.on_time:
        require_lone_workers(request.keep, request.max_parallel)
    if request.on_time or request.is_simulated:
        return request
    if are_given:
        note = (
            "Times are taken as fixed. --spread counts with --on-time, --confidence or --buffers."
        )
        logging.getLogger("exactline").warning(Message(note))
    is_lines_own = (request.spread or ()) == normal_spreads(line.spread)
    return replace(request, spread=None, unused_spread=None if is_lines_own else request.spread)


def require_lone_workers(plan: Plan | None, crew: int | None = None) -> None:
    if (crew or 1) > 1 or (plan and any(len(s.workers) > 1 for s in plan.stations)):
        raise InputError(
            "--on-time is for one worker at each station, and cannot honour crews; --confidence can"
        )


def require_straight(plan: Plan, asker: str) -> None:
    if plan.has_laps_or_shares:
        raise InputError(
            f"{asker} is for a straight line with whole tasks, and this plan has laps or shared tasks"
        )


def _own_request(line: Line, new: Request, accepted: Collection[str], rotates: bool) -> Request:
    """Give what the file asks. A plain line's cycle time is for a single plan only."""
    own = line.saved_request or Request(
        stations=line.stations, cycle_time=None if rotates else line.cycle_time
    )
    is_open = not _RIVALS_IN_A_PLAN & (own.options() | new.options()).keys()
    if line.identical and line.today and is_open and not line.saved_request:
        # With nothing else to go by, there are as many workers as today.
        crews = [len(station.workers) or 1 for station in line.today.stations if station.tasks]
        own = Request(stations=sum(crews) or None, max_parallel=max(crews, default=None))
    values = _as_means(own.options()) if rotates else own.options()
    if own.on_time and "on_time" not in accepted:
        raise InputError("the file asks for --on-time, which is for a single plan; give --afresh")
    if own.has_laps_or_shares and "laps" not in accepted:
        raise InputError(
            "the file asks for laps or shared tasks, which are for a single plan; give --afresh"
        )
    if not (own.limits_moves or new.limits_moves):
        values.pop("keep", None)
    return Request(**{name: value for name, value in values.items() if name in accepted})


def _as_means(values: dict[str, Any]) -> dict[str, Any]:
    return {("mean_cycle_time" if name == "cycle_time" else name): v for name, v in values.items()}


def require_flow_fits(request: Request) -> None:
    """Refuse laps and shares beside what is only built for a straight line with whole tasks."""
    if not request.has_laps_or_shares:
        return
    given = request.options()
    flow = next(name for name in FLOW if given.get(name, 1) is True or given.get(name, 1) != 1)
    if had_crews(request):
        raise InputError(
            Mention(flow), " is for one worker at each station, and today's plan has crews"
        )
    for name in ("max_parallel", "on_time", "buffers", "confidence"):
        if name in given and (name, given[name]) != ("max_parallel", 1):
            raise InputError(
                Mention(name),
                " is for a straight line with whole tasks; leave it out, or ",
                Mention(flow),
            )


def _require_today(request: Request) -> None:
    if request.keep is None and request.limits_moves:
        given = request.options()
        limit = next(name for name in ("max_moves", "keep_order", "keep_places") if name in given)
        raise InputError(Mention(limit), " needs today's plan; give --keep PLAN")
    if request.keep is not None and not request.limits_moves:
        raise InputError("--keep needs a limit; give --max-moves N, --keep-order or --keep-places")


def plan_request(
    line: Any,
    request: Request | None,
    options: Mapping[str, Any],
    accepted: type[PlanOptions] = PlanOptions,
) -> tuple[Line, Request]:
    """Settle the request for a single plan."""
    is_given_whole = request is not None and options.get("keep") is None
    line, request = settled(line, request, options, accepted.__annotations__)
    # The request of a rebalance's result may hold tasks that have been dropped since.
    if request.keep is not None:
        if request.keep.shared_tasks and not request.has_laps_or_shares:
            parts = Mention("share", request.keep.parts)
            raise InputError("today's plan has shared tasks; give ", parts, " to stay close to it")
        require_places_fit(line, request)
        require_own_tasks(line, still_there(line, request.keep) if is_given_whole else request.keep)
    return line, without_defaults(request)


def require_places_fit(line: Line, request: Request) -> None:
    """Refuse to keep places where the request does not say who is here, or would break up a crew."""
    if not (request.keep_places and request.keep):
        return
    if isinstance(request.stations, str) or (line.identical and request.stations is None):
        raise InputError("--keep-places needs to know how many workers are here; give --stations M")
    here = set(line.workers) - set(line.rules.absent)
    crews = (
        len(s.workers if line.identical else here & set(s.workers)) for s in request.keep.stations
    )
    if (largest := max(crews, default=0)) > (request.max_parallel or 1):
        raise InputError(
            "--keep-places keeps today's crews; give ", Mention("max_parallel", largest)
        )
    seen = Counter(worker for station in request.keep.stations for worker in station.workers)
    if twice := [worker for worker in line.workers if seen[worker] > 1]:
        raise InputError(f"--keep: the plan has the worker {quoted(twice[0])} twice")


def rotation_request(
    line: Any, request: Request | None, options: Mapping[str, Any]
) -> tuple[Line, Request]:
    """Settle the request for a rotation, which then has its periods and exactly one demand."""
    line, request = settled(line, request, options, RotationOptions.__annotations__, rotates=True)
    if request.periods is None:
        raise InputError("a rotation needs its number of periods; give --periods T")
    demands = _RIVALS_IN_A_ROTATION & request.options().keys()
    if len(demands) > 1:
        first, second = map(Mention, sorted(demands)[:2])
        raise InputError("give ", first, " or ", second, ", not both")
    return line, without_defaults(request if demands else replace(request, slack=_USUAL_SLACK))


def without_defaults(request: Request) -> Request:
    """Leave out one worker for each station, one lap and whole tasks, which a solver takes anyway."""
    if request.max_shared is not None and request.share is None:
        raise InputError("--max-shared limits the tasks that are shared; give --share N too")
    ones: dict[str, Any] = {
        name: None for name in ("max_parallel", "laps", "share") if getattr(request, name) == 1
    }
    if "share" in ones:
        ones["max_shared"] = None
    return replace(request, **ones) if ones else request


def with_todays_flow(request: Request, today: Plan) -> Request:
    """Allow the laps and the shares that today's plan has, unless the request says otherwise."""
    flow: dict[str, Any] = {}
    if not (request.laps or request.u_line):
        flow = {"u_line": True} if today.u_line else {"laps": today.laps}
    if today.shared_tasks and request.share is None:
        flow["share"] = today.parts
    request = replace(request, **flow)
    if today.shared_tasks and not request.has_laps_or_shares:
        raise InputError("today's plan has shared tasks; give ", Mention("share", today.parts))
    require_flow_fits(request)
    return request
