"""The searches that break ties on a serial line."""

import itertools
from dataclasses import replace
from typing import Any

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.heuristics.line.evening import Evening
from exactline.problems.aim import Aim
from exactline.problems.moves import longest_rise
from exactline.runtime.budget import Budget
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.reduction import today_order
from exactline.solvers.steps.ties import TieBreak


class LineTieBreak(TieBreak[Assignment]):
    """Breaks ties among the plans of a serial line."""

    job: LineJob
    context: LineContext

    def __init__(self, job: LineJob, budget: Budget) -> None:
        today = job.request.keep
        aim = job.context.problem.aim
        super().__init__(job, budget, counts_workers=aim is Aim.STATIONS, has_today=bool(today))
        self.problem = job.context.problem
        self.today = today_order(job.context.line, today) if today else ()
        # Another count of stations may give the same product, and is not tried.
        self.settle("one count of stations", aim is not Aim.PRODUCT)

    def feasibility(self) -> FeasibilityProblem:
        """Return the feasibility problem whose solutions tie with the incumbent on the first aim."""
        context = self.context
        used = self.problem.stations_used(self.incumbent)
        if context.problem.aim is Aim.ANY_PLAN:
            return context.widest
        stations = max(used, context.problem.fewest_stations)
        if context.problem.aim.minimises_cycle_time:
            stations = context.stations
        return FeasibilityProblem(self._cycle_time(self.incumbent), stations)

    def _cycle_time(self, plan: Assignment) -> int:
        return int(station_loads(self.context.line, plan).max())

    def take(self, plan: Assignment | None) -> None:
        """Make a plan the incumbent, even if it only ties on the first aim."""
        if plan is None or self.context.offer(plan):
            return
        self.context.incumbent = plan
        # Where any plan within the takt will do, one that ties may be slower.
        if self.context.problem.aim is Aim.ANY_PLAN:
            self.context.objective = self._cycle_time(plan)

    def search(self, aim: Aim, share: float, **changes: Any) -> LineContext:
        """Run `auto` among the plans that tie with the incumbent, with some changes to the problem."""
        limits = self.feasibility()
        changes = {"max_moves": self.problem.max_moves, **changes}
        job = self.job.varied(
            self.share(share),
            aim=aim,
            most_stations=limits.stations,
            cycle_time=limits.cycle_time * self.context.line.tick,
            **changes,
        )
        self._give_start(job)
        self.run(job, job.methods.choose("auto"))
        self.take(job.context.incumbent)
        return job.context

    def _give_start(self, job: LineJob) -> None:
        job.context.offer(self.incumbent)

    def shorten_cycle(self, share: float) -> bool:
        return self.search(Aim.CYCLE_TIME, share).settled

    def moves(self) -> int:
        return self.problem.moves(self.incumbent)

    def find_within(self, moves: int, share: float) -> bool | None:
        found = self.search(Aim.ANY_PLAN, share, max_moves=moves)
        return found.incumbent is not None if found.settled else None

    def walkers(self, plan: Assignment) -> int:
        """Count the workers who must change places to get from today's order to that of `plan`.

        They are those outside a longest increasing subsequence of today's ranks.
        """
        busy = plan.workers[sorted(set(plan.stations.tolist()))].tolist()
        ranks = [self.today.index(worker) for worker in busy if worker in self.today]
        return len(ranks) - longest_rise(ranks)

    def move_fewer_workers(self) -> bool | None:
        """Minimise the workers who change places, by freeing none, then each one, each pair, and so on."""
        self.problem = replace(self.problem, max_moves=self.moves())
        if self.job.line.identical:
            return None
        sizes = range(self.walkers(self.incumbent))
        is_proven = True
        for free in (each for size in sizes for each in itertools.combinations(self.today, size)):
            if not self.has_time:
                is_proven = False
                break
            order = tuple(worker for worker in self.today if worker not in free)
            found = self.search(Aim.ANY_PLAN, 0.5, order=order)
            is_proven &= found.settled
            if found.incumbent is not None:
                break
        return is_proven

    def even_out(self) -> bool:
        most = self.walkers(self.incumbent)
        evening = Evening(
            self.context.line,
            self.problem,
            self.feasibility(),
            lambda plan: not self.today or self.walkers(plan) <= most,
            self.evening_is_over(self.context.line.ticks.size),
        )
        plan, is_proven = evening.improve(self.incumbent)
        self.take(plan)
        return is_proven
