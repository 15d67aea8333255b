"""Simulated annealing over the plans of several periods, with crews and the floor's rules.

Each period has a target cycle time, and the targets together just meet the demand. The energy is
`penalty weight * (overload above the targets + violations) - variety`. A move touches two stations
of one period. It is made, evaluated, and undone from a journal if it is rejected.
"""

import math
from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.draws import accepts, below, uniform
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import BACK, FRONT, Graph
from exactline.search.tally import Tally, count

# The entries of RotationWalk.status.
VARIETY = 0  # The distinct pairs of a task and a worker, over all periods.
VIOLATIONS = 1  # Violated constraints on tasks and workers.
OVERLOADED = 2  # Stations that are above their target, or wrongly staffed.
ENTRIES = 3  # The rows of the journal that the current move has filled.
BEST = 4  # The most variety of any feasible state so far.

# The entries of RotationWalk.settings.
PENALTY_WEIGHT, TEMPERATURE, VARIETY_WEIGHT, WORK_WEIGHT = range(4)

# The last two entries in a row of RotationWalk.members.
TASK_COUNT, CREW_SIZE = -2, -1

# The ways in which `_restaff` moves a worker.
_SWAP_WORKERS, _SEND_WORKER, _SEND_WITH_TASKS = range(3)

_VIOLATION = 0.15
"""A broken rule weighs as much as a station that is overloaded by this share."""
_TOLERANCE = 1 + 1e-12
"""A station is overloaded only above this multiple of its target, which allows for rounding."""


class RotationWalk(NamedTuple):
    """The annealer's state: the line's data, each period's current plan, and the totals of those."""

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
    """By period and task: its station."""
    post: Ints
    """By period and worker: their station."""
    load: Floats
    members: Ints
    """By period and station: its workers, and then the entries TASK_COUNT and CREW_SIZE."""
    is_limited: bool
    """Whether the tally or the strain has anything to count."""
    tally: Tally
    strain: Floats
    """By task: its strain, as a multiple of the mean over the tasks."""
    spare_strain: Floats
    """What each worker may still take on, over all periods."""
    cover: Ints
    """By task and worker: the number of periods in which the worker does the task."""
    target: Floats
    journal: Ints
    """A row for each step of the current move: a task t as t or a worker w as ~w, and its old station."""
    best_station: Ints
    best_post: Ints
    status: Ints
    settings: Floats
    rng: Ints


@inline
def _overstrain(walk: RotationWalk, worker: int) -> int:
    """Count one violation for each average task's worth of strain above a worker's cap."""
    return math.ceil(max(-walk.spare_strain[worker] - 1e-7, 0.0))


@inline
def _count_pair(walk: RotationWalk, period: int, task: int, worker: int, change: int) -> None:
    """Update the totals when a worker gains (change 1) or loses (-1) a task in a period."""
    before = walk.cover[task, worker]
    walk.cover[task, worker] = before + change
    walk.status[VARIETY] += walk.sizes[task] * (int(before + change > 0) - int(before > 0))
    walk.status[VIOLATIONS] += change * walk.unable[task, worker]
    walk.load[period, worker] += change * walk.times[task, worker]
    if not walk.is_limited:
        return
    walk.status[VIOLATIONS] += count(walk.tally, period, task, worker, change) - _overstrain(
        walk, worker
    )
    walk.spare_strain[worker] -= change * walk.strain[task]
    walk.status[VIOLATIONS] += _overstrain(walk, worker)


@inline
def _count_task(walk: RotationWalk, period: int, task: int, change: int) -> None:
    """Add a task to the totals of its station, or take it off them."""
    station = walk.station[period]
    members = walk.members[period, station[task]]
    members[TASK_COUNT] += change
    for member in range(members[CREW_SIZE]):
        _count_pair(walk, period, task, members[member], change)
    is_outside = not walk.zones[task, 0] <= station[task] <= walk.zones[task, 1]
    walk.status[VIOLATIONS] += change * is_outside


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
    entry[0] = item
    entry[1] = source
    walk.post[period, worker] = target
    old, new = walk.members[period, source], walk.members[period, target]
    for member in range(old[CREW_SIZE]):
        if old[member] == worker:
            old[member] = old[old[CREW_SIZE] - 1]
    old[CREW_SIZE] -= 1
    new[new[CREW_SIZE]] = worker
    new[CREW_SIZE] += 1
    for task in range(len(station)):
        if station[task] == source or station[task] == target:
            _count_pair(walk, period, task, worker, 1 if station[task] == target else -1)


