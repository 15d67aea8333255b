"""Finding a sheet's header, and deciding what each column holds."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field

from exactline.formats.cells import is_cannot, is_faulty, looks_like_time
from exactline.formats.sheets import Sheet
from exactline.formats.vocabulary import (
    TASK_ROLES,
    Role,
    is_bare_time,
    role_of,
    split_unit,
    unit_of,
)
from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.limits import require_size

_HEADER_SEARCH_ROWS = 60
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Hints:
    """The options that settle what a table leaves open. Columns go by heading or by letter."""

    sheet: str | None = None
    task_column: str | None = None
    time_column: str | None = None
    predecessor_column: str | None = None
    worker_columns: Sequence[str] | str | None = None
    decimal: str | None = None


@dataclass
class Table:
    """A sheet with its header. `body` lists the filled rows below it."""

    sheet: Sheet
    header: int
    headings: list[str]
    body: list[int]
    roles: list[Role | None] = field(init=False)

    def __post_init__(self) -> None:
        self.roles = [role_of(heading) for heading in self.headings]

    def with_role(self, *roles: Role) -> list[int]:
        """List the columns of these roles, in the order of the roles."""
        return [c for role in roles for c, found in enumerate(self.roles) if found is role]

    def values(self, column: int, most: int | None = None) -> list[str]:
        return [self.sheet.cell(row, column) for row in self.body[:most]]

    def names(self, columns: Sequence[int]) -> str:
        return listed(self.headings[column] or "(no heading)" for column in columns)

    def error(self, cause: str, column: int | None = None) -> InputError:
        return self.sheet.error(self.header, column, cause)

    def find(self, name: str, option: str) -> int:
        """Find the column that an option names."""
        wanted = str(name).strip()
        for spell in (str, str.casefold, lambda heading: split_unit(heading)[0].casefold()):
            found = [
                c for c, heading in enumerate(self.headings) if spell(heading) == spell(wanted)
            ]
            if len(found) == 1:
                return found[0]
            if found:
                raise self.error(
                    f"{option}: several columns are called {quoted(name)}; use letters"
                )
        if wanted.isascii() and wanted.isupper() and wanted.isalpha() and len(wanted) <= 2:
            column = ord(wanted[-1]) - 65 + 26 * (ord(wanted[0]) - 64) * (len(wanted) - 1)
            if column < len(self.headings) and not self.sheet.turned:
                return column
        known = listed(filter(None, self.headings), 20)
        raise self.error(f"{option}: there is no column {quoted(name)}; the headings are {known}")

    def holds_times(self, column: int) -> bool:
        """Whether a third or more of a column's entries are times. The rest are then mistakes."""
        cells = [cell for cell in self.values(column, _SAMPLE_ROWS) if not is_cannot(cell)]
        cells = cells or [cell for cell in self.values(column) if not is_cannot(cell)]
        return 3 * sum(looks_like_time(c) or is_faulty(c) for c in cells) >= len(cells) > 0


def find_table(sheet: Sheet, hints: Hints) -> Table | None:
    """Take as the header the row with the most telling headings, or else the first wide row."""
    named = {
        str(name).strip().casefold()
        for name in (hints.task_column, hints.time_column, hints.predecessor_column)
        if name is not None
    }
    # A lone cell is a title, unless it heads the second of two columns under a blank corner.
    rows = [
        row
        for row in itertools.islice(sheet.filled_rows(), _HEADER_SEARCH_ROWS)
        if sum(map(bool, cells := sheet.rows[row])) > 1 or (len(cells) == 2 and not cells[0])
    ]
    if not rows:
        return None
    widest = max(sum(map(bool, sheet.rows[row])) for row in rows)

    def merit(row: int) -> float:
        """A header has known headings, is about as wide as the table, and holds no times."""
        cells = [cell for cell in sheet.rows[row][:40] if cell and not cell.endswith(":")]
        roles = {Role.TASK if role in TASK_ROLES else role for role in map(role_of, cells)}
        telling = len(
            roles & {Role.TASK, Role.PREDECESSORS, Role.SUCCESSORS, Role.TIME, Role.WORKER}
        )
        wide = 2 * sum(map(bool, sheet.rows[row])) > widest or not sheet.rows[row][0]
        numeric = any(map(looks_like_time, cells))
        return (
            telling + 3 * len(named & set(map(str.casefold, cells))) + 1.5 * wide - 0.75 * numeric
        )

    # Task names such as "final step" sound like headings, so a later row must be clearly better.
    header = rows[0]
    for row in rows[1:]:
        if merit(row) > merit(header) and (merit(header) < 1.75 or merit(row) >= 3.5):
            header = row
    body = list(sheet.filled_rows(header + 1))
    width = max(len(sheet.rows[row]) for row in [header, *body[:_SAMPLE_ROWS]])
    headings = [sheet.cell(header, column) for column in range(width)]
    if body and _continues_header(headings, sheet.rows[body[0]]):
        headings = _joined(headings, sheet.rows[body.pop(0)])
    if body and (with_units := _with_units(headings, sheet.rows[body[0]])):
        headings, body = with_units, body[1:]
    body = [row for row in body if sheet.rows[row] != sheet.rows[header]]
    return Table(sheet, header, headings, body)


