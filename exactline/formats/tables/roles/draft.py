"""Reading one table, step by step: its rows, its tasks, their precedences, and their times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from exactline.formats.tables.content.references import unified
from exactline.formats.tables.content.vocabulary import STANDARD_MINUTES, Role, mentions, split_unit
from exactline.formats.tables.layout.finding import require_even_rows
from exactline.formats.tables.layout.table import Column, Table, labels
from exactline.formats.tables.options import LineOptions
from exactline.formats.tables.reading import FIRST_TASKS, LEFT_OUT, Part
from exactline.formats.tables.roles import links as linking
from exactline.formats.tables.roles import rows, tasks
from exactline.formats.tables.roles.links import Arc, Key
from exactline.formats.tables.roles.plant_columns import named_columns, plant_columns, read_plant
from exactline.formats.tables.roles.time_cells import Times, read_times
from exactline.formats.tables.roles.time_columns import (
    ONLY_NAME,
    TimeColumns,
    chosen_times,
    line_times,
    stage_times,
)
from exactline.problems.errors import counted, listed, quoted
from exactline.problems.limits import MAX_TASKS, require_size
from exactline.problems.mix import parse_weights, weighted_mean

OuterLinks = Callable[[Sequence[Key], bool], tuple[list[Arc], list[Key]]]
"""Reads the precedences outside a table, told whether it has its own. Gives what they refer to, too."""

IDENTICAL = ", so the workers are identical"

_ANNOUNCED = {
    Role.STATION: "today's station",
    Role.WORKER: "today's worker",
    Role.TIME: "a time that was not chosen",
    Role.EXTRA: "its heading names something that is not a time",
}


@dataclass
class Draft:
    """A line or a shop as its table has it."""

    table: Table
    tasks: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    """Each task's first row."""
    workers: list[str] | None = None
    times: Times = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    has_links: bool = False
    plant: dict[str, Any] = field(default_factory=dict)
    """Further arguments of the `Line`, such as its unit and its machines."""
    roles: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Each column's role and the reason, by its index."""
    notes: list[str] = field(default_factory=list)

    def give(self, columns: Sequence[Column | None], role: str, why: str) -> None:
        """Give columns a role, unless they have one."""
        for column in filter(None, columns):
            self.roles.setdefault(column.index, (role, why))

    def free_columns(self) -> list[Column]:
        return [column for column in self.table.columns if column.index not in self.roles]

    def column_parts(self) -> list[Part]:
        name = self.table.sheet.column_name
        return [Part(name(c.index), c.heading, *self.roles[c.index]) for c in self.table.columns]

    def first_cells(self) -> list[list[str]]:
        rows = self.table.body[:FIRST_TASKS]
        return [[self.table.sheet.cell(row, c.index) for c in self.table.columns] for row in rows]

    def row_parts(self) -> list[Part]:
        table = self.table
        return [
            Part(table.sheet.row_name(row), rows.row_title(table, row), LEFT_OUT, why)
            for row, why in sorted(table.left_out.items())
        ]


