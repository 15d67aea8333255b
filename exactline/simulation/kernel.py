"""Discrete-event simulation of an unpaced line, with blocking after service.

A worker is busy, blocked with a finished unit, or starved. Units overtake each other within a crew,
so events need a priority queue. Time is in whole quanta. A task's random numbers follow from the
task and the unit's number alone, so all plans and buffers are compared on common random numbers.
"""

import math
from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import reseed, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search import heap

BUSY, BLOCKED, STARVED = range(3)
# The entries of LineState.status: the time, the size of the event heap, and the finished units.
NOW, EVENTS, MADE = range(3)
WORKER_BITS = 13
"""The low bits of an event's key, which hold its worker."""
_NOBODY = -1


class LineState(NamedTuple):
    """The data and the state of a simulated line."""

    first_worker: Ints
    """Station s has the workers from `first_worker[s]` up to `first_worker[s + 1]`."""
    station: Ints
    """By worker: their station."""
    fixed: Floats
    """By worker and model: the time of the tasks that do not vary."""
    first_task: Ints
    """Worker w has the varying tasks from `first_task[w]` up to `first_task[w + 1]`."""
    shapes: Floats
    """By varying task: the shape of its gamma distribution."""
    scales: Floats
    """By varying task and model: the scale of its gamma distribution."""
    seeds: Ints
    """By varying task: the seed of its random numbers."""
    started: Ints
    """By station: the units so far."""
    mix: Floats
    """The models' shares, added up."""
    slots: Ints
    """By station: how many units may wait behind it."""
    queues: Ints
    """By station: a ring of the waiting units' models."""
    oldest: Ints
    """By station: where its ring starts. `waiting` counts the units in it."""
    waiting: Ints
    state: Ints
    """By worker: BUSY, BLOCKED or STARVED. `since` has the time of the last change."""
    since: Ints
    model: Ints
    spent: Ints
    """By worker and state: the time spent in it."""
    events: Ints
    """A max-heap with minus the `_event_key` of each busy worker, so that the earliest is on top."""
    departures: Ints
    status: Ints
    rng: Ints
    """Two generator states: one for the current task's time, and one for the sequence of models."""


@helper
def _gamma(rng: Ints, shape: float) -> float:
    """Draw from a gamma distribution with a scale of 1, by the method of Marsaglia and Tsang (2000)."""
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
        cube = root * root * root
        square = normal * normal
        draw = uniform(rng)
        is_near = draw < 1 - 0.0331 * square * square
        if is_near or math.log(draw) < square / 2 + centre * (1 - cube + math.log(cube)):
            return float(factor * centre * cube)


@inline
def _event_key(time: int, worker: int) -> int:
    """Pack an event so that keys sort by time: the worker in the low WORKER_BITS, the time above."""
    return time << WORKER_BITS | worker


@inline
def _time_and_worker(key: int) -> tuple[int, int]:
    """Unpack an `_event_key`."""
    return key >> WORKER_BITS, key & ((1 << WORKER_BITS) - 1)


@inline
def _enter(system: LineState, worker: int, state: int) -> None:
    system.spent[worker, system.state[worker]] += system.status[NOW] - system.since[worker]
    system.state[worker], system.since[worker] = state, system.status[NOW]


@inline
def _start(system: LineState, worker: int, model: int) -> None:
    """Let a worker start on a unit, and schedule its end."""
    time = system.fixed[worker, model]
    station = system.station[worker]
    system.started[station] += 1
    for task in range(system.first_task[worker], system.first_task[worker + 1]):
        reseed(system.rng[0], system.seeds[task] + system.started[station])
        time += system.scales[task, model] * _gamma(system.rng[0], system.shapes[task])
    _enter(system, worker, BUSY)
    system.model[worker] = model
    end = system.status[NOW] + int(time + 0.5)
    heap.push(system.events, system.status[EVENTS], -_event_key(end, worker))
    system.status[EVENTS] += 1


@inline
def _longest_in_state(system: LineState, station: int, state: int) -> int:
    """Find the worker of a station who has been in a state for longest."""
    found = _NOBODY
    for worker in range(system.first_worker[station], system.first_worker[station + 1]):
        is_earlier = found == _NOBODY or system.since[worker] < system.since[found]
        found = worker if system.state[worker] == state and is_earlier else found
    return found


@inline
def _enqueue(system: LineState, station: int, model: int) -> None:
    place = (system.oldest[station] + system.waiting[station]) % system.queues.shape[1]
    system.queues[station, place] = model
    system.waiting[station] += 1


@inline
def _free(system: LineState, worker: int) -> None:
    """Give a worker the next unit. That may unblock the one before, and so on up the line."""
    while worker != _NOBODY:
        before = system.station[worker] - 1
        if before < 0:
            draw = uniform(system.rng[-1])
            model = 0
            while model < len(system.mix) - 1 and draw > system.mix[model]:
                model += 1
            unblocked = _NOBODY
        else:
            unblocked = _longest_in_state(system, before, BLOCKED)
            if unblocked != _NOBODY:
                _enqueue(system, before, system.model[unblocked])
            if system.waiting[before] == 0:
                _enter(system, worker, STARVED)
                return
            model = system.queues[before, system.oldest[before]]
            system.oldest[before] = (system.oldest[before] + 1) % system.queues.shape[1]
            system.waiting[before] -= 1
        _start(system, worker, model)
        worker = unblocked


@kernel
def run_until(system: LineState, made: int) -> None:
    """Go on until so many units have left the line, and bring everybody's times up to date."""
    status = system.status
    last = len(system.slots) - 1
    while status[MADE] < made:
        worker = _longest_in_state(system, 0, STARVED)  # Only at the start is there one.
        if worker == _NOBODY:
            key = -heap.pop(system.events, status[EVENTS])
            status[EVENTS] -= 1
            status[NOW], worker = _time_and_worker(key)
            station = system.station[worker]
            receiver = _longest_in_state(system, min(station + 1, last), STARVED)
            if station == last:
                system.departures[status[MADE]] = status[NOW]
                status[MADE] += 1
            elif receiver != _NOBODY:
                _start(system, receiver, system.model[worker])
            elif system.waiting[station] < system.slots[station]:
                _enqueue(system, station, system.model[worker])
            else:
                _enter(system, worker, BLOCKED)
                continue
        _free(system, worker)
    for worker in range(len(system.state)):
        system.spent[worker, system.state[worker]] += status[NOW] - system.since[worker]
        system.since[worker] = status[NOW]
