"""Choosing among plans that tie on the first aim: the further aims in turn, and their budget."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar, cast

from exactline.problems.moves import out_of_order
from exactline.problems.outcomes import Tie
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.problems.times import Number
from exactline.runtime.budget import Budget
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.methods import Method

Solution = TypeVar("Solution")

CYCLE_TIME = "cycle time"
MOVED_TASKS = "moved tasks"
MOVED_WORKERS = "moved workers"
LAPS = "laps"
SHARED_TASKS = "shared tasks"
SQUARED_LOADS = "squared loads"
_EVEN_RESERVE = 0.01
"""The share of the time that the first aim must leave, if only the loads are evened out after it."""
_SEARCH_RESERVE = 0.2
"""The share of the budget that the first aim must leave, if further searches follow it."""
_FLOW_RESERVE = 0.05
"""The share that it must leave, if those searches are only for fewer laps and fewer shared tasks."""
_MOST_EVEN_SHARE = 0.1
"""The largest share of the budget that evening out the loads may take."""
_FREE_STEPS = 300
"""The steps of evening out that any work limit allows. They are enough for a small line."""


def for_first_aim(budget: Budget, has_searches: bool, has_flow: bool = False) -> Budget:
    """Return the part of a budget that the first aim may use, leaving the rest for breaking ties."""
    if not (has_searches or has_flow):
        return replace(budget, seconds=(1 - _EVEN_RESERVE) * budget.seconds)
    share = 1 - (_SEARCH_RESERVE if has_searches else _FLOW_RESERVE)
    return replace(budget, seconds=share * budget.seconds, work=share * budget.work)


class TieBreak(ABC, Generic[Solution]):
    """Lexicographic optimisation of the further aims. Each is proven only if those before it are.

    A subclass has the searches, for lone workers or for crews. Each search makes any better plan
    the incumbent, and returns whether that is proven optimal for its aim.
    """

    def __init__(
        self, job: Job[Plan], budget: Budget, counts_workers: bool, has_today: bool
    ) -> None:
        self.job = job
        self.context = job.context
        self.budget = budget
        self.work = job.context.work
        self.counts_workers = counts_workers
        self.has_today = has_today
        self.proven = {"the first aim": job.context.settled}

    @abstractmethod
    def shorten_cycle(self, share: float) -> bool:
        """Minimise the cycle time with as many workers as the incumbent has."""

    @abstractmethod
    def moves(self) -> int:
        """Count the incumbent's moves, leaving out those that are free."""

    @abstractmethod
    def find_within(self, moves: int, share: float) -> bool | None:
        """Look for a tying plan with at most `moves` moves. Return whether one exists, or None if
        unknown.
        """

    def move_fewer_workers(self) -> bool | None:
        """Minimise the workers who change places. Return None where this aim does not apply."""
        return None

    def simplify_flow(self) -> None:
        """Minimise the laps and then the shared tasks, where the plan may have any."""
        return

    @abstractmethod
    def even_out(self) -> bool:
        """Minimise the sum of the squared loads."""

    def break_ties(self) -> tuple[Tie, ...]:
        """Optimise each aim that applies, and return its value and whether that is proven."""
        try:
            if self.counts_workers:
                self.settle(CYCLE_TIME, self.shorten_cycle(0.5 if self.has_today else 1))
            if self.has_today:
                self.settle(MOVED_TASKS, self._move_fewer_tasks())
                if (is_proven := self.move_fewer_workers()) is not None:
                    self.settle(MOVED_WORKERS, is_proven)
            self.simplify_flow()
            self.settle(SQUARED_LOADS, self.even_out())
        except KeyboardInterrupt:
            self.context.interrupted = True
        values = _values(self.job.result("auto"), self.job.as_asked()[1].keep)
        aims = [aim for aim in self.proven if aim in values]
        return tuple(
            Tie(aim=aim, value=values[aim], proven=bool(self.proven[aim] and not self.budget.fault))
            for aim in aims
        )

    def _move_fewer_tasks(self) -> bool:
        while (moves := self.moves()) and self.has_time:
            if not (is_found := self.find_within(moves - 1, 0.7)):
                return is_found is False
        return moves == 0

    @property
    def incumbent(self) -> Solution:
        return cast(Solution, self.context.incumbent)

    @property
    def has_time(self) -> bool:
        left = self.share(1)
        return left.seconds > 0 and left.work > 0 and not self.context.interrupted

    def share(self, share: float) -> Budget:
        """Return a share of the budget that is left for searches, keeping a reserve for even loads."""
        seconds = (1 - _EVEN_RESERVE) * self.budget.seconds - self.context.seconds
        work = self.budget.work - self.work
        return replace(self.budget, seconds=share * max(seconds, 0), work=share * max(work, 0))

    def run(self, job: Job[Any], method: Method) -> None:
        job.run(method)
        self.work += job.context.work
        self.context.interrupted |= job.context.interrupted

    def evening_is_over(self, step: int) -> Callable[[], bool]:
        """Start the clock for evening out the loads, and return a test of whether its budget is spent.

        Each call of the test counts as `step` units of work, so that runs under a work limit
        repeat.
        """
        context = self.context
        limit = self.budget.seconds
        askings = itertools.count()
        deadline = min(context.seconds + _MOST_EVEN_SHARE * limit, limit)
        most = _FREE_STEPS + _MOST_EVEN_SHARE * self.budget.work / step
        return lambda: context.interrupted or context.seconds >= deadline or next(askings) > most

    def settle(self, aim: str, is_proven: bool) -> None:
        """Record whether an aim is proven. It is not if any earlier aim is unproven."""
        self.proven[aim] = is_proven and all(self.proven.values())


def _values(result: Result[Plan], today: Plan | None) -> dict[str, Number]:
    plan = cast(Plan, result.plan)
    return {
        CYCLE_TIME: plan.cycle_time or 0,
        MOVED_TASKS: len(result.moves or ()),
        MOVED_WORKERS: out_of_order(today, plan) if today else 0,
        LAPS: plan.laps,
        SHARED_TASKS: len(plan.shared_tasks),
        SQUARED_LOADS: round(sum((station.cycle_time or 0) ** 2 for station in plan.stations), 6),
    }
