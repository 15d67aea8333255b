"""CSV and TSV text as a sheet, and back."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from exactline.formats.sheets import Sheet, as_text, from_text, require_cells
from exactline.formats.vocabulary import role_of
from exactline.problems.errors import InputError

_DELIMITERS = ",;\t|"
_SAMPLE_ROWS = 60


def parse_delimited(text: str, most_rows: int | None = None) -> Sheet:
    """Split text into cells, up to so many rows."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    delimiter = declared[1] if declared else _find_delimiter(text)
    require_cells(text.count("\n"), text.count(delimiter))
    reader = _reader(text, delimiter)
    rows, numbers, start = [], [], 1
    escaped = "'" in text
    try:
        for row in itertools.islice(reader, most_rows):
            if (
                start < reader.line_num == text.count("\n") + (text[-1] != "\n")
                and text.count('"') % 2
            ):
                raise csv.Error("a quotation mark is never closed")
            cells = list(map(str.strip, row))
            rows.append(list(map(from_text, cells)) if escaped else cells)
            numbers.append(start)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start}: {error}") from None
    if declared:
        rows[0] = []
    return Sheet("", rows, delimiter, numbers)


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(text: str) -> str:
    """Choose the delimiter that uncovers the most known headings, then the most regular table."""

    def merit(delimiter: str) -> tuple[int, int, int]:
        try:
            rows = list(itertools.islice(_reader(text[:200_000], delimiter), _SAMPLE_ROWS))
        except csv.Error:
            return 0, 0, 0
        rows = [row for row in rows if len(row) > 1]
        known = max((len({role_of(cell) for cell in row[:30]} - {None}) for row in rows), default=0)
        width, count = max(Counter(map(len, rows)).items(), key=lambda w: w[::-1], default=(0, 0))
        return min(known, 2), count, width

    return max(_DELIMITERS, key=merit)


def format_rows(rows: Iterable[Iterable[object]]) -> str:
    """Write rows as CSV in which no text can be taken for a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()
