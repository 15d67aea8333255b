"""A whole line as a workbook that people can edit.

The sheets Line, Skills and Rules are those that the reader knows from any plant. Whatever they cannot
say stands in three more: Own times, Today and About. A workbook that needs any of these, or skills or
a mix, states its format in Rules, so that an earlier release refuses it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from exactline.formats.grids.sheets import Sheet
from exactline.formats.grids.workbook import as_sheets
from exactline.formats.json_text import require_format
from exactline.formats.line_json import line_data
from exactline.formats.tables.content.cells import TimeReader
from exactline.formats.tables.line import read_line
from exactline.formats.tables.options import NONE, LineOptions
from exactline.formats.tables.reading import Part, Reading
from exactline.formats.tables.sheets.paces import levels_of
from exactline.formats.tables.sheets.plan_sheet import parse_plan_sheets
from exactline.formats.tables.sheets.rule_sheet import read_settings, rule_rows, rule_table
from exactline.formats.tables.sheets.skill_sources import SecondFile
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.line import Line, changed, edited
from exactline.problems.line_changes import LineData
from exactline.problems.line_input import MANUAL
from exactline.problems.mix import parse_weights
from exactline.problems.plan import LAP_FORMAT, Plan, as_plan
from exactline.problems.shares import percent
from exactline.problems.standard_times import mean_standard, pace_of, standard_times
from exactline.problems.times import as_number
from exactline.problems.units import parse_duration
from exactline.problems.values import parse_stations

Rows = list[list[Any]]
_OWN_TIMES, _TODAY, _ABOUT = "Own times", "Today", "About"


def line_sheets(line: Line) -> dict[str, Rows]:
    """Lay a line out, and add to the sheets until reading them gives the same line."""
    sheets, found = _usual_sheets(line)
    if line.today and (found is None or line.today != found.today):
        sheets, found = _usual_sheets(changed(line, today=None))
        sheets[_TODAY] = _today_rows(line.today)
    if found:
        more = {_OWN_TIMES: _own_times(line, found), _ABOUT: _about(line, found)}
        sheets |= {name: rows for name, rows in more.items() if len(rows) > 1}
    if len(sheets) > 2 or len(sheets["Rules"]) > len(rule_rows(line)):
        sheets["Rules"].insert(1, ["format", LAP_FORMAT])
    return sheets


def _usual_sheets(line: Line) -> tuple[dict[str, Rows], Line | None]:
    """Give the sheets that any plant may have, and the line that they read as, if it has the same names.

    The reader is told no more than it needs, since what it is told goes stale when the sheets are edited.
    """
    tasks, rules = task_rows(line, is_standard=_is_rated(line)), rule_rows(line)
    sheets = {"Line": tasks, "Rules": rules}
    if _is_rated(line):
        sheets["Skills"] = _skill_rows(line)
        rules += [["level", *entry] for entry in line.levels.items()]
    if line.mix and (line.identical or _is_rated(line)):
        rules += [["mix", *entry] for entry in line.mix.weights.items()]
    every_row = ["read", "keep_rows", ",".join(map(str, range(2, len(tasks) + 1)))]
    # Headings go on naming a column that is moved. Letters also serve where a heading is ambiguous.
    letters = [Sheet("", []).column_name(column) for column in range(len(tasks[0]))]
    by_heading, by_letter = (_roles(line, tasks[0], names) for names in (tasks[0], letters))
    for told in [], by_heading, by_letter, [*by_letter, every_row]:
        sheets["Rules"] = rules + told
        found = read_back(sheets)
        if found and not found.assumptions and _outline(found) == _outline(line):
            break
    return sheets, found if found and _outline(found) == _outline(line) else None


def read_back(sheets: dict[str, Rows]) -> Line | None:
    """Give the line that a workbook of these sheets would be read as, or None if it would be refused."""
    try:
        found = read_line_workbook(as_sheets(sheets), {}, None, None)
    except InputError:
        return None
    assert isinstance(found.problem, Line)
    assumed = (assumption.sentence for assumption in found.assumed)
    return changed(found.problem, assumptions=(*found.problem.assumptions, *assumed))


def lost(line: Line, found: Line | None) -> list[str]:
    """Name the keys of a line's JSON whose values are not in the line that was `found` in its place."""
    kept = line_data(found) if found else {}
    whole = line_data(line)
    for data in (kept, whole):
        data |= {"precedences": set(data.get("precedences", ())), "format": None}
        data["task_spreads"] = [own and round(own, 9) for own in data.get("task_spreads", ())]
    return [key.replace("_", " ") for key, own in whole.items() if own and own != kept.get(key)]


