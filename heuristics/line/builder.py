"""Building a plan station by station from priority rules: algorithms 2, 3 and 5 of Moreira (2011)."""

from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.moves import Layout
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.draws import below
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import BACK, Graph

MOST_TASKS, BEST_ASSIGNMENT, LOWER_BOUND, AS_THEY_STAND = range(4)
"""The worker rules. The last keeps the layout's order."""

DIFFERENCE, RATIO = 1, 2


class Recipe(NamedTuple):
    priorities: Floats
    growth: Floats
    end: int
    worker_rule: int
    alpha: float
    """A task is drawn from those within this share of the range of priorities. 0 is greedy."""
    rivalry: int = 0
    """DIFFERENCE or RATIO: add how the worker's time compares with the best other worker left."""
    second_share: float = 0.3
    """In the lower-bound rule, the weight of a task's second fastest worker."""


class BuildScratch(NamedTuple):
    """Working space. `waiting` is -1 for a task that has been assigned."""

    ranking: Ints
    waiting: Ints
    ready: Ints
    trying: Ints
    taken: Ints
    places: Ints
    """For each kind, how many of its workers have no station yet."""
    quickest: Ints
    totals: Floats


def make_scratch(ranking: Ints) -> BuildScratch:
    tasks, worker_classes = ranking.shape
    waiting, ready, trying, taken = np.zeros((4, tasks + 1), np.int64)
    places, quickest = np.zeros(worker_classes, np.int64), np.zeros((tasks, 3), np.int64)
    return BuildScratch(
        ranking, waiting, ready, trying, taken, places, quickest, np.zeros(worker_classes)
    )


@inline
def _priority(
    layout: Layout, recipe: Recipe, quickest: Ints, task: int, worker_class: int, cycle_time: int
) -> float:
    priority: float = recipe.priorities[worker_class, task] + recipe.growth[task] * cycle_time
    own = layout.times[task, worker_class]
    if recipe.rivalry:
        rival = min(
            layout.times[task, quickest[task, int(quickest[task, 0] == worker_class)]],
            2 * cycle_time,
        )
        priority += rival - own if recipe.rivalry == DIFFERENCE else -(own + 1e-9) / (rival + 1e-9)
    # Ties go to the shorter task.
    return float(priority - 1e-7 * own / (cycle_time + 1))


@inline
def _pick(
    layout: Layout,
    recipe: Recipe,
    quickest: Ints,
    tasks: Ints,
    worker_class: int,
    room: int,
    cycle_time: int,
) -> int:
    """Choose among the tasks that fit, and return its place in the list or -1."""
    low, high, chosen = np.inf, -np.inf, -1
    for place in range(len(tasks)):
        if layout.times[tasks[place], worker_class] <= room:
            priority = _priority(layout, recipe, quickest, tasks[place], worker_class, cycle_time)
            low = min(low, priority)
            if priority > high:
                high, chosen = priority, place
    seen = 0
    for place in range(len(tasks) if recipe.alpha > 0 else 0):
        if layout.times[tasks[place], worker_class] <= room:
            priority = _priority(layout, recipe, quickest, tasks[place], worker_class, cycle_time)
            if high - priority <= recipe.alpha * (high - low):
                seen += 1
                chosen = place if below(layout.rng, seen) == 0 else chosen
    layout.work[0] += 2 * len(tasks) + 5
    return chosen


@helper
def _fill(
    layout: Layout,
    graph: Graph,
    recipe: Recipe,
    scratch: BuildScratch,
    ready: int,
    worker_class: int,
    cycle_time: int,
) -> tuple[int, int]:
    """Take tasks while any fits. Return how many, and how many are then available in `trying`."""
    trying, waiting, end, room, taken = scratch.trying, scratch.waiting, recipe.end, cycle_time, 0
    for place in range(ready):
        trying[place] = scratch.ready[place]
    for _ in range(len(waiting)):
        place = _pick(
            layout, recipe, scratch.quickest, trying[:ready], worker_class, room, cycle_time
        )
        if place < 0:
            break
        task = scratch.taken[taken] = trying[place]
        ready, taken, room = ready - 1, taken + 1, room - layout.times[task, worker_class]
        trying[place], waiting[task] = trying[ready], -1
        for later in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
            waiting[later] -= 1
            if waiting[later] == 0:
                trying[ready] = later
                ready += 1
    return taken, ready


@inline
def _undo(graph: Graph, scratch: BuildScratch, end: int, taken: int) -> None:
    for place in range(taken - 1, -1, -1):
        task = scratch.taken[place]
        scratch.waiting[task] = 0
        for later in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
            scratch.waiting[later] += 1


@inline
def _work_without(
    layout: Layout, recipe: Recipe, quickest: Ints, task: int, worker_class: int, cap: float
) -> float:
    """Give a task's least time once a worker of this kind is placed, blended with its next least."""
    first = int(quickest[task, 0] == worker_class)
    second = 2 if first or quickest[task, 1] == worker_class else 1
    least, other = (
        layout.times[task, quickest[task, first]],
        layout.times[task, quickest[task, second]],
    )
    return float(least + recipe.second_share * max(min(other, cap) - least, 0))


