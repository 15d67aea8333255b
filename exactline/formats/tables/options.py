"""The options that settle what a table leaves open, and the doubt that asks for them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

from exactline.problems.errors import InputError, placed
from exactline.problems.fields import Field, flag_of, register
from exactline.problems.messages import Message
from exactline.problems.outcomes import RESULT_FORMAT
from exactline.problems.shells import command_line

NONE = "none"
"""The value of an option for a column or a sheet, which says that there is no such one."""

HERE = "here"
"""The value of --skills which says that they stand in the table of tasks, beside the standard times."""

Several = Sequence[str] | str
"""A list of names, or one text with commas between them."""


class TableOptions(TypedDict, total=False):
    """The options that say how a table is laid out.

    A column goes by its heading or its letter, and a row by the number that a user sees.
    """

    sheet: str | None
    range: str | None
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
    category_column: str | None
    spread_column: str | None
    variance_column: str | None
    station_column: Several | None
    multiply_by: Several | None
    divide_by: Several | None
    rates: str | None
    in_order: bool
    where: Mapping[str, object] | Several | None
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
    same_skills: Mapping[str, str] | str | None


class LineOptions(TableOptions, PlantOptions, total=False):
    pass


class ReadOptions(LineOptions, total=False):
    encoding: str | None
    precedences: Any
    buffers: int | str | None
    index: int | None
    strict: bool
    yes: bool


READING = register(
    {
        "sheet": Field("Sheet", "The sheet with the times.", "NAME"),
        "range": Field(
            "Cells of the table",
            "The table is here, with its headings in the first row.",
            "A5:H60",
            example="A5:H60",
        ),
        "encoding": Field("Code page", "The text's code page, such as gbk.", "NAME"),
        "no_header": Field("The first row is data", "The first row is data.", default=False),
        "header_row": Field("Row of the headings", "The row of the headings.", "N", kind=int),
        "tasks_in": Field(
            "Tasks are in",
            "Which way round the table is.",
            "rows|columns",
            example="rows or columns",
        ),
        "task_column": Field("Column of tasks", "A heading, a letter, or none.", "NAME"),
        "time_column": Field("Column of times", "One time for each task.", "NAME"),
        "worker_columns": Field(
            "Columns of workers", "A column for each worker or stage.", "A,B,..."
        ),
        "mean_columns": Field("Columns of readings", "Stopwatch readings to average.", "A,B,..."),
        "worker_name_column": Field(
            "Column of workers' names", "In a long table: the workers.", "NAME"
        ),
        "predecessor_column": Field(
            "Column of predecessors", "What comes before each task.", "NAME"
        ),
        "successor_column": Field("Column of successors", "What comes after each task.", "NAME"),
        "description_column": Field("Column of descriptions", "Free text about each task.", "NAME"),
        "machine_column": Field("Column of machines", "Each task's type of machine.", "NAME"),
        "strain_column": Field("Column of strain", "Each task's ergonomic points.", "NAME"),
        "category_column": Field(
            "Column of categories", "The kind of work, such as value-adding or waste.", "NAME"
        ),
        "spread_column": Field(
            "Column of spreads", "The standard deviation of each task's time.", "NAME"
        ),
        "variance_column": Field(
            "Column of variances", "The variance of each task's time.", "NAME"
        ),
        "station_column": Field(
            "Column of today's stations",
            "Today's station of each task, or a column for each.",
            "NAME",
        ),
        "multiply_by": Field(
            "Multiply the times by",
            "A column of quantities, shares or repeats.",
            "COLUMN",
            is_repeated=True,
        ),
        "divide_by": Field(
            "Divide the times by", "A column of batch sizes or paces.", "COLUMN", is_repeated=True
        ),
        "rates": Field(
            "The numbers are units in one",
            "The numbers are units an hour or a minute.",
            "h|min|none",
            example="h or min",
        ),
        "in_order": Field(
            "Each task waits for the one before",
            "Each task waits for the one before it, by the rows or by sequence numbers.",
            default=False,
        ),
        "where": Field(
            "Only rows with",
            "Only these rows, such as one line of several.",
            "COLUMN=VALUE",
            example="Line=North",
            is_repeated=True,
        ),
        "precedences": Field(
            "Add a file of precedences", "A second file with the precedences.", "FILE"
        ),
        "precedence_sheets": Field(
            "Sheets of precedences", "The sheets with precedences.", "A,B,..."
        ),
        "pairs": Field(
            "Direction of pairs", "before,after or after,before.", "ORDER", example="before,after"
        ),
        "skip_rows": Field("Rows to leave out", "These rows are no tasks.", "N,M,..."),
        "keep_rows": Field("Rows to keep", "These rows are tasks.", "N,M,..."),
        "decimal": Field("Decimal mark", "The decimal mark.", ".|,", example=". or ,"),
        "unit": Field(
            "Unit of the times", "The unit of plain numbers.", "s|min|h", example="s, min or h"
        ),
        "mix": Field(
            "Mix of models",
            "These columns are product models, in this mix.",
            "A=75,B=25",
            example="A=75,B=25",
        ),
        "skills": Field(
            "Add a skill table", "A file or sheet with each worker's pace in percent.", "FILE"
        ),
        "levels": Field(
            "Skill grades",
            "The percent for each grade of skill.",
            "1=50,2=75,...",
            example="1=50,2=75",
        ),
        "workers_in": Field(
            "Workers of the skill table are in",
            "Which way round the skills are.",
            "rows|columns",
            example="rows or columns",
        ),
        "skip_skills": Field(
            "Skills to leave out", "Skills that this line does not use.", "A,B,..."
        ),
        "same_skills": Field(
            "Skills spelt otherwise", "The skill table's A is the line's B.", "A=B,..."
        ),
        "strict": Field("", "Take an assumed reading for a doubt.", default=False),
        "yes": Field("", "Take an assumed reading without asking.", default=False),
        "buffers": Field(
            "Buffer slots",
            "Flow shops: slots between stages. Unlimited by default; 0 is blocking.",
            "N",
            example="flow shops",
        ),
        "index": Field("Shop of a Taillard file", "Which shop of a Taillard file.", "N", kind=int),
    }
)


class Choice(NamedTuple):
    """A sensible reading, and the options to add for it."""

    meaning: str
    options: Mapping[str, Any]

    def arguments(self) -> list[str]:
        """Give the options as a command line has them."""
        words = []
        for name, value in self.options.items():
            for entry in value if isinstance(value, list) else [value]:
                words.append(flag_of(name))
                if entry is not True:
                    words.append(str(entry))
        return words

    def keywords(self) -> str:
        return ", ".join(f"{name}={value!r}" for name, value in self.options.items())


class Assumption(NamedTuple):
    """Something that a reading rests on, and the file does not show."""

    sentence: str
    topic: str = ""
    """What a confirmation is remembered under. Empty if it is only about this file's own rows."""
    corrections: tuple[Choice, ...] = ()
    is_suspect: bool = False
    """Whether the line speaks against the assumption. Such a reading is never offered as a hint."""


