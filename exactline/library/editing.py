"""Typing and pasting into a line's grids. A block is taken whole or not at all."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactline.formats.tables.content.cells import is_cannot
from exactline.formats.tables.content.references import Names
from exactline.library import grids, newcomers, weights
from exactline.library.cells import Cell, CellError, parse_pace
from exactline.library.fitting import NO_RENAMES, Renames
from exactline.library.grids import GridColumn
from exactline.library.record import Record, Scenario
from exactline.problems.errors import InputError, TaskError, quoted
from exactline.problems.limits import require_size
from exactline.problems.line import Line, changed, edited
from exactline.problems.line_changes import LineData
from exactline.problems.line_input import MANUAL
from exactline.problems.mix import weighted_mean
from exactline.problems.shares import normal_spreads, parse_share, parse_spreads
from exactline.problems.skills import paced
from exactline.problems.standard_times import mean_standard, pace_of, with_standard_times
from exactline.problems.times import Number, as_number
from exactline.problems.units import parse_duration, parse_unit

_HARMLESS = {"descriptions", "categories"}
"""The columns whose changes leave a proven result valid."""


def blank_line() -> Line:
    return Line({"1": 0}, unit="s")


def with_unit(record: Record, unit: str) -> Record:
    line = changed(record.line, unit=parse_unit(unit or None))
    return record.with_problem(line, NO_RENAMES, keeps_proofs=record.line.unit is None)


def without_assumptions(record: Record) -> Record:
    problem = record.problem
    sure = (
        changed(problem, assumptions=())
        if isinstance(problem, Line)
        else replace(problem, assumptions=())
    )
    return replace(record, problem=sure)


def with_cells(
    record: Record, grid: str, cells: Sequence[Cell], answers: Mapping[str, Any] | None = None
) -> Record:
    """Set some cells. In a grid that grows, rows below the last are added.

    With `answers`, a new person or machine raises a `QuestionError` until they settle it. Without,
    everything new is done at the standard pace.
    """
    if grid not in grids.grid_names(record):
        raise InputError("there is no such grid")
    if grid in weights.GRIDS:
        return weights.with_cells(record, grid, cells)
    if answers is not None:
        cells = newcomers.settled(record, grid, cells, answers)
    editor = _Editor(record, grid, answers or {})
    # A pasted block may end in empty columns.
    cells = [cell for cell in cells if cell[1] < len(editor.columns) or cell[2].strip()]
    try:
        line = edited(record.line, lambda data: editor.apply(data, cells))
    except TaskError as error:
        # The cause may show at another task, as a cycle does. The user's own cell gets the blame.
        links = [cell for cell in cells if editor.columns[cell[1]].key == "predecessors"] or cells
        row, column, _ = next((cell for cell in links if cell[0] == error.task), links[0])
        raise CellError(row, column, error.message) from None
    line = changed(line, skills_by_machine=line.skills_by_machine or editor.has_machine_skills)
    line = with_standard_times(line, editor.standard)
    is_harmless = {editor.columns[column].key for _, column, _ in cells} <= _HARMLESS
    is_harmless &= line.tasks == record.line.tasks
    record = record.with_problem(line, editor.renames, is_harmless)
    return _with_spreads(record, editor.spreads) if editor.spreads else record


def without_rows(record: Record, grid: str, rows: Sequence[int]) -> Record:
    if grid in weights.GRIDS:
        kept = [own for row, own in enumerate(weights.rows_of(record, grid)) if row not in rows]
        return weights.with_rows(record, grid, kept)
    line = record.line
    standard = record.standard
    names = {"tasks": line.tasks, "people": line.workers}[grid]
    gone = [name for row, name in enumerate(names) if row in rows]
    if len(gone) == len(names) and (grid == "tasks" or not standard):
        raise InputError(f"a line needs at least one of its {grid}")
    if grid == "tasks":
        standard = standard and [own for row, own in enumerate(standard) if row not in rows]

    def remove(data: LineData) -> None:
        if standard and len(gone) == len(names):
            data.workers = []
            data.model_times = {
                m: [[own[n]] for own in standard] for n, m in enumerate(data.model_times)
            }
            data.times = [[weighted_mean(_decimals(own), data.mix or {"": 1})] for own in standard]
        if grid == "tasks":
            for name in gone:
                data.remove_task(name)
        elif data.workers:
            for name in gone:
                data.remove_worker(name)

    line = with_standard_times(edited(line, remove), standard)
    return record.with_problem(line, NO_RENAMES, keeps_proofs=False)


def with_rows_moved(record: Record, grid: str, rows: Sequence[int], to: int) -> Record:
    """Take some rows out, and put them back so that the first of them is the row `to`."""
    line = record.line
    count = len(grids.grid_of(record, grid)["rows"])
    order = [row for row in range(count) if row not in rows]
    order[max(to, 0) : max(to, 0)] = [row for row in range(count) if row in rows]
    if grid in weights.GRIDS:
        old = weights.rows_of(record, grid)
        return weights.with_rows(record, grid, [old[row] for row in order])
    kind = {"tasks": "task", "people": "worker"}[grid]
    line = edited(line, lambda data: data.reorder(kind, order))
    return record.with_problem(line, NO_RENAMES, keeps_proofs=True)


def with_row_inserted(record: Record, grid: str, row: int, answers: Mapping[str, Any]) -> Record:
    """Add a row with a spare name above the row `row`."""
    names = {own[0] for own in grids.grid_of(record, grid)["rows"]}
    stem = {"tasks": "New task", "people": "New person", "mix": "New model", "grades": "New"}[grid]
    name = next(own for n in itertools.count(1) if (own := f"{stem} {n}") not in names)
    longer = with_cells(record, grid, [(len(names), 0, name)], answers)
    return with_rows_moved(longer, grid, [len(names)], row)


def with_precedence(record: Record, before: str, after: str, holds: bool) -> Record:
    change = record.line.with_precedence if holds else record.line.without_precedence
    return record.with_problem(change(before, after), NO_RENAMES, keeps_proofs=False)


def _decimals(times: Sequence[Number]) -> list[Decimal | None]:
    return [Decimal(str(time)) for time in times]


def _with_spreads(record: Record, spreads: dict[str, str]) -> Record:
    """Set people's spreads in every scenario, since a person varies alike in all of them."""

    def varied(own: Scenario) -> Scenario:
        others = normal_spreads(own.options.get("spread"), keeps=lambda name: name not in spreads)
        merged = normal_spreads(
            others, [f"{name}={share}" for name, share in spreads.items() if share]
        )
        return replace(own.without_findings(), options={**own.options, "spread": merged or None})

    return record.with_each_scenario(varied)


