"""A plan by position in which workers may stand side by side, and its exact cycle time."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.contexts.assignment import Assignment, margins
from exactline.problems.arrays import Ints
from exactline.problems.line import Line
from exactline.problems.times import CANNOT


class CrewAssignment(NamedTuple):
    """A plan with crews, with tasks, stations and workers as indices."""

    stations: Ints
    """Each task's station."""
    posts: Ints
    """Each worker's station. An idle worker stands at one without tasks."""

    def pairs(self) -> NDArray[np.bool_]:
        """By task and worker: whether the worker does the task."""
        return np.asarray(self.stations[:, None] == self.posts)


def with_crews(serial: Assignment, workers: int) -> CrewAssignment:
    """Convert a serial plan to crews of one. Idle workers go beyond the last station."""
    posts = np.full(workers, -1)
    posts[serial.workers] = np.arange(len(serial.workers))
    posts[posts < 0] = np.arange(len(serial.workers), workers)
    return CrewAssignment(serial.stations, posts)


def without_crews(assignment: CrewAssignment) -> Assignment:
    """Convert a plan that has one worker at each station."""
    return Assignment(assignment.stations, np.argsort(assignment.posts))


def tidy(assignment: CrewAssignment, numbered: int) -> CrewAssignment:
    """Drop the empty stations beyond the first `numbered`. Idle workers fill the others, then the end."""
    used = np.union1d(assignment.stations, np.arange(numbered))
    idle = ~np.isin(assignment.posts, assignment.stations)
    stations = np.searchsorted(used, assignment.stations)
    posts = np.searchsorted(used, assignment.posts)
    posts[idle] = np.setdiff1d(np.arange(len(posts) + len(used)), stations)[: idle.sum()]
    return CrewAssignment(stations, posts)


def station_times(line: Line, assignment: CrewAssignment) -> list[Fraction]:
    """Give each station's cycle time in ticks: 1 / the sum of 1 / load over its workers."""
    pairs = assignment.pairs()
    if not pairs.any(axis=1).all() or (line.ticks[pairs] == CANNOT).any():
        raise AssertionError("a method gave a task to nobody, or to a worker who cannot do it")
    # Each station's cycle time so far, as a numerator and a denominator. 1/0 stands for no crew.
    times = [(1, 0)] * (int(assignment.posts.max()) + 1)
    loads = (line.ticks * pairs).sum(axis=0)
    if line.variances is not None:
        loads += margins((line.variances * pairs).sum(axis=0))
    for post, load in zip(assignment.posts.tolist(), loads.tolist(), strict=True):
        numerator, denominator = times[post]
        times[post] = numerator * load, denominator * load + numerator
    return [
        Fraction(numerator, denominator) if denominator else Fraction(0)
        for numerator, denominator in times
    ]
