"""Choosing among a serial line's plans that tie on the first aim."""

from __future__ import annotations

import bisect
import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.constraints import Constraints
from exactline.contexts.line import LineContext
from exactline.heuristics.line.evening import Evening
from exactline.problems.question import AnyPlan, FewestStations, LeastProduct, Question, Trial
from exactline.runtime.budget import Budget
from exactline.solvers.line.methods import METHODS
from exactline.solvers.line.reduction import today_order
from exactline.solvers.steps import ties

if TYPE_CHECKING:
    from exactline.solvers.line.job import LineJob


def break_ties(job: LineJob, budget: Budget) -> list[dict[str, Any]]:
    breaker, today = _LineTieBreak(job, budget), job.reduction.limits.keep
    try:
        if isinstance(job.question, FewestStations):
            breaker.shorten_cycle(0.5 if today else 1)
        if today:
            breaker.move_fewer_tasks()
            breaker.move_fewer_workers()
        breaker.even_out()
    except KeyboardInterrupt:
        job.context.interrupted = True
    plan = job.named(breaker.best)
    return breaker.report(ties.tie_values(plan, job.details(breaker.best, plan)))


class _LineTieBreak(ties.TieBreak):
    context: LineContext

    def __init__(self, job: LineJob, budget: Budget) -> None:
        super().__init__(job.context, budget)
        self.job, self.rules = job, job.context.constraints
        today = job.reduction.limits.keep
        self.today = today_order(job.context.line, today) if today else ()
        # Another count of stations may give the same product, and is not tried.
        self.settle("one count of stations", not isinstance(job.question, LeastProduct))

    @property
    def best(self) -> Assignment:
        assert self.context.best is not None
        return self.context.best

    def trial(self) -> Trial:
        """Give the limits within which a plan is as good as the best one."""
        context, used = self.context, self.rules.stations_used(self.best)
        stations = max(used, context.question.fewest_stations)
        if context.question.minimises_cycle_time:
            stations = context.stations
        return Trial(int(station_loads(context.line, self.best).max()), stations)

    def take(self, plan: Assignment | None) -> None:
        if plan is not None and not self.context.offer(plan):
            self.context.best = plan

    def search(self, kind: type[Question], rules: Constraints, share: float) -> LineContext:
        trial, question = self.trial(), self.job.question
        limit = trial.cycle_time * self.context.line.tick
        narrow = kind(question.fewest_stations, trial.stations, limit)
        job = self.job.narrowed(narrow, self.share(share), rules)
        job.context.offer(self.best)
        self.run(job, METHODS.choose("auto"))
        self.take(job.context.best)
        return job.context

    def shorten_cycle(self, share: float) -> None:
        self.settle(ties.CYCLE_TIME, self.search(Question, self.rules, share).settled)

    def move_fewer_tasks(self) -> None:
        is_proven = False
        while (moves := self.rules.moves(self.best)) and self.has_time:
            found = self.search(AnyPlan, replace(self.rules, max_moves=moves - 1), 0.7)
            if found.best is None:
                is_proven = found.settled
                break
        self.rules = replace(self.rules, max_moves=moves)
        self.settle(ties.MOVED_TASKS, is_proven or moves == 0)

    def walkers(self, plan: Assignment) -> int:
        """Count those outside the longest run of workers who are still in today's order."""
        busy = plan.workers[sorted(set(plan.stations.tolist()))].tolist()
        ranks, runs = [self.today.index(w) for w in busy if w in self.today], list[int]()
        for rank in ranks:
            place = bisect.bisect(runs, rank)
            runs[place : place + 1] = [rank]
        return len(ranks) - len(runs)

    def move_fewer_workers(self) -> None:
        """Let nobody leave the order, then each single worker, then each pair, and so on."""
        if self.job.line.identical:
            return
        sizes, is_proven = range(self.walkers(self.best)), True
        for free in (each for size in sizes for each in itertools.combinations(self.today, size)):
            if not self.has_time:
                is_proven = False
                break
            order = tuple(worker for worker in self.today if worker not in free)
            found = self.search(AnyPlan, replace(self.rules, order=order), 0.5)
            is_proven &= found.settled
            if found.best is not None:
                break
        self.settle(ties.MOVED_WORKERS, is_proven)

    def even_out(self) -> None:
        most = self.walkers(self.best)
        evening = Evening(
            self.context.line,
            self.rules,
            self.trial(),
            lambda plan: not self.today or self.walkers(plan) <= most,
            self.evening_is_over(self.context.line.ticks.size),
        )
        plan, is_proven = evening.improve(self.best)
        self.take(plan)
        self.settle(ties.SQUARED_LOADS, is_proven)
