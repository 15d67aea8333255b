"""Today's places, for a plan with crews in which nobody changes station."""

from dataclasses import dataclass

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.problems.arrays import Ints

NEWCOMER = -1
"""The seat of a worker who had no station, and may take a vacant one, join a crew or open a new one."""


@dataclass(frozen=True, eq=False)
class Places:
    """Each worker's *seat*: the station that they had, which is the only one that they may work at."""

    seats: Ints
    stations: int
    """So many stations keep their numbers, vacant or not."""
    here: int
    """How many of the workers are here. With fewer than all, they are identical, and any may be missing."""

    @property
    def newcomers(self) -> Ints:
        return np.flatnonzero(self.seats == NEWCOMER)

    @property
    def most_stations(self) -> int:
        """The number of stations if each newcomer opened one."""
        return self.stations + len(self.newcomers)

    @property
    def are_all_here(self) -> bool:
        return self.here == len(self.seats)

    def allow(self, assignment: CrewAssignment) -> bool:
        """Check that the busy workers are at their seats, and that no busy station lacks one of its own."""
        stations, posts = assignment
        is_busy = np.isin(posts, stations)
        is_bound = is_busy & (self.seats != NEWCOMER)
        if self.are_all_here:
            is_bound |= np.isin(self.seats, stations)
        return bool((posts == self.seats)[is_bound].all() and np.isin(stations, posts).all())

    def tidy(self, assignment: CrewAssignment) -> CrewAssignment:
        """Drop the empty stations behind today's, and put all idle workers behind the last."""
        stations, posts = assignment
        kept = np.union1d(stations, np.arange(self.stations))
        posts = np.where(np.isin(posts, stations), np.searchsorted(kept, posts), len(kept))
        return CrewAssignment(np.searchsorted(kept, stations), posts)

    def crews(self, assignment: CrewAssignment) -> list[list[int]]:
        """List each station's workers in a tidy plan. Idle ones are at their seats, or else at the end."""
        stations, posts = assignment
        crews: list[list[int]] = [[] for _ in range(max(self.stations, stations.max() + 1))]
        is_busy = np.isin(posts, stations)
        for worker in np.flatnonzero(is_busy).tolist():
            crews[posts[worker]].append(worker)
        idle = np.flatnonzero(~is_busy & ~np.isin(self.seats, stations))
        for worker in idle[: self.here - is_busy.sum()].tolist():
            if self.seats[worker] == NEWCOMER:
                crews.append([worker])
            else:
                crews[self.seats[worker]].append(worker)
        return crews
