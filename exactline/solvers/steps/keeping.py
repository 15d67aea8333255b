"""Staying close to today's plan."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.problems.errors import InputError, located, quoted
from exactline.problems.line import Line
from exactline.problems.moves import machine_moves, task_moves, worker_moves
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result


def keeping_of(request: Request) -> Request:
    """Give only the part of a request that is about today's plan."""
    return Request(
        keep=request.keep,
        max_moves=request.max_moves,
        keep_order=request.keep_order,
        keep_places=request.keep_places,
    )


def had_crews(request: Request) -> bool:
    """Whether today's plan has workers side by side."""
    return request.keep is not None and any(len(s.workers) > 1 for s in request.keep.stations)


def with_moves(result: Result[Any], line: Line, today: Plan | None) -> Result[Any]:
    """Add to a result what has changed."""
    if today is None or result.plan is None:
        return result
    walks = () if line.identical else worker_moves(today, result.plan)
    return replace(
        result,
        moves=task_moves(line, today, result.plan),
        worker_moves=walks,
        machine_moves=machine_moves(line, today, result.plan),
    )


def require_own_tasks(line: Line, today: Plan) -> None:
    """Refuse a plan to keep that has a task which the line lacks, or a task twice."""
    known, seen, shared = set(line.tasks), set[str](), set(today.shared_tasks)
    for task in (task for station in today.stations for task in station.tasks):
        if task not in known:
            raise InputError(f"--keep: the plan has the unknown task {quoted(task)}")
        if task in seen and task not in shared:
            raise InputError(f"--keep: the plan has the task {quoted(task)} twice")
        seen.add(task)
    with located("--keep"):
        require_whole_shares(today)


def require_whole_shares(today: Plan) -> None:
    """Refuse a plan in which the shares of a task do not add up to 1."""
    totals = dict.fromkeys(today.shared_tasks, Fraction(0))
    for station in today.stations:
        for task in filter(totals.__contains__, station.tasks):
            totals[task] += station.share(task)
    for task, total in totals.items():
        if total != 1:
            raise InputError(
                f"the shares of task {quoted(task)} add up to {float(total):.6g}, and not to 1"
            )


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
    return replace(today, stations=tuple(station.only(known) for station in today.stations))


def closable_stations(line: Line, today: Plan | None) -> int:
    """Count the stations that identical workers may leave closed, as `Problem.may_close`."""
    if today is None or not line.identical or line.rules.at:
        return 0
    return today.last_busy_station
