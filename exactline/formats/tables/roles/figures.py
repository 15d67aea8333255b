"""Signs that columns of numbers are not workers' times. Each test gives its reason, or None.

Numbers do not say what they measure, and headings come in any language. But sums, ratings,
stopwatch readings and product models each leave a pattern that people's times do not have.
"""

from collections.abc import Sequence

import numpy as np

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import has_unit, is_percentage
from exactline.formats.tables.content.vocabulary import mentions, series_stem, split_unit
from exactline.formats.tables.layout.table import SAMPLE_ROWS, Column, Numbers, Table, numbers_of
from exactline.formats.tables.options import Doubt

_LEAST_ROWS = 3
"""The fewest rows in which a pattern counts. In fewer, it may be chance."""
SURE_ROWS = 5
"""The number of rows from which an exact formula between columns is taken to be no chance."""
_FAR_OFF = 6
"""No worker is this many times as fast or as slow as the others at nearly every task."""
_READING_SPREAD = 0.45
"""Readings of one task seldom differ by more than this share of their mean."""
_TOP_GRADE = 5
"""The highest grade on the usual scale of skills, which starts at 1."""


def _sample(columns: Sequence[Column]) -> Numbers:
    return numbers_of(columns)[:SAMPLE_ROWS]


def _close(first: Numbers, second: Numbers | float, rounding: float = 0.005) -> bool:
    """Whether numbers agree within the relative tolerance `rounding`."""
    return bool(np.allclose(first, second, rtol=rounding, atol=1e-9))


def computed_columns(columns: Sequence[Column]) -> dict[Column, str]:
    """Find the columns that follow from the others by a formula."""
    if len(columns) < 2:
        return {}
    values = _sample(columns)
    found = {}
    # A row of totals, which may still be at either end, often leaves such a column blank.
    is_gappy = np.isnan(values).sum(axis=1) > 0
    is_gappy[1:-1] = False
    values = np.nan_to_num(values[~is_gappy])
    if len(values) < _LEAST_ROWS or not values[:, 0].std():
        return {}
    # Workers whose times are a standard time by a rating are sums and means of each other.
    is_proportional = np.linalg.matrix_rank(values) < 2
    if len(columns) > 2 and not is_proportional:
        for place in {0, len(columns) - 1}:
            own = values[:, place]
            others = np.delete(values, place, axis=1)
            total = others.sum(axis=1)
            if _close(own, total):
                found[columns[place]] = "the sum of the other columns"
            elif place > 0 and _close(own, total / (others > 0).sum(axis=1).clip(min=1)):
                found[columns[place]] = "the mean of the other columns"
    for place in range(1, min(len(columns), 12)):
        for source in range(place):
            if formula := _formula(values[:, place], values[:, source]):
                found.setdefault(columns[place], f"{formula} {columns[source].label}")
    return found


def _formula(own: Numbers, source: Numbers) -> str | None:
    """Say how the numbers `own` follow from `source`, in words that lead up to its name."""
    if len(set(source.tolist())) < _LEAST_ROWS:
        return None
    if _close(np.diff(own), source[1:]) and _close(own[:1], source[:1]):
        return "the running total of"
    if any(_close(own, source * factor) for factor in (60, 1 / 60, 1000, 1 / 1000, 3600, 1 / 3600)):
        return "another unit for"
    if (
        len(own) >= SURE_ROWS
        and _close(own * source, float(np.median(own * source)), 0.02)
        and own.all()
    ):
        return "a rate that follows from"
    return None


def is_percent(column: Column) -> bool:
    """Whether a column's heading, or most of its entries, have a percent sign."""
    marked = sum(map(is_percentage, column.entries))
    return "%" in column.heading or 2 * marked > len(column.entries)


