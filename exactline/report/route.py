"""The way of a unit round a loop or a U, as SVG: a column for each station, and a track for each lap."""

from html import escape

from exactline.problems.plan import Plan
from exactline.problems.route import stops
from exactline.problems.texts import escaped
from exactline.report.cards import lap_name

_WIDTH, _LEFT, _RIGHT = 1000, 92, 44
"""The drawing's width, and its margins for the laps' names and the turns, in pixels."""
_HEAD = 38
"""The height of the stations' numbers and names."""
_TRACK = 22
"""The distance between two laps."""
_LETTER = 6.6
"""The width that is allowed for a letter."""
_MOST_LAPS = 30
"""A plan with more laps is not drawn."""


def draw_route(plan: Plan) -> str:
    """Draw a plan's laps, or give an empty text for a straight line. A dot is a stop with work."""
    if not 1 < plan.laps <= _MOST_LAPS:
        return ""
    step = (_WIDTH - _LEFT - _RIGHT) / len(plan.stations)
    left, right, height = _LEFT, _WIDTH - _RIGHT, _HEAD + _TRACK * plan.laps + 2

    def x(station: int) -> str:
        return f"{_LEFT + (station - 0.5) * step:.1f}"

    def y(lap: int) -> int:
        return _HEAD + _TRACK * lap - _TRACK // 2

    parts = []
    for number, station in enumerate(plan.stations, 1):
        name, letters = escaped(", ".join(station.workers)), int(step / _LETTER)
        parts.append(f'<path d="M{x(number)},{_HEAD - 4}V{height}" stroke="#d5dbe1"/>')
        if step >= 14 or number % 5 == 0:
            parts.append(f'<text x="{x(number)}" y="13" font-weight="bold">{number}</text>')
        if letters >= 3:
            name = name if len(name) <= letters else name[: letters - 1] + "…"
            parts.append(f'<text x="{x(number)}" y="28">{escape(name)}</text>')
    way, bend = [f"M{left - 14},{y(1)}H{right}"], _TRACK // 4
    for lap in range(1, plan.laps + 1):
        is_back = plan.u_line and lap % 2 == 0
        if lap > 1 and plan.u_line:
            way.append(f"a1,1 0 0 {int(is_back)} 0,{_TRACK}H{left if is_back else right}")
        elif lap > 1:
            turn = f"M{right},{y(lap - 1)}a{bend},{bend} 0 0 1 0,{_TRACK / 2}H{left}"
            turn += f"a{bend},{bend} 0 0 0 0,{_TRACK / 2}"
            parts.append(f'<path d="{turn}" fill="none" stroke="#005a8d" stroke-dasharray="3 4"/>')
            way.append(f"M{left},{y(lap)}H{right}")
        tip = (
            f"M{left + 9},{y(lap) - 5}l-9,5l9,5z"
            if is_back
            else f"M{right - 9},{y(lap) - 5}l9,5l-9,5z"
        )
        parts.append(f'<path d="{tip}" fill="#005a8d"/>')
        parts.append(
            f'<text x="0" y="{y(lap) + 4}" text-anchor="start">{lap_name(plan, lap)}</text>'
        )
    parts.append(f'<path d="{"".join(way)}" fill="none" stroke="#005a8d" stroke-width="2"/>')
    radius = f"{min(step / 2.4, 6):.1f}"
    parts += [
        f'<circle cx="{x(stop.station)}" cy="{y(stop.lap)}" r="{radius}" fill="#16202a"/>'
        for stop in stops(plan)
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
        f'font-family="sans-serif" font-size="12" text-anchor="middle">{"".join(parts)}</svg>'
    )
