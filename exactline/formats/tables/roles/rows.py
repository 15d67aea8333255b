"""Rows that are no tasks: totals, section titles, signatures and a form's unused rows.

A row stays whenever it could be a task. It is better to report it than to lose it.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from exactline.formats.tables.content.cells import is_cannot, looks_like_time, rough_value
from exactline.formats.tables.content.references import may_refer
from exactline.formats.tables.content.vocabulary import Role, is_signature, is_summary, series_stem
from exactline.formats.tables.layout.areas import runs
from exactline.formats.tables.layout.finding import UNUSED_ROW, is_remark
from exactline.formats.tables.layout.table import Column, Numbers, Table, numbers_of
from exactline.formats.tables.options import Choice, Doubt, TableOptions, several
from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.fields import flag_of

_SURE_PARTS = 5
"""A row that is the sum of at least this many others is taken for a total without asking."""
_LEAST_PARTS = 3
"""The fewest rows whose sum counts as a sign of a total. With fewer, it is often chance."""

_TOTAL = "a total or a summary"


class _Suspect(NamedTuple):
    """Rows that may be summaries."""

    places: list[int]
    """The rows' positions in the table's body."""
    cause: str
    parts: int = 0
    """How many rows they add up, if they are the sum of all the others."""


RowOption = Literal["skip_rows", "keep_rows"]


def chosen_rows(table: Table, options: TableOptions, option: RowOption) -> list[int]:
    """Give the rows that --skip-rows or --keep-rows names."""
    given = options.get(option)
    wanted = several([given] if isinstance(given, int) else given, lambda _: False)
    if not wanted:
        return []
    rows = {table.sheet.row_label(row): row for row in table.sheet.filled_rows()}
    if unknown := [label for label in wanted if label not in rows]:
        raise InputError(f"{flag_of(option)}: there is nothing in row {quoted(unknown[0])}")
    return [rows[label] for label in wanted]


def with_rows(
    table: Table, options: TableOptions, option: RowOption, rows: list[int]
) -> dict[str, str]:
    """Give an option that names more rows than it does now."""
    return {
        option: ",".join(map(table.sheet.row_label, chosen_rows(table, options, option) + rows))
    }


def labelled_rows(
    table: Table, names: Sequence[Column], times: Sequence[Column], links: Sequence[Column]
) -> dict[int, str]:
    """Find the rows whose label, or lack of one, shows that they are no tasks."""
    sheet = table.sheet
    first = names[0]
    cited = {cell.casefold() for column in links for cell in column.cells if may_refer(cell)}
    cited |= {part.strip() for cell in cited for part in re.split("[;,]", cell)}
    codes = sum(bool(re.fullmatch(r"\S{0,4}\d+\w?", cell)) for cell in first.cells)
    is_coded = codes > 0.6 * len(table.body)
    label_width = max(column.index for column in [*names, *links]) + 2
    found = dict.fromkeys(_other_blocks(table, names, times), "another block, under the table")
    after_total = False
    for row, name in zip(table.body, first.cells, strict=True):
        if row in found:
            continue
        cells = sheet.rows[row]
        references = [sheet.cell(row, column.index) for column in links]
        is_linked = any(may_refer(cell) and not is_summary(cell) for cell in references)
        if name.casefold() in cited or (is_linked and name and not is_signature(name)):
            continue
        is_timed = any(looks_like_time(sheet.cell(row, column.index)) for column in times)
        is_marked = not is_timed and any(
            (cell := sheet.cell(row, column.index)) and is_cannot(cell) for column in times
        )
        texts = [cell for cell in cells[:label_width] if cell and not looks_like_time(cell)]
        is_code = is_coded and bool(re.search(r"\d", name)) and len(name) < 12
        is_aside = not name or is_coded or after_total or is_remark(cells)
        if not is_code and any(map(is_summary, texts[:1] if name else texts)):
            found[row], after_total = _TOTAL, True
        elif after_total and _is_nameless(table, row, names):
            found[row] = "it has no name, and stands under a total"
        elif not is_timed and not is_marked and not is_code and is_aside:
            found[row] = "a remark or a section title" if texts else UNUSED_ROW
        elif not is_linked and _is_unused(table, row, names, times):
            found[row] = UNUSED_ROW
        else:
            after_total = False
    return found


def _other_blocks(table: Table, names: Sequence[Column], times: Sequence[Column]) -> list[int]:
    """Give the rows under the last block that has times, unless they may be tasks that lack theirs.

    They are no tasks if they have words where the times stand, or are labels with a number each.
    """
    sheet = table.sheet
    rows: list[int] = []
    for block in reversed(runs(table.body)):
        if any(looks_like_time(sheet.cell(row, c.index)) for row in block for c in times):
            has_words = not all(is_cannot(sheet.cell(row, c.index)) for row in rows for c in times)
            pairs = (list(filter(None, sheet.rows[row])) for row in rows)
            are_figures = not any(column.is_numeric for column in names) and all(
                len(own) == 2 and looks_like_time(own[1]) for own in pairs
            )
            return rows if has_words or are_figures else []
        rows += block
    return []


def _is_nameless(table: Table, row: int, names: Sequence[Column]) -> bool:
    return not any(table.sheet.cell(row, column.index) for column in names)


def _is_unused(table: Table, row: int, names: Sequence[Column], times: Sequence[Column]) -> bool:
    """Whether a row has no time but 0, and no name but for the number that the form gave it."""
    sheet = table.sheet
    # What a form's other formulas make of a blank row does not count.
    times = [column for column in times if column.announced is Role.TIME] or times
    if any(rough_value(sheet.cell(row, column.index)) > 0 for column in times):
        return False
    if _is_nameless(table, row, names):
        return True
    written = [column for column in names if not column.is_numeric]
    if written:
        has_number = any(column.is_running for column in names)
        blanks = ("", "0", "-") if len(written) == len(names) or has_number else ("0",)
        return all(sheet.cell(row, column.index) in blanks for column in written)
    # With numbers for names, a single row without a time may be a task that was overlooked.
    last = table.body[-2:]
    return not sheet.cell(row, names[0].index) or not any(
        sheet.cell(later, column.index)
        for later in table.body[min(table.body.index(row), len(table.body) - len(last)) :]
        for column in times
    )


def summary_rows(
    table: Table,
    names: Sequence[str],
    times: Sequence[Column],
    linked: Collection[str],
    options: TableOptions,
) -> dict[int, str]:
    """Find the rows whose times are those of other rows added up, whatever their label says."""
    kept = set(chosen_rows(table, options, "keep_rows"))
    values = np.nan_to_num(numbers_of(times))
    stems = [series_stem(name) for name in names]
    series = {stem for stem, count in Counter(stems).items() if stem is not None and count > 1}
    # Where the other tasks are linked, a numbered row that stands alone is as suspect as any.
    are_linked = 2 * len(linked) > len(names)
    is_free = [
        name not in linked
        and row not in kept
        and (stem not in series or (are_linked and name.isdecimal()))
        for row, name, stem in zip(table.body, names, stems, strict=True)
    ]
    for places, cause, parts in _suspects(values, is_free, len(linked) == len(names) - 1):
        rows = [table.body[place] for place in places]
        is_alone = len(linked) == len(names) - len(rows)
        is_unnamed = not any(names[place] for place in places) and parts > 0
        if parts >= _SURE_PARTS or (parts >= _LEAST_PARTS and is_alone) or is_unnamed:
            return dict.fromkeys(rows, "the sum of other rows")
        raise _doubt(table, rows, cause, options)
    if footer := _footer(table, is_free, len(linked)):
        raise _doubt(table, footer, "stands under the table's end", options)
    return {}


def _suspects(values: Numbers, is_free: list[bool], one_is_alone: bool) -> Iterator[_Suspect]:
    """Yield the sets of rows that may be summaries. Only a row that `is_free` can be one."""
    count = len(values)
    ends = [end for end in (count - 1, 0) if is_free[end]]
    if count > _LEAST_PARTS:
        for end in ends:
            if _agree(values[end], values.sum(axis=0) - values[end]):
                yield _Suspect([end], "is the sum of the other rows", parts=count - 1)
    for order in (list(range(count)), list(range(count))[::-1]):
        for grand, rest in (([], order), (order[:1], order[1:]), (order[-1:], order[:-1])):
            heads = _section_totals(values, rest, is_free)
            is_grand = all(is_free[g] and _agree(values[g], values[heads].sum(0)) for g in grand)
            if len(heads) > 1 and is_grand:
                yield _Suspect(sorted(grand + heads), "adds up a section")
    so_far = values.cumsum(axis=0)
    for place in range(max(count // 2, _LEAST_PARTS + 1), count - 1):
        if is_free[place] and _agree(values[place], so_far[place - 1]) and all(is_free[place:]):
            yield _Suspect(
                list(range(place, count)), "is the sum of the rows above, or stands under it"
            )
    if count <= _LEAST_PARTS + 1:
        return
    for end in ends:
        others = np.delete(values, end, axis=0)
        is_exact = values.shape[1] > 1 or values[end, 0] % 1
        if is_exact and others.std(axis=0).all() and _agree(values[end], others.mean(axis=0), 1e-3):
            yield _Suspect([end], "is the mean of the other rows")
        if one_is_alone and (values[end] > 2 * others.max(axis=0)).all():
            yield _Suspect([end], "has no precedences, and is far longer than any task")


def _section_totals(values: Numbers, order: list[int], is_free: list[bool]) -> list[int]:
    """Split rows into sections that each start with their total. Give those, if it comes out even."""
    heads = list[int]()
    start = 0
    while start < len(order):
        head = order[start]
        total = np.zeros(values.shape[1])
        end = start + 1
        while is_free[head] and end < len(order) and not _agree(values[head], total):
            total = total + values[order[end]]
            end = end + 1
        if end - start < 3 or not _agree(values[head], total):
            return []
        heads = [*heads, head]
        start = end
    return heads


def _agree(stated: Numbers, computed: Numbers, rounding: float = 2e-3) -> bool:
    """Whether a row's stated totals match the computed ones. At least half must be given.

    Whole numbers add up exactly. Decimals may have been rounded one by one, so they get the
    relative tolerance `rounding`.
    """
    is_whole = not (stated % 1).any() and not (computed % 1).any()
    given = stated > 0
    return bool(2 * given.sum() >= len(given)) and np.allclose(
        stated[given], computed[given], rtol=0 if is_whole else rounding, atol=1e-9
    )


def _footer(table: Table, is_free: list[bool], linked: int) -> list[int]:
    """Give the last rows, if a total parts them from the rest, or a gap from tasks that are linked."""
    last_total = max((row for row, why in table.left_out.items() if why == _TOTAL), default=-1)
    places = [place for place, row in enumerate(table.body) if row > last_total]
    only_total = sum(why == _TOTAL and row > table.body[0] for row, why in table.left_out.items())
    if only_total != 1 or (places and "sub" in "".join(table.sheet.rows[last_total]).lower()):
        gaps = np.flatnonzero(np.diff(table.body) > 1)
        has_footer = len(gaps) == 1 and linked == gaps[0] + 1
        places = list(range(linked, len(table.body))) if has_footer else []
    is_apart = 2 * len(places) < len(table.body) and all(is_free[place] for place in places)
    return [table.body[place] for place in places] if is_apart else []


def _doubt(table: Table, rows: list[int], cause: str, options: TableOptions) -> Doubt:
    """Ask whether rows are tasks or summaries."""
    names = listed(row_title(table, row) for row in rows)
    subject = f"each of {names}" if len(rows) > 1 else names
    question = f"{subject} {cause}, so it may not be a task"
    choices = [
        Choice("Leave out as a summary", with_rows(table, options, "skip_rows", rows)),
        Choice("Keep as a task", with_rows(table, options, "keep_rows", rows)),
    ]
    return Doubt(f"{table.sheet.place(rows[0])}: {question}", choices)


def row_title(table: Table, row: int) -> str:
    """Name a row by its first text, or else by its first number."""
    cells = [cell for cell in table.sheet.rows[row] if cell]
    return next((cell for cell in cells if not looks_like_time(cell)), "".join(cells[:1]))
