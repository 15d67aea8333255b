"""Choosing among plans that tie on the first aim: the further aims in turn, and their budget."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar, cast

from exactline.problems.outcomes import Tie
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.problems.times import Number
from exactline.runtime.budget import Budget
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.methods import Method

Solution = TypeVar("Solution")

CYCLE_TIME, MOVED_TASKS = "cycle time", "moved tasks"
MOVED_WORKERS, SQUARED_LOADS = "moved workers", "squared loads"

_EVEN_RESERVE, _SEARCH_RESERVE = 0.01, 0.2
"""The shares that the first aim must leave: for even loads alone, and for further searches."""
_MOST_EVEN_SHARE = 0.1
_FREE_STEPS = 300
"""Enough to even out a small line under any work limit."""


def for_first_aim(budget: Budget, has_searches: bool) -> Budget:
    share = 1 - (_SEARCH_RESERVE if has_searches else _EVEN_RESERVE)
    return replace(
        budget, seconds=share * budget.seconds, work=budget.work * (share if has_searches else 1)
    )


class TieBreak(ABC, Generic[Solution]):
    """One aim after the other. Each is proven only if those before it are.

    A subclass has the searches, for lone workers or for crews. Each of them takes the better plan that
    it finds, and says whether none is better.
    """

    def __init__(
        self, job: Job[Plan], budget: Budget, counts_workers: bool, has_today: bool
    ) -> None:
        self.job, self.context, self.budget, self.work = job, job.context, budget, job.context.work
        self.counts_workers, self.has_today = counts_workers, has_today
        self.proven = {"the first aim": job.context.settled}

    @abstractmethod
    def shorten_cycle(self, share: float) -> bool: ...

    @abstractmethod
    def moves(self) -> int:
        """Count the best plan's moves, but for those that are free."""

    @abstractmethod
    def find_within(self, moves: int, share: float) -> bool | None:
        """Look for a tying plan with at most so many moves. None means that this stayed open."""

    def move_fewer_workers(self) -> bool | None:
        """None means that this aim does not apply."""
        return None

    @abstractmethod
    def even_out(self) -> bool: ...

    def break_ties(self) -> tuple[Tie, ...]:
        try:
            if self.counts_workers:
                self.settle(CYCLE_TIME, self.shorten_cycle(0.5 if self.has_today else 1))
            if self.has_today:
                self.settle(MOVED_TASKS, self._move_fewer_tasks())
                if (is_proven := self.move_fewer_workers()) is not None:
                    self.settle(MOVED_WORKERS, is_proven)
            self.settle(SQUARED_LOADS, self.even_out())
        except KeyboardInterrupt:
            self.context.interrupted = True
        values = _values(self.job.result("auto"))
        aims = [aim for aim in self.proven if aim in values]
        return tuple(
            Tie(aim, values[aim], bool(self.proven[aim] and not self.budget.fault)) for aim in aims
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
        """Give a share of what is left for searches."""
        seconds = (1 - _EVEN_RESERVE) * self.budget.seconds - self.context.seconds
        work = self.budget.work - self.work
        return replace(self.budget, seconds=share * max(seconds, 0), work=share * max(work, 0))

    def run(self, job: Job[Any], method: Method) -> None:
        job.run(method)
        self.work += job.context.work
        self.context.interrupted |= job.context.interrupted

    def evening_is_over(self, step: int) -> Callable[[], bool]:
        """Start the clock of the last aim. Each asking counts as a `step` of work, so that runs repeat."""
        context, limit, askings = self.context, self.budget.seconds, itertools.count()
        deadline = min(context.seconds + _MOST_EVEN_SHARE * limit, limit)
        most = _FREE_STEPS + _MOST_EVEN_SHARE * self.budget.work / step
        return lambda: context.interrupted or context.seconds >= deadline or next(askings) > most

    def settle(self, aim: str, is_proven: bool) -> None:
        self.proven[aim] = is_proven and all(self.proven.values())


def _values(result: Result[Plan]) -> dict[str, Number]:
    plan = cast(Plan, result.plan)
    return {
        CYCLE_TIME: plan.cycle_time or 0,
        MOVED_TASKS: len(result.moves or ()),
        MOVED_WORKERS: len(result.worker_moves or ()),
        SQUARED_LOADS: round(sum((station.cycle_time or 0) ** 2 for station in plan.stations), 6),
    }
