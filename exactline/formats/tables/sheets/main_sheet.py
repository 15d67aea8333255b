"""Which sheet of a workbook holds the times, and what became of the others."""

from collections.abc import Mapping, Sequence

from exactline.formats.grids.sheets import Sheet, find_sheet
from exactline.formats.tables.content.vocabulary import Role
from exactline.formats.tables.layout.areas import area_of, runs
from exactline.formats.tables.layout.finding import find_table
from exactline.formats.tables.layout.table import Table
from exactline.formats.tables.options import Choice, Doubt, TableOptions
from exactline.formats.tables.reading import LEFT_OUT, Part
from exactline.formats.tables.roles import figures
from exactline.formats.tables.sheets.pairs import headed_ends
from exactline.problems.errors import InputError, listed, quoted


def main_table(sheets: Sequence[Sheet], options: TableOptions, is_shop: bool = False) -> Table:
    """Find the table of times. Raises a `Doubt` if several sheets are equally like one."""
    if (name := options.get("sheet")) is not None:
        sheets = [find_sheet(sheets, name, "--sheet")]
    if len(sheets) > 1:
        tables = [find_table(sheet, {}) for sheet in sheets]
        merits = [_merit(table, list(filter(None, tables)), is_shop) for table in tables]
        sheets = [
            sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits)
        ]
        if len(sheets) > 1 and max(merits) >= 0:
            raise Doubt(
                f"each of the sheets {listed(sheet.name for sheet in sheets)} could hold the times",
                [Choice(f"Read {quoted(sheet.name)}", {"sheet": sheet.name}) for sheet in sheets],
            )
    table = find_table(sheets[0], options) if sheets else None
    if table is None or (len(table.columns) < 2 and not table.columns[0].is_numeric):
        example = "job,mix,bake" if is_shop else "task,predecessors,Ana,Bruno"
        raise InputError(
            f"found no table; one has a header such as {example} "
            f"and then a row for each {'job' if is_shop else 'task'}"
        )
    return table if options.get("range") else _one_of_twins(table, options)


def _one_of_twins(table: Table, options: TableOptions) -> Table:
    """Among tables side by side with the same headings, take the one that the options name, or ask."""
    twins = runs(column.index for column in table.columns)
    headings = {tuple(table.headings[index] for index in own) for own in twins}
    if table.header is None or len(twins) < 2 or len(twins[0]) < 2 or len(headings) > 1:
        return table
    areas = [area_of(table.sheet, [table.header, *table.body], own) for own in twins]
    name = options.get("time_column") or options.get("task_column")
    for own, area in zip(twins, areas, strict=True):
        if name and table.find(name, "--time-column").index in own:
            return find_table(table.sheet, options | TableOptions(range=area)) or table
    choices = [Choice(f"Read the one in {area}", {"range": area}) for area in areas]
    raise table.doubt("several tables stand side by side", choices)


def has_times(table: Table) -> bool:
    """Whether a table has a column of numbers that could be times."""
    ends = headed_ends(table) or ()
    return any(
        column.announced in (None, Role.TIME) and column not in ends and column.is_numeric
        for column in table.columns
        if column.heading or not column.is_running
    )


def _merit(table: Table | None, tables: Sequence[Table], is_shop: bool) -> int:
    """Rank a sheet by how much it is like the table of times."""
    if table is None:
        return -1
    numeric = [column for column in table.columns[1:] if column.is_numeric]
    if not (numeric if is_shop else has_times(table)):
        return 0
    if is_shop:
        return 3 if len(numeric) > 1 else 2
    headings = {column.heading for column in table.columns[1:]}
    is_matrix = len(headings) > 1 and headings <= set(table.columns[0].cells)
    if is_matrix or any(_only_cites(table, other) for other in tables if other is not table):
        return 1
    names_tasks = table.announcing(Role.ID, Role.TASK, Role.PREDECESSORS, Role.WORKER)
    # Workers' ratings are no mere aside.
    has_ratings = table.announcing(Role.WORKER) and any(map(figures.is_percent, numeric))
    is_telling = table.announcing(Role.TASK, Role.PREDECESSORS) or has_ratings
    merit = 2
    if names_tasks:
        merit += 1
    if is_telling:
        merit += 1
    return merit


def _only_cites(table: Table, other: Table) -> bool:
    """Whether a table is no more than pairs of the names that another one lists."""
    if len(table.columns) not in (2, 3) or table.announcing(Role.TIME):
        return False
    cells = {cell for column in table.columns[-2:] for cell in column.cells}
    return any(c.is_running and cells <= set(c.cells) for c in other.columns[:2])


def sheet_parts(
    sheets: Sequence[Sheet],
    main: Table,
    options: TableOptions,
    roles: Mapping[str, tuple[str, str]],
) -> list[Part]:
    """Give every sheet's role, with the reason."""
    if not sheets[0].name:  # A text file or a data frame has no sheets to account for.
        return []
    is_chosen = options.get("sheet") is not None
    parts = []
    for number, sheet in enumerate(sheets, 1):
        if sheet.name == main.sheet.name:
            role = "times"
            why = "--sheet" if is_chosen else "it is most like a table of times"
        elif sheet.hidden or not any(map(any, sheet.rows)):
            role = LEFT_OUT
            why = "it is hidden" if sheet.hidden else "it is empty"
        elif sheet.name in roles:
            role, why = roles[sheet.name]
        else:
            role = LEFT_OUT
            why = (
                "--sheet names another"
                if is_chosen
                else "it has neither the times nor pairs of tasks"
            )
        parts.append(Part(place=f"sheet {number}", name=sheet.name, role=role, why=why))
    return parts
