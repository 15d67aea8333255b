"""Times as people type them: decimal commas, clock times, units, and ways to say "cannot do"."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import lru_cache

from exactline.formats.tables.options import Choice, Doubt
from exactline.problems.errors import InputError, quoted
from exactline.problems.times import parse_time
from exactline.problems.units import SECONDS, unit_of

_CANNOT_WORDS = "- -- \u2013 \u2014 \uff0d x × n/a na n.a. nan inf infinity ∞"
_CANNOT = frozenset(["", *_CANNOT_WORDS.split()])
# A project planner puts a question mark after a time that is an estimate.
_NUMBER = re.compile(
    r"([+\u2212-]?[\d.,][\d.,' \u00a0\u202f]*?(?:e[+-]?\d+)?)\s*(%|[^\W\d_]*)\.?\??", re.I
)
"""Matches a number (group 1) and any unit or percent sign behind it (group 2)."""
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):(\d{2,9}(?:[.,]\d+)?)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(\1\d{3})*(?:(?!\1)[.,]\d+)?")
"""Matches a number whose digits stand in groups of three. Group 1 is the mark between them."""
_SECONDS = {unit: Decimal(size.numerator) / size.denominator for unit, size in SECONDS.items()}


def is_cannot(cell: str) -> bool:
    """Whether a cell is blank, or has a mark for "cannot do"."""
    return cell.lower() in _CANNOT


def _in_ascii(cell: str) -> str:
    """Spell digits of any script, and full-width marks, in ASCII."""
    if cell.isascii():
        return cell
    wide = (unicodedata.normalize("NFKC", c) if "\uff00" < c < "\uff5f" else c for c in cell)
    return "".join(str(unicodedata.decimal(c, c)) for c in wide).replace("\u066b", ".")


def is_faulty(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error, in any language."""
    return bool(
        re.fullmatch(r"#[^\W\d_¡¿][\w/ ]*[!?]|#[¡¿].*|#N/?[ADV]|#UNCOMPUTED.*|#{2,}|Err:\d+", cell)
    )


def require_sound(cell: str) -> None:
    """Refuse a cell that holds a spreadsheet's error, or a formula without a result."""
    if cell.startswith("#UNCOMPUTED"):
        raise InputError("the formula has no stored value; open the workbook and save it again")
    if is_faulty(cell):
        raise InputError(f"the cell holds the error {cell}; repair its formula")


def looks_like_time(cell: str) -> bool:
    """Whether a cell holds a number, perhaps with a unit of time or a percent sign, or a clock time."""
    if len(cell) > 40:
        return False
    cell = _in_ascii(cell)
    found = _NUMBER.fullmatch(cell)
    return bool(_CLOCK.fullmatch(cell) or (found and (found[2] in "%" or unit_of(found[2]))))


def is_percentage(cell: str) -> bool:
    return cell.endswith(("%", "\uff05"))


def has_unit(cell: str) -> bool:
    """Whether a cell says by itself that it is a time."""
    return looks_like_time(cell) and _split(cell)[1] is not None


@lru_cache(maxsize=1 << 16)
def rough_value(cell: str) -> float:
    """Give a cell's size, in seconds if it has a unit, or NaN. It serves to compare columns."""
    if not looks_like_time(cell):
        return math.nan
    number, unit = _split(cell)
    if unit == "clock":
        return float(_clock_seconds(number))
    plain = re.sub(r"[' \u00a0\u202f]|[.,](?=.*[.,])", "", number).replace(",", ".")
    try:
        return min(abs(float(plain.lstrip("\u2212"))), 1e30) * float(_SECONDS.get(unit or "s", 1))
    except ValueError:
        return math.nan


def _clock_seconds(clock: str) -> Decimal:
    hours, minutes, seconds = ["0", *clock.replace(",", ".").split(":")][-3:]
    return 3600 * int(hours) + 60 * int(minutes) + Decimal(seconds)


