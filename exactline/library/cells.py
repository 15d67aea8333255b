"""Cells that were typed or pasted into a grid, and what can be wrong or unclear about them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from exactline.formats.tables.content.cells import is_cannot
from exactline.problems.errors import InputError, quoted
from exactline.problems.times import Number

Cell = tuple[int, int, str]
"""A cell that was typed or pasted: its row, its column and its text."""


class CellError(InputError):
    def __init__(self, row: int, column: int, cause: str) -> None:
        super().__init__(cause)
        self.cell = row, column


class Answer(NamedTuple):
    """One way to settle a `QuestionError`."""

    text: str
    value: Any


class QuestionError(InputError):
    """The cells can be meant in several ways. They are taken when `about` is among the answers."""

    def __init__(self, question: str, about: str, answers: list[Answer]) -> None:
        super().__init__(question)
        self.about = about
        self.answers = answers


def parse_pace(text: str, levels: Mapping[str, Number]) -> float | None:
    """Read a percentage of standard pace, or one of the line's grades. None means cannot do."""
    for grade, percent in levels.items():
        if grade.casefold() == text.casefold():
            return percent or None
    if is_cannot(text):
        return None
    number = text.removesuffix("%").strip().replace(",", ".")
    if not re.fullmatch(r"\d{1,4}(\.\d+)?", number) or 0 < float(number) < 10:
        raise InputError(
            f"{quoted(text)} is not a pace; write a percentage of standard, such as 90, "
            "or a grade that is listed under Grades"
        )
    return float(number) or None
