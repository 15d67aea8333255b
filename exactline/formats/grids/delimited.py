"""CSV and TSV text as a sheet, and back."""

import csv
import gc
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from exactline.formats.grids.sheets import (
    MAX_COLUMNS,
    Sheet,
    as_text,
    from_text,
    require_cells,
    require_columns,
    trimmed,
)
from exactline.problems.errors import InputError

_DELIMITERS = ",;\t|"
_SAMPLE_ROWS = 60
"""The delimiter is chosen from this many rows at the top of the text."""
_MARKDOWN_RULE = re.compile(r":?-+:?")

Rows = list[list[str]]


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause the search for reference cycles. Rows hold none, and it would visit each many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _any_text(cell: str) -> bool:
    """Take every cell that is not empty for a heading, where no vocabulary is given."""
    return cell != ""


@_without_garbage_collection()
def parse_delimited(text: str, is_heading: Callable[[str], object] = _any_text) -> Sheet:
    """Split text into cells. A delimiter is likelier if it uncovers known headings."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    delimiter = declared[1] if declared else _find_delimiter(text, is_heading)
    if delimiter == " ":
        text = re.sub(r"[ \t]+", " ", text).replace(" \n", "\n").rstrip(" ")
    last_row = text.count("\n")
    if text[-1] != "\n":
        last_row += 1
    require_cells(last_row, last_row + text.count(delimiter))
    reader = _reader(text, delimiter)
    rows = []
    numbers = []
    start = 1
    has_apostrophes = "'" in text
    trim = str.strip if text.isascii() else trimmed
    try:
        for row in reader:
            if start < reader.line_num == last_row and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            cells = list(map(trim, row))
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                require_columns(len(cells))
            rows.append(list(map(from_text, cells)) if has_apostrophes else cells)
            numbers.append(start)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start}: {error}") from None
    if declared:
        rows[0] = []
    return Sheet("", _without_markdown(rows) if delimiter == "|" else rows, delimiter, numbers)


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _without_markdown(rows: Rows) -> Rows:
    """Take off the rule under the headings, and the empty cell before each row's first bar."""
    rows = [[] if all(map(_MARKDOWN_RULE.fullmatch, filter(None, row))) else row for row in rows]
    if any(row[0] for row in rows if len(row) > 1):
        return rows
    return [row[1:] if len(row) > 1 else row for row in rows]


class _Merit(NamedTuple):
    """How well a delimiter splits a text. Merits are compared field by field."""

    known_headings: int
    """The most headings of different meanings in any row, counted up to two."""
    even_rows: int
    """How many rows have the commonest number of cells."""
    width: int
    """The commonest number of cells in a row."""


def _find_delimiter(text: str, is_heading: Callable[[str], object]) -> str:
    """Choose the delimiter that uncovers the most known headings, then the most regular table."""
    sample = text[:200_000]

    def merit(delimiter: str) -> _Merit:
        try:
            rows = list(itertools.islice(_reader(sample, delimiter), _SAMPLE_ROWS))
        except csv.Error:
            return _Merit(known_headings=0, even_rows=0, width=0)
        rows = [row for row in rows if len(row) > 1]
        known = max((len(set(filter(None, map(is_heading, row[:30])))) for row in rows), default=0)
        rows_by_width = Counter(map(len, rows))
        width = max(rows_by_width, key=lambda own: (rows_by_width[own], own), default=0)
        return _Merit(known_headings=min(known, 2), even_rows=rows_by_width[width], width=width)

    best = max(_DELIMITERS, key=merit)
    # Spaces also stand inside names, so they part the cells only where nothing else does.
    lines = [line.split() for line in sample.split("\n")[:_SAMPLE_ROWS] if line.strip()]
    spaced = sum(len(words) > 1 for words in lines)
    has_units = all(len(words) == 2 and words[1].isalpha() for words in lines[1:])
    if 2 * spaced > len(lines) and not has_units:
        found = merit(best)
        is_weak = found.known_headings < 2 and 2 * found.even_rows <= len(lines)
        if is_weak and spaced > found.even_rows:
            return " "
    return best


def format_rows(rows: Iterable[Iterable[object]]) -> str:
    """Write rows as CSV in which no text can be taken for a formula, or obeyed by a terminal."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()
