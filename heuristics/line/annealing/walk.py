"""The annealer's current plan, its energy, and the elementary steps that all moves are made of.

The energy is the sum over the workers of `price * load + weight * max(load - target, 0)`, plus the
penalty weight times the violation of the side constraints. Every step goes into a journal, so that
a move can be undone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import inline
from exactline.search.margins import margin_growth
from exactline.search.network import BACK, FRONT
from exactline.search.tally import Tally, breach, count

Int32s = NDArray[np.int32]

# The entries of Walk.levels.
TEMPERATURE = 0
EXACT_TARGET = 1  # The target cycle time, before rounding.
TARGET = 2  # The target cycle time in whole ticks.
DELTA = 3  # The change in energy of the current move so far.
BEST = 4  # The cycle time of the run's best feasible plan.
PENALTY_WEIGHT = 5  # The energy of one unit of violation.

# The entries of Walk.counts.
STEPS_TAKEN = 0  # The rows of the journal that the current move has filled.
VIOLATIONS = 1  # Violated constraints, impossible tasks among them.
EXCESS_MOVES = 2  # Changes to today's plan, less the limit on them.
BUSIEST = 3  # A worker who had the highest load lately.

_NARROW = 12
"""Up to so many stations are all tried for a task. In a wider window, only its quickest workers are."""
_REACH = 2
"""A task that is pushed may go so many stations further. More finds quicker workers, and pushes more."""
_MOST_PUSHED = 20
"""Longer pushes are almost never accepted."""


class Arcs(NamedTuple):
    """The two arrays of the graph that the walk needs. Fewer arrays make its kernels compile sooner."""

    first: Int32s
    next: Int32s


class Terms(NamedTuple):
    """The data that does not change during a run."""

    times: Floats
    """By task and worker. An impossible task takes `unable`, so that the walk can pass through it."""
    unable: float
    longest: float
    """The longest task, at its fastest."""
    quickest: Int32s
    """For each task, the workers who can do it, by time at their price. The last entry counts them."""
    price: Floats
    """By worker: the energy of one tick of their load."""
    earliest: Ints
    latest: Ints
    """Each task's range of stations. Workers beyond the last station are idle."""
    stations: int


class SideConstraints(NamedTuple):
    """The constraints that the walk may violate at a penalty, with their counters."""

    tally: Tally
    stays: Int32s
    """By task and worker: how many moves from today's plan that spares. It may have no rows."""
    fills_all: bool
    """Whether every station needs a task."""
    variances: Floats
    """By task and worker, in whole numbers so that sums never drift. Without `--on-time`, no rows."""
    variance: Floats
    """By worker: the variance of their load. The safety margin for it counts as part of the load."""


class Walk(NamedTuple):
    """The annealer's state: the current plan, its loads and weights, and the journal of the current move."""

    graph: Arcs
    terms: Terms
    constraints: SideConstraints | None
    """With None, the kernels are compiled without any code for rules."""
    worker: Int32s
    """By task: the worker who has it."""
    tasks: Int32s
    """By worker: their tasks, in the first `size[worker]` entries of the row."""
    size: Int32s
    slot: Int32s
    """By task: its index in its worker's row of `tasks`."""
    station: Int32s
    """By worker: their station. `worker_at` is the inverse."""
    worker_at: Int32s
    load: Floats
    weight: Floats
    """By worker: the penalty weight of each tick of load above the target."""
    journal: Int32s
    """Each step's task, and the worker who had it."""
    levels: Floats
    counts: Ints
    rng: Ints


@inline
def load_cost(walk: Walk, worker: int, more: float) -> float:
    """Give the change of energy if a worker's load changes."""
    over = walk.load[worker] - walk.levels[TARGET]
    overload = max(over + more, 0.0) - max(over, 0.0)
    return float(walk.terms.price[worker] * more + walk.weight[worker] * overload)


