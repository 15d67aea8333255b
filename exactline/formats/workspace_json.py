"""A saved workspace: a line or a shop as JSON, with one more key for its options and plans."""

import json
from collections.abc import Mapping
from typing import Any

from exactline.formats.json_text import PLANT_FORMAT, fields_of, format_json
from exactline.formats.line_json import format_line_json
from exactline.formats.shop_json import format_shop_json
from exactline.problems.errors import InputError, located
from exactline.problems.line import Line
from exactline.problems.result import Printable
from exactline.problems.shop import FlowShop

KEY = "workspace"


def format_workspace(
    problem: Line | FlowShop,
    options: Mapping[str, Any],
    plan: Printable | None,
    today: Printable | None,
) -> str:
    text = format_line_json(problem) if isinstance(problem, Line) else format_shop_json(problem)
    plans = {name: own.to_dict() for name, own in (("plan", plan), ("today", today)) if own}
    return format_json(
        json.loads(text) | {"format": PLANT_FORMAT, KEY: {"options": options, **plans}}
    )


def workspace_part(data: Any) -> Mapping[str, Any]:
    """Give the options and the plans, or nothing if the file is no workspace."""
    if not isinstance(data, Mapping) or KEY not in data:
        return {}
    with located(f'"{KEY}"'):
        part = fields_of(data[KEY], ["options"], ["plan", "today"])
        if not all(isinstance(value, Mapping) for value in part.values()):
            raise InputError("its options and plans must be objects")
    return part


def unused_options(data: Mapping[str, Any]) -> tuple[str, ...]:
    """Note the saved options that a line cannot carry by itself."""
    options = workspace_part(data).get("options", {})
    names = [name for name in ("max_parallel", "periods") if options.get(name, 1) != 1]
    names += ["stations"] * (".." in str(options.get("stations")))
    given = " ".join(f"--{name.replace('_', '-')} {options[name]}" for name in names)
    return (f"This workspace was saved with {given}; a command needs that again.",) * bool(names)
