"""The events of an unpaced line. Units overtake each other within a crew, so they need a queue.

A worker is busy, blocked with a finished unit, or starved. Time is in whole quanta. A task's random
numbers follow from the task and the unit's number alone, so all plans and buffers have the same luck.
"""

import math
from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import reseed, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search import heap

BUSY, BLOCKED, STARVED = range(3)
# The entries of Floor.status.
NOW, EVENTS, MADE = range(3)
WORKER_BITS = 13
_NOBODY = -1


class Floor(NamedTuple):
    first_worker: Ints
    """Station s has the workers from `first_worker[s]` up to `first_worker[s + 1]`."""
    station: Ints
    """By worker."""
    fixed: Floats
    """By worker and model: the time of the tasks that do not vary."""
    first_task: Ints
    """Likewise by worker, into `shapes` and `scales`, for the tasks that do."""
    shapes: Floats
    scales: Floats
    """By such a task and model."""
    seeds: Ints
    """By such a task."""
    started: Ints
    """By station: the units so far."""
    mix: Floats
    """The models' shares, added up."""
    slots: Ints
    """By station: how many units may wait behind it."""
    queues: Ints
    """By station: a ring of the waiting units' models."""
    oldest: Ints
    waiting: Ints
    state: Ints
    since: Ints
    model: Ints
    spent: Ints
    """By worker and state."""
    events: Ints
    """The busy workers with the ends of their units, as negative keys."""
    departures: Ints
    status: Ints
    rng: Ints
    """A row for the task at hand, and one for the models."""


@helper
def _gamma(rng: Ints, shape: float) -> float:
    """Draw with a scale of 1, by the method of Marsaglia and Tsang (2000)."""
    factor = uniform(rng) ** (1 / shape) if shape < 1 else 1.0
    centre = shape + (shape < 1) - 1 / 3
    width = 1 / math.sqrt(9 * centre)
    while True:
        x, y = 2 * uniform(rng) - 1, 2 * uniform(rng) - 1
        radius = x * x + y * y
        if radius >= 1:
            continue
        normal = x * math.sqrt(-2 * math.log(radius) / radius)
        root = 1 + width * normal
        if root <= 0:
            continue
        cube, square, luck = root * root * root, normal * normal, uniform(rng)
        is_near = luck < 1 - 0.0331 * square * square
        if is_near or math.log(luck) < square / 2 + centre * (1 - cube + math.log(cube)):
            return float(factor * centre * cube)


@inline
def _enter(floor: Floor, worker: int, state: int) -> None:
    floor.spent[worker, floor.state[worker]] += floor.status[NOW] - floor.since[worker]
    floor.state[worker], floor.since[worker] = state, floor.status[NOW]


@inline
def _start(floor: Floor, worker: int, model: int) -> None:
    time, station = floor.fixed[worker, model], floor.station[worker]
    floor.started[station] += 1
    for task in range(floor.first_task[worker], floor.first_task[worker + 1]):
        reseed(floor.rng[0], floor.seeds[task] + floor.started[station])
        time += floor.scales[task, model] * _gamma(floor.rng[0], floor.shapes[task])
    _enter(floor, worker, BUSY)
    floor.model[worker] = model
    end = floor.status[NOW] + int(time + 0.5)
    heap.push(floor.events, floor.status[EVENTS], -(end << WORKER_BITS | worker))
    floor.status[EVENTS] += 1


@inline
def _longest(floor: Floor, station: int, state: int) -> int:
    """Find the worker of a station who has been in a state for longest."""
    found = _NOBODY
    for worker in range(floor.first_worker[station], floor.first_worker[station + 1]):
        is_earlier = found == _NOBODY or floor.since[worker] < floor.since[found]
        found = worker if floor.state[worker] == state and is_earlier else found
    return found


@inline
def _put_down(floor: Floor, station: int, model: int) -> None:
    place = (floor.oldest[station] + floor.waiting[station]) % floor.queues.shape[1]
    floor.queues[station, place] = model
    floor.waiting[station] += 1


@inline
def _free(floor: Floor, worker: int) -> None:
    """Give a worker the next unit. That may unblock the one before, and so on up the line."""
    while worker != _NOBODY:
        before = floor.station[worker] - 1
        if before < 0:
            luck, model = uniform(floor.rng[-1]), 0
            while model < len(floor.mix) - 1 and luck > floor.mix[model]:
                model += 1
            giver = _NOBODY
        else:
            giver = _longest(floor, before, BLOCKED)
            if giver != _NOBODY:
                _put_down(floor, before, floor.model[giver])
            if floor.waiting[before] == 0:
                _enter(floor, worker, STARVED)
                return
            model = floor.queues[before, floor.oldest[before]]
            floor.oldest[before] = (floor.oldest[before] + 1) % floor.queues.shape[1]
            floor.waiting[before] -= 1
        _start(floor, worker, model)
        worker = giver


@kernel
def run_until(floor: Floor, made: int) -> None:
    """Go on until so many units have left the line, and bring everybody's times up to date."""
    status, last = floor.status, len(floor.slots) - 1
    while status[MADE] < made:
        worker = _longest(floor, 0, STARVED)  # Only at the start is there one.
        if worker == _NOBODY:
            key = -heap.pop(floor.events, status[EVENTS])
            status[EVENTS], status[NOW] = status[EVENTS] - 1, key >> WORKER_BITS
            worker = key & ((1 << WORKER_BITS) - 1)
            station = floor.station[worker]
            taker = _longest(floor, min(station + 1, last), STARVED)
            if station == last:
                floor.departures[status[MADE]] = status[NOW]
                status[MADE] += 1
            elif taker != _NOBODY:
                _start(floor, taker, floor.model[worker])
            elif floor.waiting[station] < floor.slots[station]:
                _put_down(floor, station, floor.model[worker])
            else:
                _enter(floor, worker, BLOCKED)
                continue
        _free(floor, worker)
    for worker in range(len(floor.state)):
        floor.spent[worker, floor.state[worker]] += status[NOW] - floor.since[worker]
        floor.since[worker] = status[NOW]
