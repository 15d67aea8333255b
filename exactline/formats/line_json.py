"""A line as JSON: the arguments of `Line`, with tasks always referred to by name."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactline.formats.json_text import (
    FORMAT,
    ORDER_FORMAT,
    PLANT_FORMAT,
    SHEET_FORMAT,
    fields_of,
    format_json,
    list_of,
    texts_of,
)
from exactline.formats.tables.sheets.paces import levels_of
from exactline.problems.errors import InputError, located
from exactline.problems.line import Line, changed, own_variation
from exactline.problems.plan import LAP_FORMAT
from exactline.problems.request import VARIATION
from exactline.problems.standard_times import standard_times, with_standard_times
from exactline.problems.times import Number, as_number, as_whole, parse_time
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
    "unused",
    "standard_times",
    "levels",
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
    with located('"standard_times"'):
        line = with_standard_times(line, _standard_times(data.get("standard_times"), line))
    with located('"levels"'):
        levels = levels_of(data.get("levels"))
    assumptions = tuple(dict.fromkeys((*texts_of(data, "assumptions"), *line.assumptions)))
    return changed(line, assumptions=assumptions, unused=texts_of(data, "unused"), levels=levels)


def _standard_times(given: Any, line: Line) -> list[list[Number] | None] | None:
    """Check an entry for each task: its time, a list with one for each product model, or null."""
    if given is None:
        return None
    models = len(line.mix.weights) if line.mix else 1
    rows = [
        own if own is None or isinstance(own, list) else [own]
        for own in list_of(given, "standard_times")
    ]
    if len(rows) != len(line.tasks) or any(own is not None and len(own) != models for own in rows):
        raise InputError("give a time for each task, or a list with one for each product model")
    return [own and [as_number(Fraction(parse_time(time) or 0)) for time in own] for own in rows]


def _names(data: Mapping[str, Any], key: str) -> list[Any] | None:
    if data.get(key) is None:
        return None
    names = list_of(data[key], key)
    if not all(isinstance(name, str | int | Decimal) for name in names):
        raise InputError(f'"{key}" must be a list of names')
    return names


def format_line_json(line: Line) -> str:
    return format_json(line_data(line))


def line_data(line: Line) -> dict[str, Any]:
    """Give all that a line holds, under the keys of its JSON file."""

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
    standard: list[Any] | None = None if line.identical else standard_times(line)
    of_skills = {
        "standard_times": standard and [own if line.mix else own and own[0] for own in standard],
        "levels": line.levels or None,
        "unused": line.unused or None,
    }
    if any(of_skills.values()) or (
        line.today and (line.today.has_laps_or_shares or line.today.u_line)
    ):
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
        **of_skills,
        "rules": line.rules.to_dict() or None,
    }
    return {key: value for key, value in data.items() if value is not None}
