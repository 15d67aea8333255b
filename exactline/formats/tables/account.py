"""The account of a file's numbers. Each is used, follows from what is used, or is named as unused.

Where an unused column could itself be the times, or could scale them, the reading is also assumed.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import has_unit, rough_value
from exactline.formats.tables.content.references import may_refer
from exactline.formats.tables.content.vocabulary import Role, mentions
from exactline.formats.tables.layout.areas import runs
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import Assumption, Choice
from exactline.formats.tables.reading import LEFT_OUT, Part
from exactline.formats.tables.roles import figures
from exactline.formats.tables.roles.draft import Draft
from exactline.formats.tables.roles.shares import A_SHARE
from exactline.formats.tables.roles.time_columns import A_READING
from exactline.problems.errors import quoted

_AMOUNT = re.compile(
    r"[^\w\s#-]\s?\d[\d.,' ]{0,20}|\d[\d.,']{0,20}(?:\s\D{1,5}|[a-z]{2,5}|x|[^\w\s.):])"
    r"|x\s?\d+|\d{1,3}[-/]\d{1,3}"
)
"""Matches a number with a currency or with a unit that is not one of time, and "4x", "2-3" or "1/10"."""
_SIDES = frozenset(["l", "r", "e", "b", "left", "right", "either", "both"])
"""What a column holds that gives each task's side of a two-sided line."""
_MOST_RUNS = 6
"""The most runs of rows that are named one by one. More are named by their first and last row."""


def unused(sheets: Sequence[Sheet], parts: Sequence[Part], found: Table, draft: Draft) -> list[str]:
    """Name what holds numbers and was not used. `found` is the table before it may have been turned."""
    whole = next(sheet for sheet in sheets if sheet.name == found.sheet.name)
    table = draft.table
    inside = {found.header, *found.body, *found.left_out}
    outside = [row for row in whole.filled_rows() if row not in inside]
    if table.sheet.turned:
        outside += found.left_out
    # What a range cuts off on either side is blank in the table's own sheet.
    cut_off = [
        whole.column_name(column)
        for column in range(max(map(len, whole.rows)))
        if column not in {own.index for own in found.columns}
        and _has_numbers(whole.cell(row, column) for row in found.body)
    ]
    others = [
        f"{'hidden ' * sheet.hidden}sheet {quoted(sheet.name)}"
        for sheet, part in zip(sheets, parts, strict=False)
        if part.role == LEFT_OUT and (sheet.hidden or any(map(_has_numbers, sheet.rows)))
    ]
    return [
        *map(name_of, unused_columns(draft)),
        *cut_off,
        *_blocks(table.sheet, _unused_rows(table)),
        *_blocks(whole, [row for row in outside if _has_numbers(whole.rows[row])]),
        *others,
    ]


def name_of(column: Column) -> str:
    return column.heading or column.table.sheet.column_name(column.index)


def _has_numbers(cells: Iterable[str]) -> bool:
    return any(rough_value(cell) > 0 or _AMOUNT.fullmatch(cell) for cell in cells)


def unused_columns(draft: Draft) -> list[Column]:
    """List the columns of numbers that have no role, and neither count the rows nor follow from the times."""
    times = draft.chosen.columns
    return [
        column
        for column in draft.left_out()
        if _has_numbers(column.cells)
        and (column.is_numeric or not column.is_key or _AMOUNT.fullmatch(column.cells[0]))
        and not (
            column.is_running
            and column.index < times[0].index
            and column.announced is not Role.EXTRA
        )
        and not (
            draft.chosen.passed_over.get(column) == A_READING and draft.plant.get("task_spreads")
        )
        and column not in figures.computed_columns([*times, column])
    ]


def _unused_rows(table: Table) -> Iterator[int]:
    """Yield the rows that are left out, and have a number that neither counts them nor sums others up."""
    columns = [column for column in table.columns if not column.is_running]
    body = np.array(table.body)
    above = -1
    for row, why in sorted(table.left_out.items()):
        numbered = (c for c in columns if _has_numbers([table.sheet.cell(row, c.index)]))
        # Rows that an option has left out may be a great many, and are no totals.
        is_chosen = why.startswith("--")
        if why != A_SHARE and any(
            is_chosen or not _sums_up(column, row, (above < body) & (body < row))
            for column in numbered
        ):
            yield row
        above = row


def _sums_up(column: Column, row: int, in_section: NDArray[np.bool_]) -> bool:
    """Whether a cell is the sum or the mean of its column, or the sum of the section above it."""
    numbers = np.nan_to_num(column.numbers)
    value = rough_value(column.table.sheet.cell(row, column.index))
    return bool(
        np.isclose([numbers.sum(), numbers.mean(), numbers[in_section].sum()], value, 2e-3).any()
    )


