"""Repairing a plan that has lost a worker, in milliseconds and with no kernel.

The other crews keep their order. If the worker stood alone, an idle worker takes the station, or it
closes. One pass from the back then finds each task's latest station under the precedences and the
skills, so a pass from the front can place the displaced tasks without a dead end. A descent ends the
repair, by shifting tasks off the slowest station. Limits on a station are kept greedily, so under
them a repair can fail although a plan exists.
"""

import numpy as np
from numpy.typing import NDArray

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.problem import Problem
from exactline.contexts.station_limits import UNLIMITED
from exactline.problems.arrays import Floats, Ints
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

NOWHERE = -1
_SHIFTS_PER_STATION = 2
"""The descent makes at most so many shifts for each station, which keeps a repair quick."""


def repaired(
    line: Line, problem: Problem, stations: Ints, crews: list[list[int]]
) -> CrewAssignment | None:
    """Repair a plan in which a station may have lost its crew, or give None if that fails.

    `stations` has each task's station, and `crews` each station's workers.
    """
    idle = sorted(set(range(len(line.workers))).difference(*crews))
    for vacant in [number for number, crew in enumerate(crews) if not crew][::-1]:
        if idle:
            own = line.ticks[stations == vacant][:, idle]
            substitute = idle.pop(int(np.where(own == CANNOT, 2.0**53, own).sum(axis=0).argmin()))
            crews = [*crews[:vacant], [substitute], *crews[vacant + 1 :]]
        else:
            stations = np.where(stations == vacant, NOWHERE, stations - (stations > vacant))
            crews = crews[:vacant] + crews[vacant + 1 :]
    if not crews:
        return None
    repair = _Repair(line, problem, stations, crews)
    if not repair.place_displaced_tasks():
        return None
    for _ in range(_SHIFTS_PER_STATION * len(crews)):
        if not repair.relieve_slowest_station():
            break
    posts = np.full(len(line.workers), len(crews))
    for number, crew in enumerate(crews):
        posts[crew] = number
    return CrewAssignment(repair.stations, posts)


