"""Laying out the precedence graph: a band for each station, with its tasks in the order they are done."""

from dataclasses import dataclass

from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.texts import escaped
from exactline.report.charts import colour
from exactline.report.words import joined

_WIDTH, _MARGIN, _ROW, _BOX, _LETTER = 940, 130, 44, 22, 7
_LONGEST = 18


@dataclass(frozen=True)
class Node:
    task: str
    text: str
    x: float
    y: float
    width: float
    colour: str


@dataclass(frozen=True)
class Drawing:
    height: float
    bands: list[tuple[float, float, str]]
    """Top, height and title."""
    nodes: list[Node]
    arrows: list[str]
    """As SVG paths."""
    width: int = _WIDTH
    box: int = _BOX


def draw_graph(line: Line, plan: Plan) -> Drawing:
    nodes, bands, top = dict[str, Node](), list[tuple[float, float, str]](), 0.0
    for index, station in enumerate(plan.stations):
        texts = [_short(task) for task in station.tasks]
        slot = max(map(len, texts), default=1) * _LETTER + 36
        across = min(len(texts), (_WIDTH - _MARGIN) // slot) or 1
        for place, (task, text) in enumerate(zip(station.tasks, texts, strict=True)):
            x = _MARGIN + (place % across + 0.5) * (_WIDTH - _MARGIN) / across
            y = top + (place // across + 0.5) * _ROW + 4
            nodes[task] = Node(
                escaped(task), text, round(x, 1), y, len(text) * _LETTER + 14, colour(index)
            )
        height = max(-(-len(texts) // across), 1) * _ROW + 8
        bands.append((top, height, f"{index + 1}: {_short(joined(station.workers), 13)}"))
        top += height
    arrows = [_arrow(nodes[before], nodes[after]) for before, after in line.precedences[:10_000]]
    return Drawing(top, bands, list(nodes.values()), arrows)


def _short(name: str, most: int = _LONGEST) -> str:
    name = escaped(name)
    return name if len(name) <= most else name[: most - 1] + "…"


def _arrow(start: Node, end: Node) -> str:
    if start.y == end.y:
        bend = f"{(start.x + end.x) / 2:.1f},{start.y - min(abs(end.x - start.x) / 8, 40):.1f}"
        return f"M{start.x + start.width / 2},{start.y} Q{bend} {end.x - end.width / 2},{end.y}"
    upper, lower = start.y + _BOX / 2, end.y - _BOX / 2
    return f"M{start.x},{upper} C{start.x},{upper + 18} {end.x},{lower - 22} {end.x},{lower}"
