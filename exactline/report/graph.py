"""The precedence graph as SVG: a whole line, or what surrounds one task or station."""

import itertools
import unicodedata
from collections.abc import Iterator
from html import escape
from typing import Any

import networkx as nx

from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.plan import as_plan
from exactline.problems.texts import escaped
from exactline.report.layers import lay_out
from exactline.report.palette import colour

WHOLE_GRAPH_TASKS = 60
"""The most tasks of a graph that is drawn whole. A larger one is unreadable, and is shown by station."""

_MOST_NEIGHBOURS = 24
"""The most tasks that are drawn around those in focus, the nearest first."""
_ROW = 62
"""The distance from one layer to the next, in pixels."""
_BOX = 36
"""The height of a task's box, in pixels."""
_LETTER = 7
"""The width that is allowed for a letter, in pixels."""
_MARGIN = 6
"""The space around the drawing, in pixels."""
_LONGEST = 18
"""The most letters in a task's label."""


@checked_keywords
def draw_precedences(
    line: Line, plan: Any = None, *, task: str | None = None, station: int | None = None
) -> str:
    """Draw the precedences as SVG, coloured by a plan's stations. Implied arrows are left out.

    With `task`, or `station` counted from 1, only that is drawn with its nearest neighbours.
    """
    stations = () if plan is None else as_plan(plan_or_path(plan)).stations
    place = {name: number for number, own in enumerate(stations, 1) for name in own.tasks}
    if station is not None and 0 < station <= len(stations):  # A shared task is at several.
        place |= dict.fromkeys(stations[station - 1].tasks, station)
    focus = [
        t for t in line.tasks if t == task or (task is None and station in (None, place.get(t)))
    ]
    if not focus:
        raise InputError(
            f"there is no task {quoted(task)}" if task else f"station {station} has no tasks"
        )
    graph = _around(line, focus, 2 if task else 1)
    described = dict(zip(line.tasks, line.descriptions, strict=False))
    texts = {
        name: (
            _short(f"{name} {described.get(name, '')}".strip()),
            f"station {place[name]}" if name in place else "",
        )
        for name in graph
    }
    widths = {
        name: _LETTER * max(_length(top), len(bottom) - 1) + 12
        for name, (top, bottom) in texts.items()
    }
    layout = lay_out(graph, widths)
    # Tasks and arrows carry the tasks' positions in the line, so that a page can make them editable.
    number_at = {layout.places[name]: n for n, name in enumerate(line.tasks) if name in graph}
    parts = [
        f'<path d="{" ".join(_arrow(route))}" fill="none" stroke="#444" marker-end="url(#tip)" '
        f'data-from="{number_at[route[0]]}" data-to="{number_at[route[-1]]}"/>'
        for route in layout.routes
    ]
    for name, (top, bottom) in texts.items():
        x, layer = layout.places[name]
        width = widths[name]
        is_focus = name in focus
        fill = colour(place.get(name, 1) - 1) if is_focus else "#fff"
        y = layer * _ROW
        parts.append(
            f'<g data-task="{number_at[x, layer]}"><title>{escape(escaped(name))}</title>'
            f'<rect x="{x - width / 2:.1f}" y="{y}" width="{width}" height="{_BOX}" rx="5" '
            f'fill="{fill}" stroke="#111"/>'
            f'<text x="{x}" y="{y + (15 if bottom else 22)}">{escape(top)}</text>'
            f'<text x="{x}" y="{y + 29}" font-size="10">{bottom}</text></g>'
        )
    width = round(layout.width) + 2 * _MARGIN
    height = max(layer for _, layer in layout.places.values()) * _ROW + _BOX + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="-{_MARGIN} -{_MARGIN} {width} {height}" '
        'font-family="sans-serif" font-size="12" text-anchor="middle">'
        '<marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" '
        f'orient="auto"><path d="M0,0L8,4L0,8z" fill="#333"/></marker>{"".join(parts)}</svg>'
    )


def _around(line: Line, focus: list[str], reach: int) -> nx.DiGraph:
    """Return the transitive reduction of the tasks in `focus` and those within `reach` arcs of them."""
    whole = nx.DiGraph(line.precedences)
    whole.add_nodes_from(focus)
    near = [
        (steps, name)
        for side in (whole, whole.reverse(copy=False))
        for steps, names in enumerate(itertools.islice(nx.bfs_layers(side, focus), reach + 1))
        for name in names
        if steps
    ]
    shown = {*focus, *(name for _, name in sorted(near)[:_MOST_NEIGHBOURS])}
    graph = nx.DiGraph()
    graph.add_nodes_from(name for name in line.tasks if name in shown)
    graph.add_edges_from(arc for arc in line.precedences if shown.issuperset(arc))
    needed = nx.transitive_reduction(graph)
    graph.remove_edges_from([arc for arc in graph.edges if not needed.has_edge(*arc)])
    return graph


def _short(name: str) -> str:
    name = escaped(name)
    return name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…"


def _length(text: str) -> int:
    """Return the width of a text in letters. A wide East Asian character counts as two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _arrow(route: list[tuple[float, int]]) -> Iterator[str]:
    """Yield the SVG path of an arrow, which runs straight through each layer and bends between layers."""
    yield f"M{route[0][0]},{route[0][1] * _ROW + _BOX}"
    for (x, layer), (next_x, _) in itertools.pairwise(route):
        top = layer * _ROW + _BOX
        bottom = (layer + 1) * _ROW
        middle = (top + bottom) / 2
        yield f"V{top} C{x},{middle} {next_x},{middle - 4} {next_x},{bottom}"
