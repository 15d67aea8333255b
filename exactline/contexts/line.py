"""The context for balancing a serial line.

The station searches and most bounds work on feasibility problems: is there a plan with this cycle time
and this many stations? The context says which of those are still open, so they need not know the aim.
"""

from collections.abc import Callable

import numpy as np

from exactline.contexts.assignment import Assignment, longest_load, station_loads
from exactline.contexts.problem import FeasibilityProblem, Problem
from exactline.problems.aim import Aim
from exactline.problems.features import Features
from exactline.problems.times import CANNOT
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context


class LineContext(Context[Assignment, int]):
    """A problem, with its incumbent and what has been refuted so far."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.line = problem.line
        self.longest_cycle = longest_load(self.line) * problem.parts
        """No plan that the problem allows has a higher load."""
        if problem.cycle_time is not None:
            self.longest_cycle = min(self.longest_cycle, problem.cycle_time // self.line.tick)
        self.stations = problem.most_stations
        """No plan that the problem allows has more stations with tasks."""
        if not problem.numbered:
            self.stations = min(self.stations, len(self.line.tasks) * problem.parts)
        self.pool: Callable[[Assignment], object] | None = None
        """If set, this is handed every plan that a method meets."""
        self._least_cycle = np.zeros(problem.most_stations + 1, np.int64)
        super().__init__(budget, problem.objective(*self.widest))

    @property
    def features(self) -> Features:
        return self.problem.features

    @property
    def widest(self) -> FeasibilityProblem:
        """The loosest feasibility problem that the problem's own limits allow."""
        return FeasibilityProblem(self.longest_cycle, self.stations)

    @property
    def settled(self) -> bool:
        return super().settled or (self.problem.aim is Aim.ANY_PLAN and self.incumbent is not None)

    @property
    def starting_bound(self) -> int:
        """A lower bound for a construction to start from. A pure run has only the work's mean load."""
        if not self.is_pure:
            return self.bound
        fastest = np.ma.masked_equal(self.line.ticks, CANNOT).min(axis=1).filled(0)
        work = sum(fastest.tolist()) * self.problem.parts
        if self.problem.aim is Aim.STATIONS:
            return max(self.bound, -(-work // max(self.longest_cycle, 1)))
        return max(self.bound, int(fastest.max()), -(-work // self.stations))

    def feasibility_problems(self, objective: int) -> list[FeasibilityProblem]:
        """List the open feasibility problems, of which any plan with at most this objective solves one."""
        found = self.problem.feasibility_problems(objective, self.widest)
        return [feasibility for feasibility in found if not self.refuted(feasibility)]

    def refuted(self, feasibility: FeasibilityProblem) -> bool:
        """Whether a feasibility problem is known to have no solution."""
        return (
            self.problem.objective(*feasibility) < self.bound
            or feasibility.stations < 1
            or feasibility.cycle_time < self._least_cycle[feasibility.stations]
        )

    def matters(self, feasibility: FeasibilityProblem) -> bool:
        """Whether answering a feasibility problem would still improve the incumbent or the bound."""
        return (
            not self.stopped
            and self.problem.objective(*feasibility) < self.objective
            and not self.refuted(feasibility)
        )

    def offer(self, assignment: Assignment) -> bool:
        """Consider a plan, and say whether it has become the incumbent."""
        if self.problem.fewest_working:
            assignment = self.problem.give_everyone_work(assignment)
        cycle_time = int(station_loads(self.line, assignment).max())
        used = self.problem.stations_used(assignment)
        is_within_limits = cycle_time <= self.longest_cycle and used <= self.stations
        if not (is_within_limits and self.problem.allow(assignment)):
            return False
        own = Assignment(assignment.stations.copy(), assignment.workers.copy())
        if self.pool:
            self.pool(own)
        return self.keep(own, self.problem.objective(cycle_time, used))

    def refute(self, feasibility: FeasibilityProblem) -> None:
        """Record a proof that a feasibility problem has no solution, and so no tighter one has."""
        with self.lock:
            fewer = self._least_cycle[: feasibility.stations + 1]
            np.maximum(fewer, feasibility.cycle_time + 1, out=fewer)
            self.raise_bound(self.problem.bound(self._least_cycle, self.widest))
