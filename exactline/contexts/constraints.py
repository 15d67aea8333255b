"""The floor rules that cannot be folded into the line itself, by position."""

from dataclasses import dataclass

import numpy as np

from exactline.contexts.assignment import Assignment, compact, padded
from exactline.contexts.station_limits import NO_LIMITS, StationLimits
from exactline.problems.arrays import Ints
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

Pairs = tuple[tuple[int, int], ...]
Zones = tuple[tuple[int, int, int], ...]


@dataclass(frozen=True)
class Constraints:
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
    keep_gaps: bool = False
    may_close: int = 0
    """Identical workers may leave any of the first so many stations closed: those of today's plan.

    A closed station has no worker, and does not count. No later station opens while one is closed.
    """

    @property
    def numbered(self) -> bool:
        """Whether the stations' numbers matter, so that empty ones must stay where they are."""
        return bool(self.keep_gaps or self.zones or (self.kept and self.kept_by_station))

    @property
    def beyond_search(self) -> str | None:
        """Name an option that breaks the maximal-load rule, so that the search cannot honour it."""
        return (
            "--keep"
            if self.kept or self.order
            else "--everyone-works"
            if self.fewest_working
            else None
        )

    def stations_used(self, assignment: Assignment) -> int:
        sizes = np.bincount(assignment.stations)
        return len(sizes) if self.zones else int(np.count_nonzero(sizes))

    def moves(self, assignment: Assignment) -> int:
        stations = assignment.stations
        owners = stations if self.kept_by_station else assignment.workers[stations]
        return sum(int(owners[task] != owner) for task, owner in self.kept)

    def allow(self, assignment: Assignment) -> bool:
        sizes = np.bincount(assignment.stations)
        allows_gaps = len(sizes) <= self.may_close if self.may_close else not self.fewest_working
        if self.numbered and not sizes.all() and not allows_gaps:
            return False
        if np.count_nonzero(sizes) < self.fewest_working:
            return False
        stations, workers = assignment
        return (
            self.allow_places(stations, workers[np.flatnonzero(sizes)].tolist())
            and self.moves(assignment) <= self.max_moves
            and self.limits.allow(np.arange(len(stations)), stations, workers[stations])
        )

    def allow_places(self, stations: Ints, busy: list[int]) -> bool:
        """Check the zones, and the order of the workers who have tasks."""
        ranks = [self.order.index(worker) for worker in busy if worker in self.order]
        in_zones = all(first <= stations[task] <= last for task, first, last in self.zones)
        return in_zones and ranks == sorted(ranks)

    def give_everyone_work(self, line: Line, assignment: Assignment) -> Assignment:
        """Hand each idle worker the task that they do fastest among those that can move to them."""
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
