"""Choosing among plans with crews that tie on the first aim."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.problems.plan import Plan
from exactline.problems.times import CANNOT
from exactline.runtime.budget import Budget
from exactline.solvers.crews.methods import METHODS
from exactline.solvers.steps import ties
from exactline.solvers.steps.job import Job

if TYPE_CHECKING:
    from exactline.solvers.crews.job import CrewJob


def break_ties(job: Job[Plan], crews: CrewJob, budget: Budget) -> list[dict[str, Any]]:
    """`crews` is the job itself or, where that asks for the fewest workers, its least cycle time."""
    breaker, has_today = _CrewTieBreak(job, crews, budget), bool(crews.reduction.limits.keep)
    try:
        if job is not crews:
            breaker.shorten_cycle(0.5 if has_today else 1)
        if has_today:
            breaker.move_fewer_tasks()
        breaker.even_out()
    except KeyboardInterrupt:
        job.context.interrupted = True
    plan = job.named(breaker.best)
    return breaker.report(ties.tie_values(plan, job.details(breaker.best, plan)))


class _CrewTieBreak(ties.TieBreak):
    def __init__(self, job: Job[Plan], crews: CrewJob, budget: Budget) -> None:
        super().__init__(job.context, budget)
        assert job.context.best is not None
        self.crews, self.best = crews, cast(TimedAssignment, job.context.best)
        self.workers = crews.crew_line.most_workers if job is crews else self.best.workers

    def take(self, plan: TimedAssignment) -> None:
        cast(CrewContext, self.context).offer(plan.assignment)
        self.best = self.context.best = plan

    def shorten_cycle(self, share: float) -> None:
        job = self.crews.narrowed(
            self.share(share), self.workers, self.crews.crew_line.rules.max_moves
        )
        job.context.offer(self.best.assignment)
        self.run(job, METHODS.choose("auto"))
        self.take(job.context.best or self.best)
        self.settle(ties.CYCLE_TIME, job.context.settled)

    def move_fewer_tasks(self) -> None:
        is_proven = False
        while (moves := self.crews.crew_line.moves(self.best.assignment)) and self.has_time:
            job = self.crews.narrowed(self.share(0.7), self.workers, moves - 1)
            job.context.settle_for(self.best.cycle_time)
            self.run(job, METHODS.choose("auto"))
            if job.context.best is None or job.context.objective > self.best.cycle_time:
                is_proven = job.context.bound > self.best.cycle_time
                break
            self.take(job.context.best)
        self.settle(ties.MOVED_TASKS, is_proven or moves == 0)

    def even_out(self) -> None:
        crew_line, is_over = self.crews.crew_line, self.evening_is_over(self.crews.line.ticks.size)
        while better := next(_more_even(crew_line, self.best, is_over), None):
            self.take(better)
        self.settle(ties.SQUARED_LOADS, False)


def _more_even(
    crew_line: CrewLine, plan: TimedAssignment, is_over: Callable[[], bool]
) -> Iterator[TimedAssignment]:
    """List the shifts of one task that even out the loads, and are no worse otherwise."""
    line, (stations, posts) = crew_line.line, plan.assignment
    before, after = np.array(line.arcs, np.int64).reshape(-1, 2).T

    def squares(timed: TimedAssignment) -> Fraction:
        return sum((time**2 for time in station_times(line, timed.assignment)), Fraction())

    cost, moves = squares(plan), crew_line.moves(plan.assignment)
    for task, station in itertools.product(range(len(stations)), np.unique(stations)):
        if is_over():
            return
        shifted = np.where(np.arange(len(stations)) == task, station, stations)
        is_able = CANNOT not in line.ticks[task, posts == station]
        if station == stations[task] or not is_able or (shifted[before] > shifted[after]).any():
            continue
        timed = crew_line.timed(CrewAssignment(shifted, posts))
        is_as_good = (
            timed
            and timed.cycle_time <= plan.cycle_time
            and crew_line.moves(timed.assignment) <= moves
        )
        if timed and is_as_good and squares(timed) < cost:
            yield timed
