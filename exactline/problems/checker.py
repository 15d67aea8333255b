"""The independent checker. It works from names, in exact arithmetic, and uses no solver code."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.line import Line
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import CycleTime, Stations, parse_cycle_time, parse_stations
from exactline.problems.times import CANNOT, Number, as_number


@dataclass(frozen=True)
class Verdict:
    """What the checker found. It is true when the plan is valid."""

    violations: tuple[str, ...]
    cycle_time: Number | None
    """The highest load, recomputed. None if some station's load is undefined."""

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return "\n".join(self.violations) or f"valid, with cycle time {self.cycle_time}"


def check(
    line: Line, plan: Any, *, stations: Stations = None, cycle_time: CycleTime = None
) -> Verdict:
    """List every way in which a plan breaks the line's rules or the given limits.

    Args:
        line: The line.
        plan: A `Plan`, a `Result`, or a dict in the shape of the result JSON.
        stations: The most stations that may have tasks.
        cycle_time: The highest load that a station may have.
    """
    if not isinstance(line, Line):
        raise InputError("expected a Line; exactline.read(path) makes one from a file")
    plan = as_plan(plan)
    loads, impossible = _loads(line, plan)
    violations = [
        *_staffing(line, plan),
        *_coverage(line, plan),
        *impossible,
        *_precedences(line, plan),
        *_load_limits(plan, loads, parse_cycle_time(cycle_time)),
        *_station_limit(plan, stations),
    ]
    known = [load for load in loads if load is not None]
    highest = as_number(max(known)) if known and len(known) == len(loads) else None
    return Verdict(tuple(violations), highest)


def _staffing(line: Line, plan: Plan) -> Iterator[str]:
    known = set(line.workers)
    first_seen: dict[str, int] = {}
    for number, station in enumerate(plan.stations, 1):
        if len(station.workers) > 1:
            yield f"station {number} has {len(station.workers)} workers, and may have only one"
        if line.identical:
            continue
        if station.tasks and not station.workers:
            yield f"station {number} has tasks but no worker"
        for worker in station.workers:
            if worker not in known:
                yield f"station {number} has the unknown worker {quoted(worker)}"
            elif first_seen.setdefault(worker, number) != number:
                yield f"worker {quoted(worker)} is at stations {first_seen[worker]} and {number}"


def _coverage(line: Line, plan: Plan) -> Iterator[str]:
    known = set(line.tasks)
    for number, station in enumerate(plan.stations, 1):
        for task in station.tasks:
            if task not in known:
                yield f"station {number} has the unknown task {quoted(task)}"
    given = Counter(task for station in plan.stations for task in station.tasks)
    for task in line.tasks:
        if given[task] == 0:
            yield f"task {quoted(task)} is at no station"
        elif given[task] > 1:
            yield f"task {quoted(task)} is assigned {given[task]} times"


def _loads(line: Line, plan: Plan) -> tuple[list[Fraction | None], list[str]]:
    """Recompute each station's load, and list the tasks that its worker cannot do."""
    row = {task: index for index, task in enumerate(line.tasks)}
    column = {worker: index for index, worker in enumerate(line.workers)}
    loads: list[Fraction | None] = []
    impossible = []
    for number, station in enumerate(plan.stations, 1):
        name = station.workers[0] if station.workers else ""
        worker = 0 if line.identical else column.get(name)
        if worker is None or len(station.workers) > 1:
            loads.append(None if station.tasks else Fraction(0))
            continue
        ticks = [int(line.ticks[row[task], worker]) for task in station.tasks if task in row]
        defined = CANNOT not in ticks and len(ticks) == len(station.tasks)
        loads.append(sum(ticks) * line.tick if defined else None)
        impossible += [
            f"worker {quoted(name)} at station {number} cannot do task {quoted(task)}"
            for task in station.tasks
            if task in row and line.ticks[row[task], worker] == CANNOT
        ]
    return loads, impossible


def _precedences(line: Line, plan: Plan) -> Iterator[str]:
    place = {
        task: (number, position)
        for number, station in enumerate(plan.stations, 1)
        for position, task in enumerate(station.tasks)
    }
    for before, after in line.precedences:
        if before in place and after in place and place[before] > place[after]:
            late, early = place[before][0], place[after][0]
            where = f"station {late} lists it later"
            if late != early:
                where = f"they are at stations {late} and {early}"
            yield f"task {quoted(before)} must come before task {quoted(after)}, but {where}"


def _load_limits(plan: Plan, loads: list[Fraction | None], limit: Fraction | None) -> Iterator[str]:
    for number, (station, load) in enumerate(zip(plan.stations, loads, strict=True), 1):
        if load is None:
            continue
        actual = f"station {number} has a load of {as_number(load)}"
        # Other programs add times in floating point, so a stated load may be off in its last digits.
        if station.cycle_time is not None and not math.isclose(station.cycle_time, load):
            yield f"{actual}, but the plan says {station.cycle_time}"
        if limit is not None and load > limit:
            yield f"{actual}, above the cycle time {as_number(limit)}"


def _station_limit(plan: Plan, stations: Stations) -> Iterator[str]:
    if stations is not None:
        count, range_end = parse_stations(stations)
        used = sum(1 for station in plan.stations if station.tasks)
        if used > (range_end or count):
            yield f"the plan uses {counted(used, 'station')}, and may use {range_end or count}"
