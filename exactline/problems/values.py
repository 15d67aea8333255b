"""Reading the values of options that are counts or switches."""

import re
from numbers import Integral

from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_TASKS
from exactline.problems.times import as_whole

Stations = int | str | tuple[int, int] | range | None


def parse_stations(stations: Stations) -> tuple[int, int | None]:
    """Read the value of --stations as (M, None), or as (A, B) for a range."""
    text = str(as_whole(stations))
    if isinstance(stations, range) and stations.step == 1:
        text = f"{stations.start}..{stations.stop - 1}"
    elif isinstance(stations, tuple | list) and all(isinstance(s, Integral) for s in stations):
        text = "..".join(map(str, stations))
    found = re.fullmatch(r"\s*(\d{1,9})\s*(?:\.\.\s*(\d{1,9})\s*)?", text)
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise InputError(
            f"--stations is {quoted(text)}; give a count of 1 or more, or a range such as 4..7"
        )
    if int(found[1]) > MAX_TASKS:
        raise InputError(f"--stations is {int(found[1]):,}, and the limit is {MAX_TASKS:,}")
    return int(found[1]), int(found[2]) if found[2] else None


def whole_option(option: str, value: object, low: int, high: int) -> int:
    """Check an option that takes a whole number."""
    is_digits = isinstance(value, str) and re.fullmatch(r"\s*\d{1,18}\s*", value)
    value = int(str(value)) if is_digits else as_whole(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(
            f"--{option} is {quoted(value)}; give a whole number from {low} to {high:,}"
        )
    return int(value)


def switch_option(option: str, value: object) -> bool:
    """Check an option that is true or false. An empty value is false."""
    if (value or False) not in (True, False):
        raise InputError(f"--{option} is {quoted(value)}; give true or false")
    return bool(value)
