"""Variable neighbourhood descent over shifts, task swaps, worker swaps and ejection chains.

The papers behind the heuristics that use it accept a move that lowers the cycle time,
or the number of critical stations. We also accept one that lowers the total work and harms neither,
since that makes room for later moves.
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
"""The neighbourhoods in the order of their search. Each is one bit, so that `|` makes a set of them."""


@inline
def _gain(old_a: int, old_b: int, new_a: int, new_b: int, cycle_time: int) -> float:
    """Rate a change of two stations' loads. Above 0 is an improvement.

    One critical station fewer outweighs any change in the total work.
    """
    if max(new_a, new_b) > cycle_time:
        return 0.0
    relieved = (
        int(old_a == cycle_time)
        + int(old_b == cycle_time)
        - int(new_a == cycle_time)
        - int(new_b == cycle_time)
    )
    return relieved * 4.0 * cycle_time + (old_a - new_a + old_b - new_b)


@helper
def _shift_task(layout: Layout, graph: Graph, task: int, cycle_time: int) -> bool:
    """Make the best improving shift of a task, and say whether there was one."""
    load = layout.load
    source = layout.station[task]
    lighter = load[source] - time_at(layout, task, source)
    best = 0.0
    chosen = -1
    for target in range(layout.window[task, 0], layout.window[task, 1] + 1):
        heavier = load[target] + time_at(layout, task, target)
        gain = _gain(load[source], load[target], lighter, heavier, cycle_time)
        if gain > best and target != source:
            best, chosen = gain, target
    if chosen >= 0:
        shift(layout, graph, task, chosen)
    return chosen >= 0


@helper
def _swap_task(layout: Layout, graph: Graph, task: int, cycle_time: int) -> bool:
    """Make the best improving swap of a task with a later one, and say whether there was one."""
    load = layout.load
    station = layout.station
    best = 0.0
    chosen = -1
    for other in range(task + 1, len(station)):
        if may_swap(layout, graph, task, other):
            here, there = after_swap(layout, task, other), after_swap(layout, other, task)
            gain = _gain(load[station[task]], load[station[other]], here, there, cycle_time)
            if gain > best:
                best, chosen = gain, other
    if chosen >= 0:
        swap_tasks(layout, graph, task, chosen)
    return chosen >= 0


@helper
def _swap_worker(layout: Layout, place: int, cycle_time: int) -> bool:
    """Make the best improving swap of a worker with a later one, and say whether there was one."""
    load = layout.load
    worker = layout.worker
    best = 0.0
    chosen = -1
    for other in range(place + 1, len(worker)):
        here, there = layout.loads[place, worker[other]], layout.loads[other, worker[place]]
        gain = _gain(load[place], load[other], here, there, cycle_time)
        if gain > best:
            best, chosen = gain, other
    if chosen >= 0:
        swap_workers(layout, place, chosen)
    return chosen >= 0


@helper
def _chain(layout: Layout, graph: Graph, task: int, cycle_time: int) -> bool:
    """Shift a task off a critical station, and make room for it by shifting another."""
    load = layout.load
    source = layout.station[task]
    if load[source] < cycle_time or time_at(layout, task, source) == 0:
        return False
    for middle in range(layout.window[task, 0], layout.window[task, 1] + 1):
        if middle == source or time_at(layout, task, middle) >= cycle_time:
            continue
        shift(layout, graph, task, middle)
        layout.work[0] += len(layout.station)
        for other in range(len(layout.station)):
            if (
                layout.station[other] == middle
                and load[middle] - time_at(layout, other, middle) < cycle_time
            ):
                for target in range(layout.window[other, 0], layout.window[other, 1] + 1):
                    if (
                        target != middle
                        and load[target] + time_at(layout, other, target) < cycle_time
                    ):
                        shift(layout, graph, other, target)
                        return True
        shift(layout, graph, task, source)
    return False


@kernel
def descend(layout: Layout, graph: Graph, neighbourhoods: int, stop: Ints) -> None:
    """Search the neighbourhoods in turn, and go back to the first after any improvement."""
    tasks = len(layout.station)
    current = SHIFTS
    while current <= neighbourhoods:
        if current & neighbourhoods == 0:
            current *= 2
            continue
        cycle_time = highest(layout)
        improved = False
        for item in range(layout.stations if current == WORKERS else tasks):
            if read_flag(stop):
                return
            if current == SHIFTS:
                moved = _shift_task(layout, graph, item, cycle_time)
            elif current == SWAPS:
                moved = _swap_task(layout, graph, item, cycle_time)
            elif current == WORKERS:
                moved = _swap_worker(layout, item, cycle_time)
            else:
                moved = _chain(layout, graph, item, cycle_time)
            layout.work[0] += tasks // 2 if current == SWAPS else layout.stations
            if moved:
                cycle_time = highest(layout)
                improved = True
        current = SHIFTS if improved else 2 * current
