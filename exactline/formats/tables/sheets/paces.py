"""The cells of a skill table: percent of standard pace, or grades that stand for it."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactline.formats.tables.content.cells import (
    TimeReader,
    is_cannot,
    is_faulty,
    is_percentage,
    rough_value,
)
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import Choice, Doubt, pairs_in
from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.times import Number, as_number, parse_time

Pace = Decimal | None
"""A worker's speed in percent of standard. None means that they cannot do the work."""

_TOP_GRADE = 10
"""The highest number that is taken for a grade rather than a percentage.

Nobody is rated at a tenth of standard pace or less in all their work.
"""
_ILUO = "iluo"
"""The letters of the ILUO scale of skills, from the lowest grade to the highest."""


def read_paces(table: Table, columns: Sequence[Column], levels: Any) -> list[list[Pace]]:
    """Give each column's paces."""
    cells = {cell for column in columns for cell in column.cells}
    grades = None if levels is None else {_grade(grade): pace for grade, pace in _entries(levels)}
    if grades is None and (guess := _guessed_levels(cells)):
        raise _grades_doubt(table, guess)
    reader = TimeReader({None: cells}, table.sheet.delimiter, None, takes_percent=True)

    def pace(cell: str, row: int, column: Column) -> Pace:
        try:
            if grades is None or is_percentage(cell):
                return reader.read(cell, None) or None
            if _grade(cell) in grades or is_cannot(cell) or _grade(cell) == "0":
                return grades.get(_grade(cell)) or None
            cause = f"--levels gives no percent for the grade {quoted(cell)}"
        except InputError:
            cause = f"{quoted(cell)} is not a percent of standard pace; write a number such as 85"
        raise table.sheet.error(row, column.index, cause)

    return [
        [pace(cell, row, c) for cell, row in zip(c.cells, table.body, strict=True)] for c in columns
    ]


def levels_of(levels: Any) -> dict[str, Number]:
    """Give the percent for each grade of --levels, under the grade as it is written."""
    return {str(grade).strip(): as_number(Fraction(pace or 0)) for grade, pace in _entries(levels)}


def _grade(text: object) -> str:
    """Spell a grade so that case, the decimal mark and a final ".0" do not matter."""
    return str(text).strip().casefold().replace(",", ".").removesuffix(".0")


def _entries(levels: Any) -> Iterator[tuple[object, Pace]]:
    """Read --levels as the pace for each grade."""
    for grade, percent in pairs_in(levels):
        try:
            pace = parse_time(str(percent).strip().removesuffix("%"))
        except InputError:
            pace = None
        if pace is None or not _grade(grade):
            raise InputError("--levels gives each grade a percent, such as 1=50,2=75,3=100")
        yield grade, pace


def _guessed_levels(cells: set[str]) -> dict[str, float]:
    """Suggest a percent for each grade, if the cells are no percentages."""
    marks = {
        cell
        for cell in cells
        if not is_cannot(cell) and rough_value(cell) != 0 and not is_faulty(cell)
    }
    marks = marks or cells & {"x", "X"}
    sizes = {_grade(cell): rough_value(cell) for cell in marks}
    numbers = [size for size in sizes.values() if not math.isnan(size)]
    if any(map(is_percentage, marks)) or max(numbers, default=0) > _TOP_GRADE:
        return {}
    if numbers and max(numbers) <= 2 and any(size % 1 for size in numbers):
        return {
            grade: round(100 * sizes[grade], 4)
            for grade in sorted(sizes)
            if sizes[grade] in numbers
        }
    grades = sorted(sizes, key=lambda grade: (_ILUO.find(grade), len(grade), grade))
    steps = max(len(grades) - 1, 1)
    return {
        grade: round(100 - 50 * (len(grades) - 1 - n) / steps) for n, grade in enumerate(grades)
    }


def _grades_doubt(table: Table, guess: dict[str, float]) -> Doubt:
    levels = ",".join(f"{grade}={percent:g}" for grade, percent in guess.items())
    return table.doubt(
        f"the skills are the grades {listed(guess)} rather than percent of standard pace",
        [Choice("Give each grade its percent, such as", {"levels": levels})],
    )
