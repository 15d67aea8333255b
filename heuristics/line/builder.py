"""Building a plan station by station from priority rules: algorithms 2, 3 and 5 of Moreira (2011).

This is station-oriented construction for a given cycle time. Each free worker is tried at the next
station, and takes available tasks by priority while any fits. A worker rule then chooses among
them. `constructive.py` says where our rules depart from the dissertation's.
"""

from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.moves import Layout
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.draws import below
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.network import BACK, Graph

MOST_TASKS, BEST_ASSIGNMENT, LOWER_BOUND, FIXED_ORDER = range(4)
"""The worker rules. The last keeps the layout's order."""

DIFFERENCE, RATIO = 1, 2
"""The task rules that compare a worker's time with that of the best other free worker."""


class Recipe(NamedTuple):
    """The rules for one construction."""

    priorities: Floats
    """By worker class and task. A higher priority goes first."""
    growth: Floats
    """By task: what its priority gains with each tick of the cycle time."""
    end: int
    """The end of the line that is filled first: FRONT or BACK."""
    worker_rule: int
    alpha: float
    """The restricted candidate list's share of the range of priorities. 0 is greedy."""
    comparison: int = 0
    """DIFFERENCE or RATIO: add how the worker's time compares with the best other worker left."""
    second_share: float = 0.3
    """In the lower-bound rule, the weight of a task's second fastest worker."""


class BuildScratch(NamedTuple):
    """The working arrays of a construction."""

    ranking: Ints
    """By task: the worker classes, from the fastest."""
    waiting: Ints
    """By task: how many unassigned tasks it directly waits for, or -1 once it is assigned."""
    ready: Ints
    """The tasks that are available at the start of the station."""
    trying: Ints
    """The tasks that are available while a load is being tried."""
    taken: Ints
    """The tasks of the load that is being tried."""
    places: Ints
    """By worker class: how many of its workers have no station yet."""
    quickest: Ints
    """By task: the classes of its three fastest free workers."""
    totals: Floats
    """By worker class: the sums that the worker rule compares."""


def make_scratch(ranking: Ints) -> BuildScratch:
    tasks, worker_classes = ranking.shape
    waiting, ready, trying, taken = np.zeros((4, tasks + 1), np.int64)
    return BuildScratch(
        ranking=ranking,
        waiting=waiting,
        ready=ready,
        trying=trying,
        taken=taken,
        places=np.zeros(worker_classes, np.int64),
        quickest=np.zeros((tasks, 3), np.int64),
        totals=np.zeros(worker_classes),
    )


@inline
def _priority(
    layout: Layout, recipe: Recipe, quickest: Ints, task: int, worker_class: int, cycle_time: int
) -> float:
    priority: float = recipe.priorities[worker_class, task] + recipe.growth[task] * cycle_time
    own = layout.times[task, worker_class]
    if recipe.comparison:
        # The best other worker is the fastest, or the second fastest if the fastest is this one.
        rival = min(
            layout.times[task, quickest[task, int(quickest[task, 0] == worker_class)]],
            2 * cycle_time,
        )
        priority += (
            rival - own if recipe.comparison == DIFFERENCE else -(own + 1e-9) / (rival + 1e-9)
        )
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
    low = np.inf
    high = -np.inf
    chosen = -1
    for place in range(len(tasks)):
        if layout.times[tasks[place], worker_class] <= room:
            priority = _priority(layout, recipe, quickest, tasks[place], worker_class, cycle_time)
            low = min(low, priority)
            if priority > high:
                high, chosen = priority, place
    if recipe.alpha > 0:
        # Draw uniformly from the restricted candidate list, by reservoir sampling.
        seen = 0
        for place in range(len(tasks)):
            if layout.times[tasks[place], worker_class] <= room:
                priority = _priority(
                    layout, recipe, quickest, tasks[place], worker_class, cycle_time
                )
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
    trying = scratch.trying
    waiting = scratch.waiting
    end = recipe.end
    room = cycle_time
    taken = 0
    for place in range(ready):
        trying[place] = scratch.ready[place]
    for _ in range(len(waiting)):
        place = _pick(
            layout, recipe, scratch.quickest, trying[:ready], worker_class, room, cycle_time
        )
        if place < 0:
            break
        task = scratch.taken[taken] = trying[place]
        ready = ready - 1
        taken = taken + 1
        room = room - layout.times[task, worker_class]
        trying[place] = trying[ready]
        waiting[task] = -1
        for later in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
            waiting[later] -= 1
            if waiting[later] == 0:
                trying[ready] = later
                ready += 1
    return taken, ready


