"""A line whose tasks form a chain, and how far along it each worker gets.

*Position* p is the point at which the first p tasks are done. A worker's *reach* from a position is the
furthest one that they get to within the cycle time. Every limit on a station only shortens it. A reach
never falls as the start moves on, so taking as much as fits loses no plan, and a plan is just an order
of the workers.
"""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.contexts.station_limits import StationLimits
from exactline.problems.arrays import Floats, Ints
from exactline.problems.line import Line
from exactline.runtime.kernels import inline, kernel
from exactline.search.margins import margin_of
from exactline.search.network import NEVER, Network

Reaches = NDArray[np.int32]
"""By position and worker class."""


class Chain(NamedTuple):
    """The tasks in their one order, from either end. Each array is by worker class and position."""

    times: Ints
    """The sum of the times up to the position."""
    variances: Floats
    """The same for the variances under `--on-time`. Otherwise the rows are empty."""
    furthest: Ints
    """The reach at an unlimited cycle time."""


def is_chain(line: Line) -> bool:
    """Whether the precedences allow only one order of the tasks."""
    arcs = set(line.arcs)
    return all(pair in arcs for pair in itertools.pairwise(line.order))


def make_chain(network: Network, limits: StationLimits, tasks: Ints) -> Chain:
    """Lay the tasks out in the given order. The stock of machines is left out."""
    times, columns = network.staff.times[:, tasks], network.staff.column
    is_unable = times == NEVER
    furthest = _next_marked(is_unable)
    for limit in limits.sums:
        weights = np.zeros((network.tasks, limit.weights.shape[1]), np.int64)
        weights[limit.tasks] = limit.weights
        sums = _running_sums(weights[tasks].T)
        ends = np.array([np.searchsorted(own, own + limit.cap, side="right") - 1 for own in sums])
        furthest = np.minimum(furthest, ends[columns.clip(max=len(ends) - 1)])
    if limits.machines is not None and limits.most_machines < len(limits.stock):
        needs = limits.machines[tasks] >> np.arange(len(limits.stock))[:, None] & 1
        first_needs = np.sort(_next_marked(needs > 0), axis=0)
        furthest = np.minimum(furthest, first_needs[limits.most_machines])
    variances = np.zeros((len(times), 0))
    if limits.variances is not None:
        variances = _running_sums(np.where(is_unable, 0, limits.variances[tasks].T[columns]))
    return Chain(
        times=_running_sums(np.where(is_unable, 0, times)),
        variances=variances,
        furthest=np.ascontiguousarray(furthest),
    )


def _running_sums(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.pad(values, ((0, 0), (1, 0))).cumsum(axis=1))


def _next_marked(is_marked: NDArray[np.bool_]) -> Ints:
    """By row and position: the position before the next marked task, or else the end of the chain."""
    tasks = is_marked.shape[1]
    marks = np.where(is_marked, np.arange(tasks), tasks)
    marks = np.pad(marks, ((0, 0), (0, 1)), constant_values=tasks)
    return np.minimum.accumulate(marks[:, ::-1], axis=1)[:, ::-1]


@inline
def _reach(chain: Chain, worker_class: int, start: int, known: int, cycle_time: int) -> int:
    """Give a reach from `start`, where the worker is known to get as far as `known`."""
    end = known
    while end < chain.furthest[worker_class, start]:
        load = chain.times[worker_class, end + 1] - chain.times[worker_class, start]
        if chain.variances.shape[1] > 0:
            load += margin_of(
                chain.variances[worker_class, end + 1] - chain.variances[worker_class, start]
            )
        if load > cycle_time:
            break
        end += 1
    return end


@kernel
def fill_reaches(chain: Chain, cycle_time: int, reaches: Reaches) -> None:
    for worker_class in range(reaches.shape[1]):
        end = 0
        for start in range(len(reaches)):
            end = _reach(chain, worker_class, start, max(start, end), cycle_time)
            reaches[start, worker_class] = end


@inline
def _walk(chain: Chain, order: Ints, cycle_time: int, ends: Ints) -> bool:
    """Let each worker in turn take as much as fits, and say whether they finish the chain."""
    position = 0
    for station in range(len(order)):
        position = ends[station] = _reach(chain, order[station], position, position, cycle_time)
    return bool(position == chain.times.shape[1] - 1)


@kernel
def cut_evenly(chain: Chain, order: Ints, feasible: int, ends: Ints) -> None:
    """Write where each station ends at the order's least cycle time. Bisection starts from a feasible one."""
    infeasible = -1
    while feasible - infeasible > 1:
        middle = (feasible + infeasible) // 2
        if _walk(chain, order, middle, ends):
            feasible = middle
        else:
            infeasible = middle
    _walk(chain, order, feasible, ends)
