"""A line's data as grids of text: tasks, people, skills, times, the model mix and the skill grades."""

from collections import defaultdict
from typing import Any, NamedTuple

from exactline.library.record import Record
from exactline.problems.line import Line
from exactline.problems.line_input import MANUAL
from exactline.problems.shares import parse_spreads, percent
from exactline.problems.standard_times import mean_standard, pace_of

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


def grid_names(record: Record) -> list[str]:
    line = record.line
    names = ["tasks", "people"]
    if line.workers and record.standard:
        names.append("skills")
    if line.workers:
        names.append("times")
    names.append("mix")
    if "skills" in names:
        names.append("grades")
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
    if grid == "mix":
        return [
            GridColumn("model", "Model"),
            GridColumn("weight", "Weight"),
            GridColumn("", "Share"),
        ]
    if grid == "grades":
        return [GridColumn("grade", "Grade"), GridColumn("percent", "Pace (%)")]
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
        *(GridColumn("standard", m + unit, n) for n, m in enumerate(models) if record.standard),
        *(GridColumn(key, heading) for key, heading in TASK_COLUMNS.items()),
    ]


def shown(value: object) -> str:
    if value is None:
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def grid_of(record: Record, grid: str) -> dict[str, Any]:
    """Give a grid's columns and its rows of text."""
    rows = {
        "tasks": _task_rows,
        "people": _people_rows,
        "skills": _skill_rows,
        "times": _time_rows,
        "mix": _mix_rows,
        "grades": _grade_rows,
    }
    columns = [
        {"heading": column.heading, "kind": column.key or "fixed"}
        for column in columns_of(record, grid)
    ]
    return {
        "name": grid,
        "columns": columns,
        "rows": rows[grid](record),
        "grows": grid not in ("skills", "times"),
    }


def _label(line: Line, row: int) -> str:
    return " ".join(filter(None, [line.tasks[row], *line.descriptions[row : row + 1]]))


def _task_rows(record: Record) -> list[list[str]]:
    line = record.line
    standard = record.standard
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
    grades = {percent: grade for grade, percent in reversed(list(line.levels.items()))}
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
                cells.append("" if pace is None else grades.get(pace, f"{pace:.5g}"))
        rows.append([subject if line.machine_types else _label(line, tasks[0]), *cells])
    return rows


def _mix_rows(record: Record) -> list[list[str]]:
    weights = record.line.mix.weights if record.line.mix else {}
    total = sum(weights.values())
    return [[model, shown(weight), f"{weight / total:.0%}"] for model, weight in weights.items()]


def _grade_rows(record: Record) -> list[list[str]]:
    return [[grade, shown(pace)] for grade, pace in record.line.levels.items()]