class TimeReader:
    """Reads the times of one table, which settle among them what a comma means, and the unit."""

    def __init__(
        self,
        cells: Mapping[str | None, Collection[str]],
        delimiter: str,
        decimal: str | None,
        takes_percent: bool = False,
    ) -> None:
        """Look at the distinct cells, grouped by the unit in their column's heading."""
        if decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {quoted(decimal)}; give . or ,")
        self.takes_percent = takes_percent
        self.notes: list[str] = []
        units: set[str | None] = set()
        marks: set[str] = set()
        clocks: set[str] = set()
        for heading_unit, group in cells.items():
            for cell in group:
                if cell.isdigit():
                    units.add(heading_unit)
                elif looks_like_time(cell):
                    number, unit = _split(cell)
                    units.add(unit or heading_unit)
                    marks.update(_decimal_mark(number))
                    if unit == "clock":
                        clocks.add(_clock_meaning(number, heading_unit))
        self.decimal = decimal or ("".join(marks) if len(marks) == 1 else None)
        self.assumed = "," if delimiter == ";" else None
        self.to_seconds = "clock" in units or len(units - {None}) > 1
        self.unit = "s" if self.to_seconds else next(iter((units - {None}) & set(_SECONDS)), None)
        if self.to_seconds:
            meanings = f" ({'; '.join(sorted(clocks))})" if clocks else ""
            self.notes.append(f"Times were converted to seconds{meanings}.")

    def read(self, cell: str, heading_unit: str | None) -> Decimal | None:
        """Give a cell's exact time in the table's `unit`, or None for "cannot do"."""
        if is_cannot(cell):
            return None
        require_sound(cell)
        if is_percentage(cell) and not self.takes_percent:
            raise InputError(f"{quoted(cell)} is a percentage, not a time")
        if is_percentage(cell) and _PERCENT_NOTE not in self.notes:
            self.notes.append(_PERCENT_NOTE)
        number, unit = _split(cell) if looks_like_time(cell) else (cell, None)
        if unit == "clock":
            in_hours = _clock_meaning(number, heading_unit) == _HOURS_AND_MINUTES
            return parse_time(_clock_seconds(number) * (60 if in_hours else 1))
        time = parse_time(self._plain(number))
        if time and self.to_seconds:
            unit = unit or heading_unit
            if unit is None:
                raise InputError(
                    f"{quoted(cell)} has no unit, while other times do; add one, or give --unit"
                )
            if unit not in _SECONDS:
                raise InputError(
                    f"{quoted(cell)} is in days, while other times are not; convert it"
                )
            return parse_time(time * _SECONDS[unit])
        return time

    def _plain(self, number: str) -> str:
        """Drop the marks between thousands, and make the decimal mark a point."""
        number = number.replace("\u2212", "-")
        grouped = _GROUPED.fullmatch(number)
        if not grouped:
            return number.replace(",", ".") if looks_like_time(number) else number
        mark = grouped[1]
        if mark in ".," and not _decimal_mark(number):
            if self.decimal is None and mark == "," and self.assumed != ",":
                raise Doubt(
                    f"{quoted(number)} could have a decimal comma or be in the thousands",
                    [
                        Choice("The comma is the decimal mark", {"decimal": ","}),
                        Choice("The comma parts the thousands", {"decimal": "."}),
                    ],
                )
            if self.decimal is None and self.assumed and _MARK_NOTE not in self.notes:
                self.notes.append(_MARK_NOTE)
            if self.decimal in (None, mark):
                return number.replace(",", ".")
        return number.replace(mark, "").replace(",", ".")


_PERCENT_NOTE = "Percent signs were dropped, so 50% is a time of 50."
_MARK_NOTE = "Times such as 1,250 or 1.250 were read as decimals; --decimal names the decimal mark."


_HOURS_AND_MINUTES = "a:b is hours and minutes"


def _clock_meaning(clock: str, heading_unit: str | None) -> str:
    """Say how a clock time is read, in the words of the note that the user gets."""
    if clock.count(":") == 2:
        return "clock times count from the hour, so 1:30:00 is 5400"
    return _HOURS_AND_MINUTES if heading_unit == "h" else "a:b is minutes and seconds"


def _split(cell: str) -> tuple[str, str | None]:
    """Split a cell that `looks_like_time` into its number and its unit, which may be "clock"."""
    cell = _in_ascii(cell)
    found = _NUMBER.fullmatch(cell)
    return (found[1].strip(), unit_of(found[2])) if found else (cell, "clock")


def _decimal_mark(number: str) -> str:
    """Give the decimal mark that a number proves to be in use, if any."""
    marks = re.sub(r"[^.,]", "", number)
    if not marks or ":" in number:
        return ""
    if grouped := _GROUPED.fullmatch(number):
        if marks[-1] != grouped[1]:
            return marks[-1]
        if len(marks) == 1:
            return ""
        # A mark that comes several times parts the thousands, so the other one is the decimal mark.
        return "." if marks[0] == "," else ","
    return marks[-1]
