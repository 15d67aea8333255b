"""Times as people type them: decimal commas, clock times, units, and ways to say "cannot do"."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

from exactline.formats.vocabulary import unit_of
from exactline.problems.errors import InputError, quoted
from exactline.problems.times import parse_time

_CANNOT = frozenset(
    {
        "",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "x",
        "×",
        "n/a",
        "na",
        "n.a.",
        "nan",
        "inf",
        "infinity",
        "∞",
    }
)
_NUMBER = re.compile(r"([+\u2212-]?[\d.,][\d.,' \u00a0\u202f]*?(?:e[+-]?\d+)?)\s*([a-z]*\.?)", re.I)
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):(\d{2,9}(?:[.,]\d+)?)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SECONDS = {"ms": Decimal("0.001"), "s": Decimal(1), "min": Decimal(60), "h": Decimal(3600)}


def is_cannot(cell: str) -> bool:
    return cell.lower() in _CANNOT


def is_faulty(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error, in any language."""
    return bool(
        re.fullmatch(r"#[^\W\d_¡¿][\w/ ]*[!?]|#[¡¿].*|#N/?[ADV]|#UNCOMPUTED.*|#{2,}|Err:\d+", cell)
    )


def require_sound(cell: str) -> None:
    if cell.startswith("#UNCOMPUTED"):
        raise InputError("the formula has no stored value; open the workbook and save it again")
    if is_faulty(cell):
        raise InputError(f"the cell holds the error {cell}; repair its formula")


def looks_like_time(cell: str) -> bool:
    if len(cell) > 40:
        return False
    found = _NUMBER.fullmatch(cell)
    return bool(_CLOCK.fullmatch(cell) or (found and (not found[2] or unit_of(found[2]))))


class TimeReader:
    """Reads the times of one table, which settle among them what a comma means, and the unit."""

    def __init__(
        self, cells: Mapping[str | None, Collection[str]], delimiter: str, decimal: str | None
    ) -> None:
        """Look at the distinct cells, grouped by the unit in their column's heading."""
        if decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {quoted(decimal)}; give . or ,")
        self.notes: list[str] = []
        units: set[str | None] = set()
        marks: set[str] = set()
        for heading_unit, group in cells.items():
            for cell in group:
                if cell.isdigit():
                    units.add(heading_unit)
                elif looks_like_time(cell):
                    number, unit = _split(cell)
                    units.add(unit or heading_unit)
                    marks.update(_decimal_mark(number))
        self.decimal = decimal or ("".join(marks) if len(marks) == 1 else None)
        self.assumed = "," if delimiter == ";" else None
        self.to_seconds = "clock" in units or len(units - {None}) > 1
        if self.to_seconds:
            self.notes.append("Times were converted to seconds (a:b is minutes and seconds).")

    def read(self, cell: str, heading_unit: str | None) -> Decimal | None:
        if is_cannot(cell):
            return None
        require_sound(cell)
        number, unit = _split(cell) if looks_like_time(cell) else (cell, None)
        if unit == "clock":
            hours, minutes, seconds = ["0", *number.replace(",", ".").split(":")][-3:]
            return parse_time(3600 * int(hours) + 60 * int(minutes) + Decimal(seconds))
        time = parse_time(self._plain(number))
        if time and self.to_seconds:
            unit = unit or heading_unit
            if unit is None:
                raise InputError(f"{quoted(cell)} has no unit, while other times do; add one")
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
            if self.decimal is None and mark == "," != self.assumed:
                raise InputError(
                    f"{quoted(number)} could have a decimal comma or be in the thousands; "
                    "say which with --decimal , or --decimal ."
                )
            if self.decimal is None and self.assumed and _MARK_NOTE not in self.notes:
                self.notes.append(_MARK_NOTE)
            if self.decimal in (None, mark):
                return number.replace(",", ".")
        return number.replace(mark, "").replace(",", ".")


_MARK_NOTE = "Times such as 1,250 or 1.250 were read as decimals; --decimal names the decimal mark."


def _split(cell: str) -> tuple[str, str | None]:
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
        return "" if len(marks) == 1 else ",."[marks[0] == ","]
    return marks[-1]
