"""Units of time, times in options, and a demand with the takt that follows from it."""

import re
from dataclasses import dataclass
from fractions import Fraction

from exactline.problems.errors import InputError, quoted
from exactline.problems.times import Number, as_number, parse_time

Amount = int | float | str | Fraction | None

SPELLINGS = {
    "ms": "ms",
    "s": "s|secs?|seconds?|seg|segundos?|secondes?|sek|sekunden|сек|秒",
    "min": "mins?|minut[eo]s?|minuten|мин|分|分钟",
    "h": "h|hrs?|hours?|h?h:mm",
    "d": "days?",
}
"""A regular expression for the ways to write each unit of time."""
SECONDS = {"ms": Fraction(1, 1000), "s": Fraction(1), "min": Fraction(60), "h": Fraction(3600)}
"""The length of each unit in seconds. A day is left out, since a working day has no fixed length."""


def unit_of(word: str) -> str | None:
    """Give "ms", "s", "min", "h" or "d" for any spelling of a unit of time."""
    word = word.lower().rstrip(".")
    return next((unit for unit, words in SPELLINGS.items() if re.fullmatch(words, word)), None)


def parse_unit(unit: object) -> str | None:
    if unit is not None and unit_of(str(unit)) not in SECONDS:
        raise InputError(f"--unit is {quoted(unit)}; give s, min or h")
    return None if unit is None else unit_of(str(unit))


def parse_amount(option: str, value: Amount) -> Fraction | None:
    """Read an option that takes a plain number, exactly as it is written."""
    if value is None or (isinstance(value, Fraction) and value >= 0):
        return value
    has_decimal_comma = isinstance(value, str) and re.fullmatch(r"\d+,(?!\d{3}$)\d+", value)
    try:
        amount = parse_time(str(value).replace(",", ".") if has_decimal_comma else value)
    except InputError as error:
        raise InputError(f"--{option}: ", error.message) from None
    if amount is None:
        raise InputError(f"--{option}: {quoted(value)} is not a number")
    return Fraction(amount)


def parse_duration(option: str, value: Amount, unit: str | None) -> Fraction | None:
    """Read a time such as 160, 160s or 2:40, and give it in a line's unit."""
    seconds = _seconds(option, value) if isinstance(value, str) else None
    if seconds is None:
        return parse_amount(option, value)
    return seconds / _known(unit, f"--{option} as {quoted(value)}")


def normal_amount(option: str, value: Amount) -> Number | Fraction:
    """Give a plain number in one form, however it was written. What no float holds stays a fraction."""
    amount = parse_amount(option, value) or Fraction(0)
    return as_number(amount) if Fraction(str(as_number(amount))) == amount else amount


def normal_time(option: str, value: Amount) -> Number | Fraction | str:
    """Check a time. One with a unit stays text, until the line's unit is known."""
    has_unit = isinstance(value, str) and _seconds(option, value) is not None
    return str(value).strip() if has_unit else normal_amount(option, value)


def _seconds(option: str, text: str) -> Fraction | None:
    """Read a time with a unit, or a clock time, as seconds. A text without a unit gives None."""
    text = text.strip()
    if clock := re.fullmatch(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d{1,9})?)", text):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + Fraction(clock[3].replace(",", "."))
    found = re.fullmatch(r"([\d.,]*)\s*([^\W\d_]+)\.?", text[:50])
    if not found or (unit := unit_of(found[2])) not in SECONDS:
        return None
    return (parse_amount(option, found[1] or 1) or 0) * SECONDS[unit]


def _known(unit: str | None, asker: str) -> Fraction:
    """Give the length of a line's unit in seconds. `asker` names what needs it, should there be none."""
    if unit is None:
        raise InputError(f"{asker} needs the unit of the line's times; give --unit as s, min or h")
    return SECONDS[unit]


@dataclass(frozen=True)
class Demand:
    """A number of units to make in a working time, which is in the line's unit."""

    units: Fraction
    time: Fraction

    @property
    def takt(self) -> Fraction:
        return self.time / self.units


def parse_demand(demand: str | None, unit: str | None) -> Demand | None:
    """Read a demand such as "480/8h", with its time in a line's unit."""
    if demand is None:
        return None
    count, _, time = str(demand).partition("/")
    # In a file 7:30 is minutes and seconds, but as a working time it would be hours and minutes.
    seconds = None if time.count(":") == 1 else _seconds("demand", time)
    if not seconds or not (units := parse_amount("demand", count.strip())):
        raise InputError(
            f"--demand is {quoted(demand)}; give units and a working time with its unit, "
            "such as 480/8h or 480/450min"
        )
    return Demand(units, seconds / _known(unit, "--demand"))


def takt_or(option: str, time: Amount, demand: Demand | None, unit: str | None) -> Fraction | None:
    """Give the time that an option sets, or that a demand sets in its place."""
    if time is not None and demand is not None:
        raise InputError(f"give --{option} or --demand, not both")
    return demand.takt if demand else parse_duration(option, time, unit)
