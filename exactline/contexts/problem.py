"""The problem as solvers get it: a line, an aim and constraints, all by position and in ticks.

`solvers/line/reduction.py` makes one from what the user asked, which is a `Request`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactline.contexts.assignment import Assignment, compact, padded, tasks_of_parts
from exactline.contexts.station_limits import NO_LIMITS, StationLimits
from exactline.problems.aim import Aim
from exactline.problems.arrays import Ints
from exactline.problems.features import NON_HEREDITARY, OTHER_AIMS, PLAIN, Feature, Features
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

Pairs = tuple[tuple[int, int], ...]
Zones = tuple[tuple[int, int, int], ...]


class FeasibilityProblem(NamedTuple):
    """Is there a plan with at most this cycle time, in ticks, and at most so many stations?

    This is SALBP-F. The station searches answer only such problems, whatever the aim.
    """

    cycle_time: int
    stations: int


@dataclass(frozen=True, eq=False)
class Problem:
    """A serial line to balance. In the methods, `widest` is the loosest pair of limits that it allows."""

    line: Line
    """Absent workers, pins and tasks that go together are folded into its times."""
    aim: Aim
    fewest_stations: int
    """A plan with fewer stations still counts as having this many."""
    most_stations: int
    cycle_time: Fraction | None = None
    """A limit on every load, in the line's own unit."""
    limits: StationLimits = NO_LIMITS
    zones: Zones = ()
    """Tasks with their first and last stations, counted from 0."""
    fewest_working: int = 0
    """If not 0, at least so many workers have tasks, and no open station before the last is empty."""
    kept: Pairs = ()
    """Tasks with the owner that they had. Each pair that does not hold is a move."""
    kept_by_station: bool = False
    """Whether those owners are stations rather than workers."""
    max_moves: int = 0
    order: tuple[int, ...] = ()
    """Workers who stand in this order, as far as they have tasks."""
    is_todays_order: bool = False
    """Whether that order is from `--keep-order`, and not from `--worker-order`."""
    keep_gaps: bool = False
    """Whether a user's own constraints refer to stations by number."""
    may_close: int = 0
    """Identical workers may leave any of the first so many stations closed: those of today's plan.

    A closed station has no worker, and does not count. No later station opens while one is closed.
    """
    parts: int = 1
    """The equal parts of each task. The line's ticks, and the weights of the limits, are one part's."""

    @property
    def numbered(self) -> bool:
        """Whether the stations' numbers matter, so that empty ones must stay where they are."""
        return bool(self.keep_gaps or self.zones or (self.kept and self.kept_by_station))

    @cached_property
    def features(self) -> Features:
        """What a method must support. A limit that can never bind is not among them."""
        has_own_order = self.order and not self.is_todays_order
        is_present = {
            Feature.TAKT: self.aim is Aim.STATIONS,
            Feature.STATION_RANGE: self.aim is Aim.PRODUCT,
            Feature.BOTH_LIMITS: self.aim is Aim.ANY_PLAN,
            Feature.IDENTICAL: self.line.identical,
            Feature.ZONES: self.zones,
            Feature.KEEP: self.kept,
            Feature.KEEP_ORDER: self.order and self.is_todays_order,
            Feature.WORKER_ORDER: has_own_order,
            Feature.WORKER_ORDER_IN_PLACES: has_own_order and self.zones,
            Feature.EVERYONE_WORKS: self.fewest_working,
        }
        return self.limits.features | {feature for feature, own in is_present.items() if own}

    @property
    def searched_order(self) -> tuple[int, ...]:
        """The order that the station searches keep to.

        They hold idle workers to it as well. That loses no plan, unless the stations' numbers matter.
        """
        return () if self.is_todays_order or self.numbered else self.order

    @property
    def fixed_order(self) -> tuple[int, ...] | None:
        """Each station's worker, if the order leaves no choice. Only the tasks are then left to assign."""
        order = self.searched_order
        has_place_for_all = (
            len(order) == len(self.line.workers) <= min(self.most_stations, len(self.line.tasks))
        )
        return order if order and has_place_for_all and self.aim.minimises_cycle_time else None

    @property
    def has_rules(self) -> bool:
        """Whether anything but times and precedences decides which plans are allowed."""
        return self.keep_gaps or not self.features <= PLAIN | OTHER_AIMS

    @property
    def is_hereditary(self) -> bool:
        """Whether maximal loads lose no plan. Otherwise the station searches solve a relaxation."""
        return not self.features & NON_HEREDITARY

    @property
    def unit(self) -> Fraction:
        """What one step of the objective is to the user."""
        return Fraction(1) if self.aim is Aim.STATIONS else self.line.tick

    @property
    def station_counts(self) -> range:
        return range(self.fewest_stations, self.most_stations + 1)

    def objective(self, cycle_time: int, stations: int) -> int:
        """Give the objective of a plan with this cycle time and so many stations."""
        if self.aim is Aim.PRODUCT:
            return cycle_time * max(stations, self.fewest_stations)
        return stations if self.aim is Aim.STATIONS else cycle_time

    def feasibility_problems(
        self, objective: int, widest: FeasibilityProblem
    ) -> list[FeasibilityProblem]:
        """List feasibility problems, of which any plan with at most this objective solves one."""
        if self.aim is Aim.PRODUCT:
            return [
                FeasibilityProblem(min(objective // count, widest.cycle_time), count)
                for count in self.station_counts
            ]
        if self.aim is Aim.STATIONS:
            return [FeasibilityProblem(widest.cycle_time, min(objective, widest.stations))]
        return [FeasibilityProblem(min(objective, widest.cycle_time), widest.stations)]

    def bound(self, least_cycle: Ints, widest: FeasibilityProblem) -> int:
        """Bound the objective, given a lower bound on the cycle time for each number of stations."""
        if self.aim is Aim.PRODUCT:
            possible = (n for n in self.station_counts if least_cycle[n] <= widest.cycle_time)
            products = (count * int(least_cycle[count]) for count in possible)
            return min(products, default=self.objective(*widest) + 1)
        if self.aim is Aim.STATIONS:
            return int((least_cycle > widest.cycle_time).sum())
        return int(least_cycle[widest.stations])

    def stations_used(self, assignment: Assignment) -> int:
        sizes = np.bincount(assignment.stations)
        return len(sizes) if self.zones else int(np.count_nonzero(sizes))

    def moves(self, assignment: Assignment) -> int:
        stations = assignment.stations
        owners = stations if self.kept_by_station else assignment.workers[stations]
        return sum(int(owners[task] != owner) for task, owner in self.kept)

    def allow(self, assignment: Assignment) -> bool:
        sizes = np.bincount(assignment.stations)
        if self.numbered and not sizes.all() and not self.allows_gaps(len(sizes)):
            return False
        if np.count_nonzero(sizes) < self.fewest_working:
            return False
        stations, workers = assignment
        tasks = tasks_of_parts(self.line, assignment)
        return (
            self.allow_places(stations, workers[np.flatnonzero(sizes)].tolist())
            and self.moves(assignment) <= self.max_moves
            and self.limits.allow(tasks, stations, workers[stations])
        )

    def allows_gaps(self, stations: int) -> bool:
        """Whether a line of so many stations may have an empty one before its last."""
        return stations <= self.may_close if self.may_close else not self.fewest_working

    def allow_places(self, stations: Ints, busy: list[int]) -> bool:
        """Check the zones, and the order of the workers who have tasks."""
        in_zones = all(first <= stations[task] <= last for task, first, last in self.zones)
        return in_zones and self.keeps_order(busy)

    def keeps_order(self, workers: Iterable[int]) -> bool:
        ranks = [self.order.index(worker) for worker in workers if worker in self.order]
        return ranks == sorted(ranks)

    def give_everyone_work(self, assignment: Assignment) -> Assignment:
        """Hand each idle worker the task that they do fastest among those that can move to them."""
        line = self.line
        if self.may_close and len(np.unique(assignment.stations)) >= self.fewest_working:
            return assignment
        if not self.numbered:
            assignment = compact(assignment)
        assignment = assignment._replace(
            workers=assignment.workers[: assignment.stations.max() + 1]
        )
        stations, workers = padded(line, assignment, self.fewest_working)
        position, places = stations.astype(float), np.arange(len(workers), dtype=float)
        before, after = np.array(line.arcs, np.int64).reshape(-1, 2).T
        for idle in np.setdiff1d(np.arange(len(workers)), stations):
            earliest, latest = np.full(len(position), -1.0), np.full(len(position), np.inf)
            np.maximum.at(earliest, after, position[before])
            np.minimum.at(latest, before, position[after])
            # Unless numbers matter, the idle worker can step in anywhere between two stations.
            room = (earliest <= idle) & (idle <= latest) if self.numbered else earliest < latest
            times = line.ticks[:, workers[idle]]
            movable = room & (np.bincount(stations)[stations] > 1) & (times != CANNOT)
            movable[[task for task, _, _ in self.zones]] = False
            if movable.any():
                task = np.flatnonzero(movable)[times[movable].argmin()]
                if not self.numbered:
                    above = places[places > earliest[task]].min(initial=earliest[task] + 1)
                    places[idle] = (earliest[task] + above) / 2
                stations = np.where(np.arange(len(stations)) == task, idle, stations)
                position[task] = places[idle]
        order = np.argsort(places, kind="stable")
        return Assignment(np.argsort(order)[stations], workers[order])