_NO_READING = (
    "No reading of it is likely to be right. Describe the table with --range and a role for each column, or "
    "copy the data into the template, which 'exactline example template -o line.xlsx' saves."
)


class Doubt(InputError):
    """The file can be read in several ways. Each of the `choices` has the `options` for one.

    Every choice has been tried. There are none if no reading makes sense.
    """

    def __init__(self, question: str, choices: Iterable[Choice]) -> None:
        super().__init__(question)
        self.question = self.message
        self.choices = tuple(Choice(Message(meaning), options) for meaning, options in choices)
        self.args = self.question, self.choices

    def at(self, place: object) -> "Doubt":
        return Doubt(placed(place, self.question), self.choices)

    def lines(self, command: Sequence[str] = ()) -> list[str]:
        """Word the doubt for a terminal, with each choice's options added to a command."""
        if not self.choices:
            return [f"{self.question.for_terminal()}.", _NO_READING]
        lines = [f"{self.question.for_terminal()}. Say which it is:"]
        for choice in self.choices:
            meaning = Message(choice.meaning).for_terminal()
            lines += [f"  {meaning}:", f"    {command_line([*command, *choice.arguments()])}"]
        return lines

    def to_dict(self) -> dict[str, Any]:
        choices = [
            {"meaning": c.meaning, "options": dict(c.options), "arguments": c.arguments()}
            for c in self.choices
        ]
        return {"format": RESULT_FORMAT, "doubt": self.question, "choices": choices}

    def __str__(self) -> str:
        if not self.choices:
            return f"{self.question}. {_NO_READING}"
        choices = (f"  {choice.meaning}:\n    {choice.keywords()}" for choice in self.choices)
        return "\n".join([f"{self.question}. Say which it is:", *choices])


def several(value: Sequence[object] | str | None, known: Callable[[str], object]) -> list[str]:
    """Split a list at its commas, but for those inside a known name."""
    if not isinstance(value, str):
        return [str(item) for item in value or ()]
    parts = value.split(",")
    found = []
    while parts:
        sizes = range(min(len(parts), 20), 0, -1)
        size = next((size for size in sizes if known(",".join(parts[:size]).strip())), 1)
        found.append(",".join(parts[:size]).strip())
        parts = parts[size:]
    return found


def pairs_in(value: Mapping[Any, Any] | str | None) -> list[tuple[Any, Any]]:
    """Give the pairs of a dict, or of a text such as "A=B,C=D"."""
    if isinstance(value, Mapping):
        return list(value.items())
    return [entry.rpartition("=")[::2] for entry in str(value).split(",")] if value else []
