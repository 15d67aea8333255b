"""Text whose rows differ in length: a task's number, its time, and then lists of other tasks."""

import re

from exactline.formats.grids.sheets import Sheet
from exactline.formats.grids.text import numbered_lines
from exactline.problems.limits import MAX_TASKS

_ROW = re.compile(r"(\d{1,5})[\s,:]+(\d+(?:\.\d+)?)(?![\d.])([\d\s,;|:-]*)")
"""Matches a row. The groups are the task's number, its time, and the lists that follow."""


def sheet_of_lists(text: str) -> Sheet | None:
    """Gather each list into one cell, so that its numbers are not taken for times."""
    if text.count("\n") > 3 * MAX_TASKS or not text.lstrip()[:1].isdecimal():
        return None
    lines = list(numbered_lines(text))
    _, first = lines[0]
    if first == str(len(lines) - 1):  # The first row only counts the tasks.
        lines = lines[1:]
    found = [row for _, line in lines if (row := _ROW.fullmatch(line))]
    names = [row[1] for row in found]
    if len(found) < max(len(lines), 3) or len(set(names)) < len(names):
        return None
    lists = [[re.findall(r"\d+", part) for part in re.split("[;|:]", row[3])] for row in found]
    lists = [_without_count(column) for column in _columns(lists)]
    cited = {name for column in lists for entries in column for name in entries}
    is_even = len({(line.count(","), len(line.split())) for _, line in lines}) == 1
    if is_even or not cited or not cited <= {*names, "0"}:
        return None
    rows = [
        [row[1], row[2], *(";".join(column[place]) for column in lists)]
        for place, row in enumerate(found)
    ]
    headings = ["task", "time", *(_heading(names, column, n) for n, column in enumerate(lists, 1))]
    return Sheet(
        "", [headings, *rows], line_numbers=[lines[0][0], *(number for number, _ in lines)]
    )


def _heading(names: list[str], column: list[list[str]], number: int) -> str:
    """Give a column of lists its heading: "predecessors" if it names only earlier tasks.

    One that names only later tasks is "successors". Any other gets a number, and is asked about.
    """
    place = {name: index for index, name in enumerate(names)}
    are_earlier = {
        place[name] < row for row, own in enumerate(column) for name in own if name in place
    }
    if len(are_earlier) != 1:
        return f"list {number}"
    return "predecessors" if are_earlier.pop() else "successors"


def _columns(rows: list[list[list[str]]]) -> list[list[list[str]]]:
    """Regroup the lists from rows into columns. A short row gets empty lists."""
    width = max(map(len, rows))
    return [[row[place] if place < len(row) else [] for row in rows] for place in range(width)]


def _without_count(column: list[list[str]]) -> list[list[str]]:
    """Drop the first entry of each list, if it is the list's length throughout the column."""
    is_counted = all(entries[:1] == [str(len(entries) - 1)] for entries in column)
    return [entries[1:] for entries in column] if is_counted else column
