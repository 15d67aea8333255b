"""A checked plan as the page draws it, with all that is to be marked in place."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from exactline import Line, Plan, Result, Simulation, Workspace
from exactline.library.moving import Editor
from exactline.serve import words


def headline(review: Result[Any], simulation: Simulation | None) -> dict[str, Any]:
    """Give a plan's `figures` with what its simulation adds, and the `alarms` among them."""
    figures, alarms = words.simulated_figures(simulation)
    return {"figures": words.figures(review) | figures, "alarms": words.alarms(review) + alarms}


def plan_view(
    work: Workspace, review: Result[Any], simulation: Simulation | None
) -> dict[str, Any]:
    """Return the reviewed plan as JSON, with the times, faults and changes that the chart marks.

    An empty station is added for each worker who is not in the plan.
    """
    shown = {"violations": [], **review.to_dict()}
    shown |= headline(review, simulation)
    if not isinstance(review.plan, Plan):
        return shown
    line = work.line
    absent = review.request.rules.absent
    stations = shown["stations"]
    spare = Editor(replace(work, plan=review.plan)).stations[len(stations) :]
    stations += [station.to_dict() | {"cycle_time": 0} for station in spare]
    stretch = 1 + float((review.request.allowance or "0").removesuffix("%")) / 100
    for number, station in enumerate(stations, 1):
        worker = next(iter(station["workers"]), "")
        is_known = line.identical or worker in line.workers or line.stands_for_all
        times = (line.time(task, worker) if is_known else None for task in station["tasks"])
        shares = station.get("shares", {})
        station["times"] = [
            time and stretch * shares.get(task, 1) * time
            for task, time in zip(station["tasks"], times, strict=True)
        ]
        station["fractions"] = {
            task: str(review.plan.stations[number - 1].share(task)) for task in shares
        }
        station["is_bottleneck"] = (
            bool(station["tasks"]) and station["cycle_time"] == review.objective
        )
        station["missing"] = {
            own: "absent" if own in absent else "gone"
            for own in station["workers"]
            if own in absent or (line.workers and own not in line.workers)
        }
        station["faults"] = [text for text in review.violations if _is_about(text, number, station)]
    placed = {task for station in stations for task in station["tasks"]}
    return shown | {
        "lapCount": review.plan.laps,
        "unplaced": [task for task in line.tasks if task not in placed],
        "faulty": _named_tasks(review.violations, placed),
        "changes": None if review.moves is None else words.moves(review, line),
    }


def _is_about(violation: str, number: int, station: dict[str, Any]) -> bool:
    """Tell from the checker's sentence whether it is about a station."""
    # Quoted names are taken out, since a task may itself be called "station 3".
    bare = re.sub(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""", "", violation)
    places = re.findall(r"(?:stations?|is at) (\d+)(?: and (\d+))?", bare.split("must be at")[-1])
    if places:
        return str(number) in (own for pair in places for own in pair)
    kinds = {"worker": "workers", "machine": "machines", "task": "tasks", "tasks": "tasks"}
    names = station.get(kinds.get(violation.partition(" ")[0], ""), ())
    return bool(station["tasks"]) and any(repr(name) in violation for name in names)


def _named_tasks(violations: Collection[str], tasks: Collection[str]) -> list[str]:
    """List the tasks that any of the checker's sentences names."""
    about_tasks = " ".join(text[text.index("task") :] for text in violations if "task" in text)
    return [task for task in tasks if repr(task) in about_tasks] if about_tasks else []


def line_view(line: Line) -> dict[str, Any]:
    """Give what the page needs of a line to label its tasks and to offer its options."""
    return {
        "tasks": line.tasks,
        "workers": line.workers,
        "descriptions": line.descriptions,
        "machines": line.machines,
        "categories": line.categories,
        "machineTypes": line.machine_types,
        "hasStrain": bool(line.strain),
        "hasMix": line.mix is not None,
        "unit": line.unit,
    }
