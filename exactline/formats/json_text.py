"""JSON with exact numbers, a format version, and errors that name the place."""

import json
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.plan import LAP_FORMAT

FORMAT = 1
"""The format version of every file that needs none of the later ones."""
PLANT_FORMAT = 2
"""The version of a workspace, and of a line with fields or rules that format 1 does not have."""
SHEET_FORMAT = 3
"""The version of a problem with categories, today's plan, skipped stages, assumptions or variation."""
ORDER_FORMAT = 4
"""The version of a line or a workspace with an order of the workers among its rules."""

_SHARED_NUMBERS = 1 << 17
"""How many distinct decimals the parser caches, so that equal ones share one object."""


def parse_json(text: str, exact: bool = True) -> Any:
    """Parse, and refuse a key that appears twice or a format from a later release."""
    try:
        # Equal numbers share one object, or a large file would take thirty times its size.
        number = lru_cache(_SHARED_NUMBERS)(Decimal) if exact else float
        data = json.loads(text, parse_float=number, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(
            f"row {error.lineno}, column {error.colno}: not JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("the JSON is nested too deeply, or has too long a number") from None
    if isinstance(data, dict):
        require_format(
            data.get("format", FORMAT),
            LAP_FORMAT if {"times", "workspace", "jobs", "stations"} & set(data) else FORMAT,
        )
    return data


def require_format(version: object, latest: int = FORMAT) -> None:
    """Refuse a format version that is not a whole number from 1 to `latest`."""
    number = str(version).removesuffix(".0")
    if number not in map(str, range(1, latest + 1)):
        remedy = "upgrade Exactline" if number.isdigit() else "a format is a whole number"
        raise InputError(
            f"the file has format {quoted(version)}, and this release reads format {latest}; {remedy}"
        )


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object, and refuse a key that appears twice."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {quoted(key)} appears twice in one object")
        found[key] = value
    return found


def fields_of(
    value: Any, required: Collection[str], optional: Collection[str]
) -> Mapping[str, Any]:
    """Check an object's keys. A misspelt key would otherwise be left out without a word."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected an object with {listed(required or optional)}")
    known = [*required, *optional]
    for key in value:
        if key not in known and key not in ("name", "description", "comment", "unit", "$schema"):
            raise InputError(f"unknown key {quoted(key)}; the keys are {listed(known, 12)}")
    for key in required:
        if key not in value:
            raise InputError(f"the key {quoted(key)} is missing")
    return value


def list_of(value: Any, key: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{quoted(key)} must be a list")
    return list(value)


def texts_of(data: Mapping[str, Any], key: str) -> tuple[str, ...]:
    """Give the "assumptions" of a line or a shop, or what is "unused"."""
    sentences = list_of(data.get(key, []), key)
    if not all(isinstance(sentence, str) and sentence.strip() for sentence in sentences):
        raise InputError(f"'{key}' must be a list of sentences")
    return tuple(sentences)


def format_json(data: Mapping[str, Any]) -> str:
    """Write an object with each of its entries, and each row of its tables, on a line."""

    def entry(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | tuple | dict):
            return "[\n" + ",\n".join(f"    {_compact(row)}" for row in value) + "\n  ]"
        return _compact(value)

    return "{\n" + ",\n".join(f'  "{key}": {entry(value)}' for key, value in data.items()) + "\n}\n"


def _compact(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)
