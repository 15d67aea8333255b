"""Simulated annealing over the plans of several periods, with crews and the floor's rules.

Each period has a target cycle time, and the targets together just meet the demand. The energy is
the overload above the targets and the broken rules, at a price, less the variety. A move touches
two stations of one period. It is made, priced, and undone from a journal if it is turned down.
"""

import math
from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import accepts, below, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import BACK, FRONT, Graph
from exactline.search.tally import Tally, count

# The entries of Walk.status, and of Walk.settings.
VARIETY, FAULTS, OVERLOADED, ENTRIES, BEST = range(5)
PRICE, TEMPERATURE, FOR_VARIETY, FOR_WORK = range(4)

_FAULT = 0.15
"""A broken rule weighs as much as a station that is overloaded by this share."""
_TOLERANCE = 1 + 1e-12


class RotationWalk(NamedTuple):
    times: Floats
    unable: Ints
    sizes: Ints
    zones: Ints
    """Each task's first and last station."""
    crew: int
    numbered: int
    """So many stations at the front need a worker, to keep their numbers."""
    everyone: bool
    by_rate: bool
    station: Ints
    """By period and task."""
    post: Ints
    """By period and worker."""
    load: Floats
    members: Ints
    """By period and station: its workers. The last entry counts them, the one before its tasks."""
    is_limited: bool
    """Whether the tally or the strain has anything to count."""
    tally: Tally
    strain: Floats
    """Each task's, in a task's mean strain."""
    spare_strain: Floats
    """What each worker may still take on, over all periods."""
    cover: Ints
    """By task and worker: in how many periods."""
    target: Floats
    journal: Ints
    best_station: Ints
    best_post: Ints
    status: Ints
    settings: Floats
    rng: Ints


@inline
def _overstrain(walk: RotationWalk, worker: int) -> int:
    """Count a fault for each task's worth of strain too much."""
    return math.ceil(max(-walk.spare_strain[worker] - 1e-7, 0.0))


@inline
def _pair(walk: RotationWalk, period: int, task: int, worker: int, change: int) -> None:
    before = walk.cover[task, worker]
    walk.cover[task, worker] = before + change
    walk.status[VARIETY] += walk.sizes[task] * (int(before + change > 0) - int(before > 0))
    walk.status[FAULTS] += change * walk.unable[task, worker]
    walk.load[period, worker] += change * walk.times[task, worker]
    if not walk.is_limited:
        return
    walk.status[FAULTS] += count(walk.tally, period, task, worker, change) - _overstrain(
        walk, worker
    )
    walk.spare_strain[worker] -= change * walk.strain[task]
    walk.status[FAULTS] += _overstrain(walk, worker)


@inline
def _count_task(walk: RotationWalk, period: int, task: int, change: int) -> None:
    """Add a task to the totals of its station, or take it off them."""
    station = walk.station[period]
    members = walk.members[period, station[task]]
    members[-2] += change
    for member in range(members[-1]):
        _pair(walk, period, task, members[member], change)
    is_outside = not walk.zones[task, 0] <= station[task] <= walk.zones[task, 1]
    walk.status[FAULTS] += change * is_outside


@inline
def _move(walk: RotationWalk, period: int, item: int, target: int) -> None:
    """Move a task, or the worker ~item, and note in the journal where it was."""
    entry = walk.journal[walk.status[ENTRIES]]
    walk.status[ENTRIES] += 1
    station = walk.station[period]
    if item >= 0:
        entry[0], entry[1] = item, station[item]
        for change in (-1, 1):
            _count_task(walk, period, item, change)
            station[item] = target
        return
    worker = ~item
    source = walk.post[period, worker]
    entry[0], entry[1], walk.post[period, worker] = item, source, target
    old, new = walk.members[period, source], walk.members[period, target]
    for member in range(old[-1]):
        if old[member] == worker:
            old[member] = old[old[-1] - 1]
    old[-1] -= 1
    new[new[-1]] = worker
    new[-1] += 1
    for task in range(len(station)):
        if station[task] == source or station[task] == target:
            _pair(walk, period, task, worker, 1 if station[task] == target else -1)


