"""Plans as spreadsheets that people can edit: a row for each task, or for each operation."""

import itertools
from collections.abc import Sequence
from typing import Any

from exactline.formats.grids.sheets import Sheet
from exactline.formats.grids.text import whole_number
from exactline.formats.json_text import FORMAT, require_format
from exactline.formats.tables.content.cells import TimeReader
from exactline.formats.tables.content.vocabulary import plain
from exactline.problems.errors import InputError, listed, located, quoted
from exactline.problems.limits import MAX_PERIODS, MAX_TASKS, require_size
from exactline.problems.line import Line
from exactline.problems.plan import LAP_FORMAT, Plan, Rotation, Station, parse_lap, parse_task_share
from exactline.problems.shop import Schedule

Rows = list[list[object]]

_TIMES = ("start", "end", "leave")
_U_LINE = "U-line"
"""The layout of a plan whose second lap passes the stations in reverse."""


def plan_rows(line: Any, plan: Plan | Rotation | Schedule) -> Rows:
    """Lay a plan out. Workers side by side each get their rows, and an idle one a row without task."""
    version = FORMAT
    if isinstance(plan, Schedule):
        rows = plan.rows()
    elif isinstance(plan, Plan):
        flow = ["lap", "share", "layout"] if _has_flow(plan) else []
        version = LAP_FORMAT if flow else FORMAT
        rows = [
            ["station", "worker", "task", *flow, "time", *_about(line)],
            *_task_rows(line, plan),
        ]
    else:
        rows = [["period", "station", "worker", "task", "time", *_about(line)]]
        for number, period in enumerate(plan.periods, 1):
            rows += [[number, *row] for row in _task_rows(line, period)]
    return [[*row, version if number else "format"] for number, row in enumerate(rows)]


def _has_flow(plan: Plan) -> bool:
    return plan.has_laps_or_shares or plan.u_line


def _about(line: Line) -> dict[str, Sequence[object]]:
    """Give what the line knows about each task, under its heading."""
    columns: dict[str, Sequence[object]] = {
        "unit": [line.unit] * len(line.tasks) if line.unit else [],
        "description": line.descriptions,
        "machine": line.machines,
        "strain": line.strain,
        "category": line.categories,
    }
    return {heading: cells for heading, cells in columns.items() if cells}


def _task_rows(line: Line, plan: Plan) -> Rows:
    columns = _about(line).values()
    about = {task: cells for task, *cells in zip(line.tasks, *columns, strict=True)}
    about[""] = [None] * len(columns)
    layout = _U_LINE if plan.u_line else "loop" if plan.laps > 1 else "straight"
    has_flow = _has_flow(plan)

    def flow(station: Station, task: str) -> list[object]:
        if not has_flow:
            return []
        return (
            [station.lap(task), station.shares.get(task, 1), layout]
            if task
            else [None, None, layout]
        )

    return [
        [
            number,
            worker,
            task,
            *flow(station, task),
            line.time(task, worker) if task else None,
            *about[task],
        ]
        for number, station in enumerate(plan.stations, 1)
        for worker in station.workers
        for task in station.tasks or [""]
    ]


def parse_plan_sheets(sheets: Sequence[Sheet]) -> dict[str, Any]:
    """Give the first sheet that holds a plan in the shape of the result JSON."""
    for sheet in sheets:
        for header in itertools.islice(sheet.filled_rows(), 30):
            headings = [plain(cell).removesuffix("s") for cell in sheet.rows[header]]
            is_schedule = {"job", "stage", "machine", *_TIMES} <= set(headings)
            if is_schedule or {"station", "task"} <= set(headings):
                column = headings.index("job" if is_schedule else "task")
                names = {row[column] for row in sheet.rows[header + 1 :] if column < len(row)}
                require_size(tasks=len(names - {""}))
                records = {
                    row: {key: sheet.cell(row, c) for c, key in reversed(list(enumerate(headings)))}
                    for row in sheet.filled_rows(header + 1)
                }
                for record in records.values():
                    require_format(record.get("format") or FORMAT, LAP_FORMAT)
                return _operations(sheet, records) if is_schedule else _periods(sheet, records)
    raise InputError("found no plan; it has the columns station, worker and task")


def _operations(sheet: Sheet, records: dict[int, dict[str, str]]) -> dict[str, Any]:
    """Read a schedule's rows into the shape of the result JSON."""
    cells = {record[key] for record in records.values() for key in _TIMES}
    reader = TimeReader({None: cells}, sheet.delimiter, None)
    operations = []
    for row, record in records.items():
        with located(sheet.place(row)):
            times = {key: reader.read(record[key], None) for key in _TIMES}
            if None in times.values():
                raise InputError("an operation needs a start, an end and a leave time")
        operations.append(record | {key: float(time or 0) for key, time in times.items()})
    return {"operations": operations}


def _periods(sheet: Sheet, records: dict[int, dict[str, str]]) -> dict[str, Any]:
    """Read the rows of a plan or a rotation into the shape of the result JSON."""
    periods: dict[int, dict[int, list[tuple[str, str]]]] = {}
    flows: dict[tuple[int, int], dict[str, dict[str, float]]] = {}
    for row, record in records.items():
        with located(sheet.place(row)):
            period = _number(record.get("period", "1"), "period", MAX_PERIODS)
            station = _number(record["station"], "station", MAX_TASKS)
        pair = record.get("worker", ""), record["task"]
        periods.setdefault(period, {}).setdefault(station, []).append(pair)
        with located(sheet.place(row)):
            for key, parse in (("lap", parse_lap), ("share", parse_task_share)):
                if record.get(key) and record["task"]:
                    own = flows.setdefault((period, station), {}).setdefault(f"{key}s", {})
                    own[record["task"]] = parse(record["task"], record[key])
    if not periods:
        raise InputError("the plan has a header but no rows")
    plans: list[dict[str, Any]] = [{"stations": []} for _ in range(max(periods))]
    for period, stations in periods.items():
        for station in range(1, max(stations) + 1):
            place = f"station {station}"
            if len(plans) > 1:
                place += f" of period {period}"
            with located(place):
                entry = _station(stations.get(station, []))
            plans[period - 1]["stations"].append({**entry, **flows.get((period, station), {})})
    plans[0]["u_line"] = any(
        plain(own.get("layout", "")) == plain(_U_LINE) for own in records.values()
    )
    return {"periods": plans} if any("period" in r for r in records.values()) else plans[0]


def _station(pairs: list[tuple[str, str]]) -> dict[str, list[str]]:
    """Gather a station's rows. Several workers stand side by side, so each needs all its tasks."""
    workers = list(dict.fromkeys(worker for worker, _ in pairs if worker))
    tasks = [task for _, task in pairs if task]
    if len(workers) < 2:
        return {"workers": workers, "tasks": tasks}
    tasks = list(dict.fromkeys(tasks))
    for worker, task in itertools.product(workers, tasks):
        if (worker, task) not in pairs:
            raise InputError(
                f"it has the workers {listed(workers)}, but no row gives {quoted(worker)} the task "
                f"{quoted(task)}; to move a task, change both its station and its worker"
            )
    return {"workers": workers, "tasks": tasks}


def _number(cell: str, what: str, most: int) -> int:
    number = whole_number(cell.removesuffix(".0"))
    if number is None or not 1 <= number <= most:
        raise InputError(f"the {what} is {quoted(cell)}; give a whole number from 1 to {most:,}")
    return number
