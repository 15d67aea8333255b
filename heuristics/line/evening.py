"""Workload smoothing: the least sum of squared loads, within a cycle time and a number of stations.

A first-improvement descent shifts and swaps tasks, exchanges workers, and gives work to idle ones.
On a small line, a search through all loads then finds the least sum.
"""

from collections.abc import Callable, Iterator

import numpy as np

from exactline.contexts.assignment import Assignment, compact, padded, station_loads
from exactline.contexts.problem import FeasibilityProblem, Problem
from exactline.problems.arrays import Floats, Ints
from exactline.problems.line import Line
from exactline.problems.times import CANNOT
from exactline.search.even_loads import least_squares

_MOST_SWAP_TASKS = 300
"""Swaps are weighed among so many tasks at a time, from neighbouring stations."""
_MOST_SEARCHED_TASKS = 16
"""The most tasks for which the exhaustive search follows the descent."""


class Evening:
    """The smoothing of one problem's plans. `also_allows` is a further constraint, and `is_over` stops it."""

    def __init__(
        self,
        line: Line,
        problem: Problem,
        feasibility: FeasibilityProblem,
        also_allows: Callable[[Assignment], bool],
        is_over: Callable[[], bool],
    ) -> None:
        self.line = line
        self.problem = problem
        self.feasibility = feasibility
        self.also_allows, self.is_over = also_allows, is_over
        self.before, self.after = np.array(line.arcs, np.int64).reshape(-1, 2).T
        # A task that a worker cannot do never fits.
        self.times = np.where(line.ticks == CANNOT, feasibility.cycle_time + 1, line.ticks).astype(
            float
        )

    def improve(self, plan: Assignment) -> tuple[Assignment, bool]:
        """Give a plan that is at least as smooth, and whether it is proven to be the smoothest."""
        plan = plan if self.problem.numbered else compact(plan)
        cost = self.cost(plan)
        while not self.is_over():
            better = next(self._improving_neighbours(plan, cost), None)
            if better is None:
                break
            plan = better
            cost = self.cost(better)
        if len(self.line.tasks) > _MOST_SEARCHED_TASKS or self.line.variances is not None:
            return plan, False
        found, is_proven = least_squares(
            self.line, self.problem, self.feasibility, cost, self.allows, self.is_over
        )
        return found or plan, is_proven

    def cost(self, plan: Assignment) -> int:
        return sum(load**2 for load in station_loads(self.line, plan).tolist())

    def allows(self, plan: Assignment) -> bool:
        stations = plan.stations
        return bool(
            (stations[self.before] <= stations[self.after]).all()
            and self.problem.stations_used(plan) <= self.feasibility.stations
            and self.problem.allow(plan)
            and station_loads(self.line, plan).max() <= self.feasibility.cycle_time
            and self.also_allows(plan)
        )

    def _improving_neighbours(self, plan: Assignment, cost: int) -> Iterator[Assignment]:
        for neighbourhood in (self._shifts, self._exchanges, self._swaps, self._openings):
            for other in neighbourhood(plan):
                if self.is_over():
                    return
                if self.allows(other) and self.cost(other) < cost:
                    yield other

    def _gains(self, old: Floats, *new_loads: Floats) -> list[list[int]]:
        """List the cells in which the new loads fit and are more even, the best first."""
        gain = old - sum(load**2 for load in new_loads)
        for load in new_loads:
            gain = np.where(load <= self.feasibility.cycle_time, gain, 0)
        cells = np.argwhere(gain > 0)
        return list(cells[np.argsort(-gain[gain > 0], kind="stable")].tolist())

    def _shift_tables(self, plan: Assignment) -> tuple[Floats, Floats, Floats]:
        """Give the loads, each task's station's load without it, and its times by station.

        A time is infinite at the task's own station, and where the precedences forbid the shift.
        """
        stations = plan.stations
        places = np.arange(len(plan.workers))
        earliest = np.zeros_like(stations)
        latest = np.full_like(stations, len(places))
        np.maximum.at(earliest, self.after, stations[self.before])
        np.minimum.at(latest, self.before, stations[self.after])
        may_go = (earliest[:, None] <= places) & (places <= latest[:, None])
        loads = station_loads(self.line, plan).astype(float)
        times = self.times[:, plan.workers]
        rest = loads[stations] - times[np.arange(len(stations)), stations]
        return loads, rest, np.where(may_go & (places != stations[:, None]), times, np.inf)

    def _shifts(self, plan: Assignment) -> Iterator[Assignment]:
        loads, rest, times = self._shift_tables(plan)
        old = loads[plan.stations, None] ** 2 + loads**2
        for task, station in self._gains(old, rest[:, None], loads + times):
            yield _reassigned(plan, [task], [station])

    def _swaps(self, plan: Assignment) -> Iterator[Assignment]:
        loads, rest, times = self._shift_tables(plan)
        in_line = np.argsort(plan.stations, kind="stable")
        for first in range(0, max(len(in_line) - _MOST_SWAP_TASKS // 2, 1), _MOST_SWAP_TASKS // 2):
            tasks = in_line[first : first + _MOST_SWAP_TASKS]
            homes = plan.stations[tasks]
            new = times[tasks][:, homes] + rest[tasks]
            old = loads[homes] ** 2
            for a, b in self._gains(np.triu(old[:, None] + old), new, new.T):
                yield _reassigned(plan, tasks[[a, b]], homes[[b, a]])

    def _exchanges(self, plan: Assignment) -> Iterator[Assignment]:
        """Let two workers change places, of whom one may be idle."""
        if self.line.identical:
            return
        count = len(plan.workers)
        workers = padded(self.line, plan, len(self.line.workers)).workers
        loads = np.zeros((len(workers), len(workers)))
        np.add.at(loads, plan.stations, self.times[:, workers])
        old = loads.diagonal() ** 2
        for a, b in self._gains(np.triu(old[:, None] + old, 1), loads, loads.T):
            changed = workers.copy()
            changed[[a, b]] = workers[[b, a]]
            yield Assignment(plan.stations, changed[:count])

    def _openings(self, plan: Assignment) -> Iterator[Assignment]:
        """Give a task to an idle worker, at a new station right behind its own."""
        if self.problem.stations_used(plan) >= self.feasibility.stations:
            return
        count = len(plan.workers)
        idle = padded(self.line, plan, max(len(self.line.workers), count + 1)).workers[count:]
        loads, rest, _ = self._shift_tables(plan)
        old = loads[plan.stations, None] ** 2
        for task, worker in self._gains(old, rest[:, None], self.times[:, idle]):
            place = plan.stations[task] + 1
            stations = plan.stations + (plan.stations >= place)
            wider = Assignment(stations, np.insert(plan.workers, place, idle[worker]))
            yield _reassigned(wider, [task], [place])


def _reassigned(
    plan: Assignment, tasks: list[int] | Ints, stations: list[int] | Ints
) -> Assignment:
    moved = plan.stations.copy()
    moved[tasks] = stations
    return Assignment(moved, plan.workers)
