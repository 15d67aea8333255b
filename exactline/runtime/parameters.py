"""Typed method parameters: a frozen dataclass for each method, filled from NAME=VALUE pairs."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from exactline.problems.errors import InputError, quoted

Value = TypeVar("Value")

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parameter(
    default: Value, meaning: str, low: float = 0, high: float = 10**9, *, tuned: bool = True
) -> Value:
    """Declare a parameter, its range if it is a number, and whether `tune` varies it unasked."""
    metadata = {"meaning": meaning, "range": (low, high), "tuned": tuned}
    return dataclasses.field(default=default, metadata=metadata)


def make_parameters(kind: type[Any], given: Mapping[str, object], method: str) -> Any:
    """Build a method's parameters from values or their text. Unknown names are refused."""
    fields = {field.name: field for field in dataclasses.fields(kind)}
    types = get_type_hints(kind)
    values = {}
    for spelling, value in given.items():
        name = str(spelling).replace("-", "_")
        if name not in fields:
            valid = f"its parameters are {', '.join(fields)}" if fields else "it has none"
            raise InputError(f"method {method} has no parameter {quoted(spelling)}; {valid}")
        low, high = fields[name].metadata["range"]
        try:
            values[name] = _convert(str(value).strip().lower(), types[name], low, high)
        except (KeyError, ValueError):
            wanted = accepted(types[name], low, high)
            raise InputError(f"parameter {name} is {quoted(value)}; give {wanted}") from None
    return kind(**values)


def accepted(kind: Any, low: float, high: float) -> str:
    """Say which values a parameter takes."""
    if get_origin(kind) is Literal:
        return "one of " + ", ".join(get_args(kind))
    if kind is bool:
        return "true or false"
    return f"{'a whole number' if kind is int else 'a number'} from {low:,} to {high:,}"


def _convert(text: str, kind: Any, low: float, high: float) -> object:
    if get_origin(kind) is Literal:
        return {choice.lower(): choice for choice in get_args(kind)}[text]
    if kind is bool:
        return _BOOLEANS[text]
    number = kind(text)
    if not low <= number <= high:
        raise ValueError(text)
    return number
