"""Staying close to today's plan."""

from dataclasses import replace
from typing import Any

from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line
from exactline.problems.moves import task_moves, worker_moves
from exactline.problems.plan import Plan, Station
from exactline.problems.request import Request
from exactline.problems.result import Result


def keeping_of(request: Request) -> Request:
    """Give only the part of a request that is about today's plan."""
    return Request(keep=request.keep, max_moves=request.max_moves, keep_order=request.keep_order)


def had_crews(request: Request) -> bool:
    """Whether today's plan has workers side by side."""
    return request.keep is not None and any(len(s.workers) > 1 for s in request.keep.stations)


def with_moves(result: Result[Any], line: Line, today: Plan | None) -> Result[Any]:
    """Add to a result what has changed."""
    if today is None or result.plan is None:
        return result
    walks = () if line.identical else worker_moves(today, result.plan)
    return replace(result, moves=task_moves(line, today, result.plan), worker_moves=walks)


def require_own_tasks(line: Line, today: Plan) -> None:
    """Refuse a plan to keep that has a task which the line lacks, or a task twice."""
    known, seen = set(line.tasks), set[str]()
    for task in (task for station in today.stations for task in station.tasks):
        if task not in known:
            raise InputError(f"--keep: the plan has the unknown task {quoted(task)}")
        if task in seen:
            raise InputError(f"--keep: the plan has the task {quoted(task)} twice")
        seen.add(task)


def today_stations(line: Line, today: Plan) -> dict[int, int]:
    """Give the station of each of the line's tasks that today's plan has, both by position."""
    position = {task: index for index, task in enumerate(line.tasks)}
    return {
        position[task]: number
        for number, station in enumerate(today.stations)
        for task in station.tasks
        if task in position
    }


def still_there(line: Line, today: Plan) -> Plan:
    """Give today's plan without the tasks that have since been dropped from the line."""
    known = set(line.tasks)
    stations = (Station(s.workers, tuple(t for t in s.tasks if t in known)) for s in today.stations)
    return Plan(tuple(stations))


def closable_stations(line: Line, today: Plan | None) -> int:
    """Count the stations that identical workers may leave closed, as `Problem.may_close`."""
    if today is None or not line.identical or line.rules.at:
        return 0
    return today.last_busy_station
