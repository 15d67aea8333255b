"""The line on one sheet of paper: a bar for each station, as large as their number allows."""

import math
from typing import Any, NamedTuple

from exactline.problems.line import Line
from exactline.problems.outcomes import provided
from exactline.problems.plan import Plan, Station
from exactline.problems.result import Result
from exactline.report import words
from exactline.report.cards import lap_name
from exactline.report.palette import colour

_HEIGHT = 150
"""The height in millimetres that the stations share, on A4 or Letter held sideways."""
_MOST_ROUTE_HEIGHT = 42
"""The most of that height that the drawing of the laps may take."""
_ROWS_IN_A_COLUMN = 22
"""The most stations in a board of one column. With k columns, it holds k² times as many."""
_DESCRIBED_TASKS = 100
"""The most tasks of a line whose descriptions are shown. With more, only the codes fit."""


class _Segment(NamedTuple):
    """One task's part of a station's bar."""

    task: str
    description: str
    """It starts with any lap and share."""
    width: float
    """The width in percent of the longest bar."""
    shade: str


def _marks(plan: Plan, station: Station, task: str) -> list[str]:
    lap = lap_name(plan, station.lap(task)).lower()
    share = str(station.share(task)) if task in station.shares else ""
    return [lap, share]


def board(line: Line, result: Result[Plan], plan: Plan) -> dict[str, Any]:
    """Give what `board.html` shows."""
    kinds = dict(zip(line.tasks, line.categories or line.machines, strict=False))
    legend = {kind: colour(n) for n, kind in enumerate(dict.fromkeys(filter(None, kinds.values())))}
    descriptions = {}
    if len(line.tasks) <= _DESCRIBED_TASKS:
        descriptions = dict(zip(line.tasks, line.descriptions, strict=False))
    busy = [(number, station) for number, station in enumerate(plan.stations, 1) if station.tasks]
    shares = {number: words.task_shares(line, station) for number, station in busy}
    limit = result.takt or plan.cycle_time or 0
    slowest = words.bottlenecks(plan)
    top = max([limit, *(max(s.cycle_time or 0, sum(shares[n])) for n, s in busy)]) or 1
    columns = math.ceil(math.sqrt(len(busy) / _ROWS_IN_A_COLUMN)) or 1
    rows = math.ceil(len(busy) / columns) or 1
    route_height = min(10 + 6 * plan.laps, _MOST_ROUTE_HEIGHT) if plan.laps > 1 else 0
    stations = [
        {
            "number": number,
            "workers": station.workers,
            "load": station.cycle_time,
            "is_bottleneck": number in slowest,
            "tasks": [
                _Segment(
                    task=task,
                    description=" · ".join(
                        filter(None, [*_marks(plan, station, task), descriptions.get(task)])
                    ),
                    width=100 * share / top,
                    shade=legend.get(kinds.get(task, ""), "#e3f0f9"),
                )
                for task, share in zip(station.tasks, shares[number], strict=True)
            ],
        }
        for number, station in busy
    ]
    figures = []
    if result.units_per_hour:
        figures.append(("Units per hour", words.short(result.units_per_hour)))
    figures += [("People", str(plan.busy_workers)), ("Efficiency", f"{plan.efficiency:.0%}")]
    return {
        "stations": stations,
        "columns": columns,
        "rows": rows,
        "height": min((_HEIGHT - route_height) / rows, 16),
        "route_height": route_height,
        "limit": 100 * limit / top,
        "legend": dict(list(legend.items())[:12]),
        "figures": [*figures, ("Cycle time", f"{words.short(plan.cycle_time)} {line.unit or ''}")],
        "absent": result.request.rules.absent,
        "assumed": provided(result.assumptions).removeprefix(", "),
    }
