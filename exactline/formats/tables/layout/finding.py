"""Finding the table in a sheet: where its headings are, if it has any, and which way round it is."""

import itertools
import re
from collections.abc import Set
from dataclasses import replace

from exactline.formats.grids.sheets import Sheet
from exactline.formats.tables.content.cells import is_cannot, is_faulty, looks_like_time
from exactline.formats.tables.content.references import may_refer
from exactline.formats.tables.content.vocabulary import (
    PERSON,
    PRODUCT,
    SHARE,
    TASK_ROLES,
    Role,
    is_signature,
    is_summary,
    mentions,
    mentions_task,
    plain,
    role_of,
    series_stem,
    split_unit,
)
from exactline.formats.tables.layout.areas import cropped
from exactline.formats.tables.layout.table import SAMPLE_ROWS, Table
from exactline.formats.tables.options import Choice, TableOptions
from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.mix import parse_weights
from exactline.problems.units import unit_of

_HEADER_SEARCH_ROWS = 60
"""The header is looked for among this many filled rows at the top of a sheet."""
UNUSED_ROW = "an unused row of the form"
_LISTS = (Role.PREDECESSORS, Role.SUCCESSORS)
"""The roles of the columns whose cells list tasks."""


def find_table(sheet: Sheet, options: TableOptions) -> Table | None:
    """Find a sheet's table, with the row that is most like a header as its headings.

    `with_headings_settled` may later find that this row is data. An empty sheet gives None.
    """
    sheet = _unmerged(sheet)
    if area := options.get("range"):
        sheet = cropped(sheet, area)
    filled = list(itertools.islice(sheet.filled_rows(), _HEADER_SEARCH_ROWS))
    if (wanted := options.get("header_row")) is not None:
        if options.get("no_header"):
            raise InputError("give --header-row or --no-header, not both")
        rows = [row for row in sheet.filled_rows() if sheet.row_label(row) == str(wanted)]
        if not rows:
            raise InputError(f"--header-row: there is nothing in row {quoted(wanted)}")
        return _headed(sheet, rows[0])
    if area:
        return headless(sheet, filled[0]) if options.get("no_header") else _headed(sheet, filled[0])
    # A lone cell is a title, unless it heads the second of two columns under a blank corner.
    rows = [
        row
        for row in filled
        if sum(map(bool, cells := sheet.rows[row])) > 1 or (len(cells) == 2 and not cells[0])
    ] or filled
    if not rows:
        return None
    if options.get("no_header"):
        return headless(sheet, rows[0])
    return _headed(sheet, _likeliest_header(sheet, rows, options))


def headless(sheet: Sheet, first: int) -> Table:
    """Make a table without headings of the rows from `first` on."""
    body = list(sheet.filled_rows(first))
    return _table(sheet, None, [""] * max(len(sheet.rows[row]) for row in body), body)


def _table(sheet: Sheet, header: int | None, headings: list[str], body: list[int]) -> Table:
    """Make a table whose captions are the sheet's name and the rows above it."""
    top = body[0] if header is None else header
    titles = list(itertools.takewhile(lambda row: row < top, sheet.filled_rows()))
    captions = [sheet.name, *(cell for row in titles for cell in sheet.rows[row] if cell)]
    left_out = dict.fromkeys(titles, "above the table")
    return Table(sheet, header, headings, body, captions=captions, left_out=left_out)


def _unmerged(sheet: Sheet) -> Sheet:
    """Copy the value of each merged area into its cells.

    A time holds for every cell. A title or a heading holds down the area, and not across it.
    """
    if not sheet.merged:
        return sheet
    rows = [list(row) for row in sheet.rows]
    for (top, left), (bottom, right) in sheet.merged:
        value = sheet.cell(top, left) if top < len(rows) else ""
        last = right if looks_like_time(value) or is_faulty(value) else left
        for cells in rows[top : bottom + 1]:
            cells[left : last + 1] = [value] * len(cells[left : last + 1])
    return replace(sheet, rows=rows, merged=())


