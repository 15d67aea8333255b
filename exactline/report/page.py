"""A result as one HTML page that needs nothing else, prints well, and has a table behind each chart."""

import datetime
import re
from collections.abc import Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from exactline import __version__
from exactline.problems.choices import Rebalancing
from exactline.problems.errors import InputError, counted
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.plan import Plan, Rotation
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop
from exactline.problems.simulation import Simulation
from exactline.problems.texts import escaped
from exactline.report import charts, handover, simulation, words
from exactline.report.board import board
from exactline.report.cards import worker_cards
from exactline.report.graph import WHOLE_GRAPH_TASKS, draw_precedences
from exactline.report.route import draw_route

if TYPE_CHECKING:
    from exactline.problems.advice import Advice

_MOST_GRAPHS = 100
"""The most stations that get a precedence graph of their own, which limits the size of the page."""


def _render(problem: Line | FlowShop, result: Result[Any] | None, **parts: Any) -> str:
    file = "board.html" if parts.get("layout") == "board" else "page.html"
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(
        number=words.number, short=words.short, shown=escaped, joined=words.joined
    )
    template = environment.from_string(files(__package__).joinpath(file).read_text("utf-8"))
    return template.render(
        **{
            "new_tasks": {},
            "simulated": None,
            "laps": None,
            "notices": [],
            "product": "",
            "layout": "report",
            **parts,
        },
        pace=_pace(result) if result else "",
        date=datetime.date.today().isoformat(),
        unit=getattr(problem, "unit", None) if result is None else result.unit,
        rules=[mention.for_page() for mention in result.request.rules.mentions()] if result else [],
        violations=result.violations if result else (),
        notes=[Message(note).for_page() for note in problem.notes],
        version=__version__,
    )


def _pace(result: Result[Any]) -> str:
    time = result.takt or getattr(result.plan, "cycle_time", None) or result.mean_cycle_time
    if not time:
        return ""
    name = "takt" if result.takt else "cycle time"
    return f"{name} {words.short(time)} {result.unit or ''}".strip()


def format_advice(line: Line, advice: "Advice") -> str:
    from exactline.report.advice import closing, opening, tables

    first, *remarks = opening(advice) + closing(advice)
    parts = {"kind": "advice", "title": "Advice", "opening": first, "tables": tables(advice)}
    return _render(line, advice.today, **parts, remarks=remarks, verdict="", figures=[], cards=[])


def format_rebalancing(line: Line, found: Rebalancing, **look: Any) -> str:
    """Format a rebalance as a page, with cards only for those whose work changes."""
    result = found.result
    plan = found.plan
    remarks = [
        words.asked(result.question),
        *handover.summary(found),
        *words.demand_remarks(result),
    ]
    parts: dict[str, Any] = {"tables": {}, "cards": {}, "figures": [], "curve": None}
    if found.choices:
        rates = [
            c.result.units_per_hour or 100 * found.choices[-1].objective / (c.objective or 1)
            for c in found.choices
        ]
        points = [choice.moves for choice in found.choices], rates
        up = "Units per hour" if line.unit else "Output, in % of the best"
        parts["curve"] = _inline(charts.line_chart({"": points}, "Moves", up))
        parts["tables"]["Choices"] = handover.choice_rows(found)
    if plan:
        parts["tables"]["What changes"] = handover.handover_rows(line, found.today, plan)
        if not result.violations:
            parts["cards"], parts["new_tasks"] = handover.changed_cards(
                line, found.today, plan, found.outdated_cards
            )
            machines = [
                f"Set up {escaped(m.machine)} at station {m.station}."
                for m in result.machine_moves or ()
            ]
            parts["notices"] = machines + handover.new_neighbours(line, found.today, plan)
        parts["figures"] = words.figures(result)
    remarks += [escaped(Message(remedy).for_page()) for remedy in found.remedies]
    parts |= {"kind": "rebalance", "title": "Rebalanced plan" if plan else "No plan", "opening": ""}
    return _render(line, result, **parts, **look, remarks=remarks, verdict=words.verdict(result))


def format_simulation(line: Line, found: Simulation) -> str:
    first, *remarks = simulation.sentences(found)
    parts = {"kind": "simulation", "title": "Simulated output", "opening": first, "verdict": ""}
    simulated = _simulated(found) | {"question": ""}
    return _render(line, None, **parts, simulated=simulated, remarks=remarks, figures=[], cards=[])


def _simulated(found: Simulation) -> dict[str, Any]:
    chart = _inline(charts.time_lost(found))
    return {"chart": chart, "tables": simulation.tables(found), "question": found.question}


