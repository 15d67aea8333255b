"""Reading the cells of the columns that hold times."""

from decimal import Decimal

import numpy as np

from exactline.formats.tables.content.cells import TimeReader, is_percentage, require_sound
from exactline.formats.tables.content.vocabulary import (
    RATING,
    Role,
    mentions,
    plain,
    split_rate,
    split_unit,
    unit_within,
)
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import NONE, LineOptions
from exactline.formats.tables.roles.time_columns import TimeColumns
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.limits import require_size
from exactline.problems.times import MEAN_PLACES
from exactline.problems.units import SECONDS, parse_unit

Times = list[list[Decimal | None]]
CANNOT_MARK = "-1"
"""Among times by worker, programs write this for "cannot do"."""


def read_times(table: Table, found: TimeColumns, options: LineOptions) -> tuple[Times, TimeReader]:
    """Give a row of exact times for each row of the table, and the reader with its notes and unit."""
    require_size(workers=len(found.columns))
    usual = parse_unit(options.get("unit"))
    first = found.columns[0]
    if found.kind == "time" and (first.announced is Role.TIME or " " in plain(first.heading)):
        usual = usual or unit_within(first.heading)
    period = _period(found, options)
    units = [None if period else split_unit(c.heading)[1] or usual for c in found.columns]
    distinct: dict[str | None, set[str]] = {unit: set() for unit in units}
    for unit, column in zip(units, found.columns, strict=True):
        distinct[unit].update(column.cells)
    reader = TimeReader(distinct, table.sheet.delimiter, options.get("decimal"), found.is_named)
    known: dict[str | None, dict[str, Decimal | None]] = {unit: {} for unit in units}
    by_column = []
    for unit, column in zip(units, found.columns, strict=True):
        if table.header is not None:
            with located(table.sheet.place(table.header, column.index)):
                require_sound(column.heading)
        parsed = known[unit]
        if found.kind == "worker" and CANNOT_MARK in distinct[unit]:
            parsed[CANNOT_MARK] = None
        for cell in dict.fromkeys(column.cells):
            try:
                if cell not in parsed:
                    parsed[cell] = reader.read(cell, unit)
            except InputError as error:
                row = table.body[column.cells.index(cell)]
                raise error.at(table.sheet.place(row, column.index)) from None
        by_column.append([parsed[cell] for cell in column.cells])
    times = [list(row) for row in zip(*by_column, strict=True)]
    if period:
        seconds = int(SECONDS[period])
        times = [[_rounded(seconds / rate) if rate else None for rate in row] for row in times]
        reader.unit = "s"
        reader.notes.append(f"The numbers are units in one {period}, and were turned into seconds.")
    if found.kind == "station":
        return [[sum(filter(None, row), Decimal(0))] for row in times], reader
    if found.kind == "reading":
        return [[_mean(row)] for row in times], reader
    return times, reader


def _period(found: TimeColumns, options: LineOptions) -> str | None:
    """Give the unit of time that the numbers count units in, or None if they are times."""
    if (given := options.get("rates")) is None:
        periods = {split_rate(column.heading)[1] for column in found.columns}
        return periods.pop() if len(periods) == 1 else None
    if given not in ("h", "min", NONE):
        raise InputError(f"--rates is {quoted(given)}; give h or min")
    return None if given == NONE else given


def scaling_columns(table: Table, options: LineOptions) -> list[tuple[Column, str]]:
    """Give the columns that scale the times, each with its role."""
    given = (
        (options.get("multiply_by"), "--multiply-by", "multiplier"),
        (options.get("divide_by"), "--divide-by", "divisor"),
    )
    return [(c, role) for names, flag, role in given if names for c in table.find_all(names, flag)]


def scaled(times: Times, column: Column, role: str, decimal: str | None) -> Times:
    """Multiply or divide each row's times by its number in a column. A blank counts as 1."""
    table = column.table
    reader = TimeReader(
        {None: set(column.cells)}, table.sheet.delimiter, decimal, takes_percent=True
    )
    is_pace = mentions(RATING, column.heading) and np.nanmedian(column.numbers) > 10
    found = []
    for row, cell, own in zip(table.body, column.cells, times, strict=True):
        with located(table.sheet.place(row, column.index)):
            if (factor := reader.read(cell, None)) is None:
                factor = Decimal(1)
            elif is_pace or is_percentage(cell) or "%" in column.heading:
                factor /= 100
            if role == "divisor" and not factor:
                raise InputError("a time cannot be divided by 0")
        factor = 1 / factor if role == "divisor" else factor
        found.append([time and _rounded(time * factor) for time in own])
    return found


def _rounded(time: Decimal) -> Decimal:
    return time.quantize(MEAN_PLACES)


def _mean(readings: list[Decimal | None]) -> Decimal | None:
    taken = [time for time in readings if time is not None]
    return _rounded(sum(taken, Decimal(0)) / len(taken)) if taken else None
