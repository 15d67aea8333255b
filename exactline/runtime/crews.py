"""A plan by position in which workers may stand side by side, and its exact cycle time."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.line import Ints, Line
from exactline.problems.times import CANNOT
from exactline.runtime.assignment import Assignment
from exactline.runtime.constraints import Constraints


class Crewing(NamedTuple):
    stations: Ints
    """Each task's station."""
    posts: Ints
    """Each worker's station. An idle worker stands at one without tasks."""

    def pairs(self) -> NDArray[np.bool_]:
        """By task and worker: whether the worker does the task."""
        return np.asarray(self.stations[:, None] == self.posts)


def as_crewing(assignment: Assignment, workers: int) -> Crewing:
    posts = np.full(workers, -1)
    posts[assignment.workers] = np.arange(len(assignment.workers))
    posts[posts < 0] = np.arange(len(assignment.workers), workers)
    return Crewing(assignment.stations, posts)


def as_assignment(crewing: Crewing) -> Assignment:
    """Convert a plan that has one worker at each station."""
    return Assignment(crewing.stations, np.argsort(crewing.posts))


def tidy(crewing: Crewing, numbered: int) -> Crewing:
    """Close the gaps beyond the first, numbered stations. Idle workers fill those, then the end."""
    used = np.union1d(crewing.stations, np.arange(numbered))
    idle = ~np.isin(crewing.posts, crewing.stations)
    stations, posts = np.searchsorted(used, crewing.stations), np.searchsorted(used, crewing.posts)
    posts[idle] = np.setdiff1d(np.arange(len(posts) + len(used)), stations)[: idle.sum()]
    return Crewing(stations, posts)


def station_times(line: Line, crewing: Crewing) -> list[Fraction]:
    """Give each station's cycle time in ticks: 1 / the sum of 1 / load over its workers."""
    pairs = crewing.pairs()
    if not pairs.any(axis=1).all() or (line.ticks[pairs] == CANNOT).any():
        raise AssertionError("a method gave a task to nobody, or to a worker who cannot do it")
    # Each station's cycle time so far, as a numerator and a denominator. 1/0 stands for no crew.
    times = [(1, 0)] * (int(crewing.posts.max()) + 1)
    for post, load in zip(
        crewing.posts.tolist(), (line.ticks * pairs).sum(axis=0).tolist(), strict=True
    ):
        top, bottom = times[post]
        times[post] = top * load, bottom * load + top
    return [Fraction(top, bottom) if bottom else Fraction(0) for top, bottom in times]


def allowed(crewing: Crewing, rules: Constraints, crew: int) -> bool:
    """Whether a tidy plan keeps to the crew size and to the floor's rules."""
    sizes = np.bincount(crewing.posts)
    return bool(
        sizes.max() <= crew
        and sizes[: crewing.stations.max() + 1].all()
        and rules.allow_stations(crewing.stations)
        and np.isin(crewing.posts, crewing.stations).sum() >= rules.fewest_working
    )
