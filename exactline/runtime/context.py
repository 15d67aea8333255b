"""What the threads of one run share: the budget, the stop flag, the best solution and the bound."""

import math
import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Generic, TypeVar

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime import clock
from exactline.runtime.budget import Budget

Solution = TypeVar("Solution")
Value = TypeVar("Value", int, Fraction)


class _Successes(threading.local):
    count = 0


successes = _Successes()
"""How often this thread has improved a solution or a bound."""


class Context(Generic[Solution, Value]):
    """A minimisation in progress. Objectives are exact, and run from 0 to `ceiling`."""

    def __init__(self, budget: Budget, ceiling: Value) -> None:
        self.budget = budget
        self.ceiling: Value = ceiling
        self.best: Solution | None = None
        self.objective: Value = ceiling + 1
        """The best solution's objective, and above the ceiling while there is none."""
        self.bound: Value = ceiling * 0
        self.stop_flag: Ints = np.zeros(1, np.int64)
        """Kernels poll this."""
        self.interrupted = False
        self.work = 0
        self.horizon = 1.0
        """The share of the budget by which a schedule should have run its course."""
        self.parts: list[Context[Any, Any]] = []
        self.on_change: Callable[[], object] = bool
        """Called after each new solution or bound."""
        self.enough: Callable[[], bool] = bool
        """Asked between slices of work. True ends the run early."""
        self.lock = threading.RLock()
        self._started = clock.now()

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    def give_back(self, seconds: float) -> None:
        """Count so many of the seconds so far as start-up."""
        self._started += seconds
        for part in self.parts:
            part.give_back(seconds)

    @property
    def seconds_left(self) -> float:
        return max(self.budget.seconds - self.seconds, 0.0)

    @property
    def progress(self) -> float:
        """The way to the horizon, from 0 to 1. A work limit comes first, so that runs repeat."""
        budget = self.budget
        spent = (
            self.work / (budget.work or 1)
            if math.isfinite(budget.work)
            else self.seconds / (budget.seconds or 1)
        )
        return min(spent / self.horizon, 1.0)

    def share_gone(self) -> Callable[[], float]:
        """Give a measure from 0, now, to 1, just before the horizon. Past that, it stays at 0."""
        started = self.progress
        return lambda: (self.progress - started) / (0.98 * (1 - started)) if started < 0.98 else 0

    @property
    def stopped(self) -> bool:
        return bool(self.stop_flag[0])

    @property
    def settled(self) -> bool:
        """Whether there is nothing left to search for."""
        return self.bound >= self.objective

    def stop(self) -> None:
        self.stop_flag[0] = 1
        for part in self.parts:
            part.stop()

    def add_work(self, work: int) -> None:
        self.work += work
        for part in self.parts:
            part.add_work(work)

    def adopt(self, part: "Context[Any, Any]") -> None:
        """Make another run stop when this one does."""
        self.parts.append(part)
        if self.stopped:
            part.stop()

    def random(self, stream: int) -> np.random.Generator:
        """Give random numbers that depend on the seed and the stream alone."""
        return np.random.default_rng([self.budget.seed, stream])

    def keep(self, solution: Solution, objective: Value) -> bool:
        """Keep a solution if it is the best so far, and say whether it was."""
        with self.lock:
            if objective >= self.objective:
                return False
            self.best, self.objective = solution, objective
            self._review()
            return True

    def raise_bound(self, bound: Value) -> None:
        """Record a proof that no solution has an objective below `bound`."""
        with self.lock:
            if bound > self.bound:
                self.bound = min(bound, self.ceiling + 1)
                self._review()

    def _review(self) -> None:
        successes.count += 1
        if self.bound > self.objective:
            self.budget.fault.report(self.bound, self.objective)
            self.bound = self.objective  # That ends the run. Its result will claim no bound.
        self.on_change()
        if self.settled:
            self.stop()
