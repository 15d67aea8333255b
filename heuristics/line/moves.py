"""A plan that local searches change in place, and the three moves that they all share.

A move is a shift of a task to another station, a swap of two tasks, or a swap of two workers. Each
station keeps its load for every worker class, so any move is evaluated in constant time.
"""

from typing import NamedTuple

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import has
from exactline.search.network import BACK, FRONT, Graph


class Layout(NamedTuple):
    """A plan with its loads. A place is a station, or a position beyond the line for an idle worker."""

    times: Ints
    """By task and worker class. A task that cannot be done takes `penalty`."""
    penalty: int
    """A power of two above any real load, so that load = impossible tasks * penalty + real time."""
    stations: int
    """Workers in the places beyond these have no station."""
    station: Ints
    """By task: its station."""
    worker: Ints
    """By place: the class of the worker who is there."""
    loads: Ints
    """By place and worker class: the load that such a worker would have there."""
    load: Ints
    """By place: the load of the worker who is there."""
    window: Ints
    """For each task, the first and last station that its neighbours in the graph leave it."""
    rng: Ints
    work: Ints
    """One entry: the units of work that the kernels have done."""


@inline
def _set_window(layout: Layout, graph: Graph, task: int) -> None:
    first, last = 0, layout.stations - 1
    for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
        first = max(first, layout.station[graph.next[BACK, arc]])
    for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
        last = min(last, layout.station[graph.next[FRONT, arc]])
    layout.window[task, 0], layout.window[task, 1] = first, last


@kernel
def refresh(layout: Layout, graph: Graph) -> None:
    """Recompute everything from `station` and `worker`."""
    for place in range(len(layout.worker)):
        for worker_class in range(layout.loads.shape[1]):
            layout.loads[place, worker_class] = 0
    for task in range(len(layout.station)):
        _set_window(layout, graph, task)
        loads = layout.loads[layout.station[task]]
        times = layout.times[task]
        for worker_class in range(len(times)):
            loads[worker_class] += times[worker_class]
    for place in range(len(layout.worker)):
        layout.load[place] = layout.loads[place, layout.worker[place]]
    layout.work[0] += layout.times.size // 2 + 10 * len(layout.station)


@helper
def shift(layout: Layout, graph: Graph, task: int, target: int) -> None:
    source, times = layout.station[task], layout.times[task]
    for worker_class in range(len(times)):
        layout.loads[source, worker_class] -= times[worker_class]
        layout.loads[target, worker_class] += times[worker_class]
    layout.station[task] = target
    layout.load[source] -= times[layout.worker[source]]
    layout.load[target] += times[layout.worker[target]]
    for end in range(2):
        for arc in range(graph.first[end, task], graph.first[end, task + 1]):
            _set_window(layout, graph, graph.next[end, arc])
    layout.work[0] += 20 + len(times) // 2


@inline
def swap_tasks(layout: Layout, graph: Graph, first: int, second: int) -> None:
    source = layout.station[first]
    shift(layout, graph, first, layout.station[second])
    shift(layout, graph, second, source)


@inline
def swap_workers(layout: Layout, first: int, second: int) -> None:
    worker = layout.worker
    worker[first], worker[second] = worker[second], worker[first]
    layout.load[first] = layout.loads[first, worker[first]]
    layout.load[second] = layout.loads[second, worker[second]]


@inline
def time_at(layout: Layout, task: int, station: int) -> int:
    return int(layout.times[task, layout.worker[station]])


@inline
def after_swap(layout: Layout, leaving: int, coming: int) -> int:
    """Give the load of a task's station once another task has taken its place."""
    station = layout.station[leaving]
    return int(
        layout.load[station] - time_at(layout, leaving, station) + time_at(layout, coming, station)
    )


@inline
def may_shift(layout: Layout, task: int, target: int) -> bool:
    """Whether the precedences let a task go to another station."""
    return bool(
        layout.window[task, 0] <= target <= layout.window[task, 1]
        and target != layout.station[task]
    )


@inline
def may_swap(layout: Layout, graph: Graph, first: int, second: int) -> bool:
    """Whether the precedences let two tasks swap stations."""
    return (
        may_shift(layout, first, layout.station[second])
        and may_shift(layout, second, layout.station[first])
        and not has(graph.beyond[FRONT, first], second)
        and not has(graph.beyond[BACK, first], second)
    )


@inline
def highest(layout: Layout) -> int:
    """Give the highest load, which is the plan's cycle time."""
    top = 0
    for load in layout.load:
        top = max(top, load)
    return top
