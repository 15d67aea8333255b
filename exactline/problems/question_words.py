"""A request as one plain sentence, which every verdict carries."""

from collections.abc import Sequence
from fractions import Fraction

from exactline.problems.errors import counted
from exactline.problems.line import Line
from exactline.problems.request import ASKED, Request, flow_of
from exactline.problems.rules import RULES, called
from exactline.problems.shares import parse_buffers, parse_spreads, percent, room_in_words
from exactline.problems.shop import FlowShop
from exactline.problems.units import Amount, parse_duration
from exactline.problems.values import parse_stations

_MOST_NAMED = 6
"""Of one kind of rule. The others are only counted."""


def plan_question(line: Line, request: Request) -> str:
    aim = "The least cycle time"
    if isinstance(request.stations, str):
        aim = "The least product of stations and cycle time"
    elif request.cycle_time is not None or request.demand is not None:
        aim = "The fewest stations" if request.stations is None else "Any plan"
        aim = "The fewest workers" if (request.max_parallel or 1) > 1 or request.confidence else aim
    return under_conditions(aim, line, request)


def rotation_question(line: Line, request: Request, source: str = "") -> str:
    aim = f"The most varied rotation over {counted(request.periods or 1, 'period')}{source}"
    return under_conditions(aim, line, request)


def shop_question(shop: FlowShop, aim: str = "The least makespan") -> str:
    """Plain files do not say what room there is between the stages, so the sentence does."""
    slots = {stage.slots for stage in shop.stages if not stage.machines}
    if len(shop.stages) == 1:
        return f"{aim}."
    if not slots:
        return f"{aim}, with no buffers between the stages."
    if not any(stage.implied for stage in shop.stages):
        return f"{aim}, with the shop's own buffers."
    room = "unlimited buffers" if min(slots) >= len(shop.jobs) else counted(min(slots), "slot")
    return f"{aim}, with {room} between the stages."


def under_conditions(aim: str, line: Line, request: Request) -> str:
    """Follow an aim with the limits, the rules and what may move."""
    limits = [_output(line, request), _stations(line, request)]
    if request.rules.absent:
        absent = [called("worker", name) for name in request.rules.absent]
        limits.append(f"without {in_a_row(_few(absent, 'more'))}")
    clauses = [" ".join(filter(None, [aim, *limits]))]
    if request.confidence:
        room = room_in_words(parse_buffers(request.buffers, 2))
        clauses.append(f"met in {request.confidence} of the simulated shifts with {room}")
    if rules := variation_in_words(
        line, request, bool(request.on_time or request.confidence)
    ) + _rules(line, request):
        clauses.append(f"with {in_a_row(rules)}")
    if request.max_moves is not None:
        clauses.append(f"moving at most {counted(request.max_moves, 'task')}")
    if request.keep_order:
        clauses.append("keeping the workers in today's order")
    if request.keep_places:
        clauses.append("keeping everybody at today's station")
    return ", ".join(clauses) + "."


def variation_in_words(line: Line, request: Request, has_spreads: bool) -> list[str]:
    found = [ASKED["on_time"].in_words(request.on_time)] if request.on_time else []
    if has_spreads:
        found += ["the tasks' own spreads"] * bool(line.task_spreads)
        others = " for the other tasks" * bool(line.task_spreads)
        spreads = [
            f"a spread of {percent(share)}{f' for {worker}' if worker else others}"
            for worker, share in parse_spreads(request.spread).items()
            if worker or None in (line.task_spreads or [None])
        ]
        found += _few(spreads, "more spreads")
    given = request.options()
    return found + [
        ASKED[n].in_words(given[n]) for n in ("allowance", "availability") if n in given
    ]


def in_a_row(items: Sequence[str]) -> str:
    """Give "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _few(items: Sequence[str], others: str) -> list[str]:
    if len(items) <= _MOST_NAMED + 1:
        return list(items)
    return [*items[:_MOST_NAMED], f"{len(items) - _MOST_NAMED} {others}"]


def _time(line: Line, option: str, time: Amount) -> str:
    amount = parse_duration(option, time, line.unit) or Fraction(0)
    return f"{float(amount):.12g} {line.unit or ''}".rstrip()


def _output(line: Line, request: Request) -> str:
    found = []
    if demand := request.wanted(line.unit):
        units, _, time = str(request.demand).partition("/")
        takt = f"{float(demand.takt):.6g} {line.unit}"
        period = f"{'in' if time.strip()[0].isdigit() else 'per'} {time.strip()}"
        found.append(f"for a demand of {units.strip()} {period} (a takt of {takt})")
    if request.cycle_time is not None:
        found.append(f"within a cycle time of {_time(line, 'cycle-time', request.cycle_time)}")
    if request.mean_cycle_time is not None:
        mean = _time(line, "mean-cycle-time", request.mean_cycle_time)
        found.append(f"within a mean cycle time of {mean}")
    if request.mean_rate is not None:
        found.append(f"at a mean rate of at least {float(request.mean_rate):.12g}")
    if request.slack is not None:
        found.append(f"within {float(request.slack):.12g} times the best cycle time found")
    return " and ".join(found)


def _stations(line: Line, request: Request) -> str:
    if request.stations is None:
        return ""
    fewest, most = parse_stations(request.stations)
    if line.identical:
        span = "" if most is None else f"{fewest} to "
        return f"with {span}{counted(most or fewest, 'identical worker')}"
    staff = len(line.workers) - len(line.rules.absent)
    place = (
        f"at up to {counted(fewest, 'station')}"
        if most is None
        else f"at {fewest} to {most} stations"
    )
    return place + f" (for {counted(staff, 'worker')})" * ((most or fewest) > staff)


def _rules(line: Line, request: Request) -> list[str]:
    found = [ASKED["max_parallel"].in_words(request.max_parallel)] if request.max_parallel else []
    found += [ASKED[name].in_words(value) for name, value in flow_of(request).items()]
    for name, value in request.rules.to_dict().items():
        rule = RULES[name]
        if name == "max_model_load":
            found.append(rule.in_words(_time(line, "max-model-load", value)))
        elif name != "absent":
            entries = value if rule.repeats else [value]
            found += _few([rule.in_words(entry) for entry in entries], "more such rules")
    return found