def format_page(
    problem: Line | FlowShop, result: Result[Any], product: str = "", layout: str = "report"
) -> str:
    if layout == "board":
        if not (isinstance(result.plan, Plan) and isinstance(problem, Line)):
            raise InputError("a board shows a single plan of a line")
        shown = board(problem, result, result.plan)
        return _render(
            problem, result, layout=layout, product=product, route=_route(result.plan), **shown
        )
    parts: dict[str, Any] = {"kind": "none", "title": "No plan", "opening": ""}
    if isinstance(result.plan, Plan) and isinstance(problem, Line):
        parts = _line(problem, result.plan)
    elif isinstance(result.plan, Rotation) and isinstance(problem, Line):
        parts = _rotation(problem, result, result.plan)
    elif result.plan is not None:
        opening = f"The last job is finished at {words.number(result.objective)}."
        parts = {"kind": "shop", "title": "Shop schedule", "opening": opening}
        parts["machines"] = words.machine_rows(result.plan)
    return _render(
        problem,
        result,
        **parts,
        product=product,
        layout=layout,
        plan=result.plan,
        simulated=result.simulation and _simulated(result.simulation),
        laps=result.lap_curve and words.lap_rows(result),
        chart=_inline(charts.chart(problem, result, is_captioned=False)) if result.plan else None,
        figures=words.figures(result) if result.plan else [],
        remarks=[words.asked(result.question), *words.remarks(result)],
        verdict=words.verdict(result),
        cards=worker_cards(problem, result.plan, result.request.rules.absent)
        if isinstance(problem, Line) and result.plan and not result.violations
        else [],
    )


def _inline(figure: Figure) -> Markup:
    """Render a figure as SVG for use inside HTML, without its XML preamble. matplotlib escapes all
    text.
    """
    svg = charts.format_figure(figure, "svg").decode()
    head, _, body = svg[svg.index("<svg") :].partition(">")
    box = head[head.index("viewBox=") :].split('"')[1]
    return Markup(f'<svg viewBox="{box}" aria-hidden="true">{body}')


def _line(line: Line, plan: Plan) -> dict[str, Any]:
    before: dict[str, list[str]] = {task: [] for task in line.tasks}
    for earlier, later in line.precedences:
        before[later].append(earlier)
    busy = counted(sum(bool(station.tasks) for station in plan.stations), "station")
    pace = words.duration(plan.cycle_time, line.unit)
    if not line.unit:
        pace += ", in the unit of the task times"
    return {
        "kind": "line",
        "title": "Line plan",
        "opening": f"With {busy} at work, the line finishes one unit every {pace}. "
        f"Those with tasks are busy for {plan.efficiency:.0%} of the time.",
        "line": line,
        "before": before,
        "bottlenecks": words.bottlenecks(plan),
        "graphs": _graphs(line, plan),
        "route": _route(plan),
    }


def _route(plan: Plan) -> Markup:
    """Draw a plan's laps for use inside HTML. All text in the drawing is escaped."""
    return Markup(re.sub(r' xmlns="[^"]*"', ' aria-hidden="true"', draw_route(plan), count=1))


def _graphs(line: Line, plan: Plan) -> dict[int | None, Markup]:
    """Draw the whole line, or else each station. All text in the drawings is escaped."""
    busy = [
        number for number, s in enumerate(plan.stations, 1) if 0 < len(s.tasks) <= WHOLE_GRAPH_TASKS
    ]
    parts: Sequence[int | None] = (
        [None] if len(line.tasks) <= WHOLE_GRAPH_TASKS else busy[:_MOST_GRAPHS]
    )
    drawn = {number: draw_precedences(line, plan, station=number) for number in parts}
    # Inside HTML, the namespace can go, and each drawing needs a marker of its own.
    return {
        number: Markup(
            re.sub(r' xmlns="[^"]*"', ' aria-hidden="true"', svg, count=1)
            .replace('id="tip"', f'id="tip{number}"')
            .replace('"url(#tip)"', f'"url(#tip{number})"')
        )
        for number, svg in drawn.items()
    }


def _rotation(line: Line, result: Result[Any], rotation: Rotation) -> dict[str, Any]:
    done = words.coverage_in_order(line, rotation)
    points = result.frontier
    posts = [
        {
            worker: (number, s.task_labels())
            for number, s in enumerate(plan.stations, 1)
            for worker in s.workers
        }
        for plan in rotation.periods
    ]
    curve = points and ([100 * p.output for p in points], [p.variety for p in points])
    return {
        "kind": "rotation",
        "title": "Job rotation",
        "opening": f"Over {counted(len(posts), 'period')}, a worker gets to do "
        f"{(result.objective or 0) / len(done):.1f} different tasks on average. "
        "Variety counts the different pairs of a worker and a task.",
        "done": done,
        "posts": posts,
        "frontier": points and words.frontier_rows(result),
        "frontier_chart": curve
        and _inline(charts.line_chart({"": curve}, "Output, in % of the best", "Variety")),
    }
