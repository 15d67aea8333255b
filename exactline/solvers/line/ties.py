"""The searches that break ties on a serial line."""

import bisect
import itertools
from dataclasses import replace

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.constraints import Constraints
from exactline.contexts.line import LineContext
from exactline.heuristics.line.evening import Evening
from exactline.problems.question import AnyPlan, FewestStations, LeastProduct, Question, Trial
from exactline.runtime.budget import Budget
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS
from exactline.solvers.line.reduction import today_order
from exactline.solvers.steps.ties import TieBreak


class LineTieBreak(TieBreak[Assignment]):
    job: LineJob
    context: LineContext

    def __init__(self, job: LineJob, budget: Budget) -> None:
        today = job.reduction.limits.keep
        super().__init__(job, budget, isinstance(job.question, FewestStations), bool(today))
        self.rules = job.context.constraints
        self.today = today_order(job.context.line, today) if today else ()
        # Another count of stations may give the same product, and is not tried.
        self.settle("one count of stations", not isinstance(job.question, LeastProduct))

    def trial(self) -> Trial:
        """Give the limits within which a plan is as good as the best one."""
        context, used = self.context, self.rules.stations_used(self.best)
        if isinstance(context.question, AnyPlan):
            return context.widest
        stations = max(used, context.question.fewest_stations)
        if context.question.minimises_cycle_time:
            stations = context.stations
        return Trial(self._cycle_time(self.best), stations)

    def _cycle_time(self, plan: Assignment) -> int:
        return int(station_loads(self.context.line, plan).max())

    def take(self, plan: Assignment | None) -> None:
        if plan is None or self.context.offer(plan):
            return
        self.context.best = plan
        # Where any plan within the takt will do, one that ties may be slower.
        if isinstance(self.context.question, AnyPlan):
            self.context.objective = self._cycle_time(plan)

    def search(self, kind: type[Question], rules: Constraints, share: float) -> LineContext:
        trial, question = self.trial(), self.job.question
        limit = trial.cycle_time * self.context.line.tick
        narrow = kind(question.fewest_stations, trial.stations, limit)
        job = self.job.narrowed(narrow, self.share(share), rules)
        job.context.offer(self.best)
        self.run(job, METHODS.choose("auto"))
        self.take(job.context.best)
        return job.context

    def shorten_cycle(self, share: float) -> bool:
        return self.search(Question, self.rules, share).settled

    def moves(self) -> int:
        return self.rules.moves(self.best)

    def find_within(self, moves: int, share: float) -> bool | None:
        found = self.search(AnyPlan, replace(self.rules, max_moves=moves), share)
        return found.best is not None if found.settled else None

    def walkers(self, plan: Assignment) -> int:
        """Count those outside the longest run of workers who are still in today's order."""
        busy = plan.workers[sorted(set(plan.stations.tolist()))].tolist()
        ranks, runs = [self.today.index(w) for w in busy if w in self.today], list[int]()
        for rank in ranks:
            place = bisect.bisect(runs, rank)
            runs[place : place + 1] = [rank]
        return len(ranks) - len(runs)

    def move_fewer_workers(self) -> bool | None:
        """Let nobody leave the order, then each single worker, then each pair, and so on."""
        self.rules = replace(self.rules, max_moves=self.moves())
        if self.job.line.identical:
            return None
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
        return is_proven

    def even_out(self) -> bool:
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
        return is_proven
