"""Reading the cells of the columns that hold times."""

from decimal import Decimal

from exactline.formats.tables.content.cells import TimeReader, require_sound
from exactline.formats.tables.content.vocabulary import Role, split_unit, unit_within
from exactline.formats.tables.layout.table import Table
from exactline.formats.tables.options import LineOptions
from exactline.formats.tables.roles.time_columns import TimeColumns
from exactline.problems.errors import InputError, located
from exactline.problems.limits import require_size
from exactline.problems.times import MEAN_PLACES
from exactline.problems.units import parse_unit

Times = list[list[Decimal | None]]


def read_times(table: Table, found: TimeColumns, options: LineOptions) -> tuple[Times, TimeReader]:
    """Give a row of exact times for each row of the table, and the reader with its notes and unit."""
    require_size(workers=len(found.columns))
    usual = parse_unit(options.get("unit"))
    if found.kind == "time" and found.columns[0].announced is Role.TIME:
        usual = usual or unit_within(found.columns[0].heading)
    units = [split_unit(column.heading)[1] or usual for column in found.columns]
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
        for cell in dict.fromkeys(column.cells):
            try:
                if cell not in parsed:
                    parsed[cell] = reader.read(cell, unit)
            except InputError as error:
                row = table.body[column.cells.index(cell)]
                raise error.at(table.sheet.place(row, column.index)) from None
        by_column.append([parsed[cell] for cell in column.cells])
    times = [list(row) for row in zip(*by_column, strict=True)]
    if found.kind == "station":
        return [[sum(filter(None, row), Decimal(0))] for row in times], reader
    if found.kind == "reading":
        return [[_mean(row)] for row in times], reader
    return times, reader


def _mean(readings: list[Decimal | None]) -> Decimal | None:
    taken = [time for time in readings if time is not None]
    return (sum(taken, Decimal(0)) / len(taken)).quantize(MEAN_PLACES) if taken else None
