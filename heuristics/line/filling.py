"""A greedy construction that needs no kernel: the fallback search while the others are compiled.

It fills one station after the other, each with the worker who takes most work off the rest.
"""

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.times import CANNOT
from exactline.runtime.scheduler import SLICE, Steps
from exactline.search.zones import zone_ranges

_ATTEMPTS = 12
"""How many cycle times are tried."""
_CANDIDATES = 8
"""How many free workers are tried at each station, drawn at random."""


def first_plans(context: LineContext) -> Steps:
    """Try a few cycle times. Rules beyond a station's limits are left to the context to check."""
    line = context.line
    random = context.random(4000)
    if (line.ticks == CANNOT).all(axis=1).any():
        return
    filler = _Filler(context, random)
    for attempt in range(_ATTEMPTS):
        for feasibility in context.feasibility_problems(context.objective - 1)[-1:]:
            usual = max(filler.fastest.sum() / feasibility.stations, filler.fastest.max())
            cycle_time = min(feasibility.cycle_time, usual * 1.6 * 1.3**attempt)
            if context.problem.aim.minimises_cycle_time and context.incumbent:
                cycle_time = max(0.9 * cycle_time, usual)
            if plan := filler.plan(feasibility._replace(cycle_time=int(cycle_time))):
                context.offer(plan)
        yield SLICE


class _Filler:
    def __init__(self, context: LineContext, random: np.random.Generator) -> None:
        self.context, self.line, self.random = context, context.line, random
        self.times = np.where(self.line.ticks == CANNOT, np.inf, self.line.ticks)
        self.fastest = self.times.min(axis=1)
        self.later: list[list[int]] = [[] for _ in self.line.tasks]
        for before, after in self.line.arcs:
            self.later[before].append(after)
        ranges = zone_ranges(context.problem.zones, len(self.later), context.stations)
        self.first, self.last = ranges.T

    def plan(self, feasibility: FeasibilityProblem) -> Assignment | None:
        line = self.line
        workers = list[int]()
        self.stations = np.full(len(line.tasks), -1)
        self.waiting = np.bincount([after for _, after in line.arcs], minlength=len(line.tasks))
        self.priority = self.fastest * self.random.uniform(0.5, 1, len(line.tasks))
        free = np.ones(line.ticks.shape[1], bool)
        while (is_left := self.stations < 0).any():
            if len(workers) == feasibility.stations or not free.any() or self.context.stopped:
                return None
            able = np.isfinite(self.times[:, free]).sum(axis=1)
            best: tuple[float, int, list[int]] = (-np.inf, 0, [])
            for worker in self.random.permutation(np.flatnonzero(free))[:_CANDIDATES].tolist():
                load = self._load([*workers, worker], feasibility.cycle_time)
                # Somebody whom few can stand in for should be spent on just that work.
                is_missed = is_left & np.isfinite(self.times[:, worker])
                is_missed[load] = False
                score = self.fastest[load].sum()
                if not line.identical:
                    score -= 3 * (self.fastest[is_missed] / able[is_missed] ** 3).sum()
                if not load:
                    score -= 1e18  # An empty station is the last resort.
                best = max(best, (score, worker, load))
            _, worker, load = best
            self.stations[load], free[worker] = len(workers), line.identical
            np.subtract.at(
                self.waiting, np.array([t for task in load for t in self.later[task]], int), 1
            )
            workers.append(worker)
        return Assignment(self.stations, np.array(workers))

    def _load(self, workers: list[int], room: float) -> list[int]:
        """Give the last of the workers a maximal load, taking the available tasks by priority."""
        times = self.times[:, workers[-1]]
        station = len(workers) - 1
        waiting = self.waiting.copy()
        ready = np.flatnonzero((waiting == 0) & (self.stations < 0) & (times <= room)).tolist()
        load: list[int] = []
        while ready:
            ready.remove(
                task := max(ready, key=lambda t: (-self.last[t], self.priority[t] / (times[t] + 1)))
            )
            if (
                times[task] <= room
                and self.first[task] <= station
                and self._allows(workers, [*load, task])
            ):
                load.append(task)
                room -= times[task]
                waiting[self.later[task]] -= 1
                ready = [t for t in ready if times[t] <= room]
                ready += [later for later in self.later[task] if waiting[later] == 0]
        return load

    def _allows(self, workers: list[int], load: list[int]) -> bool:
        if not (limits := self.context.problem.limits):
            return True
        stations = self.stations.copy()
        stations[load] = len(workers) - 1
        tasks = np.flatnonzero(stations >= 0)
        return limits.allow(tasks, stations[tasks], np.array(workers)[stations[tasks]])