def _with_units(headings: list[str], cells: list[str]) -> list[str] | None:
    """Add to the headings a row that holds nothing but their units, if this is one."""
    marks = [cell.strip("()[] -") for cell in cells]
    if cells[0].strip("-") or not all(unit_of(mark) for mark in marks if mark):
        return None
    pairs = itertools.zip_longest(headings, marks, fillvalue="")
    return [f"{heading} ({mark})" if heading and mark else heading for heading, mark in pairs]


def _continues_header(headings: list[str], cells: list[str]) -> bool:
    """Whether a row names the workers under a heading that spans their columns."""
    pairs = list(zip(headings, cells, strict=False))
    tasks = [cell in ("", heading) for heading, cell in pairs if role_of(heading) in TASK_ROLES]
    return bool(tasks) and all(tasks) and any(cell and not heading for heading, cell in pairs)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    headings, unit = [], None
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        unit = split_unit(above)[1] if above else unit
        own = below and below != above
        headings.append(f"{below} ({unit})" if own and unit else below or above)
    return headings


def task_candidates(table: Table, hints: Hints) -> list[int]:
    """List the columns that may name the tasks, the likeliest first."""
    if hints.task_column is not None:
        return [table.find(hints.task_column, "--task-column")]
    found = table.with_role(*TASK_ROLES)
    # After the first column, "N" and "No" are more likely to be workers than row numbers.
    found = [c for c in found if c <= min(found) or table.roles[c] is not Role.NUMBER or c < 2]
    first = next((c for c in range(len(table.headings)) if any(table.values(c, 5))), 0)
    if table.roles[first] is None and (not table.headings[first] or not table.holds_times(first)):
        found.append(first)
    return found


def link_columns(table: Table, hints: Hints) -> tuple[list[int], list[int]]:
    """List the columns of predecessors, and those of successors."""
    if hints.predecessor_column is not None:
        return [table.find(hints.predecessor_column, "--predecessor-column")], []
    return table.with_role(Role.PREDECESSORS), table.with_role(Role.SUCCESSORS)


def time_columns(table: Table, hints: Hints, taken: set[int]) -> tuple[list[int], bool]:
    """List the columns of times, and say whether they are one for each worker."""
    if hints.worker_columns is not None:
        if hints.time_column is not None:
            raise InputError("give --time-column or --worker-columns, not both")
        names = hints.worker_columns
        names = names.split(",") if isinstance(names, str) else names
        return [table.find(name, "--worker-columns") for name in names], True
    if hints.time_column is not None:
        return [table.find(hints.time_column, "--time-column")], False
    free = [c for c, heading in enumerate(table.headings) if heading and c not in taken]
    require_size(workers=len(free) if len(free) > 1000 else 0)
    unknown = [c for c in free if table.roles[c] in (None, Role.NUMBER)]
    workers = [c for c in unknown if table.holds_times(c)]
    times = [c for c in free if table.roles[c] is Role.TIME]
    times = [c for c in times if table.holds_times(c)] or times[
        : not workers or is_bare_time(table.headings[times[0]]) if times else 0
    ]
    # Beside other workers "Sam" is one of them, while "SAM" is the garment trade's standard minutes.
    bare = [c for c in times if is_bare_time(table.headings[c])]
    if (workers or len(bare) > 1) and bare == times:
        if not any(table.headings[c].startswith("SAM") for c in bare):
            workers, times = workers + bare, []
        elif all(table.headings[c].isupper() for c in workers):
            raise _ambiguous(table, times, workers)
    if len(times) > 1 or (times and len(workers) > 1):
        raise _ambiguous(table, times, workers)
    if times:
        return times, False
    idle = (
        [c for c in unknown if all(map(is_cannot, table.values(c)))]
        if len(unknown) > len(workers)
        else []
    )
    # Text among the workers' columns is a mistake to report, not a remark to skip.
    among = [
        c for c in range(min(workers, default=0), max(workers, default=0)) if table.headings[c]
    ]
    inside = [c for c in among if c in unknown and any(map(looks_like_time, table.values(c)))]
    links = (Role.PREDECESSORS, Role.SUCCESSORS)
    odd = [c for c in among if c not in unknown + workers and table.roles[c] not in links]
    if odd := [c for c in odd if table.holds_times(c) and hints.predecessor_column is None]:
        cause = f"the column {table.names(odd[:1])} stands among the workers but may not be one"
        raise table.error(f"{cause}; name the workers with --worker-columns", odd[0])
    return sorted({*workers, *idle, *inside}), True


def _ambiguous(table: Table, times: list[int], workers: list[int]) -> InputError:
    return table.error(
        f"the columns {table.names(sorted(times + workers))} could each hold the times; "
        "name one with --time-column, or the workers with --worker-columns",
        times[0],
    )
