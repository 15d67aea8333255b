"""Which column names the tasks, and whether a task has one row, or one for each worker."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import require_sound
from exactline.formats.tables.content.references import may_refer, unified
from exactline.formats.tables.content.vocabulary import TASK_ROLES, Role, mentions
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import NONE, Choice, TableOptions
from exactline.formats.tables.roles.figures import is_percent
from exactline.formats.tables.roles.links import either_key
from exactline.formats.tables.roles.plant_columns import is_category
from exactline.formats.tables.roles.selection import is_in_blocks, one_group_each
from exactline.problems.errors import InputError, located

_FAR_OFF = 20
"""A first column whose numbers are this many times as large as all times holds order numbers."""


def task_candidates(table: Table, options: TableOptions, taken: Sequence[Column]) -> list[Column]:
    """List the columns that may name the tasks, the likeliest first."""
    if (name := options.get("task_column")) is not None:
        return [] if table.is_none(name) else [table.find(name, "--task-column")]
    free = [c for c in table.columns if c not in taken and not (is_category(c) or is_percent(c))]
    found = [column for column in table.announcing(*TASK_ROLES) if column in free]
    # After the first column, "N" and "No" are more likely to be workers than row numbers.
    first = min((column.index for column in found), default=0)
    found = [c for c in found if c.index <= max(first, 1) or c.announced is not Role.NUMBER]
    unknown = [column for column in free if column.announced is None and column.has_data]
    texts = [column for column in unknown if not column.is_numeric and column.entries]
    lead, *rest = [column for column in table.columns if column.has_data]
    is_index = not lead.heading and table.header is not None
    follows_index = is_index and lead.is_running and len(rest) > 1 and rest[0] in unknown
    if follows_index and not found and (rest[0].is_running or not rest[0].is_numeric):
        found.append(rest[0])
    # A column that counts the rows names them, unless it is the only one that could hold the times.
    is_counter = lead.is_running and any(c.announced is not Role.PREDECESSORS for c in rest)
    if lead in unknown and (not lead.is_numeric or is_index or is_counter):
        found.append(lead)
    # Under headings of another language, the names are the first text that tells the rows apart.
    if all(column.is_numeric for column in found):
        found += [
            column for column in texts if 10 * len(set(column.cells)) > 7 * len(column.cells)
        ][:1]
    # A few labels that repeat down the rows tell kinds of work apart, and no tasks.
    is_long = bool(table.announcing(Role.WORKER) or texts[1:])
    return found or [c for c in texts[:1] if is_long or 2 * len(set(c.cells)) > len(c.cells)]


def job_candidates(table: Table, options: TableOptions, taken: Sequence[Column]) -> list[Column]:
    """Find the jobs' names: under "job", or else in the first column unless that holds times."""
    if options.get("task_column") is not None:
        return task_candidates(table, options, taken)
    free = [column for column in table.columns if column not in taken and column.has_data]
    if headed := [c for c in free if words.plain(c.heading) in ("job", "jobs")]:
        return headed[:1]
    if free:
        column = free[0]
        is_headed = column.announced in TASK_ROLES or mentions(words.JOB, column.heading)
        is_headed &= not words.series_stem(column.heading) or not column.is_numeric
        is_unheaded = not column.heading and table.header is not None
        if is_headed or is_unheaded or not column.is_numeric or (column.is_running and free[1:]):
            return [column]
    return [column for column in free if column.is_key and not column.is_numeric][:1]


def numbers_as_names(table: Table, links: Sequence[Column], is_shop: bool) -> list[Column]:
    """Decide whether a first column of whole numbers names the rows, where no other column does."""
    first, *others = [column for column in table.columns if column not in links]
    numeric = [column for column in others if column.is_numeric]
    if not (numeric and first.is_key and all(map(str.isdecimal, first.cells))):
        return []
    references = {cell for column in links for cell in column.cells if may_refer(cell)}
    if references and all(map(first.names.knows, references)):
        return [first]
    if first.announced is Role.TIME or mentions(words.PERSON, first.heading):
        return []
    is_sorted = first.numbers.tolist() == sorted(first.numbers.tolist())
    longest = max(max(itertools.filterfalse(math.isnan, c.numbers), default=0) for c in numeric)
    is_far = first.numbers.min() > _FAR_OFF * longest
    if is_far and (is_sorted or not is_shop):
        return [first]
    is_in_series = words.series_stem(first.heading) is not None and bool(first.heading)
    if is_shop and (is_in_series or not (is_sorted or is_far)):
        return []
    what = "jobs" if is_shop else "tasks"
    raise table.doubt(
        f"the column {first.label} could name the {what} or hold times",
        [
            Choice(f"It names the {what}", {"task_column": first.handle}),
            Choice(f"It holds times, and the {what} have no names", {"task_column": NONE}),
        ],
    )


def task_column(candidates: Sequence[Column], links: Sequence[Column]) -> Column | None:
    """Choose the column that the precedences refer to. Without any, choose one that is complete."""
    cells = {cell for column in links for cell in column.cells if may_refer(cell)}
    if cells and candidates and not any(column.is_key for column in candidates):
        codes = [c for c in candidates[0].table.columns if c.is_key and not c.is_numeric]
        candidates = [*candidates, *(c for c in codes if all(map(c.names.knows, cells)))]
    if len(candidates) < 2:
        return next(iter(candidates), None)

    def faults(column: Column) -> tuple[int, bool]:
        return sum(not column.names.knows(cell) for cell in cells), not column.is_key

    best, rival = sorted(candidates, key=faults)[:2]
    is_settled = best.announced in (Role.ID, Role.TASK) and rival.announced is not best.announced
    is_settled |= not rival.heading and rival.cells[0] == "0"
    both_fit = bool(cells) and faults(best) == faults(rival) == (0, False)
    if both_fit and best.cells != rival.cells and not is_settled:
        raise either_key([best, rival])
    return best


