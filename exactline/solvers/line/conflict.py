"""Why a serial line has no plan: a small infeasible subset of its rules, tasks and workers.

A deletion filter removes rules, then tasks, for as long as the rest is still proven infeasible.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from exactline.contexts.line import LineContext
from exactline.problems.aim import Aim
from exactline.problems.errors import counted, listed, quoted
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line, changed, part_of
from exactline.problems.messages import Mention, Message, Piece
from exactline.problems.outcomes import Conflict
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.rules import Rules
from exactline.problems.times import CANNOT, in_digits
from exactline.search.bits import unpack
from exactline.search.network import FRONT, make_graph
from exactline.solvers.line.job import LineJob

Item = TypeVar("Item")

_MOST_SECONDS = 5.0
"""The most seconds for each of the two searches that explain a result, since the user is waiting."""
_MOST_TASKS = 300
"""The most tasks of a line whose conflict is narrowed down to some of its tasks."""


def explained(job: LineJob, result: Result[Plan]) -> Result[Plan]:
    """Give an infeasible result its reason."""
    line = job.line
    limit = job.context.problem.cycle_time
    reason: str
    fastest = np.ma.masked_equal(line.ticks, CANNOT).min(axis=1)
    rules = Rules()
    tasks = [line.tasks[task] for task in np.flatnonzero(np.ma.getmaskarray(fastest))]
    unhurried = _without_cycle_time(job) if limit is not None and not tasks else None
    if tasks:
        reason = f"nobody can do {_task_names(tasks)}"
        machines = {line.machines[line.tasks.index(task)] for task in tasks if line.machines}
        if machines and "" not in machines:
            reason += f", on the machine {listed(sorted(machines))}"
    elif limit is not None and (longest := int(fastest.max()) * job.context.line.tick) > limit:
        tasks = [line.tasks[int(fastest.argmax())]]
        part = "one part of " if job.context.problem.parts > 1 else ""
        reason = f"{part}task {quoted(tasks[0])} takes {in_digits(longest)}, "
        reason += f"which is above the cycle time {in_digits(limit)}"
    else:
        # Where there is no plan at any cycle time, the cycle time is not to blame.
        culprit = unhurried if unhurried and _has_no_plan(unhurried) else job
        rules, tasks = _Shrinker(culprit, job.context).conflict()
        reason = _describe(culprit, rules, tasks)
    if unhurried and unhurried.context.incumbent:
        result = replace(result, best_cycle_time=unhurried.in_units(unhurried.context.objective))
        reason = Message(reason, _best_cycle_time(job, unhurried))
    named = {*rules.named("worker"), *_able(line, rules, tasks)}
    workers = tuple(worker for worker in line.workers if worker in named)
    context = job.context
    return replace(
        result,
        reason=reason,
        conflict=Conflict(rules=rules, tasks=tuple(tasks), workers=workers),
        seconds=context.seconds,
        interrupted=context.interrupted,
    )


def _task_names(tasks: list[str]) -> str:
    noun = "tasks" if len(tasks) > 1 else "task"
    return f"{noun} {listed(tasks)}"


def _without_cycle_time(job: LineJob) -> LineJob:
    """Minimise the cycle time under all the job's other limits, and return the job that did so."""
    problem = job.context.problem
    request = replace(job.request, cycle_time=None, demand=None)
    if job.line.identical and request.stations is None:
        request = replace(request, stations=f"1..{problem.most_stations}")
    seconds = 0 if job.context.interrupted else min(job.context.seconds_left / 2, _MOST_SECONDS)
    budget = replace(job.context.budget, seconds=seconds)
    other = type(job)(job.line, request, budget).varied(budget, aim=Aim.CYCLE_TIME)
    other.context.raise_bound(min(job.context.longest_cycle, other.context.ceiling))
    other.run(job.methods.choose("auto"))
    job.context.interrupted |= other.context.interrupted
    return other


def _has_no_plan(job: LineJob) -> bool:
    return job.context.incumbent is None and job.context.settled


def _best_cycle_time(job: LineJob, unhurried: LineJob) -> str:
    """Say which cycle time the `unhurried` job reached, and whether crews might do better."""
    context = unhurried.context
    line = unhurried.context.line
    best, bound = (in_digits(unhurried.in_units(own)) for own in (context.objective, context.bound))
    words = f"; the best cycle time is {best}"
    if not context.settled:
        words = f"; the best cycle time found is {best}, and none is below {bound}"
    staff = job.context.problem.most_stations if line.identical else len(line.workers)
    work = int(np.ma.masked_equal(line.ticks, CANNOT).min(axis=1).sum())
    if staff > 1 and not job.request.has_laps_or_shares:
        least = work * line.tick / staff
        words += "; crews of workers side by side (--max-parallel) might "
        is_in_reach = least <= (job.context.problem.cycle_time or 0)
        words += "reach it" if is_in_reach else f"come closer, but not below {float(least):.4g}"
    return words


def _able(line: Line, rules: Rules, tasks: list[str]) -> list[str]:
    """List the workers who can, and may, do any of the tasks."""
    return [
        worker
        for column, worker in enumerate(line.workers)
        if worker not in rules.absent
        and any(
            line.ticks[row, column] != CANNOT
            and all(pinned == worker for name, pinned in rules.pin if name == line.tasks[row])
            for row in map(line.tasks.index, tasks[:_MOST_TASKS])
        )
    ]