@inline
def _cycle_time(walk: RotationWalk, period: int, station: int) -> float:
    members, rate = walk.members[period, station], 0.0
    for member in range(members[-1]):
        rate += 1 / (walk.load[period, members[member]] + 1e-300)
    return 1 / rate if members[-1] > 0 else 0.0


@inline
def _pressure(walk: RotationWalk, period: int, station: int) -> tuple[float, int]:
    """Give what a station adds to the energy before the price, and whether it is at fault."""
    members = walk.members[period, station]
    use = _cycle_time(walk, period, station) / walk.target[period]
    faults = members[-1] * (walk.everyone and members[-2] == 0)
    faults += station < walk.numbered and members[-1] == 0
    pressure = max(use - 1, 0.0) + _FAULT * faults + walk.settings[FOR_WORK] * use * members[-1]
    return pressure, int(faults > 0 or use > _TOLERANCE)


@inline
def _window(graph: Graph, station: Ints, task: int, stations: int) -> tuple[int, int]:
    first, last = 0, stations - 1
    for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
        first = max(first, station[graph.next[BACK, arc]])
    for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
        last = min(last, station[graph.next[FRONT, arc]])
    return first, last


@inline
def _exchange(walk: RotationWalk, graph: Graph, period: int, task: int, b: int, swap: bool) -> None:
    """Shift a task. For a swap, send back a random task of that station that may go."""
    station, a, tasks = walk.station[period], walk.station[period, task], len(walk.zones)
    _move(walk, period, task, b)
    start = below(walk.rng, tasks)
    for offset in range(tasks * swap):
        other = start + offset - tasks * (start + offset >= tasks)
        if station[other] == b and other != task:
            first, last = _window(graph, station, other, walk.post.shape[1])
            if first <= a <= last:
                _move(walk, period, other, a)
                return


@helper
def _restaff(walk: RotationWalk, graph: Graph, period: int, worker: int, b: int, move: int) -> None:
    """Swap a worker with one of another station, or send them there, perhaps with some tasks."""
    station, a = walk.station[period], walk.post[period, worker]
    here, there = walk.members[period, a], walk.members[period, b]
    if move == 0:
        if there[-1] > 0:
            _move(walk, period, ~there[below(walk.rng, there[-1])], a)
            _move(walk, period, ~worker, b)
        return
    neighbours = True
    for between in range(min(a, b) + 1, max(a, b)):
        neighbours &= walk.members[period, between, -2] == 0
    alone = here[-1] == 1 and here[-2] > 0
    if there[-1] >= walk.crew or (alone and not neighbours):
        return
    _move(walk, period, ~worker, b)
    # The last worker takes all tasks along. One of a crew may take the nearer part of them.
    share = 1.0 if alone else uniform(walk.rng) * (neighbours and move == 2)
    wanted, tasks = int(share * here[-2] + 0.5), len(station)
    for place in range(tasks):
        task = graph.order[place if b < a else tasks - 1 - place]
        if wanted > 0 and station[task] == a:
            _move(walk, period, task, b)
            wanted -= 1