def _likeliest_header(sheet: Sheet, rows: list[int], options: TableOptions) -> int:
    """Choose the row that is most like a header."""
    keys = ("task_column", "time_column", "predecessor_column")
    named = {str(options.get(key)).strip().casefold() for key in keys if options.get(key)}
    # A single letter is more likely to be a column's letter, and a task's name, than a heading.
    named = {name for name in named if len(name) > 1 and name != "none"}
    widest = max(sum(map(bool, sheet.rows[row])) for row in rows)

    def merit(row: int) -> float:
        """Score a row as a header, which has known headings, is as wide as the table, and has no times."""
        cells = [cell for cell in sheet.rows[row][:40] if cell and not cell.endswith(":")]
        roles = {Role.TASK if role in TASK_ROLES else role for role in map(role_of, cells)}
        telling = roles & {Role.TASK, Role.PREDECESSORS, Role.SUCCESSORS, Role.TIME, Role.WORKER}
        wide = 2 * sum(map(bool, sheet.rows[row])) > widest or not sheet.rows[row][0]
        numeric = any(map(looks_like_time, cells))
        asked_for = named & set(map(str.casefold, cells))
        return len(telling) + 3 * len(asked_for) + 1.5 * wide - 0.75 * numeric

    # Task names such as "final step" sound like headings, so a later row must be clearly better.
    header = rows[0]
    below = itertools.islice(sheet.filled_rows(header + 1), len(sheet.rows[header]) + 1)
    if _has_row_over_matrix([sheet.cell(row, 0) for row in below], sheet.rows[header][1:]):
        return header
    for row in rows[1:]:
        if merit(row) > merit(header) and (merit(header) < 1.75 or merit(row) >= 3.5):
            header = row
    # A row of data, such as a closing remark, must not pass for the header of nothing.
    has_times = any(any(map(looks_like_time, sheet.rows[row])) for row in rows if row > header)
    return header if has_times or merit(header) >= 3.5 else rows[0]


def _headed(sheet: Sheet, header: int) -> Table:
    """Make the table under a header row, which a second row or a row of units may continue."""
    body = list(sheet.filled_rows(header + 1))
    width = max(len(sheet.rows[row]) for row in [header, *body[: 50 * SAMPLE_ROWS]])
    headings = [sheet.cell(header, column) for column in range(width)]
    spanning = []
    if body and _continues_header(headings, sheet.rows[body[0]]):
        lower = sheet.rows[body.pop(0)]
        pairs = zip(headings, lower, strict=False)
        spanning = [above for above, below in pairs if below not in ("", above)]
        headings = _joined(headings, lower)
    if body and (with_units := _with_units(headings, sheet.rows[body[0]])):
        headings = with_units
        body = body[1:]
    table = _table(sheet, header, headings, body)
    table.captions += filter(None, spanning)
    repeats = [row for row in body if sheet.rows[row] == sheet.rows[header]]
    is_data = all(map(looks_like_time, filter(None, sheet.rows[header])))
    table = table if is_data else table.without(dict.fromkeys(repeats, "repeats the headings"))
    # Formulas are often filled far down, and give 0 where there is no task.
    zeros = itertools.takewhile(lambda row: set(sheet.rows[row]) <= {"", "0"}, reversed(table.body))
    blank = [row for row in zeros if "" in sheet.rows[row][:2] or len(body) > SAMPLE_ROWS]
    return table.without(dict.fromkeys(blank, UNUSED_ROW))


def _with_units(headings: list[str], cells: list[str]) -> list[str] | None:
    """Add to the headings a row that holds nothing but their units, if this is one."""
    marks = [cell.strip("()[] -") for cell in cells]
    if cells[0].strip("-") or not all(unit_of(mark) for mark in marks if mark):
        return None
    pairs = itertools.zip_longest(headings, marks, fillvalue="")
    return [f"{heading} ({mark})" if heading and mark else heading for heading, mark in pairs]


