"""What breaking ties has in common, with crews and without: its aims, and its share of the budget."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactline.problems.plan import Plan
from exactline.problems.times import Number
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.methods import Method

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


class TieBreak:
    """One aim after the other. Each is proven only if those before it are."""

    def __init__(self, context: Context[Any, Any], budget: Budget) -> None:
        self.context, self.budget, self.work = context, budget, context.work
        self.proven = {"the first aim": context.settled}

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

    def report(self, values: dict[str, Number]) -> list[dict[str, Any]]:
        return [
            {"aim": aim, "value": values[aim], "proven": bool(proven)}
            for aim, proven in self.proven.items()
            if aim in values
        ]


def tie_values(plan: Plan, moves: dict[str, Any]) -> dict[str, Number]:
    return {
        CYCLE_TIME: plan.cycle_time or 0,
        MOVED_TASKS: len(moves.get("moves", ())),
        MOVED_WORKERS: len(moves.get("worker_moves", ())),
        SQUARED_LOADS: round(sum((station.cycle_time or 0) ** 2 for station in plan.stations), 6),
    }
