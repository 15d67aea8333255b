"""A line's data as grids of text: tasks, people, skills and times."""

from collections import defaultdict
from statistics import fmean
from typing import Any, NamedTuple

from exactline.library.record import Record, Standard, standard_of
from exactline.problems.line import Line
from exactline.problems.line_input import MANUAL
from exactline.problems.shares import parse_spreads, percent
from exactline.problems.times import Number

VARIES = "varies"
"""The text of a skill cell whose worker's pace is not the same for all tasks on the machine."""
TASK_COLUMNS = {
    "machines": "Machine",
    "categories": "Category",
    "strain": "Strain",
    "task_spreads": "Spread",
}


class GridColumn(NamedTuple):
    key: str
    """What the column holds. With a "time" or a "pace", the `place` says whose or which."""
    heading: str
    place: int = 0


def standard_times(record: Record) -> Standard | None:
    return standard_of(record.line) if record.line.identical else record.standard


def grid_names(record: Record) -> list[str]:
    line = record.line
    names = ["tasks", "people"]
    if line.workers and record.standard:
        names.append("skills")
    if line.workers:
        names.append("times")
    return names


def subjects(line: Line) -> dict[str, list[int]]:
    """Give what people are skilled in, each with its tasks: the types of machine, or else the tasks."""
    found: dict[str, list[int]] = defaultdict(list)
    for row, task in enumerate(line.tasks):
        found[(line.machines[row] or MANUAL) if line.machine_types else task].append(row)
    return dict(found)


def columns_of(record: Record, grid: str) -> list[GridColumn]:
    line = record.line
    unit = f" ({line.unit})" if line.unit else ""
    if grid == "people":
        return [
            GridColumn("worker", "Name"),
            GridColumn("spread", "Spread"),
            GridColumn("", "Can do"),
        ]
    if grid != "tasks":
        first = "Machine" if grid == "skills" and line.machine_types else "Task"
        kind = "pace" if grid == "skills" else "time"
        return [
            GridColumn("", first),
            *(GridColumn(kind, w, n) for n, w in enumerate(line.workers)),
        ]
    models = list(line.mix.weights) if line.mix else ["Standard time"]
    return [
        GridColumn("task", "Task"),
        GridColumn("descriptions", "Description"),
        GridColumn("predecessors", "Waits for"),
        *(
            GridColumn("standard", m + unit, n)
            for n, m in enumerate(models)
            if standard_times(record)
        ),
        *(GridColumn(key, heading) for key, heading in TASK_COLUMNS.items()),
    ]


def mean_standard(line: Line, times: list[Number]) -> float:
    return fmean(times, list(line.mix.weights.values()) if line.mix else None)


def pace_of(standard: float, time: Any) -> float | None:
    """Return a time's pace in percent of standard, with the fewest decimals that explain it.

    Times are rounded to the thousandth, so a round pace is likelier than the exact quotient.
    """
    if time is None:
        return None
    if not (standard and time):
        return 100
    exact = 100 * standard / float(time)
    rounded = (round(exact, places) for places in range(4))
    return next(
        (p for p in rounded if p and abs(100 * standard / p - float(time)) < 0.00051), exact
    )


def shown(value: object) -> str:
    if value is None:
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def grid_of(record: Record, grid: str) -> dict[str, Any]:
    """Give a grid's columns and its rows of text."""
    rows = {"tasks": _task_rows, "people": _people_rows, "skills": _skill_rows, "times": _time_rows}
    columns = [
        {"heading": column.heading, "kind": column.key or "fixed"}
        for column in columns_of(record, grid)
    ]
    return {
        "name": grid,
        "columns": columns,
        "rows": rows[grid](record),
        "grows": grid in ("tasks", "people"),
    }


def _label(line: Line, row: int) -> str:
    return " ".join(filter(None, [line.tasks[row], *line.descriptions[row : row + 1]]))


def _task_rows(record: Record) -> list[list[str]]:
    line = record.line
    standard = standard_times(record)
    before = defaultdict(list)
    for earlier, later in line.precedences:
        before[later].append(earlier)
    spreads = [None if share is None else f"{100 * share:.3g}%" for share in line.task_spreads]
    about: list[Any] = [line.descriptions, line.machines, line.categories, line.strain, spreads]
    rows = []
    for row, task in enumerate(line.tasks):
        description, *more = (shown(column[row]) if column else "" for column in about)
        times = map(shown, standard[row]) if standard else ()
        rows.append([task, description, "; ".join(before[task]), *times, *more])
    return rows


def _people_rows(record: Record) -> list[list[str]]:
    line = record.line
    spreads = parse_spreads(record.scenario.options.get("spread"))
    able = (line.ticks >= 0).sum(axis=0).tolist()
    return [
        [
            worker,
            percent(spreads[worker]) if worker in spreads else "",
            f"{count} of {len(line.tasks)} tasks",
        ]
        for worker, count in zip(line.workers, able, strict=False)
    ]


def _time_rows(record: Record) -> list[list[str]]:
    line = record.line
    times = record.line.times
    text = {time: shown(time) for time in {time for row in times for time in row}}
    return [[_label(line, row), *map(text.__getitem__, own)] for row, own in enumerate(times)]


def _skill_rows(record: Record) -> list[list[str]]:
    line = record.line
    times = record.line.times
    rows = []
    means = [mean_standard(line, own) for own in record.standard or ()]
    for subject, tasks in subjects(line).items():
        timed = [task for task in tasks if means[task]] or tasks
        cells = []
        for worker in range(len(line.workers)):
            paces = {pace_of(means[task], times[task][worker]) for task in timed}
            pace = paces.pop()
            if paces:
                cells.append(VARIES)
            else:
                cells.append("" if pace is None else f"{pace:.5g}")
        rows.append([subject if line.machine_types else _label(line, tasks[0]), *cells])
    return rows
