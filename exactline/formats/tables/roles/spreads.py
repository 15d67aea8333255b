"""How far each task's time varies: from a column of deviations or variances, or from stopwatch readings."""

import contextlib
import statistics
from decimal import Decimal

from exactline.formats.tables.content.cells import TimeReader, has_unit, is_cannot, is_percentage
from exactline.formats.tables.content.vocabulary import plain, split_unit
from exactline.formats.tables.layout.table import Column
from exactline.formats.tables.options import NONE, LineOptions
from exactline.formats.tables.roles.draft import Draft
from exactline.formats.tables.roles.plant_columns import SPREAD, VARIANCE
from exactline.formats.tables.roles.time_cells import read_times
from exactline.formats.tables.roles.time_columns import A_READING, TimeColumns
from exactline.problems.errors import InputError, quoted
from exactline.problems.units import SECONDS

_WIDEST = 3
"""The largest standard deviation that is accepted, as a multiple of the task's time."""


def read_spreads(
    draft: Draft, columns: dict[str, Column], options: LineOptions
) -> list[float | None]:
    """Give each task's standard deviation as a share of its mean time, or nothing."""
    named = [
        role for role in (SPREAD, VARIANCE) if options.get(f"{role}_column") not in (None, NONE)
    ]
    if len(named) > 1:
        raise InputError("give --spread-column or --variance-column, not both")
    role = next((role for role in (*named, SPREAD, VARIANCE) if role in columns), None)
    if role is None:
        return [] if options.get("spread_column") == NONE else _from_readings(draft, options)
    try:
        return _from_column(draft, columns[role], role, options)
    except InputError as error:
        # In a plant, "variance" may also mean the actual time less the standard one.
        if named or plain(split_unit(columns[role].heading)[0]) == SPREAD:
            raise
        draft.notes.append(f"A column was left out: {error}.")
        return []


def _from_column(
    draft: Draft, column: Column, role: str, options: LineOptions
) -> list[float | None]:
    """Give each task's spread as a share of its mean time, from a column of deviations or variances."""
    sheet = draft.table.sheet
    unit = draft.plant.get("unit")
    shares = list[float | None]()
    cells = [sheet.cell(row, column.index) for row in draft.rows]
    has_units = role == SPREAD and any(map(has_unit, cells))
    own_unit = split_unit(column.heading)[1] or (unit if has_units else None)
    reader = TimeReader(
        {own_unit: set(cells)}, sheet.delimiter, options.get("decimal"), takes_percent=True
    )
    factor = float(SECONDS[reader.unit] / SECONDS[unit]) if reader.unit and unit else 1.0
    for row, cell, times in zip(draft.rows, cells, draft.times, strict=True):
        try:
            value = None if is_cannot(cell) else float(reader.read(cell, own_unit) or 0)
        except InputError:
            cause = f"the {role} {quoted(cell)} is not a number of 0 or more"
            raise sheet.error(row, column.index, cause) from None
        mean = statistics.fmean([float(time) for time in times if time is not None] or [0])
        is_share = role == SPREAD and (is_percentage(cell) or "%" in column.heading)
        if value is None or not (mean or is_share):
            shares.append(None)
            continue
        deviation = value**0.5 if role == VARIANCE else value
        share = value / 100 if is_share else deviation * factor / mean
        if share > _WIDEST:
            cause = f"the {role} {quoted(cell)} means a deviation of over {_WIDEST} times the task's time"
            raise sheet.error(row, column.index, cause)
        shares.append(share)
    return shares


def _from_readings(draft: Draft, options: LineOptions) -> list[float | None]:
    """Give each task's spread from its stopwatch readings, or nothing if there are none."""
    chosen = draft.chosen
    beside = [column for column, why in chosen.passed_over.items() if why == A_READING]
    readings = chosen.columns if chosen.kind == "reading" else beside
    if len(readings) > 1 and draft.rows == draft.table.body:
        with contextlib.suppress(InputError):  # Readings beside a time need not be sound.
            times, _ = read_times(draft.table, TimeColumns("worker", readings, chosen.why), options)
            return [_share([time for time in row if time is not None]) for row in times]
    return []


def _share(readings: list[Decimal]) -> float | None:
    """Give the standard deviation of readings as a share of their mean, capped at `_WIDEST`."""
    if len(readings) < 2 or not any(readings):
        return None
    return min(float(statistics.stdev(readings) / statistics.mean(readings)), _WIDEST)