def odd_columns(columns: Sequence[Column]) -> dict[Column, str]:
    """Find the columns that differ in kind from the rest, or that are headed as figures are."""
    values = _sample(columns)
    found = {}
    varying = sum(len(set(column.entries)) > 1 for column in columns)
    named = sum(words.could_be_name(column.heading) for column in columns)
    ordered = np.sort(np.where(values > 0, values, np.inf))
    counts = (values > 0).sum(axis=1)
    typical = ordered[np.arange(len(values)), (counts - 1) // 2]
    for place, column in enumerate(columns):
        # Of two columns, each is measured against the other.
        ratios = values[:, place] / np.fmax(
            values[:, 1 - place] if len(columns) == 2 else typical, 1e-12
        )
        ratios = ratios[(ratios > 0) & (ratios < 1e11)]
        heading = column.heading
        has_own_unit = bool(split_unit(heading)[1] or words.split_rate(heading)[1]) or any(
            map(has_unit, column.entries[:1])
        )
        is_far = max(np.sum(ratios > _FAR_OFF), np.sum(ratios < 1 / _FAR_OFF)) > 0.8 * len(ratios)
        if is_percent(column):
            found[column] = "holds percentages"
        elif words.FIGURE.fullmatch(words.plain(heading)):
            found[column] = "is headed as a figure"
        elif mentions(words.PERSON, heading) or has_own_unit:
            continue
        elif mentions(words.SIDE_TIME, heading):
            found[column] = "is headed as a part of the time"
        elif not heading:
            found[column] = "has no heading"
        elif len(ratios) >= _LEAST_ROWS and is_far:
            found[column] = "has numbers of another size than the rest"
        elif len(column.entries) >= SURE_ROWS and len(set(column.entries)) == 1 and varying:
            found[column] = "is the same in every row"
        elif len(column.entries) > SURE_ROWS and _is_lone_counter(column, columns):
            found[column] = "counts the rows"
        elif words.has_other_unit(heading):
            found[column] = "has a unit that is not one of time"
        elif " " in heading and named and not words.could_be_name(heading):
            found[column] = "is not headed like a name"
    return found


def _is_lone_counter(column: Column, columns: Sequence[Column]) -> bool:
    """Whether a column counts the rows, and no other one rises in even steps."""

    def is_even(other: Column) -> bool:
        return len(set(np.diff(other.numbers[:SAMPLE_ROWS]).tolist())) == 1

    return column.is_running and sum(map(is_even, columns)) == 1


def rating_scale(values: Numbers) -> str | None:
    """Name the scale of ratings that all the numbers would fit."""
    rated = values[values > 0]
    if len(rated) < 4:
        return None
    if rated.max() <= _TOP_GRADE and rated.min() >= 1:
        return f"a scale from 1 to {_TOP_GRADE}"
    for low, high, name in ((20, 160, "percent"), (0.2, 1.6, "factors around 1")):
        if (
            low <= rated.min()
            and rated.max() <= high
            and high > 1.25 * np.median(rated) > 0.45 * high
        ):
            return f"a scale of {name}"
    return None


def like_ratings(values: Numbers, has_links: bool) -> str | None:
    """Say why numbers by task and worker look like skill ratings, whatever their headings say."""
    workers = values.shape[1]
    values = values[~np.isnan(values)]
    rated = values[values > 0]
    if workers < 2 or len(values) < 9 or len(rated) < 4:
        return None
    are_grades = not (values % 1).any() and values.max() <= _TOP_GRADE
    if are_grades and set(values.tolist()) == {0, 1}:
        return "they are all 0 or 1"
    if are_grades and len(values) >= (40 if has_links else 12) and workers > 2:
        return f"they are all whole numbers up to {_TOP_GRADE}"
    are_round = not (rated % 5).any() and 100 in rated and rated.min() >= 40
    if rated.min() >= 20 and rated.max() <= 160 and (np.mean(rated == 100) >= 0.2 or are_round):
        return "they gather around 100"
    are_factors = rated.min() >= 0.2 and rated.max() <= 1.6
    return "they gather around 1" if are_factors and np.mean(rated == 1) >= 0.25 else None


def ratings_doubt(table: Table, why: str) -> Doubt:
    """Make the doubt for numbers that seem to be skill ratings.

    It offers no reading, since ratings alone make no line.
    """
    return table.doubt(
        f"the numbers seem to be skill ratings rather than times: {why}; ratings go in "
        "--skills FILE, beside a table of standard times; if they are times, give their --unit",
        [],
    )


def as_readings(table: Table, columns: Sequence[Column]) -> str | None:
    """Say why the columns look like stopwatch readings of the same work."""
    stem = _common_stem(columns)
    if stem is None or mentions(words.PERSON, stem) or mentions(words.PRODUCT, stem):
        return None
    # Headings that are bare numbers leave it to the captions to say what they count.
    texts = [stem] if stem else [stem, *table.captions]
    if mentions(words.OBSERVATION, *texts) or words.mentions_time(stem):
        return "their headings say so"
    values = _sample(columns)
    is_numbered = all(any(map(str.isdigit, column.heading)) for column in columns)
    is_short = len(values) < _LEAST_ROWS or len(columns) < (2 if stem else 3)
    if not is_numbered or is_short or not (values > 0).all():
        return None
    spread = np.ptp(values, axis=1) / values.mean(axis=1)
    # A worker is faster or slower than the others throughout, and a reading is not.
    pace = (values / values.mean(axis=1, keepdims=True)).mean(axis=0)
    is_level = np.ptp(pace) < 0.15 and np.median(spread) <= _READING_SPREAD
    means = values.mean(axis=1)
    is_level &= np.ptp(means) > 2 * np.median(spread) * means.mean()
    return "they are numbered, and nearly equal in each row" if is_level else None


def as_models(table: Table, columns: Sequence[Column]) -> str | None:
    """Say why the columns look like product models."""
    headings = [column.heading for column in columns]
    if 2 * sum(mentions(words.PERSON, heading) for heading in headings) > len(headings):
        return None
    if 2 * sum(mentions(words.PRODUCT, heading) for heading in headings) > len(headings):
        return "their headings say so"
    if table.sheet.turned and mentions(words.PRODUCT, *table.captions[-1:]):
        return "their heading says so"
    values = _sample(columns)
    skipped = int(((values == 0).any(axis=1) & (values > 0).any(axis=1)).sum())
    distinct = [len(set(row[row > 0].tolist())) for row in values]
    is_shared = 2 * distinct.count(1) > len(values) >= SURE_ROWS
    if (skipped > 1 and 10 * skipped >= len(values)) or (skipped and is_shared):
        return "some have 0 for a task that takes others time"
    stem = _common_stem(columns)
    is_bare = not stem or (len(stem) == 1 and stem not in "mv")
    if stem is not None and not is_bare and not words.are_initialled_names(headings):
        return "they are a series, and nothing says that it is one of people"
    if stem is not None and mentions(words.PRODUCT, *table.captions[1:]) and len(stem) < 2:
        return "the sheet speaks of products"
    return None


def _common_stem(columns: Sequence[Column]) -> str | None:
    """Give the stem of the numbered headings, if most of them share one."""
    stems = [series_stem(column.heading) for column in columns]
    stem = max(stems, key=lambda stem: (stem is not None, stems.count(stem)))
    return stem if stems.count(stem) > max(len(stems) / 2, 1) else None