def _outline(line: Line) -> tuple[object, ...]:
    texts = line.descriptions, line.machines, line.categories, line.strain, line.unit
    return line.tasks, line.workers, set(line.precedences), texts


def _is_rated(line: Line) -> bool:
    return not line.identical and line.standard is not None


def task_rows(line: Line, is_standard: bool = False) -> Rows:
    """Lay the tasks out, with each worker's times or else with the standard ones."""
    before: dict[str, list[str]] = {task: [] for task in line.tasks}
    for earlier, later in line.precedences:
        before[later].append(earlier)
    plant: dict[str, Sequence[object]] = {
        "description": line.descriptions,
        "machine": [machine or MANUAL for machine in line.machines],
        "strain": line.strain,
        "category": line.categories,
        "spread": [None if share is None else percent(share) for share in line.task_spreads],
        **_today_columns(line),
    }
    plant = {heading: cells for heading, cells in plant.items() if cells}
    names: Sequence[str] = line.workers
    times: Sequence[Sequence[object]] = line.times
    if is_standard or line.identical:
        names = list(line.mix.weights) if line.mix else ["time"]
        times = [own or [0] * len(names) for own in standard_times(line) or ()]
    unit = f" ({line.unit})" if line.unit else ""
    rows: Rows = [["task", *plant, "predecessors", *(name + unit for name in names)]]
    for task, own, *cells in zip(line.tasks, times, *plant.values(), strict=True):
        rows.append([task, *cells, ";".join(before[task]), *own])
    return rows


def _today_columns(line: Line) -> dict[str, Sequence[object]]:
    """Give the columns that hold today's plan, by heading. There are none unless it has every task."""
    stations = enumerate(line.today.stations, 1) if line.today else ()
    place = {task: (number, s.workers) for number, s in stations for task in s.tasks}
    if not all(task in place for task in line.tasks):
        return {}
    numbers, crews = zip(*(place[task] for task in line.tasks), strict=True)
    if line.identical:
        return {"station": numbers, "head count": [len(crew) or 1 for crew in crews]}
    return {"station": numbers, "current worker": [";".join(crew) for crew in crews]}


def _skill_rows(line: Line) -> Rows:
    """Give each worker's pace for each type of machine or task, as its first timed task shows it."""
    means = [mean_standard(line, own) if own else 0 for own in standard_times(line) or ()]
    by_machine = line.skills_by_machine and line.machines
    subjects = [machine or MANUAL for machine in line.machines] if by_machine else line.tasks
    grades = {pace: grade for grade, pace in line.levels.items() if pace}
    rows: dict[str, list[Any]] = {}
    for subject, mean, times in sorted(
        zip(subjects, means, line.times, strict=True), key=lambda row: not row[1]
    ):
        paces = (pace_of(mean, time) for time in times)
        # Beside grades, a bare number would be one of them.
        rows.setdefault(subject, [pace and grades.get(pace, f"{pace:.6g}%") for pace in paces])
    return [["worker", *rows], *map(list, zip(line.workers, *rows.values(), strict=True))]


def _roles(line: Line, header: list[str], names: list[str]) -> Rows:
    """Give the rules that say what each column holds, for a line that the reader would take amiss.

    They call the columns by `names`.
    """
    first = header.index("predecessors")
    place = dict(zip(header[: first + 1], names, strict=False))
    roles = {
        f"{own}_column": place.get(own, NONE)
        for own in ("task", "description", "machine", "strain", "category", "spread", "station")
    }
    roles |= {
        "predecessor_column": place["predecessors"],
        "variance_column": NONE,
        "worker_name_column": NONE,
    }
    roles |= {"sheet": "Line", "header_row": "1", "tasks_in": "rows"}
    if line.workers and not _is_rated(line):
        roles["worker_columns"] = f"{names[first + 1]}..{names[-1]}"
    elif not line.mix:
        roles["time_column"] = names[first + 1]
    if _is_rated(line):
        roles["workers_in"] = "rows"
    return [["read", name, value] for name, value in roles.items()]


def _tables(line: Line) -> Iterator[tuple[str, list[list[Any]]]]:
    """Yield the mean times under no name, and then each product model's."""
    yield "", line.times
    yield from line.mix.times().items() if line.mix else ()


def _own_times(line: Line, found: Line) -> Rows:
    """List the times of the tasks that do not follow from the other sheets."""
    read = dict(_tables(found))
    return [["task", "model", *(line.workers or ["time"])]] + [
        [task, model, *own]
        for model, table in _tables(line)
        for row, (task, own) in enumerate(zip(line.tasks, table, strict=True))
        if model not in read or read[model][row] != own
    ]


