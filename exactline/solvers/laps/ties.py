"""Breaking ties with laps or shares: fewer laps, then fewer shared tasks, then even loads."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.laps import LapContext, LapProblem
from exactline.heuristics.laps.annealing import annealing
from exactline.heuristics.laps.annealing.walk import Terms
from exactline.problems.aim import Aim
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import Steps, Subsolver, run_subsolvers
from exactline.solvers.laps.job import LapJob
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.ties import LineTieBreak
from exactline.solvers.steps.ties import LAPS, SHARED_TASKS

_MOST_SHARE = 0.08
"""The most of the whole budget for one search for fewer laps or shared tasks."""
_EVENING_STEPS = 4000
"""The steps for each task in evening out the loads."""
_EVENNESS = 0.3
"""The weight of the squared loads, against 1 for overload."""


class LapTieBreak(LineTieBreak):
    """Each aim, once settled, becomes a limit of the searches for the later ones."""

    job: LapJob
    context: LapContext
    problem: LapProblem

    def __init__(self, job: LapJob, budget: Budget) -> None:
        super().__init__(job, budget)
        self.limits: dict[str, Any] = {}

    def _give_start(self, job: LineJob) -> None:
        assert isinstance(job, LapJob)
        job.context.hint = self.incumbent
        job.context.offer(self.incumbent)

    def move_fewer_workers(self) -> bool | None:
        """Keep today's order if a plan that ties can. Otherwise the order is only brought nearer to it."""
        self.problem = replace(self.problem, max_moves=self.moves())
        if self.job.line.identical or self.problem.seats is not None:
            return None
        if self.walkers(self.incumbent) and self.has_time and not self.problem.order:
            self.search(Aim.ANY_PLAN, self._capped(0.5), order=self.today, is_todays_order=True)
        busy = set(self.incumbent.workers[self.incumbent.stations].tolist())
        if not self.problem.order:
            standing = (worker for worker in self.incumbent.workers.tolist() if worker in busy)
            self.limits |= {"order": tuple(standing), "is_todays_order": True}
        return self.walkers(self.incumbent) == 0

    def _capped(self, share: float) -> float:
        """Limit a share of the budget that is left, since a proof about a tie is worth little."""
        left = self.share(1)
        return min(share, _MOST_SHARE * self.budget.seconds / (left.seconds + 1e-9))

    def _minimise(self, field: str, measure: Callable[[Assignment], int], least: int) -> bool:
        """Lower a limit of the problem step by step, and say whether the last step was refuted."""
        is_proven = True
        while (value := measure(self.incumbent)) > least:
            changes = {**self.limits, field: value - 1}
            if field == "laps" and value == 2:
                changes["u_line"] = False
            found = self.has_time and self.search(Aim.ANY_PLAN, self._capped(0.6), **changes)
            if not found or found.incumbent is None:
                is_proven = bool(found and found.settled)
                break
        self.limits[field] = value
        return is_proven

    def simplify_flow(self) -> None:
        problem = self.problem
        if problem.laps > 1:
            self.settle(LAPS, self._minimise("laps", problem.laps_used, 1))
            self.limits["u_line"] = problem.u_line and self.limits["laps"] == 2
        if problem.parts > 1:
            self.settle(SHARED_TASKS, self._minimise("max_shared", problem.shared_tasks, 0))

    def even_out(self) -> bool:
        """Anneal on the squared loads. Only equal loads of the least work would prove anything."""
        limits, line = self.feasibility(), self.context.line
        budget = replace(self.budget, seconds=_MOST_SHARE * self.budget.seconds, threads=1)
        budget = replace(
            budget, seconds=min(budget.seconds, self.budget.seconds - self.context.seconds)
        )
        changes = {
            "max_moves": self.problem.max_moves,
            "most_stations": limits.stations,
            **self.limits,
        }
        context = self.job.varied(budget, aim=Aim.CYCLE_TIME, **changes).context
        annealer = annealing.Annealer(context, annealing.Parameters(), 0)

        def terms(coolness: float) -> Terms:
            usual = annealer.terms(0.3 + 0.7 * coolness)
            return usual._replace(evenness=_EVENNESS, pressure=0.0, work=0.0, per_move=0.0)

        def evening() -> Steps:
            floor = annealer.floor(limits.stations)
            steps = _EVENING_STEPS * len(line.tasks)
            start = floor.from_plan(self.incumbent)
            yield from annealer.cool(floor, start, steps, terms, lambda: limits.cycle_time)

        if budget.seconds > 0 and not self.context.interrupted:
            run_subsolvers(context, [Subsolver(evening())])
            self.context.interrupted |= context.interrupted

        def squares(plan: Assignment) -> int:
            return sum(load**2 for load in station_loads(line, plan).tolist())

        found = annealer.best
        if found and context.problem.allow(found) and squares(found) < squares(self.incumbent):
            self.take(found)
        return limits.stations == 1 and line.identical
