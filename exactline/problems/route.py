"""The route of a unit through a plan: the laps that follow from who does what, and the stops on them."""

from dataclasses import replace
from typing import NamedTuple

from exactline.problems.line import Line
from exactline.problems.plan import Plan


class Stop(NamedTuple):
    """A station at which there is work on some lap. Both count from 1."""

    lap: int
    station: int


def _passed(plan: Plan, stop: Stop) -> int:
    """Count the stations that a unit passes before a stop, on all laps."""
    stations = len(plan.stations)
    is_reversed = plan.u_line and stop.lap % 2 == 0
    return (stop.lap - 1) * stations + (
        stations - stop.station if is_reversed else stop.station - 1
    )


def stops(plan: Plan) -> list[Stop]:
    """List the stops in the order in which a unit makes them."""
    found = {
        Stop(station.lap(task), number)
        for number, station in enumerate(plan.stations, 1)
        for task in station.tasks
    }
    return sorted(found, key=lambda stop: _passed(plan, stop))


def with_earliest_laps(line: Line, plan: Plan) -> Plan:
    """Give each task the first lap that it can have, and list each station's tasks as they are done.

    No other choice of laps takes fewer. Tasks that the line does not have stay on the first.
    """
    stations_of: dict[str, list[int]] = {}
    for number, station in enumerate(plan.stations, 1):
        for task in station.tasks:
            stations_of.setdefault(task, []).append(number)
    waits_for: dict[str, list[str]] = {task: [] for task in line.tasks}
    for before, after in line.precedences:
        waits_for[after].append(before)
    laps: list[dict[str, int]] = [{} for _ in plan.stations]
    done: dict[str, int] = {}
    for task in (line.tasks[index] for index in line.order):
        ready = done[task] = max((done[before] for before in waits_for[task]), default=0)
        for number in stations_of.get(task, ()):
            stop = Stop(ready // len(plan.stations) + 1, number)
            if _passed(plan, stop) < ready:
                stop = Stop(stop.lap + 1, number)
            done[task] = max(done[task], _passed(plan, stop))
            if stop.lap > 1:
                laps[number - 1][task] = stop.lap
    rank = {task: place for place, task in enumerate(done)}
    stations = (
        replace(
            station,
            tasks=tuple(sorted(station.tasks, key=lambda t: (own.get(t, 1), rank.get(t, 0)))),
            laps=own,
        )
        for station, own in zip(plan.stations, laps, strict=True)
    )
    return replace(plan, stations=tuple(stations))