@inline
def _violation_change(
    constraints: SideConstraints | None, counts: Ints, task: int, worker: int, size: int, sign: int
) -> float:
    """Give the change in violation if a worker with `size` tasks gains (sign 1) or loses (-1) a task."""
    if constraints is None:
        return 0.0
    # Branch-free, as this is the innermost loop: a first task fills a station, and a last empties it.
    more = breach(constraints.tally, task, worker, sign) - sign * (
        constraints.fills_all and size == (sign < 0)
    )
    if len(constraints.stays) > 0:
        more += max(counts[EXCESS_MOVES] - sign * constraints.stays[task, worker], 0) - max(
            counts[EXCESS_MOVES], 0
        )
    return float(more)


@inline
def _margin_change(constraints: SideConstraints | None, task: int, worker: int, sign: int) -> int:
    """Give the change in a worker's safety margin if they gain (sign 1) or lose (-1) a task."""
    if constraints is None:
        return 0
    if len(constraints.variances) == 0:
        return 0
    before = constraints.variance[worker]
    return margin_growth(before, max(before + sign * constraints.variances[task, worker], 0.0))


@inline
def task_cost(walk: Walk, task: int, worker: int, sign: int) -> float:
    """Give the change of energy if a worker gains a task, or with a sign of -1 loses it."""
    longer = sign * walk.terms.times[task, worker] + _margin_change(
        walk.constraints, task, worker, sign
    )
    cost = load_cost(walk, worker, longer)
    more = _violation_change(walk.constraints, walk.counts, task, worker, walk.size[worker], sign)
    return cost + more * walk.levels[PENALTY_WEIGHT] if more != 0 else cost


@inline
def _update_constraints(
    constraints: SideConstraints | None, counts: Ints, task: int, worker: int, size: int, sign: int
) -> None:
    """Update the violations after a worker has gained or lost a task, and now has `size` of them."""
    if constraints is None:
        return
    counts[VIOLATIONS] += count(constraints.tally, 0, task, worker, sign)
    counts[VIOLATIONS] -= sign * (constraints.fills_all and size == (sign > 0))
    if len(constraints.stays) > 0:
        counts[EXCESS_MOVES] -= sign * constraints.stays[task, worker]
    if len(constraints.variances) > 0:
        constraints.variance[worker] += sign * constraints.variances[task, worker]


@inline
def _update_totals(walk: Walk, task: int, worker: int, sign: int) -> None:
    time = walk.terms.times[task, worker]
    walk.load[worker] += sign * time + _margin_change(walk.constraints, task, worker, sign)
    walk.counts[VIOLATIONS] += sign * (time >= walk.terms.unable)
    _update_constraints(walk.constraints, walk.counts, task, worker, walk.size[worker], sign)


@inline
def attach(walk: Walk, task: int, worker: int) -> None:
    """Give an unassigned task to a worker, with no entry in the journal."""
    size = walk.size[worker]
    walk.worker[task] = worker
    walk.slot[task] = size
    walk.tasks[worker, size] = task
    walk.size[worker] = size + 1
    _update_totals(walk, task, worker, 1)


@inline
def _detach(walk: Walk, task: int) -> None:
    worker = walk.worker[task]
    walk.size[worker] -= 1
    last = walk.tasks[worker, walk.size[worker]]
    walk.tasks[worker, walk.slot[task]], walk.slot[last] = last, walk.slot[task]
    _update_totals(walk, task, worker, -1)


@inline
def give(walk: Walk, task: int, worker: int) -> None:
    """Give a task to a worker, whatever the precedences say."""
    step, old = walk.counts[STEPS_TAKEN], walk.worker[task]
    walk.journal[step, 0] = task
    walk.journal[step, 1] = old
    walk.counts[STEPS_TAKEN] = step + 1
    walk.levels[DELTA] += task_cost(walk, task, old, -1)
    _detach(walk, task)
    walk.levels[DELTA] += task_cost(walk, task, worker, 1)
    attach(walk, task, worker)


@inline
def undo(walk: Walk, first: int) -> None:
    """Take back the journal's steps, from the last one down to the one with index `first`."""
    for step in range(walk.counts[STEPS_TAKEN] - 1, first - 1, -1):
        _detach(walk, walk.journal[step, 0])
        attach(walk, walk.journal[step, 0], walk.journal[step, 1])
    walk.counts[STEPS_TAKEN] = first


@inline
def station_of(walk: Walk, task: int) -> int:
    station: int = walk.station[walk.worker[task]]
    return station


