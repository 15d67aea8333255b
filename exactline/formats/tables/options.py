"""The options that settle what a table leaves open, and the doubt that asks for them."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

from exactline.problems.errors import InputError
from exactline.problems.result import RESULT_FORMAT

NONE = "none"
"""As a column or a sheet: there is no such one."""

HERE = "here"
"""As the skills: they stand in the table of tasks, beside the standard times."""

Several = Sequence[str] | str


class TableOptions(TypedDict, total=False):
    """A column goes by its heading or its letter, and a row by the number that a user sees."""

    sheet: str | None
    no_header: bool
    header_row: int | None
    tasks_in: Literal["rows", "columns"] | None
    task_column: str | None
    time_column: str | None
    worker_columns: Several | None
    mean_columns: Several | None
    worker_name_column: str | None
    predecessor_column: str | None
    successor_column: str | None
    description_column: str | None
    machine_column: str | None
    strain_column: str | None
    precedence_sheets: Several | None
    pairs: Literal["before,after", "after,before"] | None
    skip_rows: Sequence[int | str] | str | None
    keep_rows: Sequence[int | str] | str | None
    decimal: str | None
    mix: Mapping[str, float] | str | None


class PlantOptions(TypedDict, total=False):
    """What may be said about a line in any format."""

    unit: str | None
    skills: Any
    levels: Mapping[Any, float] | str | None
    workers_in: Literal["rows", "columns"] | None
    skip_skills: Several | None


class LineOptions(TableOptions, PlantOptions, total=False):
    pass


class Choice(NamedTuple):
    """A sensible reading, and the options to add for it."""

    meaning: str
    options: Mapping[str, Any]

    def arguments(self) -> list[str]:
        """Give the options as a command line has them."""
        words = []
        for name, value in self.options.items():
            words += [f"--{name.replace('_', '-')}"] + [str(value)] * (value is not True)
        return words


class Doubt(InputError):
    """The file can be read in several ways. Each of the `choices` has the `options` for one."""

    def __init__(self, question: str, choices: Iterable[Choice]) -> None:
        self.question, self.choices = question, tuple(choices)
        super().__init__(question, self.choices)

    def at(self, place: object) -> "Doubt":
        return Doubt(f"{place}: {self.question}", self.choices)

    def lines(self, command: Sequence[str] = ()) -> list[str]:
        """Word the doubt, with each choice's options added to a command."""
        lines = [f"{self.question}. Say which it is:"]
        for choice in self.choices:
            lines += [f"  {choice.meaning}:", f"    {shlex.join([*command, *choice.arguments()])}"]
        return lines

    def to_dict(self) -> dict[str, Any]:
        choices = [
            {"meaning": c.meaning, "options": dict(c.options), "arguments": c.arguments()}
            for c in self.choices
        ]
        return {"format": RESULT_FORMAT, "doubt": self.question, "choices": choices}

    def __str__(self) -> str:
        return "\n".join(self.lines())


def several(value: Sequence[object] | str | None, known: Callable[[str], object]) -> list[str]:
    """Split a list at its commas, but for those inside a known name."""
    if not isinstance(value, str):
        return [str(item) for item in value or ()]
    parts, found = value.split(","), []
    while parts:
        sizes = range(min(len(parts), 20), 0, -1)
        size = next((size for size in sizes if known(",".join(parts[:size]).strip())), 1)
        found.append(",".join(parts[:size]).strip())
        parts = parts[size:]
    return found
