"""Flow shops as plain numbers: Taillard's files (1993), OR-Library's, and the hybrid format."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from exactline.formats.grids.text import numbered_lines, whole_number
from exactline.formats.shop_json import plain_shop
from exactline.formats.tables.options import Choice, Doubt
from exactline.problems.errors import InputError, counted, located, quoted
from exactline.problems.limits import MAX_JOBS, require_shop_size
from exactline.problems.shop import FlowShop
from exactline.problems.times import parse_time

Row = tuple[int, list[str]]
"""A row's number in the file, and its cells."""


def is_taillard(text: str) -> bool:
    return text.lstrip()[:200].lower().startswith("number of jobs")


def is_hybrid(text: str) -> bool:
    """Whether the text starts with a job count, a stage count, and then a number for each stage."""
    head = [line.split() for _, line in numbered_lines(text[:20_000])][:3]
    sizes = [len(row) for row in head]
    if len(sizes) < 3 or sizes[:2] != [1, 1]:
        return False
    stages = whole_number(head[1][0])
    return sizes[2] > 1 and sizes[2] == stages


def require_stated_size(text: str) -> None:
    """Refuse a shop whose first numbers announce too many jobs, before its rows are split.

    A number counts the jobs only if the text has as many rows, or the next row as many cells.
    """
    numeric = (row for row in itertools.islice(numbered_lines(text), 50) if row[1][0].isdigit())
    rows = list(itertools.islice(numeric, 2))
    if len(rows) < 2 or len(cells := rows[0][1].split(maxsplit=6)) > 5:
        return
    jobs = max(whole_number(cell) or 0 for cell in cells[:2])
    is_count = len(cells) <= 2 or is_taillard(text)
    if is_count and jobs > MAX_JOBS and jobs <= max(text.count("\n"), len(rows[1][1].split())):
        with located(f"row {rows[0][0]}"):
            require_shop_size(jobs=jobs)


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
        shops.append(plain_shop(range(1, jobs + 1), range(1, machines + 1), times, [1] * machines))
        rows = rows[1 + machines :]
    if not shops:
        raise InputError("the file has a header but no shop")
    return shops


def parse_or_library(text: str) -> list[FlowShop]:
    """Read each shop that has its size, and then a row for each job with pairs of machine and time.

    Titles and rules may stand between the shops. A text of another kind gives none.
    """
    if not re.search(r"^[^\S\n]*\d+[^\S\n]+\d+[^\S\n]*$", text, re.MULTILINE):
        return []
    rows = [(number, line.split()) for number, line in numbered_lines(text)]
    shops = []
    for place, (number, head) in enumerate(rows):
        if len(head) != 2 or not all(map(str.isdecimal, head)):
            continue
        jobs, machines = (whole_number(count) or 0 for count in head)
        body = rows[place + 1 : place + 1 + jobs]
        routes = [cells[::2] for _, cells in body if len(cells) == 2 * machines]
        # A route visits each machine once, and the machines are numbered from 0 or from 1.
        orders = [
            [str(first + n) for n in range(len(route))] for route in routes[:1] for first in (0, 1)
        ]
        if machines < 2 or len(routes) != jobs or not any(set(routes[0]) == set(o) for o in orders):
            continue
        with located(f"row {number}"):
            require_shop_size(jobs=jobs, stages=machines)
        for (row, _), route in zip(body, routes, strict=True):
            if route != routes[0]:
                raise InputError(
                    f"row {row}: the job takes another route; in a flow shop all take the same"
                )
        times = _matrix([(n, cells[1::2]) for n, cells in body], jobs, machines, "job", number)
        stages = list(zip(*times, strict=True))
        shops.append(plain_shop(range(1, jobs + 1), routes[0], stages, [1] * machines))
    return shops


def parse_counted(text: str, jobs_in: str | None) -> FlowShop | None:
    """Read two counts and a table of that size, which does not say which way round it is."""
    rows = [(number, line.split()) for number, line in numbered_lines(text)]
    start = 1 if rows and len(rows[0][1]) == 2 else 2
    counts = [cell for _, cells in rows[:start] for cell in cells]
    body = rows[start:]
    sizes = [str(len(body)), str(len(body[0][1]))] if body else []
    is_taillards = start == 1 and counts == sizes[::-1] and jobs_in is None
    if not body or sorted(counts) != sorted(sizes) or is_taillards:
        return None
    if jobs_in not in ("rows", "columns"):
        raise Doubt(
            f"row {body[0][0]}: the counts do not say whether the jobs are the rows or the columns",
            [Choice(f"The {way} are the jobs", {"tasks_in": way}) for way in ("columns", "rows")],
        )
    times: Sequence[Any] = _matrix(body, len(body), len(body[0][1]), "row", body[-1][0])
    times = list(zip(*times, strict=True)) if jobs_in == "rows" else times
    require_shop_size(jobs=len(times[0]), stages=len(times))
    return plain_shop(
        range(1, len(times[0]) + 1), range(1, len(times) + 1), times, [1] * len(times)
    )


def parse_hybrid(text: str) -> FlowShop:
    """Read jobs, stages, the identical machines at each stage, and a row of times for each job."""
    require_stated_size(text)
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
    return plain_shop(
        range(1, jobs + 1), range(1, stages + 1), list(zip(*times, strict=True)), machines
    )


def _counts(number: int, cells: list[str], what: str) -> list[int]:
    """Read the cells of the row with this `number` as whole numbers of 1 or more."""
    counts = [whole_number(cell) or 0 for cell in cells]
    if min(counts) < 1:
        raise InputError(f"row {number}: expected {what}, found {quoted(' '.join(cells))}")
    return counts


def _matrix(rows: list[Row], height: int, width: int, kind: str, last: int) -> list[list[str]]:
    """Check that there are `height` rows of `width` times, and give their cells.

    For the errors, `kind` is what a row stands for, and `last` the number of the file's last row.
    """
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
