"""A plan by position, as methods hand it over."""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.problems.line import Line
from exactline.problems.times import CANNOT


class Assignment(NamedTuple):
    """A plan for a serial line, with tasks, stations and workers as indices."""

    stations: Ints
    """Each task's station. Where tasks have several parts, each part's: all of task 0's come first."""
    workers: Ints
    """Each station's worker, as a column of the line's ticks."""


def tasks_of_parts(line: Line, assignment: Assignment) -> Ints:
    """Give the task that each entry of `assignment.stations` is for."""
    return np.arange(len(line.tasks)).repeat(len(assignment.stations) // len(line.tasks))


def station_loads(line: Line, assignment: Assignment) -> Ints:
    """Add up each station's ticks, and its margin if it must be on time."""
    stations, workers = assignment
    pairs = tasks_of_parts(line, assignment), workers[stations]
    ticks = line.ticks[pairs]
    if (ticks == CANNOT).any():
        raise AssertionError("a method gave a task to a worker who cannot do it")
    # The sums are exact: the limit on times keeps them below 2**53.
    loads = np.bincount(stations, ticks, len(workers)).astype(np.int64)
    if line.variances is not None:
        loads += margins(np.bincount(stations, line.variances[pairs], len(workers)))
    return loads


def margins(variances: Floats | Ints) -> Ints:
    """Give for each variance the least whole number whose square is at least that."""
    roots = np.ceil(np.sqrt(variances)).astype(np.int64)
    return np.asarray(roots + (roots * roots < np.ceil(variances).astype(np.int64)))


def longest_load(line: Line) -> int:
    """Give a number of ticks that no station's load is above."""
    variance = np.zeros(1) if line.variances is None else line.variances.max(axis=1)
    return int(line.ticks.max(axis=1).clip(0).sum() + margins(variance.sum(keepdims=True))[0])


def compact(assignment: Assignment) -> Assignment:
    """Leave out the stations without tasks."""
    used, stations = np.unique(assignment.stations, return_inverse=True)
    return Assignment(stations, assignment.workers[used])


def padded(line: Line, assignment: Assignment, stations: int) -> Assignment:
    """Put idle workers at the end, up to so many stations."""
    missing = max(stations - len(assignment.workers), 0)
    idle = np.setdiff1d(np.arange(len(line.workers)), assignment.workers)[:missing]
    extra = np.zeros(missing, np.int64) if line.identical else idle
    return Assignment(assignment.stations, np.append(assignment.workers, extra))


def in_order(assignment: Assignment, order: tuple[int, ...]) -> Assignment:
    """Move the idle workers of an order to their places in it. The busy ones must keep it already."""
    if not order:
        return assignment
    ranks = [
        order.index(worker) if worker in order else -1 for worker in assignment.workers.tolist()
    ]
    busy = set(assignment.stations.tolist())
    idle = [station for station, rank in enumerate(ranks) if rank >= 0 and station not in busy]
    sequence = [station for station in range(len(ranks)) if station not in idle]
    for station in idle:
        later = (place for place, other in enumerate(sequence) if ranks[other] > ranks[station])
        sequence.insert(next(later, len(sequence)), station)
    return Assignment(np.argsort(sequence)[assignment.stations], assignment.workers[sequence])
