"""From a file to the line's data: reading it, reading it otherwise, and taking a newer version."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import exactline
from exactline import InputError, Line, Plan, Workspace
from exactline.library import editing
from exactline.library.differences import differences
from exactline.library.fitting import NO_RENAMES
from exactline.library.record import Record, record_of, standard_of
from exactline.serve import source as sources
from exactline.serve.desk import Desk, Snapshot
from exactline.serve.source import Source


def show(desk: Desk, source: Source, is_newer: bool = False, may_fail: bool = False) -> None:
    """Make a reading the line's data. A line that is open keeps its rules and its plans."""
    desk.require_idle()
    old, work = desk.now.record, None
    try:
        if source.reading:
            work = Workspace.open(source.files["line"].path, source.reading.problem)
    except InputError as error:
        source = replace(source, reading=None, error=source.named(error.message.for_page()))
    if source.error and old and not may_fail:
        raise InputError(source.error)
    if work is None:
        desk.go(Snapshot(old, source))
    elif old is None:
        name = Path(source.files["line"].name).stem
        desk.go(Snapshot(record_of(name, work, source.origin), source))
    else:
        changes = differences(old.problem, work.problem)
        record = _updated(old, work, changes)
        changes += ["The file's own rules were added."] * (
            record.scenario.options != old.scenario.options
        )
        origin = source.origin._replace(path=source.origin.path or old.origin.path)
        desk.go(
            Snapshot(
                replace(record, origin=origin),
                source,
                differences=tuple(changes) if is_newer else None,
            )
        )


def _updated(old: Record, work: Workspace, changes: list[str]) -> Record:
    """The file's rules are added to those that are there. An option that is set stays."""
    if isinstance(old.problem, Line) != isinstance(work.problem, Line):
        raise InputError("one of the two is a flow shop; open the file as a line of its own")
    is_same = all(sentence.startswith("The unit was not given") for sentence in changes)
    is_same &= getattr(work.problem, "mix", None) is None
    record = old.with_problem(work.problem, standard_of(work.problem), NO_RENAMES, is_same)
    scenarios = []
    for own in record.scenarios:
        options = dict(own.options)
        for name, value in work.options.items():
            if name in ("pin", "at", "together", "apart"):
                known = [tuple(entry) for entry in options.get(name, ())]
                if more := [entry for entry in value if entry not in known]:
                    options[name] = (*known, *more)
            elif name not in options and not (
                {"demand", "cycle_time", "stations"} & {name} and options
            ):
                options[name] = value
        is_unchanged = options == own.options
        scenarios.append(
            replace(
                own,
                options=options,
                plan=own.plan or work.plan,
                verdict=own.verdict if is_unchanged else None,
            )
        )
    return replace(
        record,
        scenarios=tuple(scenarios),
        today=record.today or work.today,
        usual=record.usual or work.today,
    )


def upload(desk: Desk, part: str, name: str, data: bytes) -> None:
    file, source = sources.store(desk.folder, name, data), desk.now.source
    if part == "today":
        _open_today(desk, file)
    elif part == "newer":
        # A file that no longer reads with the options of the old one is read afresh.
        newer = Source(
            {**source.files, "line": file}, source.options, origin=sources.origin_of(file)
        )
        newer = newer.read() if newer.read().reading else replace(newer, options={}).read()
        show(desk, newer, is_newer=True)
    elif part in sources.PARTS and source.files:
        show(desk, replace(source, files={**source.files, part: file}).read())
    else:
        raise InputError("open a line first")


def _open_today(desk: Desk, file: sources.Upload) -> None:
    try:
        plan = exactline.read_plan(file.path)
        exactline.review(desk.work.problem, plan)
    except InputError as error:
        raise InputError(Source({"today": file}).named(error.message.for_page())) from None
    today = plan.without_loads() if isinstance(plan, Plan) else None
    record = desk.record.with_scenario(plan=plan, verdict=None, limits_moves=False)
    desk.change(replace(record, today=today, before=None, usual=record.usual or today))


def _read_with(desk: Desk, options: dict[str, Any]) -> None:
    desk.require_idle()
    if not desk.now.source.files:
        raise InputError("the line's file is no longer open; open a newer version of it")
    merged = {**desk.now.source.options, **options}
    options = {name: value for name, value in merged.items() if value is not None}
    show(desk, replace(desk.now.source, options=options).read())


def choose(desk: Desk, choice: int) -> None:
    if doubt := desk.now.source.doubt:
        _read_with(desk, dict(doubt.choices[choice].options))


def confirm(desk: Desk, correction: int | None = None) -> None:
    """Confirm what the reading assumes, or take one of its corrections."""
    desk.require_idle()
    if correction is None and not desk.now.source.reading:
        desk.change(editing.without_assumptions(desk.record))
    else:
        show(desk, desk.now.source.confirmed(correction))


def forget(desk: Desk) -> None:
    if (reading := desk.now.source.reading) and reading.source:
        desk.require_idle()
        reading.source.forget()
        _read_with(desk, {})


def set_role(desk: Desk, column: str, role: str) -> None:
    if desk.now.source.reading is None:
        raise InputError("open a file first")
    _read_with(desk, desk.now.source.reading.options_for(column, role))


def set_reading(desk: Desk, name: str, value: str | bool) -> None:
    if name not in sources.SETTINGS:
        raise InputError("there is no such reading option")
    given = (value if isinstance(value, bool) else str(value).strip()) or None
    if name == "unit" and not desk.now.source.files:
        desk.change(editing.with_unit(desk.record, str(given or "")))
    else:
        _read_with(desk, {name: given})


def set_cells(desk: Desk, grid: str, cells: list[tuple[int, int, str]]) -> None:
    """From here on the library has the data, and the file is not read again."""
    typed = [(int(row), int(column), str(text)) for row, column, text in cells]
    desk.change(editing.with_cells(desk.record, grid, typed), source=Source())


def remove_rows(desk: Desk, grid: str, rows: list[int]) -> None:
    desk.change(editing.without_rows(desk.record, grid, rows), source=Source())


ACTIONS = (choose, confirm, forget, set_role, set_reading, set_cells, remove_rows)
