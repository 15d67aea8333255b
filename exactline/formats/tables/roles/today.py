"""Today's plan in the table of tasks: by a column of stations, or by a column for each station."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.content.cells import is_cannot, rough_value
from exactline.formats.tables.content.references import Names, unified
from exactline.formats.tables.content.vocabulary import Role, mentions, split_unit
from exactline.formats.tables.layout.table import Column, Table
from exactline.formats.tables.options import TableOptions
from exactline.formats.tables.roles.shares import SharedTasks
from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_WORKERS
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Station, as_plan


def named_stations(table: Table, options: TableOptions) -> list[Column] | None:
    """Give the columns that --station-column names. None means that it is not given."""
    if (names := options.get("station_column")) is None:
        return None
    return [] if table.is_none(names) else table.find_all(names, "--station-column")


def _is_marked(cell: str) -> bool:
    """Whether a cell puts its row's task at its column's station."""
    return cell.casefold() == "x" or not (is_cannot(cell) or rough_value(cell) == 0)


def staircase(free: Sequence[Column]) -> list[Column]:
    """Find columns among which each task has an entry in just one, as in a table of today's balance."""
    sparse = [
        column
        for column in free
        if column.heading
        and (column.announced is None or mentions(words.STATION, column.heading))
        and (column.is_numeric or all(len(cell) < 2 for cell in column.cells))
        and not all(map(_is_marked, column.cells[:200]))
    ]
    headed = [column for column in sparse if mentions(words.STATION, column.heading)]
    for columns in (headed, sparse):
        rows = list(zip(*(column.cells[:200] for column in columns), strict=True))
        marks = [sum(map(_is_marked, row)) for row in rows]
        # A last row may hold each station's total.
        if len(columns) > 1 and len(rows) > len(columns) and set(marks[:-1]) == {1}:
            return columns if marks[-1] in (1, len(columns)) else []
    return []


@dataclass
class TodayColumns:
    """The columns of the task table that hold today's plan."""

    stations: list[Column]
    """One column that names each task's station, or a column for each station."""
    workers: Column | None = None
    head_count: Column | None = None
    shared: SharedTasks | None = None

    def places(self, rows: Sequence[int]) -> dict[str, list[int]]:
        """Give each station's tasks by position, from the front of the line."""
        sheet = self.stations[0].table.sheet
        first = self.stations[0]
        if len(self.stations) > 1:
            found: dict[str, list[int]] = {column.label: [] for column in self.stations}
            for task, row in enumerate(rows):
                marked = [c for c in self.stations if _is_marked(sheet.cell(row, c.index))]
                marked = marked or [c for c in self.stations if sheet.cell(row, c.index) == "0"]
                if len(marked) != 1:
                    raise sheet.error(
                        row, None, "the task must stand under just one of the stations"
                    )
                found[marked[0].label].append(task)
            return {name: tasks for name, tasks in found.items() if tasks}
        if self.shared:
            first = Column(self.shared.shares.table, first.index, first.heading)
        name_in = dict(zip(first.table.body, unified(first.filled_down), strict=True))
        found = {}
        for task, row in enumerate(rows):
            if is_cannot(name_in[row]):
                raise sheet.error(row, first.index, "the task has no station")
            found.setdefault(name_in[row], []).append(task)
        # Stations such as "Bench 10" go by their numbers, and others as they first appear.
        is_series = (
            not mentions(words.BADGE, first.heading)
            and len({re.sub(r"\d+", "0", name) for name in found}) == 1
        )
        return dict(sorted(found.items(), key=lambda s: _numbers(s[0]))) if is_series else found

    def plan(self, line: Line, rows: Sequence[int]) -> Plan:
        """Build today's plan. `rows` has each task's row in the sheet."""
        rank = {task: place for place, task in enumerate(line.order)}
        split = self.shared.pieces if self.shared else {}
        pieces = [
            (task, *own) for task, row in enumerate(rows) for own in split.get(row, [(row, 1)])
        ]
        pieces.sort(key=lambda piece: piece[1])
        stations = list[Station]()
        for name, places in self.places([row for _, row, _ in pieces]).items():
            own_pieces = [pieces[place] for place in places]
            own_rows = [row for _, row, _ in own_pieces]
            crew = self._crew(line, name, own_rows, sum(len(s.workers) for s in stations))
            shares: dict[str, float] = {}
            for task, _, share in sorted(own_pieces, key=lambda piece: rank[piece[0]]):
                shares[line.tasks[task]] = shares.get(line.tasks[task], 0) + share
            parts = {task: share for task, share in shares.items() if share < 1 - 1e-9}
            stations.append(Station(crew, tuple(shares), shares=parts))
        return as_plan(Plan(tuple(stations)))

    def _crew(self, line: Line, station: str, rows: list[int], before: int) -> tuple[str, ...]:
        """Give a station's workers. `before` counts those at the stations in front of it.

        Identical workers are numbered in turn. Others are named, in a column or as the station.
        """
        if line.identical:
            count = _head_count(self.head_count, rows) if self.head_count else 1
            return tuple(str(before + number + 1) for number in range(count or 1))
        sheet = self.stations[0].table.sheet
        names = Names(line.workers)
        cells = [sheet.cell(row, self.workers.index) for row in rows] if self.workers else []
        listed = [cell for cell in cells if cell] or [split_unit(station.strip("'"))[0]]
        if not all(map(names.knows, listed)):
            cause = f"it does not say which of the workers is at station {quoted(station)}"
            raise InputError(f"{cause}; name them in a column 'current worker'")
        return tuple(dict.fromkeys(name for cell in listed for name in names.find_all(cell)))


def _numbers(name: str) -> list[int]:
    """Give the numbers within a name, by which names are sorted."""
    return [int(digits[:9]) for digits in re.findall(r"\d+", name)]


def _head_count(column: Column, rows: Sequence[int]) -> int | None:
    """Give a station's count of people, if its rows agree on a whole number."""
    cells = (column.table.sheet.cell(row, column.index) for row in rows)
    counts = {rough_value(cell) for cell in cells if not is_cannot(cell)} or {1}
    count = counts.pop()
    return int(count) if not counts and count in range(1, MAX_WORKERS + 1) else None


def today_columns(
    free: Sequence[Column], stations: list[Column] | None, rows: Sequence[int]
) -> TodayColumns | None:
    """Find the stations by their heading, unless they are known, and then who stands there."""
    people = [c for c in free if c.announced is Role.WORKER and c.has_data]
    if stations is None:
        headed = [c for c in free if words.names_station(c.heading) and c.has_data]
        stations = headed[:1] or [column for column in people if not column.is_numeric][:1]
        # Namesakes are told apart by their badges.
        badges = [c for c in free if mentions(words.BADGE, c.heading) and "" not in c.cells]
        if stations and not headed:
            stations = [max([*stations, *badges[:1]], key=lambda column: len(set(column.cells)))]
    if not stations:
        return None
    found = TodayColumns(stations, next((c for c in people if not c.is_numeric), None))
    try:
        places = [[rows[task] for task in tasks] for tasks in found.places(rows).values()]
    except InputError:
        return found
    for column in free:
        is_count = mentions(words.HEAD_COUNT, column.heading) and column not in stations
        # "Operator" over 1, 2, 3 numbers the people, and "Operators" counts them.
        is_count &= column.announced is not Role.WORKER or words.plain(column.heading).endswith("s")
        if is_count and column.is_numeric and all(_head_count(column, own) for own in places):
            found.head_count = column
    found.workers = found.workers or next((c for c in people if c is not found.head_count), None)
    return found
