"""All crews that can be formed, and times that let each stand in for a single worker.

A crew's cycle time is not a sum over its tasks, so the knapsack tables cannot hold it. Two kinds of
sums are never above it, and so let every load pass that the crew can do:

- Its cycle time for each task by itself. That is tight if the workers' times are in proportion.
- A *blend* of the workers' times. Say worker w takes the share s(w) of the units, so that their
  load is at most C / s(w). The loads with weights b(w) then add up to at most C × Σ b(w) / s(w).
  The shares are cut into cells, and each cell has weights that keep this sum at or below C. Every
  load that the crew can do fits one of its blends.
"""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.crews.pace import Pace
from exactline.search.network import NEVER, Network, Staff, count

# A state has these further words at its end: what is left of each limit.
STATIONS, HIRES, MOVES = -3, -2, -1

_SHARE_STEPS = {2: 8, 3: 6}
"""By a crew's size: the steps in the grid of shares. More give tighter blends, but more searches."""
_LOOSE = 1.05
"""Blends pay for a crew whose cycle time for all tasks is this much above its sum over them."""
_LEAST_CAPACITY = 1 << 16
"""Times are scaled up until a cycle has so many units, so that rounding them down loses little."""
_ROUND_DOWN = 1 - 1e-9
"""This factor keeps a time in floating point below its true value."""


class Roster(NamedTuple):
    """The crews by rising size. The first are the single workers: crew k is one worker of class k."""

    members: Ints
    """By crew: its worker classes in rising order."""
    sizes: Ints
    blends: Floats
    """The weights, by blend and member."""
    blend_range: Ints
    """By crew: its first blend, and the one after its last."""
    alone: Floats
    """By crew and task: the cycle time for that task by itself."""
    times: Ints
    """`alone` on the scale of `capacity`, rounded down. For single workers it is exact."""
    capacity: int
    """The cycle time, in scaled units."""
    per_tick: float
    """The scaled units in a tick, for blends."""


def count_crews(network: Network, most: int) -> int:
    """Count the crews of up to so many workers."""
    # The coefficients of the generating function, in Python's integers since they can be huge.
    ways = np.array([1] + [0] * most, object)
    for workers in network.counts.tolist():
        ways = np.convolve(ways, np.ones(min(workers, most) + 1, object))[: most + 1]
    return int(ways.sum()) - 1


def make_roster(network: Network, most: int) -> Roster:
    """List the crews of up to so many workers. `at_pace` then gives them their times."""
    crews = list(_crews(network.counts.tolist(), most))
    members, blend_range = (np.zeros((len(crews), n), np.int64) for n in (most, 2))
    alone = np.zeros((len(crews), network.tasks))
    blends = np.zeros((0, most))
    for size, group in itertools.groupby(enumerate(crews), lambda entry: len(entry[1])):
        rows, worker_classes = map(np.array, zip(*group, strict=True))
        members[rows, :size] = worker_classes
        times = network.staff.times[worker_classes]
        able = (times < NEVER).all(axis=1)
        with np.errstate(divide="ignore"):
            alone[rows] = np.where(able, 1 / (1 / times).sum(axis=1), np.inf)
            together = 1 / (1 / (times * able[:, None]).sum(axis=2, dtype=float)).sum(axis=1)
        if size in _SHARE_STEPS:
            is_loose = together > _LOOSE * alone[rows].sum(axis=1, where=able)
            own = np.pad(share_blends(size, _SHARE_STEPS[size]), ((0, 0), (0, most - size)))
            blend_range[rows[is_loose]] = len(blends), len(blends) + len(own)
            blends = np.vstack([blends, own])
    sizes = np.array([len(crew) for crew in crews])
    return Roster(
        members=members,
        sizes=sizes,
        blends=blends,
        blend_range=blend_range,
        alone=alone,
        times=np.zeros((0, 0), np.int64),
        capacity=0,
        per_tick=0.0,
    )


def _crews(counts: list[int], most: int) -> Iterator[tuple[int, ...]]:
    """List the multisets of up to `most` workers from classes of these sizes, smallest first."""
    crews: list[tuple[int, ...]] = [()]
    for _ in range(most):
        crews = [
            (*crew, worker_class)
            for crew in crews
            for worker_class in range(max(crew, default=0), len(counts))
            if crew.count(worker_class) < counts[worker_class]
        ]
        yield from crews


@cache
def share_blends(size: int, steps: int) -> Floats:
    """Give the weights for each cell, where shares lie between neighbouring multiples of 1 / steps."""
    blends = []
    for low in map(np.array, itertools.product(range(steps), repeat=size)):
        if steps - size < low.sum() < steps:
            weights = low * (low + 1.0)
            ups = itertools.product((0, 1), repeat=size)
            corners = [low + up for up in ups if low.sum() + sum(up) == steps]
            # The sum is convex in the shares, so it is highest at a corner of the cell.
            highest = max((weights * steps / corner.clip(min=1)).sum() for corner in corners)
            blends.append(weights / highest)
    return np.array(blends)


def at_pace(roster: Roster, network: Network, pace: Pace) -> Roster:
    """Put all times on one scale, on which the pace is `capacity`."""
    scale = 1 << (_LEAST_CAPACITY // (pace.longest_load + 1)).bit_length()
    capacity = (pace.longest_load + 1) * scale - 1
    per_tick = _ROUND_DOWN * capacity / max(pace.rounded, 1e-6)
    times = (roster.alone * per_tick).clip(max=NEVER).astype(np.int64)
    own = network.staff.times
    times[: len(own)] = np.where(
        own <= pace.longest_load, own.clip(max=capacity // scale) * scale, NEVER
    )
    return roster._replace(times=times, capacity=capacity, per_tick=per_tick)


@inline
def is_free(roster: Roster, staff: Staff, state: Ints, crew: int) -> bool:
    """Whether a state has the workers for a crew."""
    free = roster.sizes[crew] <= state[HIRES]
    # The members are sorted, so those of one class are in a row.
    previous = -1
    of_this_class = 0
    for worker_class in roster.members[crew, : roster.sizes[crew]]:
        of_this_class = of_this_class + 1 if worker_class == previous else 1
        previous = worker_class
        free &= count(staff, state, worker_class) >= of_this_class
    return bool(free)


@helper
def blend_times(
    roster: Roster, staff: Staff, crew: int, blend: int, tasks: Ints, times: Ints
) -> None:
    """Write a crew's times for these tasks in one of its blends."""
    members = roster.members[crew, : roster.sizes[crew]]
    weights = roster.blends[blend]
    for task in tasks:
        time = 0.0
        for place in range(len(members)):
            time += weights[place] * staff.times[members[place], task]
        fits = roster.times[crew, task] <= roster.capacity
        times[task] = int(min(time * roster.per_tick, roster.capacity + 1.0) if fits else NEVER)