class _Editor:
    """Applies a block of cells from one grid to a line's data, and notes what the record must follow."""

    def __init__(self, record: Record, grid: str, answers: Mapping[str, Any]) -> None:
        self.line = record.line
        self.answers = answers
        self.grid = grid
        self.columns = grids.columns_of(record, grid)
        self.standard = record.standard and [list(own) for own in record.standard]
        self.subjects = list(grids.subjects(self.line).values())
        self.renames = NO_RENAMES
        self.spreads = dict[str, str]()
        self.has_machine_skills = False

    def apply(self, data: LineData, cells: Sequence[Cell]) -> None:
        self.data = data
        grows = self.grid in ("tasks", "people")
        count = {"people": len(data.workers), "skills": len(self.subjects)}.get(
            self.grid, len(data.tasks)
        )
        cells = [cell for cell in cells if cell[0] < count or cell[2].strip()]
        for row, column, _ in cells:
            if min(row, column) < 0 or column >= len(self.columns) or not (grows or row < count):
                raise InputError("the block is larger than the grid has room for here")
        if grows:
            self._name_rows(cells, count)
        self.names = Names(data.tasks)
        # A task's pace goes with its machine, so that comes before its time.
        for row, column, text in sorted(
            cells, key=lambda cell: self.columns[cell[1]].key != "machines"
        ):
            try:
                self._set(row, self.columns[column], text.strip())
            except InputError as error:
                raise CellError(row, column, error.message) from None

    def _name_rows(self, cells: Sequence[Cell], count: int) -> None:
        """Take the names in the first column: rename the `count` rows that exist, and add those below."""
        data = self.data
        is_tasks = self.grid == "tasks"
        old, kind = (list(data.tasks), "task") if is_tasks else (list(data.workers), "person")
        given = {row: text.strip() for row, column, text in cells if column == 0}
        size = max([count, *(row + 1 for row, _, _ in cells)])
        require_size(**{"tasks" if is_tasks else "workers": size})
        taken = {*old, *given.values()}
        spare = (
            own
            for n in itertools.count(count + 1)
            if (own := f"{'' if is_tasks else 'Person '}{n}") not in taken
        )
        names = [given.get(row, old[row] if row < count else None) for row in range(size)]
        new = [next(spare) if name is None else name for name in names]
        for row, name in given.items():
            if not name or new.count(name) > 1:
                cause = (
                    f"there is already a {kind} {quoted(name)}"
                    if name
                    else f"a {kind} needs a name"
                )
                raise CellError(row, 0, cause)
        renamed = {
            before: after for before, after in zip(old, new, strict=False) if before != after
        }
        if is_tasks:
            self.renames = Renames(tasks=renamed, workers={})
            data.tasks[:] = new[:count]
            data.precedences = [(renamed.get(a, a), renamed.get(b, b)) for a, b in data.precedences]
            for name in new[count:]:
                self._add_task(name)
        else:
            self.renames = Renames(tasks={}, workers=renamed)
            data.workers[:] = new[:count]
            for name in new[count:]:
                self._add_worker(name)

    def _add_task(self, task: str) -> None:
        blank = dict.fromkeys(("descriptions", *grids.TASK_COLUMNS))
        self.data.add_task(task, None if self.data.workers else 0, blank)
        if self.standard is not None:
            self.standard.append([0] * len(self.standard[0]))
            self._retime(len(self.data.tasks) - 1, self._usual_paces(len(self.data.tasks) - 1))

    def _add_worker(self, worker: str) -> None:
        """Add a worker who can do what the answers say. Without standard times, that is nothing."""
        if not self.data.workers:
            self.data.workers = [worker]
            return
        able = self.answers.get(newcomers.PEOPLE, newcomers.ALL)
        self.data.add_worker(worker, {}, self.data.workers[able] if isinstance(able, int) else None)
        if able == newcomers.ALL:
            for row in range(len(self.standard or ())):
                self._retime(row, {len(self.data.workers) - 1: 100})

    def _machine(self, row: int) -> str:
        machine = str(self.data.machines[row] or "") if self.data.machines else ""
        return "" if machine.casefold() == MANUAL else machine

    def _paces(self, row: int) -> dict[int, float | None]:
        assert self.standard
        mean = mean_standard(self.line, self.standard[row])
        return {worker: pace_of(mean, time) for worker, time in enumerate(self.data.times[row])}

    def _usual_paces(self, row: int) -> dict[int, float | None]:
        """Give people's paces at another task on the same machine, or else those for a new machine."""
        alike = (n for n, own in enumerate(self.standard or ()) if n != row and any(own))
        other = next((n for n in alike if self._machine(n) == self._machine(row)), None)
        if other is not None and any(self.data.machines):
            return self._paces(other)
        is_new = self._machine(row) not in ("", *self.line.machine_types)
        is_barred = is_new and self.answers.get(newcomers.MACHINES) == newcomers.NONE
        return dict.fromkeys(range(len(self.data.times[row])), None if is_barred else 100)

    def _retime(self, row: int, paces: dict[int, float | None]) -> None:
        """Work out a task's times from its standard time and these workers' paces, in percent."""
        assert self.standard
        data = self.data
        standard = self.standard[row]
        mean = float(weighted_mean(_decimals(standard), data.mix or {"": 1}))
        for worker, pace in paces.items():
            exact = None if pace is None else Decimal(str(pace))
            for table, time in zip(
                [data.times, *data.model_times.values()], [mean, *standard], strict=False
            ):
                table[row][worker] = paced(time, exact) if data.workers else time

    def _time(self, text: str) -> Number | None:
        if is_cannot(text):
            return None
        try:
            return as_number(round(parse_duration("time", text, self.line.unit) or Fraction(0), 6))
        except InputError:
            raise InputError(
                f"{quoted(text)} is not a time; write a number of 0 or more, such as 12.5"
            ) from None

    def _set(self, row: int, column: GridColumn, text: str) -> None:
        data = self.data
        key = column.key
        if key == "time":
            data.set_time(data.tasks[row], data.workers[column.place], self._time(text))
        elif key == "pace" and text != grids.VARIES:
            self.has_machine_skills = bool(self.line.machine_types)
            for task in self.subjects[row]:
                self._retime(task, {column.place: parse_pace(text, self.line.levels)})
        elif key == "standard" and self.standard:
            paces = self._paces(row) if any(self.standard[row]) else self._usual_paces(row)
            self.standard[row][column.place] = self._time(text) or 0
            self._retime(row, paces)
        elif key == "predecessors":
            later = data.tasks[row]
            earlier = self.names.find_all(text)
            data.precedences = [pair for pair in data.precedences if pair[1] != later]
            data.precedences += [(other, later) for other in earlier]
        elif key == "spread":
            parse_spreads(text or None)
            self.spreads[data.workers[row]] = text
        elif key in ("descriptions", *grids.TASK_COLUMNS):
            self._describe(row, key, text)

    def _describe(self, row: int, key: str, text: str) -> None:
        data = self.data
        before = self._machine(row)
        value: Any = text or None
        if text and key == "strain":
            if not re.fullmatch(r"\d{1,9}([.,]\d{1,6})?", text):
                raise InputError(f"the strain {quoted(text)} is not a number of 0 or more")
            value = text.replace(",", ".")
        elif text and key == "task_spreads":
            value = float(parse_share("spread", text))
        if value is None and not getattr(data, key):
            return
        setattr(data, key, getattr(data, key) or [None] * len(data.tasks))
        getattr(data, key)[row] = value
        if self._machine(row) != before and self.standard and self.line.skills_by_machine:
            self._retime(row, self._usual_paces(row))
