"""Why there is no plan: a small set of rules, tasks and workers that conflict.

Rules, then tasks, are struck out for as long as the rest is still proven to have no plan.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from exactline.problems.errors import counted, listed, quoted
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.problems.rules import Rules
from exactline.problems.times import CANNOT, as_number
from exactline.search.bits import unpack
from exactline.search.network import FRONT, make_graph
from exactline.solvers.job import Job
from exactline.solvers.methods import LINE_METHODS, prepare

Item = TypeVar("Item")

_MOST_SECONDS = 5.0
_MOST_TASKS = 300


def explained(job: Job, result: Result[Plan]) -> Result[Plan]:
    """Give an infeasible result its reason."""
    line, limit = job.line, job.question.cycle_time
    fastest = np.ma.masked_equal(line.ticks, CANNOT).min(axis=1)
    rules, tasks = (
        Rules(),
        [line.tasks[task] for task in np.flatnonzero(np.ma.getmaskarray(fastest))],
    )
    if tasks:
        reason = f"nobody can do task{'s' * (len(tasks) > 1)} {listed(tasks)}"
    elif limit is not None and (longest := int(fastest.max()) * line.tick) > limit:
        tasks = [line.tasks[int(fastest.argmax())]]
        reason = f"task {quoted(tasks[0])} takes {as_number(longest)}, "
        reason += f"which is above the cycle time {as_number(limit)}"
    else:
        rules, tasks = _Shrinker(job).conflict()
        reason = _describe(job, rules, tasks)
    conflict = {
        "rules": [str(r) for r in rules.each()],
        "tasks": tasks,
        "workers": _able(line, tasks),
    }
    details, context = {**result.details, "conflict": conflict}, job.context
    return replace(
        result,
        reason=reason,
        details=details,
        seconds=context.seconds,
        interrupted=context.interrupted,
    )


def _able(line: Line, tasks: list[str]) -> list[str]:
    able = (line.ticks[[line.tasks.index(task) for task in tasks]] != CANNOT).any(axis=0)
    return [worker for worker, can in zip(line.workers, able, strict=False) if can]


def _describe(job: Job, rules: Rules, tasks: list[str]) -> str:
    line, question, limits = job.line, job.question, job.reduction.limits
    parts = ["the tasks" if len(tasks) == len(line.tasks) > 8 else f"tasks {listed(tasks)}"]
    parts.append("cannot be done" + " in their order" * (bool(line.arcs) and len(tasks) > 1))
    if line.workers:
        parts.append(f"by {listed(_able(line, tasks))}")
    if question.kind != "1" and (
        line.identical or question.most_stations < len(job.context.line.workers)
    ):
        parts.append(f"at {counted(question.most_stations, 'station')}")
    if question.cycle_time is not None:
        parts.append(f"within the cycle time {as_number(question.cycle_time)}")
    if limits.keep:
        parts.append(f"with --max-moves {limits.max_moves}")
    return " ".join(parts) + (f", given {rules}" if rules else "")


class _Shrinker:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.deadline = job.context.seconds + min(job.context.seconds_left, _MOST_SECONDS)
        self.order = make_graph(job.line.order, job.line.arcs).beyond[FRONT]

    def conflict(self) -> tuple[Rules, list[str]]:
        line = self.job.line
        tasks = list(line.tasks)
        rules = _union(
            self._shrink(list(line.rules.each()), lambda r: self._dead(_union(r), tasks))
        )
        # With fewer tasks it gets harder for everyone to work, so that would prove nothing.
        if rules.everyone_works or self.job.reduction.limits.keep or len(tasks) > _MOST_TASKS:
            return rules, tasks
        named = {t for t, _ in rules.pin + rules.at}.union(*rules.together, *rules.apart)

        def with_named(others: Sequence[str]) -> list[str]:
            return [task for task in tasks if task in named or task in others]

        free = [task for task in tasks if task not in named]
        return rules, with_named(
            self._shrink(free, lambda some: self._dead(rules, with_named(some)))
        )

    def _shrink(self, items: list[Item], dead: Callable[[list[Item]], bool]) -> list[Item]:
        """Strike out runs of items, from half of them down to one at a time."""
        size = len(items)
        while size > 0:
            start = 0
            while start < len(items) and self._seconds_left() > 0:
                rest = items[:start] + items[start + size :]
                items, start = (rest, start) if dead(rest) else (items, start + size)
            size //= 2
        return items

    def _seconds_left(self) -> float:
        return 0 if self.job.context.interrupted else self.deadline - self.job.context.seconds

    def _dead(self, rules: Rules, tasks: list[str]) -> bool:
        """Whether these tasks, in the order that they have in the whole line, have no plan."""
        if not tasks:
            return False
        job = self.job
        rows = [job.line.tasks.index(task) for task in tasks]
        line: Line = changed(job.line, rules=rules)
        if len(rows) < len(line.tasks):
            arcs = np.argwhere(unpack(self.order[rows], len(line.tasks))[:, rows]).tolist()
            line = changed(
                line, tasks=tuple(tasks), ticks=line.ticks[rows], arcs=tuple(map(tuple, arcs))
            )
        # A worker who is no longer absent may take a station, unless the stations were limited.
        staff = len(job.line.workers) - len(job.line.rules.absent)
        back = len(job.line.rules.absent) - len(rules.absent)
        most = job.question.most_stations + back * (job.question.most_stations >= staff)
        question = replace(job.question, kind="f", most_stations=most)
        budget = replace(job.context.budget, seconds=min(self._seconds_left(), 0.5), threads=1)
        limits: Any = job.reduction.limits
        part = Job(line, question, budget, limits.keep, limits.keep and limits.max_moves)
        part.run(prepare(LINE_METHODS, "auto", None))
        job.context.interrupted |= part.context.interrupted
        return part.context.best is None and part.context.settled


def _union(rules: Sequence[Rules]) -> Rules:
    union = Rules()
    for rule in rules:
        union = union.adding(**rule.to_dict())
    return union
