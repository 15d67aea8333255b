"""Exact times: decimals on the way in, whole ticks inside, plain numbers on the way out."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_UP, Decimal
from fractions import Fraction

from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_DECIMALS, MAX_TIME

Number = int | float

CANNOT = -1
"""The ticks of a task that a worker cannot do."""

MEAN_PLACES = Decimal("0.000001")
"""The precision to which a mean of times is rounded: six decimal places."""

_CANNOT_WORDS = frozenset({"", "-", "x", "n/a", "inf", "+inf", "infinity", "∞"})
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII)


def parse_time(value: object) -> Decimal | None:
    """Read a time exactly as it is written. None means that the worker cannot do the task."""
    if value is None or (not isinstance(value, str) and value != value):  # NaN
        return None
    if isinstance(value, Fraction):
        value = Decimal(value.numerator) / value.denominator
    text = str(value).strip().lower()
    if text in _CANNOT_WORDS:
        return None
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"{quoted(value)} is not a time; write a number such as 12.5")
    time = Decimal(text)
    if time < 0:
        raise InputError(f"the time {quoted(value)} is negative; times are 0 or more")
    if time > MAX_TIME:
        raise InputError(f"the time {quoted(value)} is above the limit of {MAX_TIME:,}")
    return time


def to_ticks(times: Sequence[Decimal | None]) -> tuple[list[int], Fraction, int | None]:
    """Express times as multiples of their greatest common divisor, the tick.

    Returns the multiples, the tick, and the decimal places that the times were rounded to if they
    carry more digits than fit.
    """
    known = [time for time in times if time is not None]
    needed = max((-int(time.normalize().as_tuple().exponent) for time in known), default=0)
    places = min(max(needed, 0), MAX_DECIMALS)
    longest = max(known, default=Decimal(0))
    while longest.scaleb(places) > MAX_TIME:
        places -= 1
    whole = {time: _rounded(time.scaleb(places)) for time in known}
    divisor = math.gcd(*whole.values()) or 1
    ticks = [CANNOT if time is None else whole[time] // divisor for time in times]
    return ticks, Fraction(divisor, 10**places), places if places < needed else None


def rounding_note(places: int | None) -> tuple[str, ...]:
    """Give the note that times were rounded to `places` decimals, or nothing if they were not."""
    note = f"Times have more digits than fit, and were rounded to {places} decimal places."
    return () if places is None else (note,)


def rounding_assumption(places: int | None) -> tuple[str, ...]:
    """Give the assumption that times may be rounded, or nothing if they were not.

    The file as written may have another answer.
    """
    if places is None:
        return ()
    return (
        f"The times, which have more digits than fit, may be rounded to {places} decimal places.",
    )


def _rounded(time: Decimal) -> int:
    """Round to the nearest whole number, but never turn work into none."""
    return int(time.to_integral_value(ROUND_UP if time < 1 else None))


def as_number(value: Fraction | int) -> Number:
    """Give a whole value as an int, and any other as the float that prints as its decimal."""
    return int(value) if value.denominator == 1 else float(value)


def in_digits(value: Number | Fraction) -> str:
    """Write a number for a sentence: a short decimal as it is, and a long fraction to six digits."""
    text = str(as_number(value) if isinstance(value, Fraction) else value)
    return text if "." not in text or len(text) < 14 else f"{float(value):.6g}"


def as_whole(value: object) -> object:
    """Give 2 for 2.0, which is how many programs write a count. Leave all else as it is."""
    if isinstance(value, float | Decimal) and abs(float(value)) < 1e15 and value == int(value):
        return int(value)
    return value


class DistinctTimes(dict[object, int]):
    """Numbers each distinct cell, so that it is parsed once however often it occurs."""

    def __init__(self) -> None:
        self.times: list[Decimal | None] = []

    def __missing__(self, cell: object) -> int:
        if not isinstance(cell, str) and cell != cell:  # NaN
            return self[None]
        self.times.append(parse_time(cell))
        self[cell] = len(self.times) - 1
        return self[cell]
