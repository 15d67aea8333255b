"""The iterations of the tabu search, which may violate precedences and abilities at a penalty."""

from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.moves import (
    Layout,
    after_swap,
    shift,
    swap_tasks,
    swap_workers,
    time_at,
)
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import BACK, FRONT, Graph

# The entries of TabuMemory.status.
ITERATION = 0
LAST_WORKER_SWAP = 1  # The iteration of the latest swap of two workers.
PRECEDENCE_VIOLATION = 2  # The stations by which arcs point backwards, summed over the arcs.
IMPOSSIBLE = 3  # The tasks whose worker cannot do them.
BEST = 4  # The run's best feasible cycle time, which is the aspiration level.
TASK_TENURE = 5
WORKER_TENURE = 6

# The entries of TabuMemory.weights. The last rewards a worker swap for each iteration without one.
FOR_PRECEDENCE, FOR_IMPOSSIBLE, FOR_WORK, FOR_WAITING = range(4)

# The entries of TabuMemory.choice.
_COST, _NEIGHBOURHOOD, _FIRST, _SECOND = range(4)

# The neighbourhoods. Their moves have a task and a station, two tasks, and two places.
_SHIFT, _SWAP, _WORKERS = range(3)


class TabuMemory(NamedTuple):
    """The tabu lists, the frequency memory and the working arrays of one run."""

    windows: Ints
    """The stations that each task may be moved to."""
    task_tabu: Ints
    """By task and station: the iteration until which it may not return there."""
    worker_tabu: Ints
    task_visits: Ints
    """By task and station: how often it was there in a feasible plan."""
    worker_visits: Ints
    violation: Ints
    """By task and station: by how many stations its precedences would be broken there."""
    adjacent: Ints
    """By task: t + 1 if it has an arc with the task t whose moves are being scanned."""
    busiest: Ints
    """The three stations with the highest real loads."""
    status: Ints
    weights: Floats
    choice: Floats
    """The iteration's best move so far: its cost, its neighbourhood, and its two arguments."""


def make_memory(layout: Layout) -> TabuMemory:
    tasks, worker_classes = layout.times.shape
    task_tabu, task_visits, violation = np.zeros((3, tasks, layout.stations), np.int64)
    worker_tabu, worker_visits = np.zeros((2, worker_classes, len(layout.worker)), np.int64)
    return TabuMemory(
        windows=np.zeros((tasks, 2), np.int64),
        task_tabu=task_tabu,
        worker_tabu=worker_tabu,
        task_visits=task_visits,
        worker_visits=worker_visits,
        violation=violation,
        adjacent=np.zeros(tasks, np.int64),
        busiest=np.zeros(3, np.int64),
        status=np.zeros(7, np.int64),
        weights=np.zeros(4),
        choice=np.zeros(4),
    )


@inline
def _real_load(layout: Layout, place: int) -> int:
    """Give a place's load without its impossible tasks, or 0 for the place -1.

    The bits of a load below `layout.penalty` hold real time, and the others count impossible tasks.
    """
    return int(layout.load[place] & (layout.penalty - 1)) if place >= 0 else 0


@helper
def _measure_violations(layout: Layout, graph: Graph, memory: TabuMemory) -> None:
    """Measure the plan's violations, what each task's would be elsewhere, and the busiest stations."""
    status, busiest = memory.status, memory.busiest
    status[PRECEDENCE_VIOLATION] = status[IMPOSSIBLE] = 0
    for task in range(len(layout.station)):
        violation = memory.violation[task]
        for station in range(layout.stations):
            violation[station] = 0
        for end in range(2):
            for other in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
                there = layout.station[other]
                sign = 1 if end == FRONT else -1
                for station in range(layout.stations):
                    violation[station] += max(sign * (station - there), 0)
        status[PRECEDENCE_VIOLATION] += violation[layout.station[task]]
    status[PRECEDENCE_VIOLATION] //= 2
    busiest[0] = busiest[1] = busiest[2] = -1
    for station in range(layout.stations):
        status[IMPOSSIBLE] += layout.load[station] // layout.penalty
        rising = station
        for rank in range(3):
            if _real_load(layout, rising) > _real_load(layout, busiest[rank]):
                busiest[rank], rising = rising, busiest[rank]


@inline
def _consider(
    layout: Layout,
    memory: TabuMemory,
    move: tuple[int, int, int],
    places: tuple[int, int],
    loads: tuple[int, int],
    violation: int,
    tabu_until: int,
) -> None:
    """Keep a move if it is the iteration's best so far.

    `loads` are the new loads of the two `places`, and `violation` is the change in the violation of
    the precedences. By the aspiration criterion, a tabu move is allowed if it gives the run's best
    feasible plan.
    """
    a, b = places
    status = memory.status
    weights = memory.weights
    busiest = memory.busiest
    mask = layout.penalty - 1
    # The busiest station that the move leaves alone.
    rest = (
        busiest[0] if a != busiest[0] != b else busiest[1] if a != busiest[1] != b else busiest[2]
    )
    cycle_time = max(loads[0] & mask, loads[1] & mask, _real_load(layout, rest))
    work = (loads[0] & mask) + (loads[1] & mask) - _real_load(layout, a) - _real_load(layout, b)
    impossible = (loads[0] + loads[1] - layout.load[a] - layout.load[b] - work) / layout.penalty
    cost = cycle_time + weights[FOR_WORK] * work
    cost += weights[FOR_PRECEDENCE] * violation + weights[FOR_IMPOSSIBLE] * impossible
    if move[0] == _WORKERS:
        cost -= weights[FOR_WAITING] * (status[ITERATION] - status[LAST_WORKER_SWAP])
    if (
        cycle_time < status[BEST]
        and status[PRECEDENCE_VIOLATION] + violation == 0 == status[IMPOSSIBLE] + impossible
    ):
        cost -= 1e6 * (status[BEST] + 1)
    elif tabu_until > status[ITERATION]:
        return
    if cost < memory.choice[_COST]:
        memory.choice[_COST] = cost
        memory.choice[_NEIGHBOURHOOD] = move[0]
        memory.choice[_FIRST] = move[1]
        memory.choice[_SECOND] = move[2]


