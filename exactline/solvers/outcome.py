"""Between plans by name and assignments by position, and from a run to its checked result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactline.problems.checker import check
from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Station, as_plan
from exactline.problems.question import Question
from exactline.problems.result import Result, Status
from exactline.problems.times import CANNOT, Number, as_number
from exactline.runtime.balancing import Assignment, Balancing, station_loads
from exactline.runtime.context import Context


def to_assignment(line: Line, question: Question, given: Any, option: str) -> Assignment:
    """Take a user's plan. Its stated loads are ignored, since the times may have changed."""
    plan = Plan(tuple(Station(s.workers, s.tasks) for s in as_plan(given).stations))
    verdict = check(line, plan, stations=question.most_stations)
    if not verdict:
        raise InputError(f"the {option} plan is not valid: {'; '.join(verdict.violations[:3])}")
    used = [station for station in plan.stations if station.tasks]
    place = {task: number for number, station in enumerate(used) for task in station.tasks}
    workers = [0 if line.identical else line.workers.index(s.workers[0]) for s in used]
    return Assignment(np.array([place[task] for task in line.tasks]), np.array(workers))


def to_plan(line: Line, question: Question, assignment: Assignment) -> Plan:
    """Name an assignment and pass it through the checker. Idle workers stand at the end."""
    tasks: list[list[str]] = [[] for _ in assignment.workers]
    for task in line.order:
        tasks[assignment.stations[task]].append(line.tasks[task])
    loads = station_loads(line, assignment).tolist()
    rows = [row for row in zip(assignment.workers.tolist(), tasks, loads, strict=True) if row[1]]
    idle = sorted(set(range(len(line.workers))) - {worker for worker, _, _ in rows})
    while len(rows) < question.fewest_stations:
        rows.append((idle.pop(0) if idle else 0, [], 0))
    plan = Plan(
        tuple(
            Station(
                (str(number) if line.identical else line.workers[worker],),
                tuple(names),
                as_number(load * line.tick),
            )
            for number, (worker, names, load) in enumerate(rows, 1)
        )
    )
    verdict = check(line, plan, stations=question.most_stations, cycle_time=question.cycle_time)
    if not verdict:
        raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
    return plan


def status_of(context: Context[Any]) -> Status:
    proven = context.bound >= context.objective
    if context.best is None:
        return "infeasible" if proven else "unknown"
    return "optimal" if proven else "feasible"


def in_units(context: Balancing, objective: int) -> Number:
    """Give an objective in the line's own unit of time."""
    return objective if context.question.kind == "1" else as_number(objective * context.line.tick)


def problem_name(line: Line, question: Question) -> str:
    return f"{'salbp' if line.identical else 'alwabp'}-{question.kind}"


def result_of(context: Balancing, method: str) -> Result:
    """Describe a run as it stands."""
    line, question = context.line, context.question
    with context.lock:
        best, objective, bound = context.best, context.objective, context.bound
        status, seconds = status_of(context), context.seconds
    return Result(
        problem=problem_name(line, question),
        method=method,
        status=status,
        objective=None if best is None else in_units(context, objective),
        bound=None if status == "infeasible" else in_units(context, bound),
        seconds=seconds,
        plan=None if best is None else to_plan(line, question, best),
        reason=None if best else why_no_plan(context, status),
        interrupted=context.interrupted,
    )


def why_no_plan(context: Balancing, status: Status) -> str:
    line, limit = context.line, context.question.cycle_time
    if status == "unknown":
        return "no plan was found within the limits; allow more time, or use --method auto"
    nobody = [line.tasks[task] for task in np.flatnonzero((line.ticks == CANNOT).all(axis=1))]
    if nobody:
        return f"nobody can do task{'s' * (len(nobody) > 1)} {listed(nobody)}"
    fastest = np.ma.masked_equal(line.ticks, CANNOT).min(axis=1)
    longest = int(fastest.max()) * line.tick
    if limit is not None and longest > limit:
        task = quoted(line.tasks[int(fastest.argmax())])
        return f"task {task} takes {as_number(longest)}, above the cycle time {as_number(limit)}"
    within = "" if limit is None else f" within the cycle time {as_number(limit)}"
    if line.identical or context.stations < min(len(line.workers), len(line.tasks)):
        return f"{context.stations} stations cannot do all the tasks{within}"
    return f"in no order can the workers do all the tasks{within} and keep the precedences"


def watcher(
    context: Context[Any], report: Callable[[], Result], on_progress: Callable[[Result], object] | None
) -> Callable[[], None]:
    """Make a function that calls back if the plan or the bound has changed since the last time."""
    reported: tuple[int, int] | None = None

    def watch() -> None:
        nonlocal reported
        if on_progress and reported != (context.objective, context.bound):
            reported = context.objective, context.bound
            if on_progress(report()) is True:
                context.stop()

    return watch