def _blocks(sheet: Sheet, rows: Iterable[int]) -> list[str]:
    """Name each run of rows by its place and its first text."""
    found = runs(sorted(rows))
    if len(found) > _MOST_RUNS:
        count = sum(map(len, found))
        return [
            f"{count} rows from {sheet.row_name(found[0][0])} to {sheet.row_name(found[-1][-1])}"
        ]
    names = []
    for first, *rest in found:
        place = sheet.row_name(first)
        if rest:
            place = f"{place.replace(' ', 's ')} to {sheet.row_label(rest[-1])}"
        title = next(
            (cell for cell in sheet.rows[first] if cell and np.isnan(rough_value(cell))), ""
        )
        names.append(f"{place} ({quoted(title)})" if title else place)
    return names


def assumptions(draft: Draft) -> Iterator[Assumption]:
    """Yield what leaving out each column takes for granted, and that hidden rows count."""
    for column in unused_columns(draft):
        if _could_be_times(draft, column):
            fix = Choice(f"{column.label} holds the times", {"time_column": column.handle})
            yield _left_out(
                column, f"the times are those under {draft.chosen.columns[0].label}", fix
            )
        elif meaning := _as_a_factor(draft, column):
            fixes = [
                Choice(f"Multiply the times by {column.label}", {"multiply_by": column.handle}),
                Choice(f"Divide the times by {column.label}", {"divide_by": column.handle}),
            ]
            # An allowance is added to the times, so neither of these would be right.
            yield _left_out(
                column, meaning, *([] if mentions(words.ALLOWANCE, column.heading) else fixes)
            )
    sheet = draft.table.sheet
    if hidden := [row for row in draft.table.body if row in sheet.hidden_rows and not sheet.turned]:
        skipped = ",".join(map(sheet.row_label, sorted([*hidden, *draft.table.left_out])))
        fix = Choice("Leave the hidden rows out", {"skip_rows": skipped})
        yield Assumption(
            f"What is hidden counts too: {', '.join(_blocks(sheet, hidden))}.", corrections=(fix,)
        )


def texts_left_out(draft: Draft) -> Iterator[Assumption]:
    """Yield an assumption for each column of sides or of constraints, which would change the answer."""
    for column in draft.left_out():
        entries = {cell.casefold() for cell in column.entries}
        if column.is_running:
            continue
        if len(entries) > 1 and (mentions(words.SIDE, column.heading) or entries <= _SIDES):
            yield _left_out(column, "any task can be done from either side of the line")
        elif mentions(words.CONSTRAINT, column.heading) and any(map(may_refer, entries)):
            yield _left_out(column, "any tasks may share any station")


def _left_out(column: Column, meaning: str, *corrections: Choice) -> Assumption:
    sentence = f"The column {column.label} may be left out, so that {meaning}."
    return Assumption(sentence, topic=column.heading, corrections=corrections)


def _could_be_times(draft: Draft, column: Column) -> bool:
    """Whether a column has as good a claim to the times as the one that was taken without an option."""
    chosen = draft.chosen
    heading = column.heading
    is_open = chosen.kind == "time" and not chosen.is_named
    is_varied = column.is_numeric and len(set(column.entries)) > 1
    is_figure = mentions(words.NOT_A_TIME, heading) or mentions(words.STATION, heading)
    if not (is_open and is_varied) or is_figure:
        return False
    own = chosen.columns[0]
    is_constant = len(own.entries) > 2 and len(set(own.entries)) == 1
    has_time_unit = bool(words.unit_within(heading)) and not words.split_rate(heading)[1]
    says_time = has_time_unit or words.mentions_time(heading) or has_unit(column.entries[0])
    return says_time or is_constant or mentions(words.SIDE_TIME, own.heading)


def _as_a_factor(draft: Draft, column: Column) -> str:
    """Say what is taken for granted if a column that could scale the times is left out, or nothing."""
    heading = column.heading
    numbers = column.numbers[~np.isnan(column.numbers)]
    if not column.is_numeric or (numbers == 1).all():
        return ""
    if mentions(words.HEAD_COUNT, heading) and column.announced is not Role.WORKER:
        return "each task takes one worker" if (numbers > 1).any() else ""
    is_varied = len(set(column.cells)) > 1
    if mentions(words.BATCH, heading) or (mentions(words.REPEATS, heading) and is_varied):
        return "each task is done once for each unit"
    # Standard times include rating and allowance, unless each row is one worker's.
    is_standard = mentions(words.STANDARD, *(own.heading for own in draft.chosen.columns))
    if mentions(words.ALLOWANCE, heading):
        return "" if is_standard else "the times need no allowance"
    if mentions(words.RATING, heading) and figures.rating_scale(numbers) and is_varied:
        is_pace = numbers.max() > 10 or (numbers % 1).any()
        return "the times need no rating" if is_pace and (draft.workers or not is_standard) else ""
    # Under a heading in any language, a factor is often 1. Today's stations only rise, and a flag is 0 or 1.
    is_factor = np.mean(numbers == 1) >= 1 / 3 and (np.diff(numbers) < 0).any()
    is_factor &= not np.isin(numbers, (0, 1)).all()
    is_unexplained = column.announced in (None, Role.WORKER)
    return "each task is done once, by one worker" if is_factor and is_unexplained else ""
