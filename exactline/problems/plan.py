"""A plan: who stands where along the line, and what they do there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from exactline.problems.errors import InputError, quoted
from exactline.problems.times import Number


@dataclass(frozen=True)
class Station:
    """One station. Its tasks stand in an order that they can be done in."""

    workers: tuple[str, ...]
    tasks: tuple[str, ...]
    cycle_time: Number | None = None
    """The station's load. A plan from elsewhere may leave it out."""


@dataclass(frozen=True)
class Plan:
    """The stations from the front of the line to its back."""

    stations: tuple[Station, ...]


def as_plan(value: Any) -> Plan:
    """Take a plan, a result, or either in the shape of the result JSON."""
    value = getattr(value, "plan", value)
    if isinstance(value, Plan):
        value = value.stations
    elif isinstance(value, Mapping):
        value = value.get("stations")
    if not isinstance(value, list | tuple):
        raise InputError('there is no plan here: a plan has a list of "stations"')
    return Plan(tuple(_station(entry, number) for number, entry in enumerate(value, 1)))


def _station(entry: object, number: int) -> Station:
    if isinstance(entry, Station):
        entry = vars(entry)
    if not isinstance(entry, Mapping) or "tasks" not in entry:
        raise InputError(f'station {number} must be like {{"workers": [...], "tasks": [...]}}')
    load = entry.get("cycle_time")
    if load is not None and (isinstance(load, bool) or not isinstance(load, int | float)):
        raise InputError(f"station {number}: the cycle_time {quoted(load)} is not a number")

    def names(key: str) -> tuple[str, ...]:
        values = entry.get(key, ())
        if not isinstance(values, list | tuple) or any(
            value is None or isinstance(value, list | dict) for value in values
        ):
            raise InputError(f'station {number}: "{key}" must be a list of names')
        return tuple(map(str, values))

    return Station(names("workers"), names("tasks"), load)
