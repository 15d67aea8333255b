"""Staying close to today's plan."""

from dataclasses import replace
from typing import Any

from exactline.problems.checker import Limits
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line
from exactline.problems.moves import task_moves, worker_moves
from exactline.problems.plan import Plan
from exactline.problems.result import Result

FREE = Limits()
"""There is no plan to stay close to."""


def with_moves(result: Result[Any], line: Line, today: Plan | None) -> Result[Any]:
    """Add to a result what has changed."""
    if today is None or result.plan is None:
        return result
    walks = () if line.identical else worker_moves(today, result.plan)
    return replace(result, moves=task_moves(line, today, result.plan), worker_moves=walks)


def today_stations(line: Line, today: Plan) -> dict[int, int]:
    """Give the station of each task that today's plan has, both by position."""
    position, found = {task: index for index, task in enumerate(line.tasks)}, dict[int, int]()
    for number, station in enumerate(today.stations):
        for task in station.tasks:
            if task not in position:
                raise InputError(f"--keep: the plan has the unknown task {quoted(task)}")
            if position[task] in found:
                raise InputError("--keep: the plan has a task twice")
            found[position[task]] = number
    return found
