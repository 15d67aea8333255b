"""The options for staying close to today's plan."""

from typing import Any

from exactline.formats.files import plan_or_path
from exactline.problems.checker import Limits
from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.moves import task_moves, worker_moves
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import whole_option

FREE = Limits()
"""There is no plan to stay close to."""


def keeping(keep: Any, max_moves: int | None, keep_order: bool = False) -> Limits:
    if keep_order and keep is None:
        raise InputError("--keep-order needs today's plan; give --keep PLAN")
    if (keep is None) != (max_moves is None) and not keep_order:
        raise InputError("--keep PLAN and --max-moves N go together; give both")
    if keep is None:
        return FREE
    moves = MAX_TASKS if max_moves is None else max_moves
    return Limits(
        keep=as_plan(plan_or_path(keep)),
        max_moves=whole_option("max-moves", moves, 0, 1000 * MAX_TASKS),
        keep_order=bool(keep_order),
    )


def move_details(line: Line, today: Plan | None, plan: Plan | None) -> dict[str, Any]:
    """Give the result's lists of what has changed."""
    if today is None or plan is None:
        return {}
    workers = [] if line.identical else worker_moves(today, plan)
    return {
        "moves": [_move("task", *move) for move in task_moves(line, today, plan)],
        "worker_moves": [_move("worker", *move) for move in workers],
    }


def _move(what: str, name: str, old: object, new: object) -> dict[str, object]:
    return {what: name, "from": old, "to": new}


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
