"""The sentences and figures that the page shows."""

from collections.abc import Mapping, Sequence
from typing import Any

from exactline import InputError, Simulation

Json = Mapping[str, Any]


def plain(text: str) -> str:
    """Word a message of the library for the page."""
    return InputError(text).message.for_page()


def number(value: float | None) -> str:
    """Format a number to about three digits, which is what a stopwatch gives."""
    if value is None:
        return "–"
    return f"{value:.1f}".removesuffix(".0") if abs(value) >= 10 else f"{value:.3g}"


def duration(value: float | None, unit: str | None) -> str:
    return f"{number(value)} {unit}" if unit and value is not None else number(value)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def verdict(result: Json | None, plan: Json | None, assumptions: Sequence[str]) -> str:
    """Say where things stand, from the solver's result and the checker's account of the plan."""
    conditions = [f"if {sentence[0].lower()}{sentence[1:-1]}" for sentence in assumptions]
    ifs = ", " + ", and ".join(conditions) if conditions else ""
    if result and "reason" in result:
        claim = "There is no such plan" if result["status"] == "infeasible" else "Nothing is proven"
        return f"{claim}{ifs}: {result['reason']}."
    if plan is None:
        return "Set the question, and press Solve."
    if plan["violations"]:
        return f"This plan breaks the rules in {counted(len(plan['violations']), 'way')}{ifs}."
    if result is None:
        return f"This plan keeps all rules{ifs}."
    if any(rule.startswith("--confidence") for rule in result.get("rules", ())):
        return f"Found by simulation, and not proven{ifs}."
    if result["status"] == "optimal":
        return f"Proven optimal{ifs}: no plan is better for this question."
    return f"A valid plan{ifs}. A better one could gain at most {result['gap']:.1%}."


def proof(result: Json | None) -> str:
    if not result or result.get("gap") is None:
        return ""
    kind = "Upper" if result["problem"] == "rotation" else "Lower"
    found = f"{result['objective']:.6g}, found in {result['seconds']:.1f} s"
    return f"Objective {found}. {kind} bound {result['bound']:.6g}. Gap {result['gap']:.1%}."


def figures(plan: Json) -> dict[str, str]:
    """Return a plan's headline figures by label, with output, people and efficiency first."""
    unit = plan.get("unit")
    found = {}
    if "operations" in plan:
        return {"Makespan": number(plan["objective"])}
    if plan.get("units_per_hour"):
        found["Units per hour"] = number(plan["units_per_hour"])
    if "periods" in plan:
        mean = duration(plan.get("mean_cycle_time"), unit)
        return found | {"Variety": number(plan["objective"]), "Mean cycle time": mean}
    busy = [station for station in plan["stations"] if station["tasks"]]
    people = sum(len(station["workers"]) for station in busy)
    found["People"] = str(people)
    if cycle_time := plan["objective"]:
        work = sum(len(station["workers"]) * station["cycle_time"] for station in busy)
        found["Efficiency"] = f"{work / (people * cycle_time):.0%}"
    found["Cycle time"] = duration(cycle_time, unit)
    if (demand := plan.get("demand", {})).get("made"):
        outcome = "short" if demand["surplus"] < 0 else "to spare"
        found[f"Demand of {number(demand['units'])}"] = (
            f"{number(abs(demand['surplus']))} {outcome}"
        )
    return found


def moves(plan: Json, labels: Mapping[str, str], is_by_station: bool) -> list[str]:
    place = "station " if is_by_station else ""
    tasks = [
        f"{labels.get(move['task'], move['task'])} moves from {place}{move['from']} to {place}{move['to']}."
        for move in plan.get("moves", ())
    ]
    walks = plan.get("worker_moves", ())
    return tasks + [
        f"{own['worker']} goes from station {own['from']} to station {own['to']}." for own in walks
    ]


def simulation(found: Simulation) -> dict[str, Any]:
    shown = {
        "Time between units": f"{duration(found.interval, found.unit)} ± {found.interval_error:.2g}"
    }
    if found.units_per_hour:
        shown = {"Units per hour": number(found.units_per_hour), **shown}
    if found.demand and found.demand.made:
        shown["Made in the working time"] = number(found.demand.made)
    if found.demand and found.demand.chance is not None:
        shown["Shifts that meet the demand"] = found.demand.chance_in_words().replace(
            " of the shifts", ""
        )
    rows = [
        [
            f"{use.station} (bottleneck)" if use.station == found.bottleneck else str(use.station),
            ", ".join(use.workers),
            *(f"{share:.0%}" for share in (use.busy, use.blocked, use.starved)),
            str(slots),
        ]
        for use, slots in zip(found.stations, (*found.buffers, "–"), strict=True)
    ]
    said = [found.question, *found.assumptions, *found.to_dict().get("notes", ())]
    return {
        "figures": shown,
        "sentence": " ".join([*said, "Simulated, and not proven."]),
        "rows": rows,
        "slots": [
            f"A slot behind station {own.after_station}: {own.gain:+.1%} output."
            for own in found.placements
        ],
    }
