"""The problem and the context for a line with laps or shared tasks: a loop, a U, or a straight line.

A station is still a worker with a load, machines and strain. Only the precedences change. A plan says
which station has each *part* of each task, and a station's parts of one task are a *piece*. Given
those, each piece takes the first lap that it can, so laps are worked out and never searched over.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.contexts.places import NEWCOMER
from exactline.contexts.problem import Problem
from exactline.problems.arrays import Ints
from exactline.problems.features import Feature, Features
from exactline.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class LapProblem(Problem):
    """A serial line on which work may return to a station, or a task may be at several."""

    laps: int = 1
    """The most laps. A U has 2."""
    u_line: bool = False
    max_shared: int | None = None
    together: tuple[tuple[int, ...], ...] = ()
    """Disjoint groups of tasks, each whole at one station. Their laps may differ, so they are not merged."""
    kept_parts: tuple[int, ...] = ()
    """For each pair of `kept`, the parts that the owner had. It is -1 if that is no whole number."""
    seats: tuple[int, ...] | None = None
    """Where places are kept: each worker's station, or NEWCOMER for one who may take any that is left.

    The line then has a worker who can do nothing for each vacant station, so a plan is still an order of
    all workers. With identical workers, these are just the stations that have somebody today.
    """
    vacancies: int = 0
    """The number of those workers. They are the line's last."""

    @property
    def numbered(self) -> bool:
        return self.seats is not None or super().numbered

    @property
    def has_seated_workers(self) -> bool:
        return self.seats is not None and not self.line.identical

    def allows_gaps(self, stations: int) -> bool:
        return self.seats is not None or super().allows_gaps(stations)

    def stations_used(self, assignment: Assignment) -> int:
        if self.seats is None:
            return super().stations_used(assignment)
        return len(np.unique(assignment.stations))

    def _keeps_seats(self, assignment: Assignment) -> bool:
        if self.seats is None:
            return True
        if self.line.identical:
            staffed = np.union1d(assignment.stations, self.seats)
            return len(staffed) <= max(len(self.seats), self.most_stations)
        standing = assignment.workers.tolist()
        return len(standing) == len(self.seats) and all(
            self.seats[worker] in (NEWCOMER, station) for station, worker in enumerate(standing)
        )

    @cached_property
    def features(self) -> Features:
        is_present = {
            Feature.LOOP: self.laps > 1 and not self.u_line,
            Feature.U_LINE: self.u_line,
            Feature.SHARES: self.parts > 1,
            Feature.MAX_SHARED: self.parts > 1 and self.max_shared is not None,
            Feature.TOGETHER: self.together,
            Feature.KEEP_PLACES: self.seats is not None,
        }
        return super().features | {feature for feature, own in is_present.items() if own}

    @cached_property
    def predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.line.tasks]
        for before, after in self.line.arcs:
            found[after].append(before)
        return found

    @cached_property
    def depths(self) -> Ints:
        """For each task, the number of tasks on the longest path of precedences that ends with it."""
        depths = [0] * len(self.line.tasks)
        for task in self.line.order:
            depths[task] = 1 + max((depths[own] for own in self.predecessors[task]), default=0)
        return np.array(depths)

    @property
    def has_laps_to_spare(self) -> bool:
        """Whether there is a lap for each task of every path, so that no precedence can bind."""
        return bool(self.laps >= self.depths.max())

    @property
    def most_moves(self) -> int:
        return len({task for task, _ in self.kept})

    def by_task(self, stations: Ints) -> Ints:
        """Lay an assignment's stations out with a row for each task, and a column for each part."""
        return stations.reshape(-1, self.parts)

    def laps_used(self, assignment: Assignment) -> int:
        """Count the laps of a unit, when each piece takes the first that it can.

        A *slot* numbers a unit's passes of the stations, from 0 and through all laps.
        """
        count = int(assignment.stations.max()) + 1
        rows = self.by_task(assignment.stations).tolist()
        done = [0] * len(rows)
        for task in self.line.order:
            ready = max((done[before] for before in self.predecessors[task]), default=0)
            for station in set(rows[task]):
                if self.u_line:
                    ahead, back = (
                        (station - ready) % (2 * count),
                        (-1 - station - ready) % (2 * count),
                    )
                    done[task] = max(done[task], ready + min(ahead, back))
                else:
                    done[task] = max(done[task], ready + (station - ready) % count)
        return max(done) // count + 1

    def shared_tasks(self, assignment: Assignment) -> int:
        return int(np.count_nonzero(np.ptp(self.by_task(assignment.stations), axis=1)))

    def moves(self, assignment: Assignment) -> int:
        """Count the tasks whose owners, or whose owners' parts, are not those of today."""
        if not self.kept:
            return 0
        stations = assignment.stations
        owners = self.by_task(stations if self.kept_by_station else assignment.workers[stations])
        tasks, todays = np.array(self.kept).T
        parts = (owners[tasks] == todays[:, None]).sum(axis=1)
        return len(np.unique(tasks[parts != self.kept_parts]))

    def allow(self, assignment: Assignment) -> bool:
        rows = self.by_task(assignment.stations)
        return (
            super().allow(assignment)
            and self._keeps_seats(assignment)
            and all(np.ptp(rows[list(group)]) == 0 for group in self.together)
            and (self.max_shared is None or self.shared_tasks(assignment) <= self.max_shared)
            and (self.has_laps_to_spare or self.laps_used(assignment) <= self.laps)
        )

    def allow_places(self, stations: Ints, busy: list[int]) -> bool:
        rows = self.by_task(stations)
        in_zones = all(
            first <= rows[task].min() and rows[task].max() <= last
            for task, first, last in self.zones
        )
        return in_zones and self.keeps_order(busy)

    def give_everyone_work(self, assignment: Assignment) -> Assignment:
        """Leave the plan as it is, since the methods for laps and shares keep that rule themselves."""
        return assignment


class LapContext(LineContext):
    """A run on a problem with laps or shares."""

    problem: LapProblem

    def __init__(self, problem: LapProblem, budget: Budget) -> None:
        super().__init__(problem, budget)
        self.hint: Assignment | None = None
        """A plan that may break this problem's limits, from which the annealer does well to start."""
