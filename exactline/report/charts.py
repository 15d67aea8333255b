"""Charts. No meaning rests on colour alone, and no label is ever read as mathematics."""

import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from exactline.problems.errors import InputError
from exactline.problems.line import Line, as_planned
from exactline.problems.outcomes import provided
from exactline.problems.plan import Plan, Rotation
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Schedule
from exactline.problems.shop_checker import trace
from exactline.problems.simulation import Simulation
from exactline.problems.texts import escaped
from exactline.problems.times import Number
from exactline.report import words
from exactline.report.fonts import use_fitting_fonts
from exactline.report.palette import colour
from exactline.solvers.commands.check import as_result

_DARK = ("#0072B2", "#D55E00", "#007A59", "#A8477F", "#000000")
"""The colours of curves, which are dark enough to be seen as thin lines."""
_WIDTH = 9.5
"""The width of every chart, in inches."""
_LETTERS = 112
"""The number of small letters that fit across a chart."""
_MOST_LABELLED = 120
"""The most stations of a chart that has labels. With more, they would overlap."""


class Box(NamedTuple):
    """A rectangle in the coordinates of a chart's data."""

    left: float
    bottom: float
    width: float
    height: float


def label(text: object, most: int = 24) -> str:
    """Shorten a name, and keep a pair of dollar signs from starting a formula."""
    text = escaped(text)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def plot(problem: Line | FlowShop, result: Result[Any]) -> Figure:
    """Draw a result as a matplotlib figure: station loads, a rotation's coverage, or a Gantt chart."""
    result = as_result(problem, result)
    shown = words.as_shown(problem, result) if isinstance(problem, Line) else problem
    return chart(shown, result, is_captioned=True)


def chart(problem: Line | FlowShop, result: Result[Any], is_captioned: bool) -> Figure:
    """Draw the chart that suits a result. One that stands alone `is_captioned` with what was solved."""
    if result.plan is None:
        raise InputError("there is no plan to draw: ", result.reason or "")
    if isinstance(problem, FlowShop):
        figure = gantt(problem, result.plan, result.objective or 0)
    elif isinstance(result.plan, Rotation):
        figure = coverage(as_planned(problem, result.plan), result.plan)
    else:
        figure = loads(problem, result.plan, result.takt)
    if is_captioned and result.method != "given":
        caption = f"{result.question} Status: {result.status}{provided(result.assumptions)}."
        rows = textwrap.wrap(caption, _LETTERS, max_lines=3)
        figure.supxlabel("\n".join(label(row, _LETTERS) for row in rows), fontsize=9)
    return figure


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


def loads(line: Line, plan: Plan, takt: Number | None = None) -> Figure:
    """Draw the yamazumi: each station's tasks with their times, against the cycle time or the takt.

    The stations lie across the page, which leaves room for names on a line of any length.
    """
    count = len(plan.stations)
    limit = takt or plan.cycle_time
    figure, axes = _axes(1.3 + count * (0.5 if count <= 16 else 0.27))
    top = 1.1 * max(limit or 0, *(s.cycle_time or 0 for s in plan.stations)) or 1
    boxes = list[Box]()
    margins = list[Box]()
    colours = []
    kinds = {kind: colour(n) for n, kind in enumerate(dict.fromkeys(filter(None, line.categories)))}
    kind_of = dict(zip(line.tasks, line.categories, strict=False))
    for index, station in enumerate(plan.stations):
        times = words.task_times(line, station)
        # With workers side by side, each task takes its share of the station's cycle time.
        scale = min((station.cycle_time or sum(times)) / (sum(times) or 1), 1)
        left = 0.0
        for task, name, time in zip(station.tasks, station.task_labels(), times, strict=True):
            boxes.append(Box(left=left, bottom=index + 0.58, width=time * scale, height=0.84))
            colours.append(kinds.get(kind_of.get(task, ""), "white") if kinds else colour(index))
            letters = int(_LETTERS * time * scale / top)
            amount = f"{time:.4g}"
            if letters >= max(min(len(task), 4), len(amount)) and count <= _MOST_LABELLED:
                _write(
                    axes,
                    left + time * scale / 2,
                    index + 1,
                    f"{label(name if len(name) <= letters else task, letters)}\n{amount}",
                    8 if count <= 16 else 6,
                )
            left += time * scale
        if (margin := (station.cycle_time or 0) - left) > 1e-6 * top:
            margins.append(Box(left=left, bottom=index + 0.58, width=margin, height=0.84))
        if not station.tasks:
            total = "idle"
        elif station.cycle_time is None:
            total = "cannot do"
        else:
            total = f"{station.cycle_time:.5g}"
        if count <= _MOST_LABELLED:
            axes.text(top, index + 1, total, ha="right", va="center", weight="bold", fontsize=9)
    _boxes(axes, boxes, facecolors=colours)
    _boxes(axes, margins, facecolors="white", hatch="///")
    if kinds:
        keys = [
            Patch(facecolor=own, edgecolor="black", label=label(kind))
            for kind, own in kinds.items()
        ]
        figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
    if limit is not None:
        axes.axvline(limit, color="black", linestyle="--", linewidth=1.2)
        title = f"{'takt' if takt else 'cycle time'} {words.duration(round(limit, 3), line.unit)}"
        axes.text(limit, 0.45, title, ha="center", va="bottom", weight="bold")
    if count <= _MOST_LABELLED:
        names = (f"{n}: {label(', '.join(s.workers))}" for n, s in enumerate(plan.stations, 1))
        axes.set_yticks(range(1, count + 1), list(names), fontsize=9)
    axes.set(xlim=(0, top), ylim=(count + 0.5, 0.5), ylabel="Station")
    hatched = ". Hatched: the margin for times that vary." if margins else ""
    axes.set_xlabel(words.with_unit("Load", line.unit) + hatched)
    return figure