def read_table(table: Table, options: LineOptions, outer: OuterLinks | None) -> Draft:
    """Read a line, or a shop if there can be no precedences outside the table."""
    is_shop = outer is None
    table = _task_rows(table, options, is_shop)
    draft, headed = Draft(table), linking.headed_links(table, options)
    chosen = chosen_times(table, options)
    for link in headed or ():
        draft.give([link.column], "predecessors" if link.lists_earlier else "successors", link.why)
    link_columns = [link.column for link in headed or ()]
    taken = link_columns + (chosen.columns if chosen else [])
    candidates = _candidates(table, options, taken, is_shop)
    if not candidates and options.get("task_column") is None and table.columns[0] not in taken:
        candidates = tasks.numbers_as_names(table, link_columns, is_shop)
    is_wide = chosen is not None and chosen.kind in ("worker", "model")
    long = None if is_wide else tasks.long_form(table, candidates, options, is_shop)
    if long is None:
        require_size(tasks=len(table.body) if len(table.body) > MAX_TASKS + 1000 else 0)
    task = long[0] if long else tasks.task_column(candidates, link_columns)
    names = [str(number + 1) for number in range(len(table.body))] if task is None else task.cells
    names = unified(names) if long else names
    draft.give([task], "job" if is_shop else "task", _why_tasks(task, options))
    if long:
        draft.give(
            [long[1]], "stage name" if is_shop else "worker name", "each task has several rows"
        )
    if outer is not None:
        _read_links(draft, linking.keys_of(table, task, names), names, headed, outer, options)
    elif (
        headed
        and options.get("predecessor_column") is None
        and any(c.entries for c in link_columns)
    ):
        raise table.error("the table has precedences, so it is a line; use exactline solve")
    free = [column for column in draft.free_columns() if not chosen or column not in chosen.columns]
    named = named_columns(table, options)
    found = {} if is_shop else plant_columns([c for c in free if c not in named.values()]) | named
    plant = {role: column for role, column in found.items() if column}
    for role, column in plant.items():
        draft.give([column], role, f"--{role}-column" if role in named else "its heading")
    others = [column for column in candidates if not chosen or column not in chosen.columns]
    draft.give(others, LEFT_OUT, "another name or number for the tasks")
    if chosen is None and is_shop and not long:
        chosen = stage_times(table, draft.free_columns())
    chosen = chosen or line_times(table, draft.free_columns(), draft.has_links, bool(long))
    linked = {name for arc in draft.arcs for name in arc}
    summaries = {} if long else rows.summary_rows(table, names, chosen.columns, linked, options)
    if summaries:
        return read_table(table.without(summaries), options, outer)
    if task:
        tasks.require_names(table, task, "job" if is_shop else "task")
    _read_times(draft, names, chosen, long[1] if long else None, options, is_shop)
    draft.plant |= read_plant(plant, draft.rows, options.get("decimal"), draft.notes)
    return draft


def _candidates(
    table: Table, options: LineOptions, taken: Sequence[Column], is_shop: bool
) -> list[Column]:
    return (tasks.job_candidates if is_shop else tasks.task_candidates)(table, options, taken)


def _task_rows(table: Table, options: LineOptions, is_shop: bool) -> Table:
    """Leave out the rows that an option or their label rules out."""
    skipped = rows.chosen_rows(table, options, "skip-rows")
    table = table.without(dict.fromkeys(skipped, "--skip-rows"))
    require_even_rows(table)
    links = [link.column for link in linking.headed_links(table, options) or ()]
    chosen = chosen_times(table, options)
    times = chosen.columns if chosen else []
    names = _candidates(table, options, links + times, is_shop) if table.body else []
    others = [column for column in table.columns if column not in names + links]
    numeric = [column for column in others if column.is_numeric and not column.is_running]
    usual = [column for column in others if is_shop or column.announced in (None, Role.TIME)]
    times = times or [c for c in usual if c.is_numeric or not c.entries] or numeric
    if names and times:
        found = rows.labelled_rows(table, names, times, links)
        kept = rows.chosen_rows(table, options, "keep-rows")
        table = table.without({row: why for row, why in found.items() if row not in kept})
    if not table.body:
        raise table.error(f"there is a header, but no {'job' if is_shop else 'task'} below it")
    return table


def _why_tasks(column: Column | None, options: LineOptions) -> str:
    if options.get("task_column") is not None:
        return "--task-column"
    return "its heading" if column and column.announced else "it tells the rows apart"


def _read_links(
    draft: Draft,
    keys: list[Key],
    names: list[str],
    headed: list[linking.Link] | None,
    outer: OuterLinks,
    options: LineOptions,
) -> None:
    table, links = draft.table, headed or []
    for key in keys if headed is None else ():
        if matrix := linking.matrix_columns(draft.free_columns(), key):
            pairs = linking.marked_pairs(names, matrix, [key.tasks(c.heading)[0] for c in matrix])
            draft.arcs, draft.has_links = linking.directed(table, pairs, key, options), True
            draft.give(matrix, "precedence matrix", "it is headed by a task, and holds marks")
            draft.give([key.column], "reference", "the precedences refer to it")
            break
    chosen = chosen_times(table, options)
    if headed is None and not draft.has_links:
        free = [c for c in draft.free_columns() if not chosen or c not in chosen.columns]
        links = linking.unheaded_links(names, keys, free)
    for column, lists_earlier, why in links:
        role = "predecessors" if lists_earlier else "successors"
        draft.give([column], role, why)
        if headed is None:
            draft.notes.append(f"The column {column.label} was read as {role}: {why}.")
    if links:
        draft.arcs, key = linking.column_arcs(table, names, keys, links)
        draft.has_links = True
        draft.give([key.column], "reference", "the precedences refer to it")
    arcs, used = outer(keys, bool(draft.arcs))
    draft.arcs, draft.has_links = draft.arcs + arcs, draft.has_links or bool(used)
    draft.give([key.column for key in used], "reference", "the precedences refer to it")


