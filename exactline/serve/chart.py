"""A checked plan as the page draws it, with all that is to be marked in place."""

import re
from collections.abc import Collection
from typing import Any

from exactline import Line, Plan, Result
from exactline.serve import words
from exactline.serve.moving import Editor


def task_labels(line: Line) -> dict[str, str]:
    pairs = zip(line.tasks, line.descriptions or [""] * len(line.tasks), strict=True)
    return {task: f"{task} {description}".strip() for task, description in pairs}


def plan_view(
    line: Line | None, review: Result[Any], has_spare_stations: bool = True
) -> dict[str, Any]:
    """Return the reviewed plan as JSON, with the times, faults and changes that the chart marks.

    With `has_spare_stations`, an empty station is added for each worker who is not in the plan.
    """
    shown = {"violations": [], **review.to_dict()}
    shown["figures"] = words.figures(shown)
    if line is None or not isinstance(review.plan, Plan):
        return shown
    absent = review.request.rules.absent
    stations = shown["stations"]
    if has_spare_stations:
        spare = Editor(line, review.plan, absent).stations[len(stations) :]
        stations += [station.to_dict() | {"cycle_time": 0} for station in spare]
    stretch = 1 + float((review.request.allowance or "0").removesuffix("%")) / 100
    for number, station in enumerate(stations, 1):
        worker = next(iter(station["workers"]), "")
        is_known = line.identical or worker in line.workers or line.stands_for_all
        times = (line.time(task, worker) if is_known else None for task in station["tasks"])
        station["times"] = [
            stretch * time if time is not None and stretch > 1 else time for time in times
        ]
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
        "unplaced": [task for task in line.tasks if task not in placed],
        "faulty": _named_tasks(review.violations, placed),
        "changes": words.moves(shown, task_labels(line), line.identical)
        if review.moves is not None
        else None,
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
