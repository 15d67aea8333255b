"""The least sum of squared loads on a small line, by trying every load at every station.

Even loads are not maximal ones, so the station search cannot find them. Sets are the bits of an int.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.problem import FeasibilityProblem, Problem
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

_MOST_LOADS = 100_000
"""The loads to try before giving up. They take about 0.1 s, after which a proof is unlikely."""


_LOADS_PER_POLL = 500
"""The loads between two calls of `is_over`, which is too slow to call for each."""


class _GaveUpError(Exception):
    pass


class _Station(NamedTuple):
    worker: int
    load: int


def least_squares(
    line: Line,
    rules: Problem,
    feasibility: FeasibilityProblem,
    cost: int,
    allows: Callable[[Assignment], bool],
    is_over: Callable[[], bool],
) -> tuple[Assignment | None, bool]:
    """Give the most even plan below a cost if there is one, and whether all were tried."""
    search = _Search(line, rules, feasibility, cost, allows, is_over)
    try:
        search.extend(0, 0, sum(search.fastest), [])
    except _GaveUpError:
        return search.best, False
    return search.best, True


class _Search:
    """Depth-first branch and bound over stations, on the sum of squared loads."""

    def __init__(
        self,
        line: Line,
        rules: Problem,
        feasibility: FeasibilityProblem,
        cost: int,
        allows: Callable[[Assignment], bool],
        is_over: Callable[[], bool],
    ) -> None:
        self.line, self.rules, self.feasibility = line, rules, feasibility
        self.cost, self.allows, self.is_over = cost, allows, is_over
        self.best: Assignment | None = None
        times = np.where(line.ticks == CANNOT, feasibility.cycle_time + 1, line.ticks)
        self.times = times.T.tolist()
        self.fastest = times.min(axis=1).tolist()
        self.before = [sum(1 << a for a, b in line.arcs if b == task) for task in range(len(times))]
        self.stations = max(feasibility.stations, rules.may_close)
        self.loads_tried = 0
        # Under a rule, how a state was reached decides what may follow it.
        self.cheapest: dict[tuple[int, ...], int] | None = None if rules.has_rules else {}

    def extend(self, done: int, cost: int, work: int, path: list[_Station]) -> None:
        """Try every next station after those of `path`, which hold the tasks `done` at this cost.

        `work` is the total of the other tasks' fastest times.
        """
        left = self.stations - len(path)
        all_tasks = (1 << len(self.fastest)) - 1
        if done == all_tasks:
            return self._finish(cost, path)
        if not left or work > left * self.feasibility.cycle_time:
            return None
        # The stations left cost at least work² / left, which is when their loads are equal.
        if (self.cost - cost) * left <= work**2:
            return None
        busy = sorted(station.worker for station in path)
        if self.cheapest is not None:
            # The same tasks and workers were used up before, at no higher cost.
            if self.cheapest.get(state := (done, *busy), cost + 1) <= cost:
                return None
            self.cheapest[state] = cost
        for worker in range(len(self.times)):
            if self.line.identical or worker not in busy:
                for load, time, least in self._loads(
                    self.times[worker], done, first=0, load=0, time=0
                ):
                    if load or self.rules.numbered:
                        step = _Station(worker, load)
                        self.extend(done | load, cost + time**2, work - least, [*path, step])
        return None

    def _loads(
        self, times: list[int], done: int, first: int, load: int, time: int, least: int = 0
    ) -> Iterator[tuple[int, int, int]]:
        """List the loads that add later tasks to this one, with their times and their least times."""
        self.loads_tried += 1
        if self.loads_tried > _MOST_LOADS or (
            self.loads_tried % _LOADS_PER_POLL == 1 and self.is_over()
        ):
            raise _GaveUpError
        yield load, time, least
        gone = done | load
        for place in range(first, len(times)):
            task = self.line.order[place]
            is_ready = not gone >> task & 1 and not self.before[task] & ~gone
            if is_ready and (longer := time + times[task]) <= self.feasibility.cycle_time:
                more = least + self.fastest[task]
                yield from self._loads(times, done, place + 1, load | 1 << task, longer, more)

    def _finish(self, cost: int, path: list[_Station]) -> None:
        if cost >= self.cost:
            return
        workers, loads = np.array(path).T
        stations = (loads >> np.arange(len(self.fastest))[:, None] & 1).argmax(axis=1)
        if self.allows(plan := Assignment(stations, workers)):
            self.best, self.cost = plan, cost
