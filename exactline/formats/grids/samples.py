"""A few thousand rows of a large file, which show whether it is far past the limits."""

import io
import itertools
import operator
import random
import re
import zipfile
from collections.abc import Sequence
from typing import TypeVar

from exactline.problems.limits import MAX_TASKS

HEAD_ROWS = 2 * MAX_TASKS
"""The rows at the top that a sample keeps in one block: enough for any table of tasks."""
SCATTERED_ROWS = 4 * MAX_TASKS
"""The further rows that a sample draws from all over a file.

They show the tasks of a long table that is sorted by task.
"""

_SCATTERED_CHARACTERS = 2_000_000
"""About the most characters that the scattered rows may have in all, so that a sample stays small."""
_LARGE_SHEET_BYTES = 2_000_000
"""A workbook is sampled only if the XML of some sheet is larger than this."""
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_DATA_END = re.compile(rb"</(?:\w+:)?sheetData>")
_TEXT_END = re.compile(rb"</(\w+:)?si>")
_TEXT_NUMBER = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")
_TEXTS = "xl/sharedStrings.xml"

Item = TypeVar("Item")


def scattered(items: Sequence[Item], count: int) -> list[Item]:
    """Draw `count` items, the same ones on every run, and keep their order."""
    return [items[place] for place in sorted(random.Random(0).sample(range(len(items)), count))]


def text_sample(text: str, may_scatter: bool) -> str | None:
    """Give the first rows of a long text and, if it `may_scatter`, some later ones. A short one has none."""
    if text.count("\n") < HEAD_ROWS + MAX_TASKS:
        return None
    rows = text.split("\n") if may_scatter else text.split("\n", 10 * HEAD_ROWS)[:-1]
    # A row with an odd number of quotation marks starts or ends a cell of several rows.
    is_open = itertools.accumulate((row.count('"') % 2 for row in rows), operator.xor)
    ends = (number for number, own in enumerate(is_open, 1) if not own)
    end = next(itertools.islice(ends, HEAD_ROWS - 1, None), None)
    if end is None:
        return None
    later: list[str] = []
    if may_scatter and end == HEAD_ROWS:
        fitting = _SCATTERED_CHARACTERS * len(rows) // len(text)
        later = scattered(rows[end:], min(SCATTERED_ROWS, (len(rows) - end) // 4, fitting))
    if any(row.count('"') % 2 for row in later):
        later = []
    return "\n".join([*rows[:end], *later, ""])


def xlsx_sample(archive: zipfile.ZipFile) -> bytes | None:
    """Give a workbook with only the first rows of each sheet, or None if no sheet has many more."""
    sheets = [m for m in archive.infolist() if re.fullmatch(r"xl/worksheets/[^/]+", m.filename)]
    if not any(member.file_size > _LARGE_SHEET_BYTES for member in sheets):
        return None
    parts = {member.filename: _first_rows(archive.read(member)) for member in sheets}
    if all(len(parts[member.filename]) == member.file_size for member in sheets):
        return None
    if _TEXTS in archive.namelist():
        used = (int(number) for xml in parts.values() for number in _TEXT_NUMBER.findall(xml))
        parts[_TEXTS] = _first_texts(archive.read(_TEXTS), max(used, default=0) + 1)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as sample:
        for name in dict.fromkeys(archive.namelist()):
            sample.writestr(name, parts[name] if name in parts else archive.read(name))
    return data.getvalue()


def _first_rows(xml: bytes) -> bytes:
    """Cut a long sheet short. What follows its rows stays, since that lists the merged cells."""
    ends = [found.end() for found in itertools.islice(_ROW_END.finditer(xml), 2 * HEAD_ROWS)]
    closing = _DATA_END.search(xml, max(xml.rfind(b"sheetData>") - 100, 0))
    if len(ends) < 2 * HEAD_ROWS or not closing:
        return xml
    return xml[: ends[HEAD_ROWS - 1]] + xml[closing.start() :]


def _first_texts(xml: bytes, count: int) -> bytes:
    """Cut the XML of a workbook's shared strings down to the first `count`."""
    for number, end in enumerate(_TEXT_END.finditer(xml), 1):
        if number == count:
            return xml[: end.end()] + b"</%bsst>" % (end[1] or b"")
    return xml
