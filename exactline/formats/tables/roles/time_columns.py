"""Which columns hold the times: one for everybody, one for each worker, or readings to average."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import is_cannot, is_percentage
from exactline.formats.tables.content.vocabulary import Role, is_bare_time, mentions
from exactline.formats.tables.layout.table import Column, Table, handles, labels, numbers_of
from exactline.formats.tables.options import HERE, Choice, TableOptions
from exactline.formats.tables.roles import figures
from exactline.formats.tables.roles.selection import model_column
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_WORKERS, require_size
from exactline.problems.mix import parse_weights

ONLY_NAME = "the only column of times, under what may be a name"
"""The reason given for a lone worker, who stands for everybody if the question needs several."""

A_READING = "a stopwatch reading"
_MOST_SINGLE_CHOICES = 8
"""The most columns that a doubt offers, one by one, as everybody's time."""


@dataclass
class TimeColumns:
    """The columns that hold a table's times, what each of them stands for, and why they were chosen."""

    kind: Literal["time", "worker", "reading", "model", "stage", "station"]
    columns: list[Column]
    why: str
    passed_over: dict[Column, str] = field(default_factory=dict)
    """Other columns of numbers, each with the reason."""

    @property
    def is_named(self) -> bool:
        """Whether an option named these columns."""
        return self.why.startswith("--")


def chosen_times(table: Table, options: TableOptions) -> TimeColumns | None:
    """Give the columns that the options name, if they do."""
    found = []
    if (name := options.get("time_column")) is not None:
        found.append(TimeColumns("time", [table.find(name, "--time-column")], "--time-column"))
    if (names := options.get("worker_columns")) is not None:
        columns = table.find_all(names, "--worker-columns")
        found.append(TimeColumns("worker", columns, "--worker-columns"))
    if (names := options.get("mean_columns")) is not None:
        columns = table.find_all(names, "--mean-columns")
        found.append(TimeColumns("reading", columns, "--mean-columns"))
    if (mix := options.get("mix")) is not None and not model_column(table, options):
        columns = [table.find(model, "--mix") for model in parse_weights(mix)]
        found.append(TimeColumns("model", columns, "--mix"))
    if len(found) > 1:
        raise InputError(f"give {found[0].why} or {found[1].why}, not both")
    return found[0] if found else None


def line_times(table: Table, free: Sequence[Column], is_long: bool) -> TimeColumns:
    """Choose a line's columns of times among those that have no other role.

    In a long table there can be only one.
    """
    if len(free) > 2 * MAX_WORKERS:
        require_size(workers=len(free))
    unknown = [c for c in free if c.announced in (None, Role.NUMBER) and not _is_index(table, c)]
    others = [column for column in unknown if column.is_numeric]
    headed = [column for column in free if column.announced is Role.TIME]
    if any(column.is_numeric for column in headed):
        headed = [column for column in headed if column.is_numeric]
    else:
        headed = [c for c in headed[:1] if not others or is_bare_time(c.heading)]
    # Beside other workers "Sam" is one of them, while "SAM" is the garment trade's standard minutes.
    is_unsure = False
    if (others or len(headed) > 1) and all(is_bare_time(column.heading) for column in headed):
        if not any(column.heading.startswith("SAM") for column in headed):
            others = _in_order([*others, *headed])
            headed = []
            unknown = _in_order({*unknown, *others})
        else:
            is_unsure = all(column.heading.isupper() for column in others)
    if headed:
        return _beside_a_time(table, headed, others, is_unsure, is_long)
    if not others:
        return _under_other_headings(table, free)
    odd = figures.odd_columns(others) if len(others) > 1 else {}
    computed = figures.computed_columns(others)
    computed |= figures.computed_columns([column for column in others if column not in odd])
    is_sure = len(table.body) >= figures.SURE_ROWS
    passed = {c: why for c, why in computed.items() if is_sure and not why.startswith("the mean")}
    others = [column for column in others if column not in passed]
    workers = others if is_long else _with_idle_workers(unknown, others)
    names = table.columns[0].entries
    if all(map(figures.is_percent, others)) or 2 * sum(map(is_percentage, names)) > len(names) > 0:
        raise figures.ratings_doubt(table, "they are percentages")
    if len(workers) == 1:
        return _lone_column(workers[0], passed, is_long)
    odd = {
        c: why
        for c, why in (odd | {c: f"is {w}" for c, w in computed.items()}).items()
        if c in others
    }
    _require_workers(table, workers, odd, is_long)
    among = [c for c in free if workers[0].index < c.index < workers[-1].index and c.is_numeric]
    if intruders := [column for column in among if column not in unknown and column.heading]:
        question = f"the column {intruders[0].label} stands among the workers but may not be one"
        raise table.doubt(question, _choices([], [workers, _in_order(workers + intruders)]))
    return TimeColumns("worker", workers, "times under a name", passed)


