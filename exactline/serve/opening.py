"""From a file to the line's data: reading it, reading it otherwise, and taking a newer version."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import exactline
from exactline import InputError, Line, Plan, Reading, Workspace
from exactline.library import editing
from exactline.library.differences import differences, with_known_standard
from exactline.library.fitting import NO_RENAMES
from exactline.library.record import Record, Scenario, record_of
from exactline.serve import source as sources
from exactline.serve.open_line import OpenLine, Snapshot
from exactline.serve.source import Source


def show(
    open_line: OpenLine, source: Source, is_newer: bool = False, may_fail: bool = False
) -> None:
    """Make a reading the line's data. A line that is open keeps its rules and its plans."""
    open_line.require_idle()
    old = open_line.now.record
    work = None
    try:
        if source.reading:
            work = Workspace.open(source.files["line"].path, source.reading.problem)
    except InputError as error:
        source = replace(source, reading=None, error=source.named(error.message.for_page()))
    if source.error and old and not may_fail:
        raise InputError(source.error)
    if work is None:
        open_line.go(Snapshot(record=old, source=source))
    elif old is None:
        name = Path(source.files["line"].name).stem
        open_line.go(Snapshot(record=record_of(name, work, source.origin), source=source))
    else:
        work = replace(work, problem=with_known_standard(work.problem, old.problem))
        changes = differences(old.problem, work.problem)
        record = _updated(old, work, changes)
        if record.scenario.options != old.scenario.options:
            changes.append("The file's own rules were added.")
        origin = source.origin._replace(path=source.origin.path or old.origin.path)
        open_line.go(
            Snapshot(
                record=replace(record, origin=origin),
                source=source,
                differences=tuple(changes) if is_newer else None,
            )
        )


def _updated(old: Record, work: Workspace, changes: list[str]) -> Record:
    """Return the record with a newer file's data. The file's rules are added, and options that are
    set stay.
    """
    if isinstance(old.problem, Line) != isinstance(work.problem, Line):
        raise InputError("one of the two is a flow shop; open the file as a line of its own")
    is_same = all(sentence.startswith("The unit was not given") for sentence in changes)
    is_same &= getattr(work.problem, "mix", None) is None

    def with_rules(own: Scenario) -> Scenario:
        options = dict(own.options)
        for name, value in work.options.items():
            if name in ("pin", "at", "together", "apart"):
                known = [tuple(entry) for entry in options.get(name, ())]
                if more := [entry for entry in value if entry not in known]:
                    options[name] = (*known, *more)
            elif name not in options:
                # A scenario that has any options keeps its own question.
                if name in ("demand", "cycle_time", "stations") and options:
                    continue
                options[name] = value
        kept = own if options == own.options else own.without_findings()
        return replace(kept, options=options, plan=own.plan or work.plan)

    record = old.with_problem(work.problem, NO_RENAMES, is_same).with_each_scenario(with_rules)
    return _with_first_plan(record, record.today or work.today)


def _with_first_plan(record: Record, today: Plan | None) -> Record:
    """Take a file's plan as today's. If the line has no usual plan, it is that too."""
    if record.usual or not today:
        return replace(record, today=today)
    return replace(
        record, today=today, usual=today, in_force=record.current, as_put_into_force=record.scenario
    )


def upload(open_line: OpenLine, part: str, name: str, data: bytes) -> None:
    """Take an uploaded file as one `part` of the line: today's plan, a newer version, or a further
    table.
    """
    file = sources.store(open_line.folder, name, data)
    source = open_line.now.source
    if part == "today":
        _open_today(open_line, file)
    elif part == "newer":
        # A file that no longer reads with the options of the old one is read afresh.
        newer = Source(
            {**source.files, "line": file}, source.options, origin=sources.origin_of(file)
        )
        newer = newer.read() if newer.read().reading else replace(newer, options={}).read()
        show(open_line, newer, is_newer=True)
    elif part in sources.PARTS and source.files:
        show(open_line, replace(source, files={**source.files, part: file}).read())
    else:
        raise InputError("open a line first")


def _open_today(open_line: OpenLine, file: sources.Upload) -> None:
    try:
        plan = exactline.read_plan(file.path)
        exactline.review(open_line.work.problem, plan)
    except InputError as error:
        raise InputError(Source({"today": file}).named(error.message.for_page())) from None
    today = plan.without_loads() if isinstance(plan, Plan) else None
    record = open_line.record.with_scenario(
        plan=plan, verdict=None, simulation=None, limits_moves=False
    )
    open_line.change(_with_first_plan(replace(record, before=None), today))


def _read_with(open_line: OpenLine, options: dict[str, Any]) -> None:
    """Read the open files again with further reading options. None takes an option back."""
    open_line.require_idle()
    if not open_line.now.source.files:
        raise InputError("the line's file is no longer open; open a newer version of it")
    merged = {**open_line.now.source.options, **options}
    options = {name: value for name, value in merged.items() if value is not None}
    show(open_line, replace(open_line.now.source, options=options).read())


def choose(open_line: OpenLine, choice: int) -> None:
    """Answer the reading's doubt with one of its choices."""
    if doubt := open_line.now.source.doubt:
        _read_with(open_line, dict(doubt.choices[choice].options))


def confirm(open_line: OpenLine, correction: int | None = None) -> None:
    """Confirm what the reading assumes, or take one of its corrections."""
    open_line.require_idle()
    if correction is None and not open_line.now.source.reading:
        open_line.change(editing.without_assumptions(open_line.record))
    else:
        show(open_line, open_line.now.source.confirmed(correction))


def forget(open_line: OpenLine) -> None:
    if (reading := open_line.now.source.reading) and reading.source:
        open_line.require_idle()
        reading.source.forget()
        _read_with(open_line, {})


def set_role(open_line: OpenLine, column: str, role: str) -> None:
    if open_line.now.source.reading is None:
        raise InputError("open a file first")
    _read_with(open_line, open_line.now.source.reading.options_for(column, role))


def set_reading(open_line: OpenLine, name: str, value: str | bool) -> None:
    if name not in sources.SETTINGS:
        raise InputError("there is no such reading option")
    given = (value if isinstance(value, bool) else str(value).strip()) or None
    if name == "unit" and not open_line.now.source.files:
        open_line.change(editing.with_unit(open_line.record, str(given or "")))
    else:
        _read_with(open_line, {name: given})


def mark_table(open_line: OpenLine, sheet: str, area: str, roles: dict[str, str]) -> None:
    """Read the file by the cells and the columns' roles that the user has marked, and by nothing else."""
    source = open_line.now.source
    if not source.files:
        raise InputError("open a file first")
    marked = {
        "sheet": sheet,
        "encoding": source.options.get("encoding"),
        **Reading.options_of(area, roles),
    }
    show(open_line, replace(source, options={k: v for k, v in marked.items() if v}).read())


ACTIONS = (mark_table, choose, confirm, forget, set_role, set_reading)