def _read_times(
    draft: Draft,
    names: list[str],
    chosen: TimeColumns,
    worker: Column | None,
    options: LineOptions,
    is_shop: bool,
) -> None:
    table = draft.table
    draft.tasks, draft.rows = names, table.body
    draft.times, reader = read_times(table, chosen, options)
    in_minutes = chosen.kind == "time" and mentions(STANDARD_MINUTES, chosen.columns[0].heading)
    draft.plant["unit"] = reader.unit or ("min" if in_minutes else None)
    if chosen.kind == "model":
        _mix(draft, chosen, parse_weights(options.get("mix")))
    if worker is not None:
        _widen(draft, worker)
    elif chosen.kind in ("worker", "stage"):
        headings = [split_unit(column.heading)[0] for column in chosen.columns]
        draft.workers = [heading or str(n) for n, heading in enumerate(headings, 1)]
    elif [None] in draft.times:
        place = draft.times.index([None])
        cause = f"{'job' if is_shop else 'task'} {quoted(names[place])} has no time"
        raise table.sheet.error(
            table.body[place], chosen.columns[0].index, f"{cause}; write 0 if it takes none"
        )
    for column in chosen.columns:
        draft.roles[column.index] = "stage" if is_shop and not worker else chosen.kind, chosen.why
    for column in draft.free_columns():
        draft.give(
            [column], LEFT_OUT, chosen.passed_over.get(column) or _why_left_out(column, chosen)
        )
    draft.notes = [_summary(draft, chosen, is_shop), *draft.notes, *reader.notes]


def _mix(draft: Draft, chosen: TimeColumns, weights: dict[str, Any]) -> None:
    """Keep each model's times, and make their weighted mean the task's."""
    headings = [split_unit(column.heading)[0] for column in chosen.columns]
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
    if column.is_numeric and chosen.why.startswith("--"):
        return f"{chosen.why} does not name it"
    return "it describes the tasks" if column.announced else "it holds text"


def _widen(draft: Draft, column: Column) -> None:
    """Turn a row for each task and worker into a row for each task."""
    table, workers = draft.table, unified(column.cells)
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
    draft.tasks, draft.workers, draft.times = list(task_number), list(worker_number), times
    draft.rows = [first_row[task] for task in draft.tasks]


def _summary(draft: Draft, chosen: TimeColumns, is_shop: bool) -> str:
    table, sheet = draft.table, draft.table.sheet
    source = f" from sheet {quoted(sheet.name)}" if sheet.name else ""
    parts = [f"Read {counted(len(draft.tasks), 'job' if is_shop else 'task')}{source}"]
    parts += ["no headings"] * (table.header is None)
    if draft.workers is not None:
        parts.append(f"{'stages' if is_shop else 'workers'} {listed(draft.workers)}")
        parts += ["a blank or missing time means cannot do"] * any(None in r for r in draft.times)
        parts += ["that one stands for everybody if several are asked for"] * (
            chosen.why == ONLY_NAME
        )
    else:
        own = f"times in {chosen.columns[0].label}"
        times = own if chosen.kind == "time" else f"the mean of {labels(chosen.columns)}"
        parts.append(times + IDENTICAL * (not is_shop))
    if ignored := [column for column in table.columns if draft.roles[column.index][0] == LEFT_OUT]:
        parts.append(f"ignored {'rows' if sheet.turned else 'columns'} {labels(ignored)}")
    titles = sum(row < (table.header or 0) for row in table.left_out)
    if skipped := draft.row_parts()[titles:]:
        named = [f"{part.place} ({quoted(part.name)})" for part in skipped]
        parts.append("skipped " + ", ".join(named[:5]) + ", ..." * (len(named) > 5))
    return "; ".join(parts) + "."
