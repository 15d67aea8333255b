"""Flow shops as plain numbers: Taillard's files (1993), the hybrid format, and a table of jobs."""

from collections.abc import Sequence
from typing import Any

from exactline.formats.columns import Hints, Table, find_table
from exactline.formats.sheets import Sheet
from exactline.formats.shop_json import shop_from_json
from exactline.formats.table import read_table
from exactline.formats.text import located, numbered_lines, whole_number
from exactline.formats.vocabulary import TASK_ROLES, Role, plain
from exactline.formats.workbook import find_sheet
from exactline.problems.errors import InputError, counted, listed, quoted
from exactline.problems.limits import require_shop_size
from exactline.problems.shop import FlowShop
from exactline.problems.times import parse_time

Row = tuple[int, list[str]]


def is_taillard(text: str) -> bool:
    return text.lstrip()[:200].lower().startswith("number of jobs")


def is_hybrid(text: str) -> bool:
    """Whether the text starts with a job count, a stage count, and then a number for each stage."""
    head = [line.split() for _, line in numbered_lines(text[:20_000])][:3]
    sizes = [len(row) for row in head]
    return sizes[:2] == [1, 1] and len(sizes) == 3 and 1 < sizes[2] == whole_number(head[1][0])


def parse_taillard(text: str) -> list[FlowShop]:
    """Read each shop of a file: jobs and machines, perhaps more figures, then a row for a machine."""
    rows = [
        (number, line.split()) for number, line in numbered_lines(text) if not line[0].isalpha()
    ]
    shops = []
    while rows:
        number, head = rows[0]
        jobs, machines = _counts(number, [*head, ""][:2], "the numbers of jobs and of machines")
        with located(f"row {number}"):
            require_shop_size(jobs=jobs, stages=machines)
        times = _matrix(rows[1 : 1 + machines], machines, jobs, "machine", rows[-1][0])
        shops.append(_shop(range(1, jobs + 1), range(1, machines + 1), times, [1] * machines))
        rows = rows[1 + machines :]
    if not shops:
        raise InputError("the file has a header but no shop")
    return shops


def parse_hybrid(text: str) -> FlowShop:
    """Read jobs, stages, the identical machines at each stage, and a row of times for each job."""
    rows = [(number, line.split()) for number, line in numbered_lines(text)]
    if len(rows) < 3 or len(rows[0][1] + rows[1][1]) != 2:
        raise InputError("row 1: expected the number of jobs, then a row with the number of stages")
    (jobs,), (stages,) = (_counts(*row, "a count") for row in rows[:2])
    machines = _counts(*rows[2], "the number of machines at each stage")
    with located(f"row {rows[2][0]}"):
        require_shop_size(jobs=jobs, stages=stages, machines=sum(machines))
        if len(machines) != stages:
            raise InputError(f"expected a machine count for each of {counted(stages, 'stage')}")
    if len(rows) > jobs + 3:
        raise InputError(f"row {rows[jobs + 3][0]}: there are more rows than the {jobs} jobs")
    times = _matrix(rows[3:], jobs, stages, "job", rows[-1][0])
    return _shop(range(1, jobs + 1), range(1, stages + 1), list(zip(*times, strict=True)), machines)


def shop_from_sheets(sheets: Sequence[Sheet], hints: Hints) -> tuple[FlowShop, str]:
    """Read a row for each job and a column for each stage, and say how it was read."""
    chosen = [find_sheet(sheets, hints.sheet)] if hints.sheet else sheets
    tables = [table for sheet in chosen if (table := find_table(sheet, hints))]
    if len(tables) != 1:
        names = listed(table.sheet.name for table in tables)
        raise InputError(
            f"choose one of the sheets {names} with --sheet" if tables else "found no table"
        )
    table = tables[0]
    jobs = _job_column(table, hints)
    # Here "Machine", "Station" and "Drilling time" are stages like any other heading.
    table.roles = [
        Role.ID if c == jobs else None if table.holds_times(c) else role
        for c, role in enumerate(table.roles)
    ]
    draft = read_table(table, hints)
    if draft.has_links:
        raise InputError("the table has precedences, so it is a line; use exactline solve")
    stages = draft.workers or ["1"]
    for place, job, times in zip(draft.places, draft.tasks, draft.times, strict=True):
        if None in times:
            stage = quoted(stages[times.index(None)])
            raise InputError(
                f"{place}: job {quoted(job)} has no time at stage {stage}; write 0 for none"
            )
    shop = _shop(draft.tasks, stages, list(zip(*draft.times, strict=True)), [1] * len(stages))
    note = draft.notes[0].replace(" task", " job", 1).replace("; workers ", "; stages ")
    return shop, " ".join([note, *draft.notes[1:]])


def _job_column(table: Table, hints: Hints) -> int:
    """Find the jobs' names: under "job", or else in the first column unless that holds times."""
    if hints.task_column is not None:
        return table.find(hints.task_column, "--task-column")
    for column, heading in enumerate(table.headings):
        if plain(heading) in ("job", "jobs"):
            return column
    first = next(c for c, heading in enumerate(table.headings) if heading or any(table.values(c)))
    numbers = [whole_number(cell) or 0 for cell in table.values(first)]
    names_jobs = table.roles[first] in (*TASK_ROLES, Role.SEQUENCE) or not table.headings[first]
    if not names_jobs and table.holds_times(first) and numbers != sorted(set(numbers)):
        cause = f"the column {table.names([first])} could name the jobs or be a stage"
        raise table.error(f"{cause}; add a column headed job, or use --task-column", first)
    return first


def _counts(number: int, cells: list[str], what: str) -> list[int]:
    counts = [whole_number(cell) or 0 for cell in cells]
    if min(counts) < 1:
        raise InputError(f"row {number}: expected {what}, found {quoted(' '.join(cells))}")
    return counts


def _matrix(rows: list[Row], height: int, width: int, kind: str, last: int) -> list[list[str]]:
    for number, cells in rows:
        with located(f"row {number}"):
            if len(cells) != width:
                raise InputError(f"a {kind} needs {counted(width, 'time')}, and has {len(cells)}")
            for cell in cells:
                if not cell.isdecimal() and parse_time(cell) is None:
                    raise InputError(f"{quoted(cell)} is not a time")
    if len(rows) < height:
        raise InputError(f"row {last}: the file ends after {len(rows)} of {counted(height, kind)}")
    return [cells for _, cells in rows]


def _shop(
    jobs: Sequence[object], stages: Sequence[object], times: Sequence[Any], machines: list[int]
) -> FlowShop:
    entries = [
        {
            "name": name,
            "machines": [
                {"name": k + 1 if count > 1 else name, "times": row} for k in range(count)
            ],
        }
        for name, row, count in zip(stages, times, machines, strict=True)
    ]
    return shop_from_json({"jobs": list(jobs), "stages": entries})