@inline
def _undo(graph: Graph, scratch: BuildScratch, end: int, taken: int) -> None:
    """Make the tasks of the load that was just tried unassigned again."""
    for place in range(taken - 1, -1, -1):
        task = scratch.taken[place]
        scratch.waiting[task] = 0
        for later in graph.next[end, graph.first[end, task] : graph.first[end, task + 1]]:
            scratch.waiting[later] += 1


@inline
def _work_without(
    layout: Layout, recipe: Recipe, quickest: Ints, task: int, worker_class: int, cap: float
) -> float:
    """Give a task's least time once a worker of this class is placed, blended with its next least."""
    first = int(quickest[task, 0] == worker_class)
    second = 2 if first or quickest[task, 1] == worker_class else 1
    least = layout.times[task, quickest[task, first]]
    other = layout.times[task, quickest[task, second]]
    return float(least + recipe.second_share * max(min(other, cap) - least, 0))


@helper
def _rank_free_workers(
    layout: Layout, recipe: Recipe, scratch: BuildScratch, cycle_time: int
) -> None:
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
    quickest = scratch.quickest
    totals = scratch.totals
    rule = recipe.worker_rule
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
            best = quickest[task, int(quickest[task, 0] == worker_class)]
            second = quickest[task, 1]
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
    """Try a load for each worker class that has a free worker, and give the best class by the worker rule."""
    least = np.inf
    chosen = -1
    chosen_rng_state = layout.rng[0]
    for worker_class in range(len(scratch.places)):
        if scratch.places[worker_class] > 0:
            before = layout.rng[0]
            taken = _fill(layout, graph, recipe, scratch, ready, worker_class, cycle_time)[0]
            rating = _rate(layout, recipe, scratch, worker_class, taken, cycle_time)
            _undo(graph, scratch, recipe.end, taken)
            if rating < least:
                least = rating
                chosen = worker_class
                chosen_rng_state = before
    # The chosen worker's load is built again, from the same random numbers.
    layout.rng[0] = chosen_rng_state
    return chosen


@helper
def _build(
    layout: Layout, graph: Graph, recipe: Recipe, scratch: BuildScratch, cycle_time: int, stop: Ints
) -> bool:
    """Fill the stations. Tasks that are left over end up at the last one, and make it fail."""
    end = recipe.end
    left = len(layout.station)
    ready = 0
    for task in range(left):
        scratch.waiting[task] = graph.first[1 - end, task + 1] - graph.first[1 - end, task]
        scratch.ready[ready], layout.station[task] = task, 0 if end == BACK else layout.stations - 1
        ready += scratch.waiting[task] == 0
    for worker_class in range(len(scratch.places)):
        scratch.places[worker_class] = 0
    for worker_class in layout.worker:
        scratch.places[worker_class] += 1
    for filled in range(layout.stations):
        if left == 0 or read_flag(stop):
            break
        station = layout.stations - 1 - filled if end == BACK else filled
        if recipe.worker_rule != FIXED_ORDER or recipe.comparison:
            _rank_free_workers(layout, recipe, scratch, cycle_time)
        if recipe.worker_rule != FIXED_ORDER and len(scratch.places) > 1:
            worker_class = _choose_worker(layout, graph, recipe, scratch, ready, cycle_time)
            for place in range(len(layout.worker)):
                unfilled = place >= layout.stations or (
                    place < station if end == BACK else place > station
                )
                if unfilled and layout.worker[place] == worker_class != layout.worker[station]:
                    layout.worker[place] = layout.worker[station]
                    layout.worker[station] = worker_class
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
