"""What the threads of one run share: the budget, the stop flag, the incumbent and the bound."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any, Generic, TypeVar

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime import clock
from exactline.runtime.attribution import running
from exactline.runtime.budget import Budget
from exactline.runtime.solver_settings import SolverSettings

Solution = TypeVar("Solution")
Value = TypeVar("Value", int, Fraction)


@dataclass(frozen=True)
class Improvement:
    """A run's state just after a new incumbent or a new bound."""

    seconds: float
    work: int
    subsolver: str
    is_incumbent: bool
    objective: int | Fraction
    bound: int | Fraction


def _nothing() -> None:
    pass


class Context(Generic[Solution, Value]):
    """A minimisation in progress. Objectives are exact, and run from 0 to `ceiling`."""

    def __init__(self, budget: Budget, ceiling: Value) -> None:
        self.budget = budget
        self.ceiling: Value = ceiling
        self.incumbent: Solution | None = None
        self.objective: Value = ceiling + 1
        """The incumbent's objective, and above the ceiling while there is none."""
        self.bound: Value = ceiling * 0
        self.stop_flag: Ints = np.zeros(1, np.int64)
        """Kernels that can run for long poll this. The others return after a slice of work."""
        self.interrupted = False
        self.work = 0
        self.horizon = 1.0
        """The share of the budget by which a schedule should have run its course."""
        self.parts: list[Context[Any, Any]] = []
        self.on_change: Callable[[], object] = _nothing
        """Called after each new solution or bound."""
        self.enough: Callable[[], bool] = lambda: False
        """Asked between slices of work. True ends the run early."""
        self.is_pure = False
        """Whether the method runs with nothing beside it: no bounds, and no warm start."""
        self.solver = SolverSettings()
        self.statistics: dict[str, int] = {}
        """Whatever the method counts of its own work."""
        self.trace: list[Improvement] = []
        self.lock = threading.RLock()
        self._started = clock.now()

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    def give_back(self, seconds: float) -> None:
        """Count so many of the seconds so far as start-up."""
        self._started += seconds
        self.trace = [replace(own, seconds=min(own.seconds, self.seconds)) for own in self.trace]
        for part in self.parts:
            part.give_back(seconds)

    @property
    def seconds_left(self) -> float:
        return max(self.budget.seconds - self.seconds, 0.0)

    @property
    def progress(self) -> float:
        """The share of the horizon that is spent, from 0 to 1.

        Under a work limit it counts work and not time, so that runs repeat.
        """
        budget = self.budget
        spent = (
            self.work / (budget.work or 1)
            if math.isfinite(budget.work)
            else self.seconds / (budget.seconds or 1)
        )
        return min(spent / self.horizon, 1.0)

    def share_gone(self) -> Callable[[], float]:
        """Give a function that rises from 0, now, to 1, just before the horizon.

        If the run is that far already, the function is always 0.
        """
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
        """Make a solution the incumbent if it is better, and say whether it was."""
        with self.lock:
            if objective >= self.objective:
                return False
            self.incumbent, self.objective = solution, objective
            self._record_improvement(is_incumbent=True)
            return True

    def raise_bound(self, bound: Value) -> None:
        """Record a proof that no solution has an objective below `bound`."""
        with self.lock:
            if bound > self.bound:
                self.bound = min(bound, self.ceiling + 1)
                self._record_improvement(is_incumbent=False)

    def condense_trace(self, start: int) -> None:
        """From an entry on, keep only the last of the bounds that one subsolver has found in a row."""
        with self.lock:
            later: list[Improvement] = self.trace[start:]
            self.trace[start:] = [
                own
                for own, following in zip_longest(later, later[1:])
                if own.is_incumbent or not following or following.subsolver != own.subsolver
            ]

    def _record_improvement(self, is_incumbent: bool) -> None:
        """Trace a new incumbent or bound, tell the listener, and stop the run if the gap is closed."""
        running.successes += 1
        if self.bound > self.objective:
            self.budget.fault.report(self.bound, self.objective)
            self.bound = self.objective  # That ends the run. Its result will claim no bound.
        self.trace.append(
            Improvement(
                seconds=self.seconds,
                work=self.work,
                subsolver=running.subsolver,
                is_incumbent=is_incumbent,
                objective=self.objective,
                bound=self.bound,
            )
        )
        self.on_change()
        if self.settled:
            self.stop()
