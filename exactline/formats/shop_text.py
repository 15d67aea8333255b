"""Flow shops as plain numbers: Taillard's files (1993), and the hybrid format."""

from collections.abc import Sequence
from typing import Any

from exactline.formats.grids.text import numbered_lines, whole_number
from exactline.formats.shop_json import shop_from_json
from exactline.problems.errors import InputError, counted, located, quoted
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
        shops.append(plain_shop(range(1, jobs + 1), range(1, machines + 1), times, [1] * machines))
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
    return plain_shop(
        range(1, jobs + 1), range(1, stages + 1), list(zip(*times, strict=True)), machines
    )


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


def plain_shop(
    jobs: Sequence[object], stages: Sequence[object], times: Sequence[Any], machines: list[int]
) -> FlowShop:
    """Make a shop from each stage's times and its number of identical machines."""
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