class _Repair:
    """A plan with fixed crews, whose tasks are moved one at a time."""

    def __init__(
        self, line: Line, problem: Problem, stations: Ints, crews: list[list[int]]
    ) -> None:
        self.line = line
        self.problem = problem
        self.stations = stations.copy()
        members = np.concatenate(crews)
        self.sizes = np.array(list(map(len, crews)))
        firsts = self.sizes.cumsum() - self.sizes
        ticks = np.where(line.ticks == CANNOT, np.inf, line.ticks)[:, members]
        self.times: Floats = np.add.reduceat(ticks, firsts, axis=1) / self.sizes**2
        """By task and station. For a crew it is an estimate: the mean time, over the crew's size."""
        for task, first, last in problem.zones:
            self.times[task, :first] = self.times[task, last + 1 :] = np.inf
        self.weights = []
        """For each limit on a sum: by task and station, the highest weight among the crew."""
        for limit in problem.limits.sums:
            weights = np.zeros((len(line.tasks), limit.weights.shape[1]), np.int64)
            weights[limit.tasks] = limit.weights
            own = weights[:, members.clip(max=weights.shape[1] - 1)]
            self.weights.append(np.maximum.reduceat(own, firsts, axis=1))
        all_tasks = np.arange(len(line.tasks))
        self.needs = problem.limits.in_use(all_tasks, holders=all_tasks)
        """By task and type of machine: 1 if the task needs it."""
        self.predecessors: list[list[int]] = [[] for _ in line.tasks]
        self.successors: list[list[int]] = [[] for _ in line.tasks]
        for before, after in line.arcs:
            self.predecessors[after].append(before)
            self.successors[before].append(after)
        self.loads = np.zeros(len(crews))
        self.sums = np.zeros((len(self.weights), len(crews)), np.int64)
        self.machine_uses = np.zeros((len(crews), self.needs.shape[1]), np.int64)
        for task, station in enumerate(stations.tolist()):
            if station != NOWHERE and self.times[task, station] < np.inf:
                self._count(task, 1)
            else:
                self.stations[task] = NOWHERE

    def place_displaced_tasks(self) -> bool:
        """Give every task a station, and say whether that worked."""
        latest, preferred = self._latest_stations()
        for task in self.line.order:
            first = max((self.stations[other] for other in self.predecessors[task]), default=0)
            if first <= self.stations[task] <= latest[task]:
                continue
            self._move(task, NOWHERE)
            loads = np.where(self._allows(task), self.loads + self.times[task], np.inf)
            choices = first + np.flatnonzero(loads[first : latest[task] + 1] < np.inf)
            if len(choices) == 0:
                return False
            # Beyond its preferred stations, a task displaces others, so it goes no further than it must.
            harmless = choices[choices <= preferred[task]]
            self._move(task, harmless[loads[harmless].argmin()] if len(harmless) else choices[0])
        return True

    def _latest_stations(self) -> tuple[list[int], list[int]]:
        """Give each task's last possible station, and the last that displaces none of its successors."""
        numbers = np.where(self.times < np.inf, np.arange(len(self.loads)), NOWHERE)
        last_able = np.maximum.accumulate(numbers, axis=1)
        latest, preferred, staying = ([NOWHERE] * len(self.stations) for _ in range(3))
        for task in reversed(self.line.order):
            later = self.successors[task]
            end = len(self.loads) - 1
            for limits, found in ((latest, latest), (staying, preferred)):
                limit = min((limits[other] for other in later), default=end)
                found[task] = NOWHERE if limit == NOWHERE else int(last_able[task, limit])
            station = int(self.stations[task])
            staying[task] = station if 0 <= station <= latest[task] else preferred[task]
        return latest, preferred

    def relieve_slowest_station(self) -> bool:
        """Shift the task that leaves the two stations concerned fastest, if that is a gain."""
        slowest = int(self.loads.argmax())
        tasks = np.flatnonzero(self.stations == slowest).tolist()
        if len(tasks) <= 1:
            return False
        least = self.loads[slowest]
        best_shift: tuple[int, int] | None = None
        for task in tasks:
            first = max((self.stations[other] for other in self.predecessors[task]), default=0)
            last = min(
                (self.stations[other] for other in self.successors[task]), default=len(self.loads)
            )
            loads = np.where(self._allows(task), self.loads + self.times[task], np.inf)
            target = first + int(loads[first : last + 1].argmin())
            outcome = max(loads[target], self.loads[slowest] - self.times[task, slowest])
            if outcome < least:
                least = outcome
                best_shift = task, target
        if best_shift is None:
            return False
        self._move(*best_shift)
        return True

    def _allows(self, task: int) -> NDArray[np.bool_]:
        """Say for each station whether it keeps to the limits with this task added."""
        limits = self.problem.limits
        allows = np.ones(len(self.loads), bool)
        for limit, weights, used in zip(limits.sums, self.weights, self.sums, strict=True):
            allows &= used + weights[task] <= limit.cap
        if limits.machines is not None:
            has = self.machine_uses > 0
            gets = (self.needs[task] > 0) & ~has
            spare = np.where(limits.stock == UNLIMITED, np.inf, limits.stock - self.sizes @ has)
            allows &= (has | gets).sum(axis=1) <= limits.most_machines
            allows &= (gets * self.sizes[:, None] <= spare).all(axis=1)
        return allows

    def _move(self, task: int, station: int) -> None:
        if self.stations[task] != NOWHERE:
            self._count(task, -1)
        self.stations[task] = station
        if station != NOWHERE:
            self._count(task, 1)

    def _count(self, task: int, sign: int) -> None:
        """Add a task to the totals of its station, or with a sign of -1 take it off."""
        station = self.stations[task]
        self.loads[station] += sign * self.times[task, station]
        for used, weights in zip(self.sums, self.weights, strict=True):
            used[station] += sign * weights[task, station]
        if self.needs.size:
            self.machine_uses[station] += sign * self.needs[task]