def _in_order(columns: Sequence[Column] | set[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: column.index)


def _is_index(table: Table, column: Column) -> bool:
    """Whether a column numbers the rows, to the left of all text."""
    texts = [other.index for other in table.columns if not other.is_numeric and other.entries]
    return column.is_running and column is table.columns[0] and bool(texts or not column.heading)


def _beside_a_time(
    table: Table, headed: list[Column], others: list[Column], is_unsure: bool, is_long: bool
) -> TimeColumns:
    """Take the column that is headed as a time, unless the numbers beside it could be times too."""
    everything = _in_order([*headed, *others])
    explained = figures.computed_columns(
        [headed[0], *(c for c in everything if c is not headed[0])]
    )
    headed = [column for column in headed if column not in explained] or headed
    for column in others:
        if why := figures.odd_columns([headed[0], column]).get(column):
            explained.setdefault(column, f"it {why}")
    if len(others) > 1 and (figures.as_readings(table, others) and len(headed) == 1):
        is_readings = all(mentions(words.OBSERVATION, column.heading) for column in others)
        if is_readings:
            explained |= dict.fromkeys(others, A_READING)
    rivals = [column for column in others if column not in explained]
    # Ratings beside a standard time are the very differences between workers that matter.
    rated = [c for c in others if words.could_be_name(c.heading) and not is_long]
    if (
        len(rated) > 1
        and len(rivals) < 2
        and (all(map(figures.is_percent, rated)) or figures.like_ratings(numbers_of(rated), True))
    ):
        question = f"the columns {labels(rated)} look like skill ratings"
        meaning = f"Leave them out, and give everybody the times in {headed[0].label}"
        standard = {"time_column": headed[0].handle}
        skills = Choice("They are the workers' skills", standard | {"skills": HERE})
        raise table.doubt(question, [skills, Choice(meaning, standard)])
    if len(headed) > 1 or is_unsure or (len(rivals) > 1 and not is_long):
        question = f"the columns {labels(_in_order(headed + rivals))} could each hold the times"
        groups = [rivals if len(rivals) > 1 else _in_order(headed + rivals)]
        choices = _choices(headed + rivals, [] if is_long else groups)
        models = [c for c in everything if mentions(words.PRODUCT, c.heading) and not is_long]
        raise table.doubt(question, [*_as_mix(models), *choices])
    explained.pop(headed[0], None)
    passed = dict.fromkeys(rivals, f"the times are in {headed[0].label}") | explained
    return TimeColumns("time", headed, "its heading", passed)


def _under_other_headings(table: Table, free: Sequence[Column]) -> TimeColumns:
    """Ask, where every column of numbers is headed as something else. A lone rate gives the times."""
    numeric = [column for column in free if column.is_numeric and not column.is_running]
    if not numeric:
        raise table.error("no column holds times; name them with --time-column or --worker-columns")
    if len(numeric) == 1 and words.split_rate(numeric[0].heading)[1]:
        return TimeColumns("time", numeric, "its heading gives units in a time")
    question = f"no column is known to hold times, though {labels(numeric)} could"
    raise table.doubt(question, _choices(numeric, [numeric]))


def _with_idle_workers(unknown: list[Column], numeric: list[Column]) -> list[Column]:
    """Add to the workers' columns of numbers those of workers who can do nothing.

    A column among them that is mostly text is added too, so that its mistakes are reported.
    """
    if len(numeric) == 1 and not _may_be_worker(numeric[0]):
        return numeric
    headed = [column for column in unknown if column.heading and not column.is_numeric]
    among = range(numeric[0].index, numeric[-1].index)
    more = [c for c in headed if not c.entries or (c.index in among and c.has_a_time)]
    return _in_order(numeric + more)


def _may_be_worker(column: Column) -> bool:
    return words.could_be_name(column.heading) or mentions(words.PERSON, column.heading)


def _lone_column(column: Column, passed: dict[Column, str], is_long: bool) -> TimeColumns:
    """Read the only column of numbers as everybody's time, or as one worker's.

    Nobody balances a line for one worker, so the latter takes evidence.
    """
    has_gaps = any(map(is_cannot, column.cells)) and _may_be_worker(column)
    is_person = mentions(words.PERSON, column.heading) or column.heading == "1"
    is_person &= not mentions(words.RATE, column.heading)
    if (has_gaps or is_person) and not is_long:
        return TimeColumns("worker", [column], "times under a name", passed)
    # This is how a line with one worker is written.
    table = column.table
    if column.heading.istitle() and table.is_template and table.headings[-2] == "predecessors":
        return TimeColumns("worker", [column], ONLY_NAME, passed)
    return TimeColumns("time", [column], "the only column that can hold them", passed)


def _require_workers(
    table: Table, columns: list[Column], odd: dict[Column, str], is_long: bool
) -> None:
    """Ask, if anything speaks against taking the columns for workers."""
    numeric = [column for column in columns if column.is_numeric]
    usual = [column for column in columns if column not in odd]
    if is_long or not any(column.heading for column in columns):
        question = f"the columns {labels(columns)} could each hold the times"
        raise table.doubt(question, _choices(numeric, [] if is_long else [columns]))
    alike = [column for column in numeric if column not in odd]
    if len(alike) > 1 and (why := figures.as_readings(table, alike)):
        series = [column for column in alike if words.series_stem(column.heading) is not None]
        question = f"the columns {labels(series)} look like stopwatch readings: {why}"
        mean = Choice("Their mean is everybody's time", {"mean_columns": handles(series)})
        singles = [column for column in numeric if column not in series]
        raise table.doubt(question, [mean, *_choices(singles, [series])])
    if why := figures.as_models(table, alike if len(alike) > 1 else numeric):
        question = f"the columns {labels(columns)} may be product models rather than workers: {why}"
        choices = _choices(numeric, [usual, columns] if odd else [usual])
        raise table.doubt(question, [*_as_mix(alike), *choices])
    if odd:
        column, why = next(iter(odd.items()))
        question = f"the column {column.label} may not be a worker: it {why}"
        singles = (
            numeric if len(usual) < 3 else [c for c in odd if odd[c].startswith("is the mean")]
        )
        raise table.doubt(question, _choices(singles, [usual, columns]))


def _choices(singles: Sequence[Column], groups: Sequence[Sequence[Column]]) -> list[Choice]:
    """Offer each group of columns as the workers, and each single one as everybody's time."""
    as_time = [
        Choice(f"{column.label} is everybody's time", {"time_column": column.handle})
        for column in singles[:_MOST_SINGLE_CHOICES]
    ]
    return as_time + [
        Choice(f"{labels(group)} are the workers", {"worker_columns": handles(group)})
        for group in groups
        if len(group) > 1
    ]


def _as_mix(models: Sequence[Column]) -> list[Choice]:
    """Offer to read columns as product models, if there are several."""
    mix = ",".join(f"{column.handle}=1" for column in models)
    meaning = "They are product models (put in each one's share of the output)"
    return [Choice(meaning, {"mix": mix})] if len(models) > 1 else []


def stage_times(table: Table, free: Sequence[Column]) -> TimeColumns:
    """Choose a flow shop's columns of times, one for each stage.

    "Machine", "Finish" and "Drilling time" are stages like any other heading.
    """
    numeric = [c for c in free if c.is_numeric and not _is_index(table, c)]
    if not numeric:
        raise table.error("no column holds times; name the stages with --worker-columns")
    among = [c for c in free if numeric[0].index < c.index < numeric[-1].index and c.has_a_time]
    computed = figures.computed_columns(numeric)
    sums = {column: why for column, why in computed.items() if why.startswith("the sum")}
    passed = {
        c: why for c, why in sums.items() if len(table.body) >= figures.SURE_ROWS or c.announced
    }
    stages = [column for column in _in_order({*numeric, *among}) if column not in passed]
    odd = [
        column
        for column in stages
        if column in sums
        or mentions(words.NO_STAGE, column.heading)
        or words.has_other_unit(column.heading)
        or figures.is_percent(column)
        or (column.is_running and column.announced in words.TASK_ROLES)
        or (table.header is not None and not column.heading)
    ]
    if odd and len(odd) < len(stages):
        choices = [
            Choice(f"{labels(group)} are the stages", {"worker_columns": handles(group)})
            for group in ([column for column in stages if column not in odd], stages)
        ]
        raise table.doubt(f"{labels(odd)} may hold something else than a stage's times", choices)
    return TimeColumns("stage", stages, "times under a stage's name", passed)