def _describe(job: LineJob, rules: Rules, tasks: list[str]) -> str:
    """Put an infeasible subset of rules and tasks into a sentence."""
    line = job.line
    problem = job.context.problem
    able = _able(line, rules, tasks)
    if line.workers and len(tasks) == 1 and not able:
        return _why_nobody(line, rules, tasks[0])
    is_whole_long_line = len(tasks) == len(line.tasks) > 8
    parts = ["the tasks" if is_whole_long_line else _task_names(tasks), "cannot be done"]
    if line.arcs and len(tasks) > 1 and not rules:
        parts.append("in their order")
    if job.request.u_line:
        parts.append("on a U-line")
    elif isinstance(job.request.laps, int):
        parts.append(f"in {counted(job.request.laps, 'lap')}")
    staff = len(job.context.line.workers)
    if problem.most_stations < (staff or len(tasks)):
        parts.append(f"at {counted(problem.most_stations, 'station')}")
    if problem.cycle_time is not None:
        parts.append(f"within the cycle time {in_digits(problem.cycle_time)}")
    reason = Message(" ".join(parts))
    if moves := limits_on_moves(job.request):
        reason = Message(reason, " with ", in_a_row(moves))
    if rules:
        return Message(reason, ", given ", in_a_row(rules.mentions()))
    if 0 < len(able) < staff:
        return Message(reason, f", as only {listed(able)} can do them")
    return reason


def limits_on_moves(request: Request) -> list[Mention]:
    """List the options that hold a plan close to today's."""
    found = []
    if request.max_moves is not None and request.max_moves < MAX_TASKS:
        found.append(Mention("max_moves", request.max_moves))
    if request.keep_order:
        found.append(Mention("keep_order", True))
    if request.keep_places:
        found.append(Mention("keep_places", True))
    return found or ([Mention("keep")] if request.keep else [])


def in_a_row(mentions: Sequence[Mention]) -> Message:
    """Join options as in "a, b and c"."""
    pieces: list[Piece] = []
    for place, mention in enumerate(mentions):
        pieces += [" and " if place == len(mentions) - 1 else ", ", mention]
    return Message(*pieces[1:])


def _why_nobody(line: Line, rules: Rules, task: str) -> str:
    pinned = [worker for name, worker in rules.pin if name == task]
    if len(pinned) > 1:
        return f"task {quoted(task)} is pinned to each of {listed(pinned)}"
    if pinned:
        cause = "is absent" if pinned[0] in rules.absent else "cannot do it"
        return f"task {quoted(task)} is pinned to {quoted(pinned[0])}, who {cause}"
    return f"everybody who can do task {quoted(task)} is absent: {listed(rules.absent)}"


class _Shrinker:
    """The deletion filter for an infeasible `job`. Its time is charged to the context `run`."""

    def __init__(self, job: LineJob, run: LineContext) -> None:
        self.job = job
        self.run = run
        self.deadline = run.seconds + min(run.seconds_left, _MOST_SECONDS)
        self.order = make_graph(job.line.order, job.line.arcs).beyond[FRONT]

    def conflict(self) -> tuple[Rules, list[str]]:
        """Return rules and tasks that are infeasible by themselves, as few as the time allows."""
        line = self.job.line
        tasks = list(line.tasks)
        rules = _union(
            self._shrink(list(line.rules.each()), lambda r: self._is_infeasible(_union(r), tasks))
        )
        # With fewer tasks it gets harder for everyone to work, so that would prove nothing.
        if rules.everyone_works or self.job.request.keep or len(tasks) > _MOST_TASKS:
            return rules, tasks
        named = set(rules.named("task"))

        def with_named(others: Sequence[str]) -> list[str]:
            return [task for task in tasks if task in named or task in others]

        free = [task for task in tasks if task not in named]
        return rules, with_named(
            self._shrink(free, lambda some: self._is_infeasible(rules, with_named(some)))
        )

    def _shrink(self, items: list[Item], is_infeasible: Callable[[list[Item]], bool]) -> list[Item]:
        """Delete blocks of items while the rest stays infeasible, halving the block size down to one."""
        size = len(items)
        while size > 0:
            start = 0
            while start < len(items) and self._seconds_left() > 0:
                rest = items[:start] + items[start + size :]
                if is_infeasible(rest):
                    items = rest
                else:
                    start += size
            size //= 2
        return items

    def _seconds_left(self) -> float:
        return 0 if self.run.interrupted else self.deadline - self.run.seconds

    def _is_infeasible(self, rules: Rules, tasks: list[str]) -> bool:
        """Whether these tasks, in the order that they have in the whole line, have no plan."""
        if not tasks:
            return False
        job = self.job
        rows = [job.line.tasks.index(task) for task in tasks]
        line: Line = changed(job.line, rules=rules)
        if len(rows) < len(line.tasks):
            arcs = np.argwhere(unpack(self.order[rows], len(line.tasks))[:, rows]).tolist()
            line = part_of(line, rows, ((before, after) for before, after in arcs))
        budget = replace(job.context.budget, seconds=min(self._seconds_left(), 0.5), threads=1)
        part = job.for_line(line, budget).varied(budget, aim=Aim.ANY_PLAN)
        part.run(job.methods.choose("auto"))
        self.run.interrupted |= part.context.interrupted
        return _has_no_plan(part)


def _union(rules: Sequence[Rules]) -> Rules:
    union = Rules()
    for rule in rules:
        union = union.adding(**rule.to_dict())
    return union
