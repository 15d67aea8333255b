"""Charts. Colours are those of Okabe and Ito (2008), which stay apart under colour blindness.

No meaning rests on colour alone, and no label is ever read as mathematics.
"""

import io
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Rotation
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Schedule
from exactline.problems.shop_checker import trace
from exactline.problems.texts import escaped
from exactline.problems.times import Number
from exactline.report import words
from exactline.solvers.check import as_result

COLOURS = ("#56B4E9", "#E69F00", "#5FCFAE", "#F0E442", "#E0A3C5", "#BBBBBB", "#F09A62")
"""Light enough that black text on each has a contrast above 7."""
_DARK = ("#0072B2", "#D55E00", "#007A59", "#A8477F", "#000000")
_WIDTH = 9.5

Box = tuple[float, float, float, float]
"""Left, bottom, width and height."""


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def label(text: object, most: int = 24) -> str:
    """Shorten a name, and keep a pair of dollar signs from starting a formula."""
    text = escaped(text)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def plot(problem: Line | FlowShop, result: Result[Any]) -> Figure:
    """Draw a result as a matplotlib figure: station loads, a rotation's coverage, or a Gantt chart."""
    result = as_result(problem, result)
    if result.plan is None:
        raise InputError(f"there is no plan to draw: {result.reason}")
    if isinstance(problem, FlowShop):
        return gantt(problem, result.plan, result.objective or 0)
    if isinstance(result.plan, Rotation):
        return coverage(problem, result.plan)
    return loads(problem, result.plan)


class _Chart(Figure):
    def _repr_png_(self) -> bytes:
        """Show the chart in a notebook that has not loaded pyplot."""
        return format_figure(self, "png")


