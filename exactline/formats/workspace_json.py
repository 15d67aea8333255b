"""A saved workspace: a line or a shop as JSON, with one more key for its options and plans."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from exactline.formats.json_text import (
    ORDER_FORMAT,
    PLANT_FORMAT,
    SHEET_FORMAT,
    fields_of,
    format_json,
)
from exactline.formats.line_json import format_line_json
from exactline.formats.shop_json import format_shop_json
from exactline.problems.errors import InputError, located
from exactline.problems.keywords import require_known
from exactline.problems.line import Line
from exactline.problems.plan import LAP_FORMAT
from exactline.problems.request import ASKED, FLOW, VARIATION, Request
from exactline.problems.result import Printable
from exactline.problems.shop import FlowShop

KEY = "workspace"
"""The key under which a workspace's file has its options and plans."""
SAVED_FIELDS = tuple(name for name in ASKED if name not in ("keep", "mean_cycle_time", "mean_rate"))
"""What a workspace's options may hold of a request, beside the rules."""
_SINCE_FORMAT_3 = {*VARIATION, "on_time", "buffers", "confidence"}
"""The options that a reader of format 2 would not know."""
_SINCE_FORMAT_5 = {*FLOW, "keep_places"}


def format_workspace(
    problem: Line | FlowShop,
    options: Mapping[str, Any],
    plan: Printable | None,
    today: Printable | None,
) -> str:
    text = format_line_json(problem) if isinstance(problem, Line) else format_shop_json(problem)
    plans = {name: own.to_dict() for name, own in (("plan", plan), ("today", today)) if own}
    data = json.loads(text)
    version = max(
        data["format"],
        SHEET_FORMAT if options.keys() & _SINCE_FORMAT_3 else PLANT_FORMAT,
        ORDER_FORMAT if options.get("worker_order") else PLANT_FORMAT,
        LAP_FORMAT if options.keys() & _SINCE_FORMAT_5 else PLANT_FORMAT,
        *(own.get("format", PLANT_FORMAT) for own in plans.values()),
    )
    return format_json(data | {"format": version, KEY: {"options": options, **plans}})


def workspace_part(data: Any) -> Mapping[str, Any]:
    """Give the options and the plans, or nothing if the file is no workspace."""
    if not isinstance(data, Mapping) or KEY not in data:
        return {}
    with located(f'"{KEY}"'):
        part = fields_of(data[KEY], ["options"], ["plan", "today"])
        if not all(isinstance(value, Mapping) for value in part.values()):
            raise InputError("its options and plans must be objects")
    return part


def saved_request(data: Mapping[str, Any]) -> Request | None:
    """Give what a saved workspace asks. A limit on moves counts only beside a plan of today."""
    if not (part := workspace_part(data)):
        return None
    with located(f'"{KEY}"'):
        given = {k: v for k, v in part["options"].items() if k != "time_limit" and v != ""}
        require_known(given, SAVED_FIELDS)
        request = Request(**given, keep=part.get("today"))
    return (
        request
        if request.keep
        else replace(request, max_moves=None, keep_order=False, keep_places=False)
    )
