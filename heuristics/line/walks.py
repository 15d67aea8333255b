"""Random walks through the shared moves: perturbation, annealing and path relinking."""

from exactline.heuristics.line.moves import (
    Layout,
    after_swap,
    highest,
    may_shift,
    may_swap,
    shift,
    swap_tasks,
    swap_workers,
    time_at,
)
from exactline.problems.arrays import Ints
from exactline.runtime.draws import accepts, below, uniform
from exactline.runtime.kernels import inline, kernel
from exactline.search.network import Graph


@inline
def _any_station(layout: Layout, task: int) -> int:
    """Draw a station that the precedences allow for a task."""
    first, last = layout.window[task, 0], layout.window[task, 1]
    return int(first + below(layout.rng, last - first + 1))


@kernel
def perturb(layout: Layout, graph: Graph, tries: int, task_share: float) -> None:
    """Try so many random shifts and worker swaps, and make those that are feasible."""
    rng, worker = layout.rng, layout.worker
    for _ in range(tries):
        if uniform(rng) < task_share:
            task = below(rng, len(layout.station))
            target = _any_station(layout, task)
            if may_shift(layout, task, target) and time_at(layout, task, target) < layout.penalty:
                shift(layout, graph, task, target)
        else:
            first, second = below(rng, layout.stations), below(rng, len(worker))
            if (
                max(layout.loads[first, worker[second]], layout.loads[second, worker[first]])
                < layout.penalty
            ):
                swap_workers(layout, first, second)
    layout.work[0] += 10 * tries


@inline
def _energy(load: int, target: int, work_weight: float) -> float:
    """Give a station's energy: its overload above the target, plus its weighted load."""
    return max(load - target, 0) + work_weight * load


@kernel
def anneal(
    layout: Layout, graph: Graph, target: int, steps: int, temperature: float, work_weight: float
) -> bool:
    """Anneal at one temperature until no station is above the target, and say whether that was reached.

    Of 32 moves, 1 swaps two workers, 15 shift a task and 16 swap two tasks.
    """
    rng = layout.rng
    load = layout.load
    station = layout.station
    worker = layout.worker
    overloaded = 0
    for own in load:
        overloaded += own > target
    for step in range(steps):
        if overloaded == 0:
            layout.work[0] += 6 * step
            return True
        move = below(rng, 32)
        task = below(rng, len(station))
        other = -1
        a = station[task]
        if move == 0:
            b = below(rng, len(worker))
            new_a, new_b = layout.loads[a, worker[b]], layout.loads[b, worker[a]]
        elif move < 16:
            b = _any_station(layout, task)
            new_a = load[a] - time_at(layout, task, a)
            new_b = load[b] + time_at(layout, task, b)
        else:
            other = below(rng, len(station))
            if not may_swap(layout, graph, task, other):
                continue
            b = station[other]
            new_a, new_b = after_swap(layout, task, other), after_swap(layout, other, task)
        change = _energy(new_a, target, work_weight) - _energy(load[a], target, work_weight)
        change += _energy(new_b, target, work_weight) - _energy(load[b], target, work_weight)
        if a != b and accepts(rng, change, temperature):
            overloaded += int(new_a > target) + int(new_b > target)
            overloaded -= int(load[a] > target) + int(load[b] > target)
            if move == 0:
                swap_workers(layout, a, b)
            elif other < 0:
                shift(layout, graph, task, b)
            else:
                swap_tasks(layout, graph, task, other)
    layout.work[0] += 6 * steps
    return overloaded == 0


@kernel
def relink(layout: Layout, graph: Graph, guide: Ints, best: Ints) -> None:
    """Path relinking: shift the tasks to their stations in `guide`, and keep the path's best in `best`."""
    station = layout.station
    least = highest(layout) + 1
    moved = True
    while moved:
        moved = False
        for task in graph.order:
            if may_shift(layout, task, guide[task]):
                shift(layout, graph, task, guide[task])
                moved = True
                if highest(layout) < least:
                    least = highest(layout)
                    for each in range(len(station)):
                        best[each] = station[each]
        layout.work[0] += len(station)