def long_form(
    table: Table, candidates: Sequence[Column], options: TableOptions, is_shop: bool
) -> tuple[Column, Column] | None:
    """Give the columns of the tasks and of the workers, if a task has a row for each worker."""
    if (name := options.get("worker_name_column")) is not None:
        if table.is_none(name):
            return None
        worker = table.find(name, "--worker-name-column")
        tasks = [column for column in candidates if column is not worker]
        if not tasks:
            raise table.error("no column names the tasks; use --task-column")
        return next((task for task in tasks if _repeats(task)), tasks[0]), worker
    tasks = [column for column in candidates if _repeats(column)]
    texts = [c for c in table.columns if not c.is_numeric and "" not in c.cells and _repeats(c)]
    if is_shop:
        return _long_shop(table, tasks, texts)
    keys = [column for column in candidates if column.is_key and column not in tasks]
    texts = [c for c in texts if not (is_category(c) or words.names_station(c.heading))]
    # A name or two that come twice are different tasks. In a long table, most of them repeat.
    is_today = any(words.names_station(column.heading) for column in table.columns)
    if (is_today or not table.announcing(Role.WORKER)) and not any(
        4 * len(set(c.cells)) <= 3 * len(c.cells) for c in tasks or texts
    ):
        return None
    if workers := table.announcing(Role.WORKER):
        if not tasks:
            return None
        if not keys:
            return tasks[0], workers[0]
        # With a number for each row, repeated names may be different tasks and today's workers.
        task = tasks[0]
        worker = workers[0]
        if not _tell_rows_apart(task, worker) or 3 * len(set(task.cells)) > 2 * len(task.cells):
            return None
        if len(set(task.cells)) * len(set(worker.cells)) * 2 <= 3 * len(task.cells):
            return task, worker
        each = Choice(
            "Each row is a task", {"worker_name_column": NONE, "task_column": keys[0].handle}
        )
        raise table.doubt(
            "names of tasks repeat, with different workers", [_long(task, worker), each]
        )
    if keys:
        return None
    if not table.announcing(*TASK_ROLES):
        tasks += texts[:2]
    pairs = [
        (task, other)
        for task in dict.fromkeys(tasks)
        for other in texts[:3]
        if other is not task and _tell_rows_apart(task, other)
    ]
    if pairs:
        question = "each task has several rows, and nothing says that they are those of workers"
        task = max(pairs[0], key=lambda column: len(set(column.cells)))
        each = Choice(
            "Each row is a task", {"worker_name_column": NONE, "task_column": task.handle}
        )
        lines = [
            c
            for column in pairs[0]
            if is_in_blocks(column)
            for c in one_group_each(column, options)
        ]
        choices = [*lines, *(_long(*pair) for pair in pairs), each]
        raise table.doubt(question, choices)
    return None


def vacant_posts(task: Column, worker: Column) -> dict[int, str]:
    """Find the rows of a long table that name no worker, for a task that somebody else has."""
    rows = list(zip(task.table.body, task.cells, worker.cells, strict=True))
    staffed = {name for _, name, who in rows if who}
    return {row: "a vacant post" for row, name, who in rows if not who and name in staffed}


def _long_shop(
    table: Table, jobs: list[Column], texts: list[Column]
) -> tuple[Column, Column] | None:
    """Give the columns of the jobs and of the stages, if a job has a row for each stage."""
    stages = [column for column in texts if jobs and column is not jobs[0]]
    is_long = len(stages) == 1 and _tell_rows_apart(jobs[0], stages[0])
    return (jobs[0], stages[0]) if is_long else None


def _long(task: Column, worker: Column) -> Choice:
    """Offer to read a long table, with these columns for the tasks and the workers."""
    options = {"task_column": task.handle, "worker_name_column": worker.handle}
    return Choice(f"{task.label} names the tasks, and {worker.label} the workers", options)


def _repeats(column: Column) -> bool:
    """Whether some name stands in a column more than once."""
    names = [name for name in unified(column.cells) if name]
    return len(set(names)) < len(names)


def _tell_rows_apart(first: Column, second: Column) -> bool:
    """Whether no two rows have the same pair of cells in these columns."""
    return len(set(zip(first.cells, second.cells, strict=True))) == len(first.cells)


def told_apart(table: Table, names: Sequence[str]) -> list[str]:
    """Add the row to a name that comes twice, and call a task without one by its row."""
    counts = Counter(names)
    place = table.sheet.row_name
    return [
        name if name and counts[name] == 1 else f"{name} ({place(row)})" if name else place(row)
        for row, name in zip(table.body, names, strict=True)
    ]


def require_names(table: Table, column: Column, what: str, may_be_blank: bool = False) -> None:
    """Refuse a column of names that has a spreadsheet's error or, unless it `may_be_blank`, a blank."""
    for row, name in zip(table.body, column.cells, strict=True):
        if name[:1] in ("", "#", "E"):
            with located(table.sheet.place(row, column.index)):
                require_sound(name)
                if not name and not may_be_blank:
                    raise InputError(f"this row has data but no {what}; name it or clear the row")