@inline
def window(walk: Walk, task: int) -> tuple[int, int]:
    """Give the first and the last station that a task's predecessors and successors leave it."""
    graph = walk.graph
    first = walk.terms.earliest[task]
    last = walk.terms.latest[task]
    for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
        first = max(first, station_of(walk, graph.next[BACK, arc]))
    for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
        last = min(last, station_of(walk, graph.next[FRONT, arc]))
    return first, last


@inline
def cheapest(walk: Walk, task: int, first: int, last: int) -> tuple[int, float]:
    """Give the other worker in a range of stations to whom a task costs least, or -1, and that cost."""
    terms = walk.terms
    best = -1
    least = np.inf
    tried = 0
    first, last = max(first, terms.earliest[task]), min(last, terms.latest[task])
    is_narrow = last - first < _NARROW
    for place in range(last - first + 1 if is_narrow else terms.quickest[task, -1]):
        worker = walk.worker_at[first + place] if is_narrow else terms.quickest[task, place]
        if not is_narrow and (
            terms.price[worker] * terms.times[task, worker] >= least or tried == _NARROW
        ):
            break
        if worker != walk.worker[task] and first <= walk.station[worker] <= last:
            cost = task_cost(walk, task, worker, 1)
            tried = tried + 1
            if cost < least:
                best, least = worker, cost
    return best, least


@inline
def eject(walk: Walk, task: int) -> None:
    """Move a task within its window, if that lowers the energy."""
    first, last = window(walk, task)
    if first < last:
        worker, cost = cheapest(walk, task, first, last)
        if cost + task_cost(walk, task, walk.worker[task], -1) < 0:
            give(walk, task, worker)


@inline
def push(walk: Walk, task: int, worker: int, limit: float) -> bool:
    """Give a task to a worker, and push along the tasks that precedence puts in its way.

    It gives up once the energy has risen above the limit, and the caller must then undo its steps.
    """
    graph = walk.graph
    end = FRONT if walk.station[worker] > station_of(walk, task) else BACK
    step = start = walk.counts[STEPS_TAKEN]
    give(walk, task, worker)
    while step < walk.counts[STEPS_TAKEN]:
        moved = walk.journal[step, 0]
        step = step + 1
        for arc in range(graph.first[end, moved], graph.first[end, moved + 1]):
            other = graph.next[end, arc]
            # The factor is 1 for FRONT and -1 for BACK, so this skips the arcs that hold.
            if (station_of(walk, other) - station_of(walk, moved)) * (1 - 2 * end) >= 0:
                continue
            if walk.counts[STEPS_TAKEN] - start > _MOST_PUSHED or walk.levels[DELTA] > limit:
                return False
            first, last = window(walk, other)
            if end == FRONT:
                last = max(last, first + _REACH)
            else:
                first = min(first, last - _REACH)
            receiver = cheapest(walk, other, first, last)[0]
            if receiver < 0:
                return False
            give(walk, other, receiver)
    return True


@inline
def pull(walk: Walk, worker: int, reach: int) -> None:
    """Let a worker take the tasks of the stations nearby, wherever that lowers the energy."""
    here = walk.station[worker]
    for station in range(max(here - reach, 0), min(here + reach + 1, walk.terms.stations)):
        other = walk.worker_at[station]
        if other == worker:
            continue
        for slot in range(walk.size[other] - 1, -1, -1):
            task = walk.tasks[other, slot]
            if task_cost(walk, task, worker, 1) + task_cost(walk, task, other, -1) < 0:
                first, last = window(walk, task)
                if first <= here <= last:
                    give(walk, task, worker)


@inline
def swap_stations(walk: Walk, first: int, second: int) -> None:
    """Let two workers swap stations, each with their tasks."""
    one, other = walk.station[first], walk.station[second]
    walk.station[first], walk.station[second] = other, one
    walk.worker_at[one], walk.worker_at[other] = second, first


@inline
def relocate_worker(walk: Walk, worker: int, station: int) -> None:
    """Move a worker along the line. Those in between close up."""
    while walk.station[worker] != station:
        here = walk.station[worker]
        swap_stations(walk, worker, walk.worker_at[here + (1 if station > here else -1)])