def _axes(height: float) -> tuple[Figure, Axes]:
    figure = _Chart(figsize=(_WIDTH, min(height, 40)), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _boxes(axes: Axes, boxes: Sequence[Box], **style: Any) -> None:
    corners = [[(x, y), (x + w, y), (x + w, y + h), (x, y + h)] for x, y, w, h in boxes]
    axes.add_collection(
        PolyCollection(corners, **{"edgecolors": "black", "linewidths": 0.4, **style})
    )


def _write(axes: Axes, x: float, y: float, text: str, size: float = 8) -> None:
    axes.text(x, y, text, ha="center", va="center", fontsize=size).set_in_layout(False)


def loads(line: Line, plan: Plan) -> Figure:
    """Draw the yamazumi: each station's tasks stacked up against the cycle time."""
    figure, axes = _axes(5)
    count, top = len(plan.stations), plan.cycle_time or 1
    letters, boxes, colours = int(115 / count), list[Box](), []
    for index, station in enumerate(plan.stations):
        times = [float(line.time(task, station.workers[0]) or 0) for task in station.tasks]
        # With workers side by side, each task takes its share of the station's cycle time.
        scale, bottom = (station.cycle_time or 0) / (sum(times) or 1), 0.0
        for task, time in zip(station.tasks, times, strict=True):
            boxes.append((index + 0.56, bottom, 0.88, time * scale))
            colours.append(colour(index))
            if time * scale > 0.036 * top and letters >= min(len(task), 5):
                _write(axes, index + 1, bottom + time * scale / 2, label(task, letters))
            bottom += time * scale
    _boxes(axes, boxes, facecolors=colours)
    axes.axhline(top, color="black", linestyle="--", linewidth=1.2)
    axes.text(
        0.55,
        top * 1.01,
        f"cycle time {words.duration(plan.cycle_time, line.unit)}",
        va="bottom",
        weight="bold",
    )
    if count <= 50:
        names = [label(", ".join(s.workers), max(letters, 12)) for s in plan.stations]
        crowded = max(map(len, names)) > letters
        ticks = [f"{n}{': ' if crowded else chr(10)}{name}" for n, name in enumerate(names, 1)]
        axes.set_xticks(
            range(1, count + 1), ticks, rotation=90 * crowded, fontsize=9 if count < 25 else 7
        )
    axes.set(
        xlim=(0.5, count + 0.5), ylim=(0, top * 1.1), ylabel=words.with_unit("Load", line.unit)
    )
    axes.set_xlabel("Station and worker" if count <= 50 else "Station")
    return figure


def coverage(line: Line, rotation: Rotation) -> Figure:
    """Draw which worker gets to do which task, and in which period first."""
    done, place = (
        words.coverage_in_order(line, rotation),
        {task: n for n, task in enumerate(line.tasks)},
    )
    figure, axes = _axes(2.2 + 0.28 * len(done))
    cells = [
        (place[task], row, periods[0])
        for row, own in enumerate(done.values())
        for task, periods in own.items()
    ]
    _boxes(
        axes,
        [(x - 0.5, y - 0.5, 1, 1) for x, y, _ in cells],
        facecolors=[colour(p - 1) for _, _, p in cells],
    )
    for x, y, period in cells if len(place) <= 80 else ():
        _write(axes, x, y, str(period), 8 if len(place) <= 40 else 5)
    axes.set_yticks(
        range(len(done)), [f"{label(worker)} ({len(own)})" for worker, own in done.items()]
    )
    if len(place) <= 80:
        axes.set_xticks(
            range(len(place)), map(label, place), rotation=90, fontsize=8 if len(place) <= 40 else 6
        )
    axes.set(
        xlim=(-0.5, len(place) - 0.5),
        ylim=(len(done) - 0.5, -0.5),
        ylabel="Worker (different tasks)",
    )
    axes.set_xlabel("Task. A cell gives the first period in which the worker does it.")
    return figure


def gantt(shop: FlowShop, schedule: Schedule, makespan: Number) -> Figure:
    """Draw each machine's setups, processing and blocking, and the waits in buffers."""
    rows: dict[str, int] = {}
    kinds: dict[str, list[Box]] = {
        "Setup": [],
        "Processing": [],
        "Blocked": [],
        "Waiting in a buffer": [],
    }
    names, tick, span = [], float(shop.tick), makespan or 1
    for stage, visits in zip(shop.stages, trace(shop, schedule)[0], strict=True):
        waits = bool(stage.slots) or not any(machine.times.any() for machine in stage.machines)
        # The slots of a large buffer share a row.
        merged = waits and len({visit.machine for visit in visits.values()}) > 4
        for visit in sorted(visits.values(), key=lambda visit: (len(visit.machine), visit.machine)):
            name = (
                stage.name
                if merged or visit.machine == stage.name
                else f"{stage.name} / {visit.machine}"
            )
            start, end, leave = (
                float(time) * tick for time in (visit.start, visit.end, visit.leave)
            )
            if stage.implied and leave == end:
                continue
            y = rows.setdefault(name, len(rows)) - 0.35
            kinds["Setup"].append((start - visit.setup * tick, y, visit.setup * tick, 0.7))
            kinds["Processing"].append((start, y, end - start, 0.7))
            kinds["Waiting in a buffer" if waits else "Blocked"].append((end, y, leave - end, 0.7))
            width = leave - end if waits and not merged else end - start
            if width > span * 0.009 * (len(shop.jobs[visit.job][:10]) + 0.3):
                names.append((start + width / 2, y + 0.35, label(shop.jobs[visit.job], 10)))
    figure, axes = _axes(1.5 + 0.32 * len(rows))
    for (kind, boxes), shade, hatch in zip(
        kinds.items(), (3, 0, 6, 2), ("///", "", "xxx", ".."), strict=True
    ):
        if boxes := [box for box in boxes if box[2] > 0]:
            _boxes(axes, boxes, facecolors=colour(shade), hatch=hatch, label=kind)
    for x, y, name in names:
        _write(axes, x, y, name)
    axes.set_yticks(range(len(rows)), [label(name, 30) for name in rows], fontsize=8)
    axes.set(xlim=(0, span * 1.01), ylim=(len(rows) - 0.4, -0.6), ylabel="Stage / machine")
    axes.set_xlabel(f"Time. The makespan is {words.number(makespan)}.")
    if axes.collections:
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def line_chart(
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]],
    across: str,
    up: str,
    steps: bool = False,
) -> Figure:
    figure, axes = _axes(4)
    for index, (name, points) in enumerate(curves.items()):
        style = {"drawstyle": "steps-post"} if steps else {"marker": "osD^v"[index % 5]}
        dashes = ("-", "--", "-.", ":")[index % 4]
        axes.plot(*points, dashes, color=_DARK[index % len(_DARK)], label=label(name, 60), **style)  # type: ignore[arg-type]
    axes.set(xlabel=across, ylabel=up)
    axes.grid(alpha=0.3)
    if len(curves) > 1:
        axes.legend()
    return figure


def format_figure(figure: Figure, kind: str) -> bytes:
    """Render as "png" or "svg". In SVG, text stays text, in the reader's own fonts."""
    data = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "exactline", "hatch.linewidth": 0.4}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not support|constrained_layout"
        )
        unsigned = dict.fromkeys(("Date", "Creator", "Format", "Type")) if kind == "svg" else None
        figure.savefig(data, format=kind, dpi=130, metadata=unsigned)
    return data.getvalue()