def _about(line: Line, found: Line) -> Rows:
    rows: Rows = [["about", "name", "value"]]
    if line.mix and not found.mix:
        rows += [["model", *entry] for entry in line.mix.weights.items()]
    if line.levels != found.levels:
        rows += [["level", *entry] for entry in line.levels.items()]
    if line.skills_by_machine != found.skills_by_machine:
        rows.append(["skills by", "machine" if line.skills_by_machine else "task"])
    rows += [
        [name, own]
        for name, own in (("cycle time", line.cycle_time), ("stations", line.stations))
        if own
    ]
    return (
        rows
        + [["assumption", own] for own in line.assumptions]
        + [["unused", own] for own in line.unused]
    )


def _today_rows(today: Plan) -> Rows:
    layout = "U-line" if today.u_line else None
    return [["station", "worker", "task", "lap", "share", "layout"]] + [
        [number, worker, task, station.laps.get(task), station.shares.get(task), layout]
        for number, station in enumerate(today.stations, 1)
        for worker in station.workers or [""]
        for task in station.tasks or [""]
    ]


def read_line_workbook(
    sheets: Sequence[Sheet],
    options: LineOptions,
    second: SecondFile | None,
    skills: SecondFile | None,
) -> Reading:
    """Read any table as a line. In a workbook that states its format, the further sheets count too."""
    version = read_settings([table for sheet in sheets if (table := rule_table(sheet))]).get(
        "format"
    )
    if version is None:
        return read_line(sheets, options, second, skills)
    require_format(version, LAP_FORMAT)
    more = {sheet.name: sheet for sheet in sheets if sheet.name in (_OWN_TIMES, _TODAY, _ABOUT)}
    reading = read_line([s for s in sheets if s.name not in more], options, second, skills)
    line = reading.problem
    assert isinstance(line, Line)
    mix: dict[str, Any] = {}
    if about := more.get(_ABOUT):
        line, mix = _with_about(line, about)
    if own_times := more.get(_OWN_TIMES):
        line = edited(line, lambda data: _take_own_times(data, own_times, mix))
    if _TODAY in more:
        line = changed(line, today=as_plan(parse_plan_sheets([more[_TODAY]])))
    parts = [
        Part(f"sheet {n}", s.name, s.name.lower(), "its name")
        for n, s in enumerate(sheets, 1)
        if s.name in more
    ]
    return replace(reading, problem=line, sheets=reading.sheets + parts)


def _with_about(line: Line, sheet: Sheet) -> tuple[Line, dict[str, Any]]:
    """Take the rows of the sheet About. Its models' weights are returned, to go with their times."""
    mix: dict[str, Any] = {}
    for row in sheet.filled_rows(1):
        kind, name, value = (sheet.cell(row, column) for column in range(3))
        with located(sheet.place(row)):
            match kind:
                case "model":
                    mix |= parse_weights({name: value})
                case "level":
                    line = changed(line, levels={**line.levels, **levels_of({name: value})})
                case "skills by":
                    line = changed(line, skills_by_machine=name == "machine")
                case "cycle time":
                    line = changed(
                        line,
                        cycle_time=as_number(parse_duration("cycle-time", name, line.unit) or 0),
                    )
                case "stations":
                    line = changed(line, stations=parse_stations(name)[0])
                case "assumption":
                    line = changed(
                        line, assumptions=tuple(dict.fromkeys((*line.assumptions, name)))
                    )
                case "unused":
                    line = changed(line, unused=(*line.unused, name))
                case _:
                    raise InputError(f"cannot read {quoted(kind)}")
    return line, mix


def _take_own_times(data: LineData, sheet: Sheet, mix: dict[str, Any]) -> None:
    if mix:
        data.mix = mix
        data.model_times = {model: [list(row) for row in data.times] for model in mix}
    rows = list(sheet.filled_rows(1))
    reader = TimeReader({None: {cell for row in rows for cell in sheet.rows[row][2:]}}, "", ".")
    names = [(place, name) for place, name in enumerate(sheet.rows[0]) if place > 1 and name]
    with located(sheet.place(0)):
        columns = [(place, data.column(name if data.workers else None)) for place, name in names]
    for row in rows:
        with located(sheet.place(row)):
            if (model := sheet.cell(row, 1)) and model not in data.model_times:
                raise InputError(f"unknown model {quoted(model)}")
            times = (data.model_times[model] if model else data.times)[data.row(sheet.cell(row, 0))]
            for place, column in columns:
                times[column] = reader.read(sheet.cell(row, place), None)
