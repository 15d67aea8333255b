"""Two questions answered by re-solving: what an absence costs, and which training helps most.

There is a possible training for nearly half of all worker-task pairs. They are tested in groups: if
a whole group of trainings together cannot beat the best so far, none of them can alone.
"""

from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from exactline.problems.errors import InputError
from exactline.problems.line import Line, changed, with_rules
from exactline.problems.plan import Plan
from exactline.problems.question import AnyPlan, Question, ask
from exactline.problems.result import RESULT_FORMAT, Result
from exactline.problems.rules import RuleOptions
from exactline.problems.times import CANNOT, Number, as_number
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.context import Context
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS

_LISTED = 3
"""The search for trainings makes sure of so many best ones."""

Pair = tuple[int, int]


@dataclass(frozen=True)
class Case:
    """The line with one worker absent, or with one trained in one task."""

    worker: str
    cycle_time: Number | None
    proven: bool
    reason: str | None = None
    task: str | None = None
    time: Number | None = None
    trained_time: Number | None = None


@dataclass(frozen=True)
class Advice:
    today: Result[Plan]
    absences: tuple[Case, ...]
    """The costliest first."""
    trainings: tuple[Case, ...]
    """Those found to shorten the cycle, the best first."""
    candidates: int
    settled: int
    """How many of the possible trainings were solved, or proven not to be among the best."""
    interrupted: bool

    def to_dict(self) -> dict[str, Any]:
        absent = ("worker", "cycle_time", "proven", "reason")
        return {
            "format": RESULT_FORMAT,
            "status": self.today.status,
            "cycle_time": self.today.objective,
            "absences": [{key: vars(case)[key] for key in absent} for case in self.absences],
            "trainings": [
                {k: v for k, v in vars(case).items() if k != "reason"} for case in self.trainings
            ],
            "candidates": self.candidates,
            "settled": self.settled,
        }


def advise(
    line: Line,
    *,
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    **rules: Unpack[RuleOptions],
) -> Advice:
    """Find what each worker's absence costs, and which single training shortens the cycle most.

    A training brings a task that a worker cannot do, or does slowly, to the median time of those who
    can do it. The time limit is for everything together.
    """
    line = with_rules(line, **rules)
    if line.identical:
        raise InputError("advise needs times by worker, and this line has one time for each task")
    adviser = _Adviser(
        changed(line, stations=None, cycle_time=None), make_budget(time_limit, threads, seed)
    )
    today = adviser.solve(adviser.line, 0.2)
    if today.plan is None:
        return Advice(today, (), (), 0, 0, adviser.clock.interrupted)
    absences = adviser.absences()
    trainings, candidates, settled = adviser.trainings(today)
    return Advice(today, absences, trainings, candidates, settled, adviser.clock.interrupted)


class _Adviser:
    def __init__(self, line: Line, budget: Budget) -> None:
        self.line, self.clock = line, Context[None, int](budget, 0)
        self.present = [w for w, name in enumerate(line.workers) if name not in line.rules.absent]
        # In half ticks, a median is always whole.
        self.ticks = np.where(line.ticks == CANNOT, CANNOT, 2 * line.ticks)
        self.medians = [
            int(np.median(row[row != CANNOT])) if row.max() != CANNOT else 0 for row in self.ticks
        ]

    @property
    def has_time(self) -> bool:
        return self.clock.seconds_left > 0 and not self.clock.interrupted

    def solve(
        self,
        line: Line,
        share: float,
        below: Fraction | None = None,
        kind: type[Question] = Question,
    ) -> Result[Plan]:
        """Solve within a share of the time left, among the plans below a cycle time."""
        staff = ask(line).most_stations
        question = kind(staff, staff, None if below is None else below - line.tick)
        budget = replace(self.clock.budget, seconds=share * self.clock.seconds_left)
        job = LineJob(line, question, budget)
        job.run(METHODS.choose("auto"))
        result = job.result("auto")
        if result.status == "infeasible" and below is None:
            result = job.explained(result)
        self.clock.interrupted |= job.context.interrupted
        return result

    def absences(self) -> tuple[Case, ...]:
        """An absent worker's pinned tasks go to whoever can do them."""
        cases, rules = [], self.line.rules
        for done, worker in enumerate(self.line.workers[w] for w in self.present):
            if not self.has_time:
                cases.append(Case(worker, None, False, "there was no time left"))
                continue
            pins = tuple(pin for pin in rules.pin if pin[1] != worker)
            line = changed(self.line, rules=replace(rules, pin=pins).adding(absent=[worker]))
            result = self.solve(line, 1 / (2 * len(self.present) - done))
            cases.append(
                Case(
                    worker,
                    result.objective,
                    result.status in ("optimal", "infeasible"),
                    result.reason,
                )
            )
        return tuple(
            sorted(cases, key=lambda case: (case.cycle_time is not None, -(case.cycle_time or 0)))
        )

    def trainings(self, today: Result[Plan]) -> tuple[tuple[Case, ...], int, int]:
        slow = (self.ticks == CANNOT) | (self.ticks > np.array(self.medians)[:, None])
        by_worker = (
            [(task, worker) for task in np.flatnonzero(slow[:, worker]).tolist()]
            for worker in self.present
        )
        groups, found, settled = deque(filter(None, by_worker)), list[Case](), 0
        candidates = sum(map(len, groups))
        while groups and self.has_time:
            group = groups.popleft()
            to_beat = Fraction(
                str(found[_LISTED - 1].cycle_time if len(found) >= _LISTED else today.objective)
            )
            if to_beat == 0:
                return tuple(found), candidates, candidates
            share = 1 / min(len(groups) + 2, 12)
            result = self.solve(
                self._trained(group), share, to_beat, AnyPlan if len(group) > 1 else Question
            )
            if result.status == "infeasible" or len(group) == 1:
                settled += len(group) * (result.status in ("optimal", "infeasible"))
                found += [self._case(group[0], result)] if result.plan else []
                found.sort(key=lambda case: case.cycle_time or 0)
                continue
            # The trainings that the group's plan relies on are the likeliest, so they go first.
            used = [pair for pair in group if result.plan and self._uses(result.plan, pair)]
            first = used if 0 < len(used) < len(group) else group[: len(group) // 2]
            groups.append([pair for pair in group if pair not in first])
            (groups.appendleft if result.plan else groups.append)(first)
        return tuple(found), candidates, settled

    def _trained(self, pairs: list[Pair]) -> Line:
        ticks, (tasks, workers) = self.ticks.copy(), np.array(pairs).T
        ticks[tasks, workers] = np.array(self.medians)[tasks]
        return changed(self.line, ticks=ticks, tick=self.line.tick / 2)

    def _uses(self, plan: Plan, pair: Pair) -> bool:
        task, worker = self.line.tasks[pair[0]], self.line.workers[pair[1]]
        return any(task in station.tasks and worker in station.workers for station in plan.stations)

    def _case(self, pair: Pair, result: Result[Plan]) -> Case:
        task, worker = self.line.tasks[pair[0]], self.line.workers[pair[1]]
        trained = as_number(self.medians[pair[0]] * self.line.tick / 2)
        return Case(
            worker,
            result.objective,
            result.status == "optimal",
            None,
            task,
            self.line.time(task, worker),
            trained,
        )
