"""The line on one sheet of paper: a bar for each station, as large as their number allows."""

import math
from typing import Any

from exactline.problems.line import Line
from exactline.problems.outcomes import provided
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.report import words
from exactline.report.palette import colour

_HEIGHT = 150
"""Millimetres for the stations, on A4 or Letter held sideways."""
_ROWS_IN_A_COLUMN = 22
_DESCRIBED_TASKS = 100
"""With more, only the codes fit."""


def board(line: Line, result: Result[Plan], plan: Plan) -> dict[str, Any]:
    """Give what `board.html` shows."""
    kinds = dict(zip(line.tasks, line.categories or line.machines, strict=False))
    legend = {kind: colour(n) for n, kind in enumerate(dict.fromkeys(filter(None, kinds.values())))}
    descriptions = dict(zip(line.tasks, line.descriptions, strict=False))
    busy = [(number, station) for number, station in enumerate(plan.stations, 1) if station.tasks]
    shares = {number: words.task_shares(line, station) for number, station in busy}
    limit, slowest = result.takt or plan.cycle_time or 0, words.bottlenecks(plan)
    top = max([limit, *(max(s.cycle_time or 0, sum(shares[n])) for n, s in busy)]) or 1
    columns = math.ceil(math.sqrt(len(busy) / _ROWS_IN_A_COLUMN)) or 1
    rows = math.ceil(len(busy) / columns) or 1
    stations = [
        {
            "number": number,
            "workers": station.workers,
            "load": station.cycle_time,
            "is_bottleneck": number in slowest,
            "tasks": [
                (
                    task,
                    descriptions.get(task, "") * (len(line.tasks) <= _DESCRIBED_TASKS),
                    100 * share / top,
                    legend.get(kinds.get(task, ""), "#e3f0f9"),
                )
                for task, share in zip(station.tasks, shares[number], strict=True)
            ],
        }
        for number, station in busy
    ]
    figures = [("Units per hour", words.short(result.units_per_hour))] * bool(result.units_per_hour)
    figures += [("People", str(plan.busy_workers)), ("Efficiency", f"{words.efficiency(plan):.0%}")]
    return {
        "stations": stations,
        "columns": columns,
        "rows": rows,
        "height": min(_HEIGHT / rows, 16),
        "limit": 100 * limit / top,
        "legend": dict(list(legend.items())[:12]),
        "figures": [*figures, ("Cycle time", f"{words.short(plan.cycle_time)} {line.unit or ''}")],
        "absent": result.request.rules.absent,
        "assumed": provided(result.assumptions).removeprefix(", "),
    }