def time_lost(found: Simulation) -> Figure:
    """Draw how each station spends its time."""
    uses = found.stations
    count = len(found.stations)
    figure, axes = _axes(1.3 + count * 0.27)
    lefts = [0.0] * count
    keys = []
    for index, (state, hatch) in enumerate((("busy", ""), ("blocked", "///"), ("starved", "..."))):
        widths = [100 * getattr(use, state) for use in uses]
        boxes = [
            Box(left=lefts[n], bottom=n + 0.6, width=widths[n], height=0.8) for n in range(count)
        ]
        _boxes(axes, boxes, facecolors=colour(index), hatch=hatch)
        keys.append(Patch(facecolor=colour(index), edgecolor="black", hatch=hatch, label=state))
        lefts = [left + width for left, width in zip(lefts, widths, strict=True)]
    if count <= _MOST_LABELLED:
        names = [f"{use.station}: {label(', '.join(use.workers))}" for use in uses]
        axes.set_yticks(range(1, count + 1), names, fontsize=9)
    figure.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False)
    axes.set(xlim=(0, 100), ylim=(count + 0.5, 0.5), xlabel="Running time, in %", ylabel="Station")
    return figure


def coverage(line: Line, rotation: Rotation) -> Figure:
    """Draw which worker gets to do which task, and in which period first."""
    done = words.coverage_in_order(line, rotation)
    place = {task: n for n, task in enumerate(line.tasks)}
    figure, axes = _axes(2.2 + 0.28 * len(done))
    cells = [
        (place[task], row, periods[0])
        for row, own in enumerate(done.values())
        for task, periods in own.items()
    ]
    _boxes(
        axes,
        [Box(left=x - 0.5, bottom=y - 0.5, width=1, height=1) for x, y, _ in cells],
        facecolors=[colour(p - 1) for _, _, p in cells],
    )
    if len(place) <= 80:
        for x, y, period in cells:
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
    """Draw each machine's setups, processing and blocking, and the waits in buffers, coloured by job."""
    rows: dict[str, int] = {}
    kinds: dict[str, list[tuple[Box, int]]] = {
        "Setup": [],
        "Processing": [],
        "Blocked": [],
        "Waiting in a buffer": [],
    }
    names = []
    tick = float(shop.tick)
    span = makespan or 1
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
            for kind, left, right in (
                ("Setup", start - visit.setup * tick, start),
                ("Processing", start, end),
                ("Waiting in a buffer" if waits else "Blocked", end, leave),
            ):
                if right > left:
                    box = Box(left=left, bottom=y, width=right - left, height=0.7)
                    kinds[kind].append((box, visit.job))
            width = leave - end if waits and not merged else end - start
            if width > span * 0.009 * (len(shop.jobs[visit.job][:10]) + 0.3):
                names.append((start + width / 2, y + 0.35, label(shop.jobs[visit.job], 10)))
    figure, axes = _axes(1.5 + 0.32 * len(rows))
    keys = []
    for (kind, shown), hatch in zip(kinds.items(), ("///", "", "xxx", ".."), strict=True):
        if shown:
            shades = [colour(job) for _, job in shown]
            _boxes(axes, [box for box, _ in shown], facecolors=shades, hatch=hatch)
            keys.append(Patch(facecolor="white", edgecolor="black", hatch=hatch, label=kind))
    for x, y, name in names:
        _write(axes, x, y, name)
    axes.set_yticks(range(len(rows)), [label(name, 30) for name in rows], fontsize=8)
    axes.set(xlim=(0, span * 1.01), ylim=(len(rows) - 0.4, -0.6), ylabel="Stage / machine")
    axes.set_xlabel(f"Time. The makespan is {words.number(makespan)}.")
    if axes.collections:
        figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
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
    if kind == "png":
        use_fitting_fonts(figure)
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "exactline", "hatch.linewidth": 0.4}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not support|constrained_layout"
        )
        unsigned = dict.fromkeys(("Date", "Creator", "Format", "Type")) if kind == "svg" else None
        figure.savefig(data, format=kind, dpi=130, metadata=unsigned)
    return data.getvalue()