@helper
def _survey(layout: Layout, recipe: Recipe, scratch: BuildScratch, cycle_time: int) -> None:
    """Find each task's three fastest workers left, and what the work left grows by without each."""
    totals, quickest = scratch.totals, scratch.quickest
    for worker_class in range(len(totals)):
        totals[worker_class] = 0
    for task in range(len(quickest)):
        if scratch.waiting[task] < 0:
            continue
        found = 0
        for worker_class in scratch.ranking[task]:
            for _ in range(min(scratch.places[worker_class], 3 - found)):
                quickest[task, found] = quickest[task, 2] = worker_class
                quickest[task, 1] = worker_class if found == 0 else quickest[task, 1]
                found += 1
            if found == 3:
                break
        as_it_is = _work_without(layout, recipe, quickest, task, -1, 1.5 * cycle_time)
        for worker_class in quickest[task, : 1 + (quickest[task, 0] != quickest[task, 1])]:
            totals[worker_class] += (
                _work_without(layout, recipe, quickest, task, worker_class, 1.5 * cycle_time)
                - as_it_is
            )
    layout.work[0] += 16 * len(quickest)


@helper
def _rate(
    layout: Layout,
    recipe: Recipe,
    scratch: BuildScratch,
    worker_class: int,
    taken: int,
    cycle_time: int,
) -> float:
    """Rate a worker by the load that they have just taken. Lower is better."""
    quickest, totals, rule = scratch.quickest, scratch.totals, recipe.worker_rule
    if rule == MOST_TASKS:
        return -float(taken)
    if rule == LOWER_BOUND:
        work: float = totals[worker_class]
        for task in scratch.taken[:taken]:
            work -= _work_without(layout, recipe, quickest, task, worker_class, 1.5 * cycle_time)
        return work
    for other in range(len(totals)):
        totals[other] = 0
    top = 0.0
    for task in range(len(quickest)):
        if scratch.waiting[task] >= 0:
            best, second = quickest[task, int(quickest[task, 0] == worker_class)], quickest[task, 1]
            tied = second != worker_class and layout.times[task, second] == layout.times[task, best]
            best = second if tied and totals[second] < totals[best] else best
            totals[best] += layout.times[task, best] / scratch.places[best]
            top = max(top, totals[best])
    layout.work[0] += 4 * len(quickest)
    return top


@helper
def _choose_worker(
    layout: Layout, graph: Graph, recipe: Recipe, scratch: BuildScratch, ready: int, cycle_time: int
) -> int:
    least, chosen, luck = np.inf, -1, layout.rng[0]
    for worker_class in range(len(scratch.places)):
        if scratch.places[worker_class] > 0:
            before = layout.rng[0]
            taken = _fill(layout, graph, recipe, scratch, ready, worker_class, cycle_time)[0]
            rating = _rate(layout, recipe, scratch, worker_class, taken, cycle_time)
            _undo(graph, scratch, recipe.end, taken)
            if rating < least:
                least, chosen, luck = rating, worker_class, before
    # The chosen worker's load is built again, from the same random numbers.
    layout.rng[0] = luck
    return chosen


@helper
def _build(
    layout: Layout, graph: Graph, recipe: Recipe, scratch: BuildScratch, cycle_time: int, stop: Ints
) -> bool:
    """Fill the stations. Tasks that are left over end up at the last one, and make it fail."""
    end, left, ready = recipe.end, len(layout.station), 0
    for task in range(left):
        scratch.waiting[task] = graph.first[1 - end, task + 1] - graph.first[1 - end, task]
        scratch.ready[ready], layout.station[task] = task, (layout.stations - 1) * (end != BACK)
        ready += scratch.waiting[task] == 0
    for worker_class in range(len(scratch.places)):
        scratch.places[worker_class] = 0
    for worker_class in layout.worker:
        scratch.places[worker_class] += 1
    for filled in range(layout.stations):
        if left == 0 or read_flag(stop):
            break
        station = layout.stations - 1 - filled if end == BACK else filled
        if recipe.worker_rule != AS_THEY_STAND or recipe.rivalry:
            _survey(layout, recipe, scratch, cycle_time)
        if recipe.worker_rule != AS_THEY_STAND and len(scratch.places) > 1:
            worker_class = _choose_worker(layout, graph, recipe, scratch, ready, cycle_time)
            for place in range(len(layout.worker)):
                unfilled = place >= layout.stations or (
                    place < station if end == BACK else place > station
                )
                if unfilled and layout.worker[place] == worker_class != layout.worker[station]:
                    layout.worker[place], layout.worker[station] = (
                        layout.worker[station],
                        worker_class,
                    )
        scratch.places[layout.worker[station]] -= 1
        taken, ready = _fill(
            layout, graph, recipe, scratch, ready, layout.worker[station], cycle_time
        )
        for task in scratch.taken[:taken]:
            layout.station[task] = station
        for place in range(ready):
            scratch.ready[place] = scratch.trying[place]
        left -= taken
    return left == 0


@kernel
def build(
    layout: Layout,
    graph: Graph,
    recipe: Recipe,
    scratch: BuildScratch,
    low: int,
    high: int,
    rise: float,
    stop: Ints,
) -> bool:
    """Try cycle times from `low` to `high`, each one tick or the share `rise` above the last."""
    cycle_time = low
    while cycle_time <= high and not read_flag(stop):
        if _build(layout, graph, recipe, scratch, cycle_time, stop):
            return True
        if cycle_time == high:
            break
        cycle_time = min(cycle_time + max(int(cycle_time * rise), 1), high)
    return False


@kernel
def staff_greedily(layout: Layout, order: Ints) -> None:
    """Give each station in this order the fastest worker left (algorithm 3 of Ramos, 2018)."""
    worker = layout.worker
    for turn in range(layout.stations):
        station = order[turn]
        for place in order[turn + 1 :]:
            if layout.loads[station, worker[place]] < layout.loads[station, worker[station]]:
                worker[place], worker[station] = worker[station], worker[place]
        layout.load[station] = layout.loads[station, worker[station]]