@inline
def _cycle_time(walk: RotationWalk, period: int, station: int) -> float:
    members = walk.members[period, station]
    rate = 0.0
    for member in range(members[CREW_SIZE]):
        rate += 1 / (walk.load[period, members[member]] + 1e-300)
    return 1 / rate if members[CREW_SIZE] > 0 else 0.0


@inline
def _station_penalty(walk: RotationWalk, period: int, station: int) -> tuple[float, int]:
    """Give a station's penalty before it is weighted, and 1 if the station is infeasible."""
    members = walk.members[period, station]
    utilisation = _cycle_time(walk, period, station) / walk.target[period]
    violations = members[CREW_SIZE] * (walk.everyone and members[TASK_COUNT] == 0)
    violations += station < walk.numbered and members[CREW_SIZE] == 0
    penalty = (
        max(utilisation - 1, 0.0)
        + _VIOLATION * violations
        + walk.settings[WORK_WEIGHT] * utilisation * members[CREW_SIZE]
    )
    return penalty, int(violations > 0 or utilisation > _TOLERANCE)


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
    station = walk.station[period]
    a = walk.station[period, task]
    tasks = len(walk.zones)
    _move(walk, period, task, b)
    start = below(walk.rng, tasks)
    if not swap:
        return
    for offset in range(tasks):
        # Wrap around without a division or a branch, as this is an innermost loop.
        other = start + offset - tasks * (start + offset >= tasks)
        if station[other] == b and other != task:
            first, last = _window(graph, station, other, walk.post.shape[1])
            if first <= a <= last:
                _move(walk, period, other, a)
                return


@helper
def _restaff(walk: RotationWalk, graph: Graph, period: int, worker: int, b: int, move: int) -> None:
    """Swap a worker with one of another station, or send them there, perhaps with some tasks."""
    station = walk.station[period]
    a = walk.post[period, worker]
    here, there = walk.members[period, a], walk.members[period, b]
    if move == _SWAP_WORKERS:
        if there[CREW_SIZE] > 0:
            _move(walk, period, ~there[below(walk.rng, there[CREW_SIZE])], a)
            _move(walk, period, ~worker, b)
        return
    neighbours = True
    for between in range(min(a, b) + 1, max(a, b)):
        neighbours &= walk.members[period, between, TASK_COUNT] == 0
    alone = here[CREW_SIZE] == 1 and here[TASK_COUNT] > 0
    if there[CREW_SIZE] >= walk.crew or (alone and not neighbours):
        return
    _move(walk, period, ~worker, b)
    # The last worker takes all tasks along. One of a crew may take the nearer part of them.
    share = 1.0 if alone else uniform(walk.rng)
    if not (alone or (neighbours and move == _SEND_WITH_TASKS)):
        share = 0.0
    wanted = int(share * here[TASK_COUNT] + 0.5)
    tasks = len(station)
    for place in range(tasks):
        task = graph.order[place if b < a else tasks - 1 - place]
        if wanted > 0 and station[task] == a:
            _move(walk, period, task, b)
            wanted -= 1