@helper
def _scan_task(layout: Layout, graph: Graph, memory: TabuMemory, task: int) -> None:
    """Consider every shift of a task, and its swap with every later task."""
    a = layout.station[task]
    violation = memory.violation
    windows = memory.windows
    tabu = memory.task_tabu
    lighter = layout.load[a] - time_at(layout, task, a)
    for b in range(windows[task, 0], windows[task, 1] + 1):
        if b != a:
            loads = (lighter, layout.load[b] + time_at(layout, task, b))
            change = violation[task, b] - violation[task, a]
            _consider(layout, memory, (_SHIFT, task, b), (a, b), loads, change, tabu[task, b])
    for end in (FRONT, BACK):
        for other in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
            memory.adjacent[other] = task + 1
    for other in range(task + 1, len(layout.station)):
        b = layout.station[other]
        if (
            b != a
            and windows[task, 0] <= b <= windows[task, 1]
            and windows[other, 0] <= a <= windows[other, 1]
        ):
            change = (
                violation[task, b] - violation[task, a] + violation[other, a] - violation[other, b]
            )
            # Each task's entry takes the other as standing still, which hides an arc between them.
            change += abs(a - b) * (memory.adjacent[other] == task + 1)
            loads = after_swap(layout, task, other), after_swap(layout, other, task)
            until = max(tabu[task, b], tabu[other, a])
            _consider(layout, memory, (_SWAP, task, other), (a, b), loads, change, until)


@helper
def _make_move(layout: Layout, graph: Graph, memory: TabuMemory) -> None:
    """Make the chosen move, and make its reversal tabu."""
    status = memory.status
    station = layout.station
    worker = layout.worker
    move = int(memory.choice[_NEIGHBOURHOOD])
    first, second = int(memory.choice[_FIRST]), int(memory.choice[_SECOND])
    if move == _WORKERS:
        status[LAST_WORKER_SWAP] = status[ITERATION]
        until = status[ITERATION] + status[WORKER_TENURE]
        memory.worker_tabu[worker[first], first] = until
        memory.worker_tabu[worker[second], second] = until
        swap_workers(layout, first, second)
        return
    until = memory.task_tabu[first, station[first]] = status[ITERATION] + status[TASK_TENURE]
    if move == _SWAP:
        memory.task_tabu[second, station[second]] = until
        swap_tasks(layout, graph, first, second)
    else:
        shift(layout, graph, first, second)


@kernel
def iterate(
    layout: Layout, graph: Graph, memory: TabuMemory, until: int, below: int, stop: Ints
) -> bool:
    """Iterate up to a count, and return early with True at a feasible plan below a cycle time."""
    status = memory.status
    weights = memory.weights
    worker = layout.worker
    tasks = len(layout.station)
    _measure_violations(layout, graph, memory)
    while status[ITERATION] < until:
        status[ITERATION] += 1
        memory.choice[_COST] = np.inf
        for task in range(tasks):
            if read_flag(stop):
                return False
            _scan_task(layout, graph, memory, task)
        for a in range(layout.stations):
            for b in range(a + 1, len(worker)):
                if worker[a] != worker[b]:
                    loads = layout.loads[a, worker[b]], layout.loads[b, worker[a]]
                    tabu = max(memory.worker_tabu[worker[a], b], memory.worker_tabu[worker[b], a])
                    _consider(layout, memory, (_WORKERS, a, b), (a, b), loads, 0, tabu)
        if memory.choice[_COST] < np.inf:
            _make_move(layout, graph, memory)
        _measure_violations(layout, graph, memory)
        layout.work[0] += tasks * (tasks + 4 * layout.stations)
        for weight, counter in (
            (FOR_PRECEDENCE, PRECEDENCE_VIOLATION),
            (FOR_IMPOSSIBLE, IMPOSSIBLE),
        ):
            scaled = weights[weight] * (2.0 if status[counter] else 0.5)
            weights[weight] = min(max(scaled, 0.02 * status[BEST]), 100.0 * status[BEST])
        if status[PRECEDENCE_VIOLATION] == status[IMPOSSIBLE] == 0:
            for task in range(tasks):
                memory.task_visits[task, layout.station[task]] += 1
            for place in range(len(worker)):
                memory.worker_visits[worker[place], place] += 1
            cycle_time = _real_load(layout, memory.busiest[0])
            status[BEST] = min(status[BEST], cycle_time)
            if cycle_time < below:
                return True
    return False
