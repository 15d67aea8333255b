"""A result as an xlsx workbook: the plan, its figures, its moves, and a chart that Excel draws."""

from typing import Any

from exactline.formats.grids.workbook import StackedChart, format_workbook
from exactline.formats.stored_request import OPTION_ROW, SUMMARY_SHEET
from exactline.formats.tables.sheets.plan_sheet import plan_rows
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop
from exactline.report import simulation, words

Rows = list[list[Any]]
_MOST_STACKED = 250
"""The most tasks of a station that the chart shows apart, since Excel draws at most 255 series."""


def format_result(problem: Line | FlowShop, result: Result[Any], more: dict[str, Rows]) -> bytes:
    assert result.plan is not None
    sheets = {"Plan": plan_rows(problem, result.plan), **more, SUMMARY_SHEET: _summary(result)}
    chart = None
    if isinstance(problem, Line):
        if problem.machines or problem.strain or problem.mix or problem.categories:
            sheets["Stations"] = [list(map(_rounded, row)) for row in result.plan.rows()]
        if result.moves is not None:
            sheets["Moves"] = _moves(problem, result)
        if isinstance(result.plan, Plan):
            sheets["Chart"] = _loads(problem, result.plan, result.takt)
            chart = StackedChart(
                "Chart",
                words.with_unit("Load", problem.unit),
                [s.tasks for s in result.plan.stations],
            )
    if result.lap_curve:
        sheets["Laps"] = list(map(list, words.lap_rows(result)))
    if result.simulation:
        said = [[sentence] for sentence in simulation.sentences(result.simulation)]
        sheets["Simulation"] = [*simulation.tables(result.simulation)["Stations"], [], *said]
    return format_workbook(sheets, chart)


def _rounded(value: object) -> object:
    return round(value, 3 if abs(value) >= 1 else 4) if isinstance(value, float) else value


def _summary(result: Result[Any]) -> Rows:
    data = result.to_dict()
    facts = [[key, value] for key, value in data.items() if not isinstance(value, list | dict)]
    facts += [
        [f"{part} {key}", value]
        for part in ("demand", "today")
        for key, value in data.get(part, {}).items()
    ]
    facts += [[OPTION_ROW, option] for option in data.get("rules", ())]
    facts += [["assumption", sentence] for sentence in result.assumptions]
    facts += [["not used", name] for name in result.unused]
    return [["figure", "value"], *([key, _rounded(value)] for key, value in facts)]


def _moves(line: Line, result: Result[Any]) -> Rows:
    descriptions = dict(zip(line.tasks, line.descriptions, strict=False))
    tasks = [[m.task, descriptions.get(m.task), m.before, m.after] for m in result.moves or ()]
    walks = [[m.worker, "changes station", m.before, m.after] for m in result.worker_moves or ()]
    machines = [[m.machine, "is set up", None, m.station] for m in result.machine_moves or ()]
    return [["what", "description", "from", "to"], *tasks, *walks, *machines]


def _loads(line: Line, plan: Plan, takt: float | None) -> Rows:
    """Give a row for each station: its name, the limit, and each task's part of its load."""
    rows = []
    for number, station in enumerate(plan.stations, 1):
        times = words.task_shares(line, station)
        if rest := times[_MOST_STACKED:]:
            times[_MOST_STACKED:] = [sum(rest)]
        name = f"{number}: {', '.join(station.workers)}"
        rows.append([name, *(_rounded(own) for own in (takt or plan.cycle_time, *times))])
    parts = (f"part {number + 1}" for number in range(max(map(len, rows)) - 2))
    return [["place", "takt" if takt else "cycle time", *parts], *rows]
