"""The ALWABP benchmark format (Chaves, Miralles and Lorena, 2007) and Scholl's .IN2.

Both give the task count, a row of times for each task, and then arcs up to an optional "-1 -1".
With one time in each row, the commas of .IN2 or its suffix mean identical workers. Without either,
it is a line with a single worker, who stands for everybody if the question needs several.
"""

import re
from collections.abc import Iterable
from typing import Any

from exactline.formats.grids.text import numbered_lines, whole_number
from exactline.problems.errors import InputError, TaskError, counted, located, quoted
from exactline.problems.limits import MAX_ARCS, require_size
from exactline.problems.line import Line, changed

_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
"""Turns every digit into 0, so that one search counts the rows that start with any digit."""


def parse_benchmark(text: str, suffix: str = "") -> Line:
    lines = numbered_lines(text)
    number, first = next(lines)
    count = whole_number(first)
    if count is None or count < 1:
        raise InputError(f"row {number}: expected the number of tasks, found {quoted(first)}")
    with located(f"row {number}"):
        require_size(tasks=count)
    rows: list[list[str]] = []
    places = []
    for number, line in lines:
        rows.append(line.split())
        places.append(f"row {number}")
        with located(places[-1]):
            require_size(workers=len(rows[-1]))
            if len(rows[-1]) != len(rows[0]):
                raise InputError(
                    f"task {len(rows)} of {count} has {counted(len(rows[-1]), 'time')}, "
                    f"but the first has {len(rows[0])}"
                )
        if len(rows) == count:
            break
    else:
        raise InputError(f"row {number}: the file ends after {len(rows)} of {count} tasks")
    require_few_arcs(text, count)
    arcs = parse_arcs(lines, count)
    if len(rows[0]) > 1:
        return line_at(places, rows, arcs)
    if suffix.lower() == ".in2" or re.search(r"\d *,", text):
        return line_at(places, [row[0] for row in rows], arcs)
    note = "Read as a line with one worker, who stands for everybody if several are asked for."
    return changed(line_at(places, rows, arcs), notes=(note,), stands_for_all=True)


def require_few_arcs(text: str, other_rows: int = 0) -> None:
    """Refuse too many precedences without reading them.

    They are the rows after the first that start with a digit, up to "-1 -1", less `other_rows`.
    """
    if text.count("\n") > MAX_ARCS:
        listed = re.split(r"-1[ \t,;]+-1", text, maxsplit=1)[0]
        digits = listed.encode(errors="replace").translate(_AS_ZEROS, b" \t")
        require_size(arcs=digits.count(b"\n0") - other_rows)


def parse_arcs(lines: Iterable[tuple[int, str]], tasks: int) -> list[tuple[int, int]]:
    """Read pairs of task numbers as positions. Whatever follows "-1 -1" is a comment."""
    arcs = []
    for number, line in lines:
        ends = [whole_number(part) for part in re.split(r"[\s,;]+", line)]
        if ends[:2] == [-1, -1]:
            break
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            raise InputError(f"row {number}: expected two task numbers, found {quoted(line)}")
        for end in (ends[0], ends[1]):
            if not 1 <= end <= tasks:
                raise InputError(f"row {number}: unknown task {end}; tasks are 1 to {tasks}")
        arcs.append((ends[0] - 1, ends[1] - 1))
        require_size(arcs=len(arcs))
    return arcs


def line_at(places: list[str], *arguments: Any, **options: Any) -> Line:
    """Build a line, and say where a faulty task stands in the file."""
    try:
        return Line(*arguments, **options)
    except TaskError as error:
        raise error.at(places[error.task]) from None


def format_benchmark(line: Line) -> str:
    times = [" ".join("Inf" if t is None else str(t) for t in row) for row in line.times]
    between = "," if line.identical else " "
    arcs = [f"{before + 1}{between}{after + 1}" for before, after in line.arcs]
    end_mark = f"-1{between}-1"
    return "\n".join([str(len(times)), *times, *arcs, end_mark, ""])
