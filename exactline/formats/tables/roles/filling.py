"""Filling a draft with its times, by worker, by model or for everybody."""

from typing import Any

from exactline.formats.tables.content.references import Names, unified
from exactline.formats.tables.content.vocabulary import (
    STANDARD_MINUTES,
    Role,
    mentions,
    split_rate,
    split_unit,
)
from exactline.formats.tables.layout.table import Column
from exactline.formats.tables.options import Assumption, LineOptions
from exactline.formats.tables.reading import LEFT_OUT
from exactline.formats.tables.roles import tasks
from exactline.formats.tables.roles.draft import Draft
from exactline.formats.tables.roles.time_cells import (
    CANNOT_MARK,
    Times,
    read_times,
    scaled,
    scaling_columns,
)
from exactline.formats.tables.roles.time_columns import TimeColumns
from exactline.problems.errors import quoted
from exactline.problems.limits import require_size
from exactline.problems.mix import parse_weights, weighted_mean

_ANNOUNCED = {
    Role.STATION: "today's station",
    Role.WORKER: "today's worker",
    Role.TIME: "a time that was not chosen",
    Role.EXTRA: "its heading names something that is not a time",
}
"""Why a column is left out, by the role that its heading announces."""


def fill_times(draft: Draft, worker: Column | None, options: LineOptions, is_shop: bool) -> None:
    """Read the times into a draft, and leave out every column that still has no role.

    `worker` is the column of a long table's workers, stages or models.
    """
    table = draft.table
    names = draft.tasks
    chosen = draft.chosen
    draft.times, reader = read_times(table, chosen, options)
    for column, role in scaling_columns(table, options):
        draft.times = scaled(draft.times, column, role, options.get("decimal"))
    if chosen.kind == "worker" and any(CANNOT_MARK in column.cells for column in chosen.columns):
        sentence = f"A time of {CANNOT_MARK} means that the worker cannot do the task."
        draft.assumed.append(Assumption(sentence, topic=CANNOT_MARK))
    in_minutes = chosen.kind == "time" and mentions(STANDARD_MINUTES, chosen.columns[0].heading)
    draft.plant["unit"] = reader.unit or ("min" if in_minutes else None)
    if chosen.kind == "model":
        headings = [split_unit(column.heading)[0] for column in chosen.columns]
        _mix(draft, headings, parse_weights(options.get("mix")))
    if worker is not None:
        _widen(draft, worker)
        if draft.role_of(worker) == "model name":
            _mix_rows(draft, parse_weights(options.get("mix")))
    elif chosen.kind in ("worker", "stage"):
        headings = [split_unit(split_rate(column.heading)[0])[0] for column in chosen.columns]
        draft.workers = [heading or str(n) for n, heading in enumerate(headings, 1)]
    elif [None] in draft.times:
        place = draft.times.index([None])
        cause = f"{'job' if is_shop else 'task'} {quoted(names[place])} has no time"
        raise table.sheet.error(
            table.body[place], chosen.columns[0].index, f"{cause}; write 0 if it takes none"
        )
    for column in chosen.columns:
        role = "stage" if is_shop and not worker else chosen.kind
        draft.roles[column.index] = role, chosen.why
    for column in draft.free_columns():
        draft.give(
            [column], LEFT_OUT, chosen.passed_over.get(column) or _why_left_out(column, chosen)
        )
    draft.notes += reader.notes


def _mix_rows(draft: Draft, weights: dict[str, Any]) -> None:
    """Take what a long table gave as workers for the models, and keep those in the mix."""
    known = draft.workers or []
    draft.workers = None
    models = [Names(known).find(model) or model for model in weights]
    draft.times = [[row[known.index(model)] for model in models] for row in draft.times]
    _mix(draft, models, weights)


def _mix(draft: Draft, headings: list[str], weights: dict[str, Any]) -> None:
    """Keep each model's times, and make their weighted mean the task's."""
    names = headings if all(headings) and len(set(headings)) == len(headings) else list(weights)
    draft.plant["mix"] = dict(zip(names, weights.values(), strict=True))
    draft.plant["model_times"] = dict(zip(names, zip(*draft.times, strict=True), strict=True))
    draft.times = [[weighted_mean(row, weights)] for row in draft.times]


def _why_left_out(column: Column, chosen: TimeColumns) -> str:
    if not column.has_data:
        return "it is empty"
    if column.is_running:
        return "it counts the rows"
    if column.announced in _ANNOUNCED:
        return _ANNOUNCED[column.announced]
    if column.is_numeric and chosen.is_named:
        return f"{chosen.why} does not name it"
    return "it describes the tasks" if column.announced else "it holds text"


def _widen(draft: Draft, column: Column) -> None:
    """Turn a row for each task and worker into a row for each task."""
    table = draft.table
    workers = unified(column.cells)
    tasks.require_names(table, column, "worker")
    task_number, worker_number = (
        {name: number for number, name in enumerate(dict.fromkeys(names))}
        for names in (draft.tasks, workers)
    )
    require_size(tasks=len(task_number), workers=len(worker_number))
    times: Times = [[None] * len(worker_number) for _ in task_number]
    seen: dict[tuple[str, str], int] = {}
    for row, task, worker, (time,) in zip(
        table.body, draft.tasks, workers, draft.times, strict=True
    ):
        if seen.setdefault((task, worker), row) != row:
            first = table.sheet.row_name(seen[task, worker])
            cause = f"{quoted(worker)} already has a time for {quoted(task)}, in {first}"
            raise table.sheet.error(row, None, cause)
        times[task_number[task]][worker_number[worker]] = time
    first_row = dict(zip(reversed(draft.tasks), reversed(table.body), strict=True))
    draft.tasks = list(task_number)
    draft.workers = list(worker_number)
    draft.times = times
    # Today's staffing lists each person once, or a few names beside each task's standard time.
    has_one_each = len(seen) == len(worker_number)
    is_sparse = len(seen) < 1.5 * len(times)
    is_staffing = has_one_each or (is_sparse and all(len(set(row) - {None}) < 2 for row in times))
    if draft.role_of(column) == "worker name" and is_staffing and len(worker_number) > 1:
        own = "task in their row" if has_one_each else "tasks in their rows"
        sentence = f"Each one under {column.label} can do just the {own}, and no other."
        draft.assumed.append(Assumption(sentence, topic=column.heading))
    draft.rows = [first_row[task] for task in draft.tasks]
