"""The options that a plan inherits from the request that it was found for."""

import contextlib
import logging
import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from exactline.formats.files import plan_or_path, read_posed_plan
from exactline.formats.stored_request import request_in_json
from exactline.formats.tables.options import HERE
from exactline.problems.choices import PosedPlan
from exactline.problems.errors import InputError
from exactline.problems.line import Line, own_variation, with_rules
from exactline.problems.messages import Mention, Message
from exactline.problems.request import PlanSource, Request
from exactline.problems.rules import Rules
from exactline.problems.shares import normal_share, normal_spreads

LIMITS = ("max_machines", "machines", "max_strain", "max_model_load")
"""The rules by which a request may have loosened the line's own."""


def posed(source: PlanSource, problem: object) -> PosedPlan:
    """Take a plan in any form, with the request of the result or the file that holds it."""
    if isinstance(source, str | os.PathLike) and os.fspath(source) != HERE:
        return read_posed_plan(source)
    if isinstance(source, PosedPlan):
        return source
    plan = plan_or_path(source, problem)
    request = getattr(getattr(plan, "result", plan), "request", None)
    if callable(request):  # A workspace works its request out.
        try:
            request = request()
        except InputError:
            request = None
    return PosedPlan(plan, request if isinstance(request, Request) else request_in_json(plan))


def inherited(
    line: Line, request: Request | None, names: Collection[str], options: Mapping[str, Any]
) -> dict[str, Any]:
    """Lay a caller's `options` over the fields of a result's `request` that have these `names`.

    The line may have changed since, so what no longer fits it is left out, such as the spread of a
    worker who has gone. A warning says where the result's value replaces the line's own.
    """
    if request is None:
        return dict(options)
    rules = Rules()
    for rule, entry in request.rules.entries():
        added = {rule.name: [entry] if rule.repeats else entry}
        with contextlib.suppress(InputError):
            if rule.name in names and with_rules(line, **added):
                rules = rules.adding(**added)
    rules = rules.adding(**{n: options[n] for n in rules.to_dict() if n in options})
    found = {name: value for name, value in request.options().items() if name in names}
    if line.unit is None:
        found.pop("demand", None)
    given = {name: value for name, value in options.items() if value is not None}
    for name, own in own_variation(line).items():
        is_inherited = name != "spread" and name in found and name not in given
        if is_inherited and found[name] != normal_share(name, own):
            said = "The plan was found with ", Mention(name, found[name])
            note = Message(*said, f", which replaces the line's own {own}.")
            logging.getLogger("exactline").warning(note)
    if "spread" in names:
        spread = normal_spreads(
            request.spread or request.unused_spread, keeps=line.workers.__contains__
        )
        given["spread"] = normal_spreads(spread, given.get("spread")) or None
    return found | given | rules.to_dict()


def with_shift(request: Request, origin: Request | None, unit: str | None) -> Request:
    """Add the demand, spread and buffers of an `origin` to a request that has no takt of its own."""
    if origin is None:
        return request
    has_takt = request.demand or request.cycle_time or request.mean_cycle_time
    return replace(
        request,
        demand=request.demand if has_takt or unit is None else origin.demand,
        buffers=origin.buffers,
        unused_spread=None if request.spread else origin.spread or origin.unused_spread,
    )
