"""The iterations of the tabu search, which may break precedences and abilities at a price."""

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

# The entries of Memory.status, and of Memory.weights.
ITERATION, LAST_WORKER_SWAP, DISORDER, IMPOSSIBLE, BEST, TASK_TENURE, WORKER_TENURE = range(7)
FOR_DISORDER, FOR_IMPOSSIBLE, FOR_WORK, FOR_WAITING = range(4)

_SHIFT, _SWAP, _WORKERS = range(3)


class TabuList(NamedTuple):
    windows: Ints
    """The stations that each task may be moved to."""
    task_tabu: Ints
    """By task and station: the iteration until which it may not return there."""
    worker_tabu: Ints
    task_visits: Ints
    """By task and station: how often it was there in a feasible plan."""
    worker_visits: Ints
    disorder: Ints
    """By task and station: by how many stations its precedences would be broken there."""
    adjacent: Ints
    top: Ints
    """The three stations with the highest real loads."""
    status: Ints
    weights: Floats
    choice: Floats
    """The best move so far: its cost, its kind, and its two arguments."""


def make_memory(layout: Layout) -> TabuList:
    tasks, worker_classes = layout.times.shape
    task_tabu, task_visits, disorder = np.zeros((3, tasks, layout.stations), np.int64)
    worker_tabu, worker_visits = np.zeros((2, worker_classes, len(layout.worker)), np.int64)
    windows, adjacent, top, status = (np.zeros(n, np.int64) for n in ((tasks, 2), tasks, 3, 7))
    return TabuList(
        windows, task_tabu, worker_tabu, task_visits, worker_visits, disorder, adjacent, top,
        status, np.zeros(4), np.zeros(4),
    )  # fmt: skip


@inline
def _real(layout: Layout, place: int) -> int:
    return int(layout.load[place] & (layout.penalty - 1)) if place >= 0 else 0


@helper
def _survey(layout: Layout, graph: Graph, memory: TabuList) -> None:
    """Measure the plan's faults, and what each task's would be elsewhere."""
    status, top = memory.status, memory.top
    status[DISORDER] = status[IMPOSSIBLE] = 0
    for task in range(len(layout.station)):
        disorder = memory.disorder[task]
        for station in range(layout.stations):
            disorder[station] = 0
        for end in range(2):
            for other in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
                there, sign = layout.station[other], 1 if end == FRONT else -1
                for station in range(layout.stations):
                    disorder[station] += max(sign * (station - there), 0)
        status[DISORDER] += disorder[layout.station[task]]
    status[DISORDER] //= 2
    top[0] = top[1] = top[2] = -1
    for station in range(layout.stations):
        status[IMPOSSIBLE] += layout.load[station] // layout.penalty
        rising = station
        for rank in range(3):
            if _real(layout, rising) > _real(layout, top[rank]):
                top[rank], rising = rising, top[rank]


@inline
def _consider(
    layout: Layout,
    memory: TabuList,
    move: tuple[int, int, int],
    places: tuple[int, int],
    loads: tuple[int, int],
    disorder: int,
    tabu_until: int,
) -> None:
    """Keep a move if it is the best so far. A tabu move must reach a new best plan."""
    (a, b), status, weights, top, mask = (
        places,
        memory.status,
        memory.weights,
        memory.top,
        layout.penalty - 1,
    )
    rest = top[0] if a != top[0] != b else top[1] if a != top[1] != b else top[2]
    cycle_time = max(loads[0] & mask, loads[1] & mask, _real(layout, rest))
    work = (loads[0] & mask) + (loads[1] & mask) - _real(layout, a) - _real(layout, b)
    impossible = (loads[0] + loads[1] - layout.load[a] - layout.load[b] - work) / layout.penalty
    cost = cycle_time + weights[FOR_WORK] * work
    cost += weights[FOR_DISORDER] * disorder + weights[FOR_IMPOSSIBLE] * impossible
    if move[0] == _WORKERS:
        cost -= weights[FOR_WAITING] * (status[ITERATION] - status[LAST_WORKER_SWAP])
    if (
        cycle_time < status[BEST]
        and status[DISORDER] + disorder == 0 == status[IMPOSSIBLE] + impossible
    ):
        cost -= 1e6 * (status[BEST] + 1)
    elif tabu_until > status[ITERATION]:
        return
    if cost < memory.choice[0]:
        memory.choice[0], memory.choice[1], memory.choice[2], memory.choice[3] = (
            cost,
            move[0],
            move[1],
            move[2],
        )


@helper
def _scan_task(layout: Layout, graph: Graph, memory: TabuList, task: int) -> None:
    a, disorder, windows, tabu = (
        layout.station[task],
        memory.disorder,
        memory.windows,
        memory.task_tabu,
    )
    lighter = layout.load[a] - time_at(layout, task, a)
    for b in range(windows[task, 0], windows[task, 1] + 1):
        if b != a:
            loads, change = (
                (lighter, layout.load[b] + time_at(layout, task, b)),
                disorder[task, b] - disorder[task, a],
            )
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
            change = disorder[task, b] - disorder[task, a] + disorder[other, a] - disorder[other, b]
            # Each task's entry takes the other as standing still, which hides an arc between them.
            change += abs(a - b) * (memory.adjacent[other] == task + 1)
            loads = after_swap(layout, task, other), after_swap(layout, other, task)
            until = max(tabu[task, b], tabu[other, a])
            _consider(layout, memory, (_SWAP, task, other), (a, b), loads, change, until)


@helper
def _make_move(layout: Layout, graph: Graph, memory: TabuList) -> None:
    status, station, worker = memory.status, layout.station, layout.worker
    move, first, second = int(memory.choice[1]), int(memory.choice[2]), int(memory.choice[3])
    if move == _WORKERS:
        until, status[LAST_WORKER_SWAP] = (
            status[ITERATION] + status[WORKER_TENURE],
            status[ITERATION],
        )
        memory.worker_tabu[worker[first], first] = memory.worker_tabu[worker[second], second] = (
            until
        )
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
    layout: Layout, graph: Graph, memory: TabuList, until: int, below: int, stop: Ints
) -> bool:
    """Iterate up to a count, and return early with True at a feasible plan below a cycle time."""
    status, weights, worker, tasks = (
        memory.status,
        memory.weights,
        layout.worker,
        len(layout.station),
    )
    _survey(layout, graph, memory)
    while status[ITERATION] < until:
        status[ITERATION] += 1
        memory.choice[0] = np.inf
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
        if memory.choice[0] < np.inf:
            _make_move(layout, graph, memory)
        _survey(layout, graph, memory)
        layout.work[0] += tasks * (tasks + 4 * layout.stations)
        for weight, fault in ((FOR_DISORDER, DISORDER), (FOR_IMPOSSIBLE, IMPOSSIBLE)):
            scaled = weights[weight] * (2.0 if status[fault] else 0.5)
            weights[weight] = min(max(scaled, 0.02 * status[BEST]), 100.0 * status[BEST])
        if status[DISORDER] == status[IMPOSSIBLE] == 0:
            for task in range(tasks):
                memory.task_visits[task, layout.station[task]] += 1
            for place in range(len(worker)):
                memory.worker_visits[worker[place], place] += 1
            cycle_time = _real(layout, memory.top[0])
            status[BEST] = min(status[BEST], cycle_time)
            if cycle_time < below:
                return True
    return False