@inline
def _try_move(walk: RotationWalk, graph: Graph) -> None:
    """Draw a move between the stations a and b of one period, and accept or undo it.

    Of 32 draws, 16 shift a task, 10 swap two tasks, 2 swap two workers, 2 send a worker to another
    station, and 2 send a worker with some tasks. Three of those last four go three stations at most.
    """
    rng = walk.rng
    status = walk.status
    settings = walk.settings
    periods, stations = walk.post.shape
    period = below(rng, periods)
    move = below(rng, 32)
    if move < 26:
        item = below(rng, len(walk.zones))
        a = walk.station[period, item]
        first, last = _window(graph, walk.station[period], item, stations)
        b = first + below(rng, last - first + 1)
        if walk.members[period, b, CREW_SIZE] == 0:
            return
    else:
        item = below(rng, stations)
        a = walk.post[period, item]
        b = below(rng, stations) if move < 29 else min(max(a + below(rng, 7) - 3, 0), stations - 1)
    if a == b:
        return
    variety = status[VARIETY]
    violations = status[VIOLATIONS]
    status[ENTRIES] = 0
    (old_a, was_infeasible_a), (old_b, was_infeasible_b) = (
        _station_penalty(walk, period, a),
        _station_penalty(walk, period, b),
    )
    if move < 26:
        _exchange(walk, graph, period, item, b, move >= 16)
    else:
        if move < 28:
            way = _SWAP_WORKERS
        elif move < 30:
            way = _SEND_WORKER
        else:
            way = _SEND_WITH_TASKS
        _restaff(walk, graph, period, item, b, way)
    (new_a, is_infeasible_a), (new_b, is_infeasible_b) = (
        _station_penalty(walk, period, a),
        _station_penalty(walk, period, b),
    )
    penalty = new_a + new_b - old_a - old_b + _VIOLATION * (status[VIOLATIONS] - violations)
    change = settings[PENALTY_WEIGHT] * penalty - settings[VARIETY_WEIGHT] * (
        status[VARIETY] - variety
    )
    if accepts(rng, change, settings[TEMPERATURE]):
        status[OVERLOADED] += (
            is_infeasible_a + is_infeasible_b - was_infeasible_a - was_infeasible_b
        )
        return
    for entry in range(status[ENTRIES] - 1, -1, -1):
        _move(walk, period, walk.journal[entry, 0], walk.journal[entry, 1])


@helper
def _period_penalty(walk: RotationWalk, period: int) -> tuple[float, int, float]:
    """Give a period's penalty, its number of infeasible stations, and its cycle time."""
    total = 0.0
    overloaded = 0
    slowest = 0.0
    for station in range(walk.post.shape[1]):
        penalty, is_infeasible = _station_penalty(walk, period, station)
        total, overloaded = total + penalty, overloaded + is_infeasible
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
    before_a, was_infeasible_a, wanted = _period_penalty(walk, first)
    before_b, was_infeasible_b, _ = _period_penalty(walk, second)
    wanted = wanted if below(rng, 2) else old_first * (0.97 + 0.06 * uniform(rng))
    rest = (
        1 / (1 / old_first + 1 / old_second - 1 / wanted)
        if walk.by_rate
        else old_first + old_second - wanted
    )
    if not (wanted > 0 and 0 < rest < 1e18):
        return
    target[first], target[second] = wanted, rest
    after_a, is_infeasible_a, _ = _period_penalty(walk, first)
    after_b, is_infeasible_b, _ = _period_penalty(walk, second)
    if accepts(
        rng,
        walk.settings[PENALTY_WEIGHT] * (after_a + after_b - before_a - before_b),
        walk.settings[TEMPERATURE],
    ):
        walk.status[OVERLOADED] += (
            is_infeasible_a + is_infeasible_b - was_infeasible_a - was_infeasible_b
        )
    else:
        target[first], target[second] = old_first, old_second


@kernel
def anneal(walk: RotationWalk, graph: Graph, steps: int) -> int:
    """Take so many steps, note the best feasible state, and count the steps that were feasible."""
    status = walk.status
    feasible = 0
    status[OVERLOADED] = 0
    for period in range(len(walk.target)):
        status[OVERLOADED] += _period_penalty(walk, period)[1]
    for step in range(steps):
        if step % 128 == 0:
            _try_retarget(walk)
        _try_move(walk, graph)
        if status[OVERLOADED] == 0 == status[VIOLATIONS]:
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