def _continues_header(headings: list[str], cells: list[str]) -> bool:
    """Whether a row names the columns under a heading that spans them."""
    pairs = list(zip(headings, cells, strict=False))
    tasks = [cell in ("", heading) for heading, cell in pairs if role_of(heading) in TASK_ROLES]
    return bool(tasks) and all(tasks) and any(cell and not heading for heading, cell in pairs)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Join two rows of headings. The lower one wins, and gets the unit of the heading over it."""
    headings = []
    unit = None
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        unit = split_unit(above)[1] if above else unit
        own = below and below != above
        headings.append(f"{below} ({unit})" if own and unit else below or above)
    return headings


def with_headings_settled(table: Table, options: TableOptions) -> Table:
    """Give the table without headings, if the row that was taken for them is the first task."""
    if table.header is None or options.get("header_row") is not None or options.get("range"):
        return table
    sheet = table.sheet
    over_numbers = [column.heading for column in table.columns if column.is_numeric]
    over_text = [column.heading for column in table.columns if not column.is_numeric]
    numbers = [cell for cell in over_numbers if looks_like_time(cell)]
    if not numbers or not all(looks_like_time(cell) or is_cannot(cell) for cell in over_numbers):
        return table
    above = [row for row in table.left_out if any(map(looks_like_time, sheet.rows[row][1:]))]
    alike = [row for row in above if len(sheet.rows[row]) >= len(sheet.rows[table.header]) - 1]
    bare = headless(sheet, min([*alike, table.header]))
    first = bare.columns[0]
    corner = table.columns[0].heading
    is_cited = may_refer(corner) and any(
        corner in cell.replace(";", " ").replace(",", " ").split() or corner == cell
        for column in table.columns[1:]
        if not column.is_numeric
        for cell in column.entries
    )
    is_telling = any(role_of(cell) and series_stem(cell) is None for cell in over_text)
    is_numbering = numbers in ([str(n + start) for n in range(len(numbers))] for start in (0, 1))
    if is_cited or (first.is_running and first.cells[0] and len(first.cells) > 1):
        return bare
    if not corner or (is_telling and (len(over_text) > 1 or " " not in corner or is_numbering)):
        return table
    if is_numbering and len(numbers) > 1:
        return table
    looks_like_badges = len(set(numbers)) == len(numbers) > 1 and all(map(str.isdigit, numbers))
    is_in_series = series_stem(corner) is not None and series_stem(corner) in map(
        series_stem, table.columns[0].entries
    )
    if not over_text or is_in_series or not (looks_like_badges or is_telling):
        return bare
    row = sheet.row_label(table.header)
    raise table.doubt(
        "this row could hold the headings or the first task",
        [
            Choice("It is data", {"no_header": True}),
            Choice("It is the header", {"header_row": row}),
        ],
    )


def upright(table: Table, options: TableOptions, cited: Set[str]) -> Table:
    """Turn a table that has a column for each task. `cited` are the names in other sheets."""
    wanted = options.get("tasks_in")
    if wanted not in (None, "rows", "columns"):
        raise InputError(f"--tasks-in is {quoted(wanted)}; give rows or columns")
    if wanted != "rows" and _has_models_down(table, options):
        table = turned(table)
        shares = zip(table.body, table.columns[0].cells, strict=True)
        return table.without(
            {r: "the models' shares" for r, name in shares if SHARE.fullmatch(plain(name))}
        )
    is_sideways = wanted == "columns" or (wanted is None and _is_sideways(table, cited))
    return turned(table) if is_sideways else table


def _has_models_down(table: Table, options: TableOptions) -> bool:
    """Whether there is a row for each product model, and a column for each task."""
    first = table.columns[0]
    if table.header is None or not first.is_key or table.announcing(Role.PREDECESSORS, Role.TIME):
        return False
    if options.get("mix") is not None:
        models = parse_weights(options.get("mix"))
        return (
            all(map(first.names.find, models))
            and not all(map(table.has_heading, models))
            and not mentions_task(first.heading)
        )
    is_told = any(options.get(name) for name in ("tasks_in", "task_column"))
    return (
        mentions(PRODUCT, first.heading)
        and len(table.columns) > 3
        and not is_told
        and all(column.is_numeric or not column.entries for column in table.columns[1:])
    )


def _is_sideways(table: Table, cited: Set[str]) -> bool:
    """Whether a table has a column for each task. `cited` are the names in other sheets."""
    first, *others = table.columns
    if table.header is None or table.announcing(Role.PREDECESSORS) or not others:
        return False
    if len(others) < 5 and table.announcing(Role.TIME):
        return False
    labels = first.cells[:1000]
    headings = [column.heading for column in others]
    short = [role_of(label) for label in labels if plain(label).count(" ") < 2]
    corner = first.heading.replace("\\", "/").split("/")[0]
    if role_of(corner) is Role.WORKER or _is_people(corner):
        return not any(c.announced in TASK_ROLES and not c.is_numeric for c in others[:3])
    numbered = all(series_stem(label) is not None for label in labels)
    return (
        Role.PREDECESSORS in short
        or _has_row_over_matrix(labels, headings)
        or (short == [Role.TIME] and len(labels) == 1 < len(others))
        or len(set(headings) & cited) > max(len(set(c.cells) & cited) for c in table.columns[:3])
        or (len(others) > 1 and all(mentions_task(h) and series_stem(h) for h in headings))
        or (numbered and all(mentions(PERSON, x) and len(x) > 5 for x in labels) and not corner)
    )


def _has_row_over_matrix(labels: list[str], headings: list[str]) -> bool:
    """Whether the rows are named as the columns are, but for one, which then holds the times."""
    return len(labels) - 1 == len(set(labels) & set(headings)) == len(headings) > 2 and not all(
        map(str.isdecimal, labels)
    )


def _is_people(heading: str) -> bool:
    """Whether a heading such as "StaffID" or "Employee no." is over people. "Op no." is not."""
    return bool(re.match(r"(?:staff|employee|worker|operator|emp|personnel)\b", plain(heading)))


def turned(table: Table) -> Table:
    """Swap a table's rows and columns, so that its first column becomes the headings."""
    sheet = table.sheet
    top = table.body[0] if table.header is None else table.header
    if sheet.delimiter:
        for row in table.body:
            cells = sheet.rows[row]
            if len(cells) != len(sheet.rows[top]) and any(map(looks_like_time, cells)):
                raise sheet.error(row, None, "the row is not as long as the header")
    rows = [cells if row >= top else [] for row, cells in enumerate(sheet.rows)]
    sheet = replace(sheet, rows=rows).turn()
    first = table.columns[0].index
    if table.header is None:
        return headless(sheet, first)
    captions = [*table.captions, sheet.rows[first][top]]
    sheet.rows[first][top] = "task"
    body = list(sheet.filled_rows(first + 1))
    return Table(sheet, header=first, headings=sheet.rows[first], body=body, captions=captions)


def require_even_rows(table: Table) -> None:
    """Refuse a text file's row that has a cell too many or too few.

    It would shift times to the wrong workers.
    """
    sheet = table.sheet
    if not sheet.delimiter or sheet.turned or not table.body:
        return
    top = sheet.rows[table.body[0] if table.header is None else table.header]
    width = max((c.index + 1 for c in table.columns if c.heading), default=len(top))
    # With spaces between the cells, a blank last cell cannot be written.
    last = [column for column in table.columns if column.heading][-1:]
    is_open = sheet.delimiter == " " and any(c.announced in _LISTS for c in last)
    fewest_cells = width - 1 if is_open else width
    for row in table.body:
        cells = sheet.rows[row]
        short = len(cells) < fewest_cells and not is_remark(cells)
        if short or (len(cells) > len(top) and any(cells[width:]) and not is_open):
            first = "first" if table.header is None else "header"
            cause = f"the row has {counted(len(cells), 'cell')}, but the {first} has {width}"
            raise sheet.error(row, None, cause)


def is_remark(cells: list[str]) -> bool:
    """Whether a row starts as a total, a signature or a comment does."""
    label = next(cell for cell in cells if cell)
    return is_summary(label) or is_signature(label) or label.startswith("# ")
