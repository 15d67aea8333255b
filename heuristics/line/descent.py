"""Descent through the shared moves.

The papers accept a move that lowers the cycle time, or the number of stations at it. We also accept
one that lowers the total work and harms neither, since that makes room for the next of the others.
"""

from exactline.heuristics.line.moves import (
    Layout,
    after_swap,
    highest,
    may_swap,
    shift,
    swap_tasks,
    swap_workers,
    time_at,
)
from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import Graph

SHIFTS, SWAPS, WORKERS, CHAINS = 1, 2, 4, 8


@inline
def _gain(old_a: int, old_b: int, new_a: int, new_b: int, top: int) -> float:
    """Rate the new loads of two stations. Above 0 is an improvement."""
    if max(new_a, new_b) > top:
        return 0.0
    relieved = int(old_a == top) + int(old_b == top) - int(new_a == top) - int(new_b == top)
    return relieved * 4.0 * top + (old_a - new_a + old_b - new_b)


@helper
def _shift_task(layout: Layout, graph: Graph, task: int, top: int) -> bool:
    load, source = layout.load, layout.station[task]
    lighter, best, chosen = load[source] - time_at(layout, task, source), 0.0, -1
    for target in range(layout.window[task, 0], layout.window[task, 1] + 1):
        heavier = load[target] + time_at(layout, task, target)
        gain = _gain(load[source], load[target], lighter, heavier, top)
        if gain > best and target != source:
            best, chosen = gain, target
    if chosen >= 0:
        shift(layout, graph, task, chosen)
    return chosen >= 0


@helper
def _swap_task(layout: Layout, graph: Graph, task: int, top: int) -> bool:
    load, station, best, chosen = layout.load, layout.station, 0.0, -1
    for other in range(task + 1, len(station)):
        if may_swap(layout, graph, task, other):
            here, there = after_swap(layout, task, other), after_swap(layout, other, task)
            gain = _gain(load[station[task]], load[station[other]], here, there, top)
            if gain > best:
                best, chosen = gain, other
    if chosen >= 0:
        swap_tasks(layout, graph, task, chosen)
    return chosen >= 0


@helper
def _swap_worker(layout: Layout, place: int, top: int) -> bool:
    load, worker, best, chosen = layout.load, layout.worker, 0.0, -1
    for other in range(place + 1, len(worker)):
        here, there = layout.loads[place, worker[other]], layout.loads[other, worker[place]]
        gain = _gain(load[place], load[other], here, there, top)
        if gain > best:
            best, chosen = gain, other
    if chosen >= 0:
        swap_workers(layout, place, chosen)
    return chosen >= 0


@helper
def _chain(layout: Layout, graph: Graph, task: int, top: int) -> bool:
    """Shift a task off a critical station, and make room for it by shifting another."""
    load, source = layout.load, layout.station[task]
    if load[source] < top or time_at(layout, task, source) == 0:
        return False
    for middle in range(layout.window[task, 0], layout.window[task, 1] + 1):
        if middle == source or time_at(layout, task, middle) >= top:
            continue
        shift(layout, graph, task, middle)
        layout.work[0] += len(layout.station)
        for other in range(len(layout.station)):
            if (
                layout.station[other] == middle
                and load[middle] - time_at(layout, other, middle) < top
            ):
                for target in range(layout.window[other, 0], layout.window[other, 1] + 1):
                    if target != middle and load[target] + time_at(layout, other, target) < top:
                        shift(layout, graph, other, target)
                        return True
        shift(layout, graph, task, source)
    return False


@kernel
def descend(layout: Layout, graph: Graph, neighbourhoods: int, stop: Ints) -> None:
    """Search the neighbourhoods in turn, and go back to the first after any improvement."""
    tasks, current = len(layout.station), SHIFTS
    while current <= neighbourhoods:
        top, improved = highest(layout), False
        for item in range(
            (layout.stations if current == WORKERS else tasks) * (current & neighbourhoods > 0)
        ):
            if read_flag(stop):
                return
            if current == SHIFTS:
                moved = _shift_task(layout, graph, item, top)
            elif current == SWAPS:
                moved = _swap_task(layout, graph, item, top)
            elif current == WORKERS:
                moved = _swap_worker(layout, item, top)
            else:
                moved = _chain(layout, graph, item, top)
            layout.work[0] += tasks // 2 if current == SWAPS else layout.stations
            if moved:
                top, improved = highest(layout), True
        current = SHIFTS if improved else 2 * current
