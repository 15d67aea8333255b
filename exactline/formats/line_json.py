"""A line as JSON: the arguments of `Line`, with tasks always referred to by name."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from exactline.formats.json_text import (
    FORMAT,
    ORDER_FORMAT,
    PLANT_FORMAT,
    SHEET_FORMAT,
    assumptions_of,
    fields_of,
    format_json,
    list_of,
)
from exactline.problems.errors import InputError, located
from exactline.problems.line import Line, changed, own_variation
from exactline.problems.plan import LAP_FORMAT
from exactline.problems.request import VARIATION
from exactline.problems.times import as_number, as_whole
from exactline.problems.units import SECONDS, parse_duration, unit_of
from exactline.problems.values import parse_stations

_OPTIONAL = (
    "format",
    "tasks",
    "workers",
    "precedences",
    "cycle_time",
    "stations",
    "rules",
    "assumptions",
)
_PLANT = (
    "descriptions",
    "machines",
    "strain",
    "mix",
    "model_times",
    "skills_by_machine",
    "categories",
    "today",
    "task_spreads",
    *VARIATION,
)
"""The optional keys that are passed to `Line` as they stand."""


def line_from_json(data: Any) -> Line:
    if (
        isinstance(data, Mapping)
        and "times" not in data
        and {"status", "periods", "operations"} & set(data)
    ):
        raise InputError("this is a plan; give the line that it belongs to")
    data = fields_of(data, ["times"], _OPTIONAL + _PLANT)
    tasks, workers = (_names(data, key) for key in ("tasks", "workers"))
    written = set(map(str, tasks or (data["times"] if isinstance(data["times"], Mapping) else ())))

    def known_as(end: object) -> str:
        """Give the task that one end of a precedence names. 2.0 stands for "2"."""
        return str(end if str(end) in written else as_whole(end))

    arcs = [
        [known_as(end) for end in pair] if isinstance(pair, list | tuple) else pair
        for pair in list_of(data.get("precedences") or [], "precedences")
    ]
    with located('"rules"'):
        rules = data.get("rules") or {}
        if not isinstance(rules, Mapping):
            raise InputError('expected an object such as {"absent": ["Ana"]}')
    # Format 1 lets "unit" be any remark.
    unit = found if (found := unit_of(str(data.get("unit")))) in SECONDS else None
    cycle_time = parse_duration("cycle-time", data.get("cycle_time"), unit)
    stations = data.get("stations")
    if stations is not None and parse_stations(stations)[1] is not None:
        raise InputError('"stations" must be one whole number')
    line = Line(
        data["times"],
        arcs,
        tasks=tasks,
        workers=workers or None,
        cycle_time=None if cycle_time is None else as_number(cycle_time),
        stations=None if stations is None else int(stations),
        rules=rules,
        unit=unit,
        **{key: data[key] for key in _PLANT if key in data},
    )
    return changed(line, assumptions=(*assumptions_of(data), *line.assumptions))


def _names(data: Mapping[str, Any], key: str) -> list[Any] | None:
    if data.get(key) is None:
        return None
    names = list_of(data[key], key)
    if not all(isinstance(name, str | int | Decimal) for name in names):
        raise InputError(f'"{key}" must be a list of names')
    return names


def format_line_json(line: Line) -> str:
    def rows(times: list[list[Any]]) -> list[Any]:
        return [row[0] for row in times] if line.identical else times

    plant = {
        "descriptions": line.descriptions or None,
        "machines": line.machines or None,
        "skills_by_machine": line.skills_by_machine or None,
        "strain": line.strain or None,
        "mix": line.mix.weights if line.mix else None,
        "model_times": (
            {model: rows(own) for model, own in line.mix.times().items()} if line.mix else None
        ),
    }
    has_zones = any(isinstance(at, str) for _, at in line.rules.at)
    is_plant = any(plant.values()) or has_zones
    of_sheet = {
        "categories": line.categories or None,
        "today": line.today.to_dict() if line.today else None,
        "assumptions": line.assumptions or None,
        "task_spreads": line.task_spreads or None,
        **own_variation(line),
    }
    if line.today and (line.today.has_laps_or_shares or line.today.u_line):
        version = LAP_FORMAT
    elif line.rules.worker_order:
        version = ORDER_FORMAT
    elif any(of_sheet.values()):
        version = SHEET_FORMAT
    elif is_plant:
        version = PLANT_FORMAT
    else:
        version = FORMAT
    data = {
        "format": version,
        "unit": line.unit,
        "tasks": line.tasks,
        "workers": line.workers or None,
        "times": rows(line.times),
        "precedences": line.precedences,
        "cycle_time": line.cycle_time,
        "stations": line.stations,
        **plant,
        **of_sheet,
        "rules": line.rules.to_dict() or None,
    }
    return format_json({key: value for key, value in data.items() if value is not None})
