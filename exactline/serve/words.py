"""The sentences and figures that the page shows."""

from collections.abc import Mapping, Sequence
from typing import Any

from exactline import InputError, Line, Plan, Result, Rotation, Simulation

Json = Mapping[str, Any]
_SAFE_CHANCE = 0.9
"""A demand that is met in fewer of the simulated shifts is marked."""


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


def figures(result: Result[Any]) -> dict[str, str]:
    """Return a plan's headline figures by label, with output, people and efficiency first."""
    plan = result.plan
    if not isinstance(plan, Plan | Rotation):
        return {"Makespan": number(result.objective)}
    found = {"Units per hour": number(result.units_per_hour)} if result.units_per_hour else {}
    if isinstance(plan, Rotation):
        mean = duration(result.mean_cycle_time, result.unit)
        return found | {"Variety": number(result.objective), "Mean cycle time": mean}
    found["People"] = str(plan.busy_workers)
    if result.objective:
        found["Efficiency"] = f"{plan.efficiency:.0%}"
    found["Cycle time"] = duration(result.objective, result.unit)
    if plan.laps > 1 and not plan.u_line:
        found["Laps"] = str(plan.laps)
    if result.demand and (surplus := result.demand.surplus) is not None:
        outcome = "short" if surplus < 0 else "to spare"
        found[_demand_label(result)] = f"{number(abs(surplus))} {outcome}"
    return found


def _demand_label(result: Result[Any]) -> str:
    return f"Demand of {number(result.demand.units)}" if result.demand else ""


def alarms(result: Result[Any]) -> list[str]:
    """List the labels of the figures that are bad news."""
    is_missed = result.demand and (result.demand.surplus or 0) < 0
    return [_demand_label(result)] if is_missed else []


def simulated_figures(found: Simulation | None) -> tuple[dict[str, str], list[str]]:
    """Give what a simulation adds to a plan's figures, and the labels of those that are bad news."""
    if found is None:
        return {}, []
    shown = {"Simulated / h": number(found.units_per_hour)}
    if not found.units_per_hour:
        shown = {"Simulated interval": duration(found.interval, found.unit)}
    if not found.demand or found.demand.chance is None:
        return shown, []
    label = "Shifts that meet it"
    return shown | {label: f"{found.demand.chance:.0%}"}, [label] * (
        found.demand.chance < _SAFE_CHANCE
    )


def moves(result: Result[Any], line: Line) -> list[str]:
    """Say which tasks, people and machines move."""
    described = {
        task: text for task, text in zip(line.tasks, line.descriptions, strict=False) if text
    }
    place = "station " if line.identical else ""
    found = []
    for move in result.moves or ():
        label = f"{move.task} ({described[move.task]})" if move.task in described else move.task
        found.append(
            f"Task {label} moves from {place}{move.before or 'nobody'} to {place}{move.after or 'nobody'}."
        )
    found += [
        f"{own.worker} goes from station {own.before} to station {own.after}."
        for own in result.worker_moves or ()
    ]
    return found + [
        f"Set up {own.machine} at station {own.station}." for own in result.machine_moves or ()
    ]


def move_counts(result: Result[Any]) -> list[str]:
    """Count the tasks that move, and the people and machines, if any do."""
    people, machines = len(result.worker_moves or ()), len(result.machine_moves or ())
    return [
        counted(len(result.moves or ()), "task"),
        *[f"{people} {'person' if people == 1 else 'people'}"] * bool(people),
        *[counted(machines, "machine")] * bool(machines),
    ]


def scarcity(result: Json | None) -> str:
    """Say which skill sets the pace, where a scarce one does."""
    if not (scarce := (result or {}).get("scarce_skill")):
        return ""
    what = ", ".join(scarce["machines"] or scarce["tasks"][:8]) + (
        " …" if not scarce["machines"] and scarce["tasks"][8:] else ""
    )
    who = ", ".join(scarce["workers"])
    return f"A scarce skill sets the pace: only {who} can do {what}. Advice says whom to train."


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
        "shares": [[use.busy, use.blocked, use.starved] for use in found.stations],
        "slots": [
            f"A slot behind station {own.after_station}: {own.gain:+.1%} output."
            for own in found.placements
        ],
    }