@inline
def _try_move(walk: RotationWalk, graph: Graph) -> None:
    rng, status, settings = walk.rng, walk.status, walk.settings
    periods, stations = walk.post.shape
    period, move = below(rng, periods), below(rng, 32)
    if move < 26:
        item = below(rng, len(walk.zones))
        a = walk.station[period, item]
        first, last = _window(graph, walk.station[period], item, stations)
        b = first + below(rng, last - first + 1)
        if walk.members[period, b, -1] == 0:
            return
    else:
        item = below(rng, stations)
        a = walk.post[period, item]
        b = below(rng, stations) if move < 29 else min(max(a + below(rng, 7) - 3, 0), stations - 1)
    if a == b:
        return
    variety, faults, status[ENTRIES] = status[VARIETY], status[FAULTS], 0
    (old_a, bad_a), (old_b, bad_b) = _pressure(walk, period, a), _pressure(walk, period, b)
    if move < 26:
        _exchange(walk, graph, period, item, b, move >= 16)
    else:
        _restaff(walk, graph, period, item, b, 0 if move < 28 else 1 + (move > 29))
    (new_a, worse_a), (new_b, worse_b) = _pressure(walk, period, a), _pressure(walk, period, b)
    pressure = new_a + new_b - old_a - old_b + _FAULT * (status[FAULTS] - faults)
    change = settings[PRICE] * pressure - settings[FOR_VARIETY] * (status[VARIETY] - variety)
    if accepts(rng, change, settings[TEMPERATURE]):
        status[OVERLOADED] += worse_a + worse_b - bad_a - bad_b
        return
    for entry in range(status[ENTRIES] - 1, -1, -1):
        _move(walk, period, walk.journal[entry, 0], walk.journal[entry, 1])


@helper
def _period_pressure(walk: RotationWalk, period: int) -> tuple[float, int, float]:
    total, overloaded, slowest = 0.0, 0, 0.0
    for station in range(walk.post.shape[1]):
        pressure, bad = _pressure(walk, period, station)
        total, overloaded = total + pressure, overloaded + bad
        slowest = max(slowest, _cycle_time(walk, period, station))
    return total, overloaded, slowest


@helper
def _try_retarget(walk: RotationWalk) -> None:
    """Set one period's target to about what it needs, and let another make up the difference."""
    rng, target = walk.rng, walk.target
    first, second = below(rng, len(target)), below(rng, len(target))
    if first == second:
        return
    old_first, old_second = target[first], target[second]
    (before_a, bad_a, wanted), (before_b, bad_b, _) = (
        _period_pressure(walk, first),
        _period_pressure(walk, second),
    )
    wanted = wanted if below(rng, 2) else old_first * (0.97 + 0.06 * uniform(rng))
    rest = (
        1 / (1 / old_first + 1 / old_second - 1 / wanted)
        if walk.by_rate
        else old_first + old_second - wanted
    )
    if not (wanted > 0 and 0 < rest < 1e18):
        return
    target[first], target[second] = wanted, rest
    (after_a, worse_a, _), (after_b, worse_b, _) = (
        _period_pressure(walk, first),
        _period_pressure(walk, second),
    )
    if accepts(
        rng,
        walk.settings[PRICE] * (after_a + after_b - before_a - before_b),
        walk.settings[TEMPERATURE],
    ):
        walk.status[OVERLOADED] += worse_a + worse_b - bad_a - bad_b
    else:
        target[first], target[second] = old_first, old_second


@kernel
def anneal(walk: RotationWalk, graph: Graph, steps: int) -> int:
    """Take so many steps, note the best feasible state, and count the steps that were feasible."""
    status, feasible = walk.status, 0
    status[OVERLOADED] = 0
    for period in range(len(walk.target)):
        status[OVERLOADED] += _period_pressure(walk, period)[1]
    for step in range(steps):
        if step % 128 == 0:
            _try_retarget(walk)
        _try_move(walk, graph)
        if status[OVERLOADED] == 0 == status[FAULTS]:
            feasible += 1
            if status[VARIETY] > status[BEST]:
                status[BEST] = status[VARIETY]
                for period in range(len(walk.target)):
                    for task in range(len(walk.zones)):
                        walk.best_station[period, task] = walk.station[period, task]
                    for worker in range(walk.post.shape[1]):
                        walk.best_post[period, worker] = walk.post[period, worker]
    return feasible


@kernel
def count_all(walk: RotationWalk, graph: Graph) -> None:
    """Add every task to the totals of a walk that has none yet."""
    for period in range(len(walk.target)):
        for task in range(len(walk.zones)):
            _count_task(walk, period, task, 1)
