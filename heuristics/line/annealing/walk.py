"""The annealer's plan, its energy, and the steps that all its moves are made of.

The energy is each worker's load at their price, plus the overload above a target at their station's
weight, plus a fine for broken rules. Every step goes into a journal, so that a move can be undone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import inline
from exactline.search.margins import margin_growth
from exactline.search.network import BACK, FRONT
from exactline.search.tally import Tally, breach, count

Small = NDArray[np.int32]

# The entries of Walk.levels. TARGET is LEVEL in whole ticks, and CHANGE the move's energy so far.
TEMPERATURE, LEVEL, TARGET, CHANGE, BEST, FINE = range(6)

# The entries of Walk.counts. MOVES are those beyond the limit. PEAK is a worker who had the
# highest load lately.
STEPS_TAKEN, FAULTS, MOVES, PEAK = range(4)

_NARROW = 12
"""Up to so many stations are all tried for a task. In a wider window, only its quickest workers are."""
_REACH = 2
"""A task that is pushed may go so many stations further. More finds quicker workers, and pushes more."""
_MOST_PUSHED = 20
"""Longer pushes are almost never accepted."""


class Arcs(NamedTuple):
    """The two arrays of the graph that the walk needs. Fewer arrays make its kernels compile sooner."""

    first: Small
    next: Small


class Terms(NamedTuple):
    """What does not change during a run."""

    times: Floats
    """By task and worker. An impossible task takes `unable`, so that the walk can pass through it."""
    unable: float
    longest: float
    """The longest task, at its fastest."""
    quickest: Small
    """For each task, the workers who can do it, by time at their price. The last entry counts them."""
    price: Floats
    earliest: Ints
    latest: Ints
    """Each task's range of stations. Workers beyond the last station are idle."""
    stations: int


class Fines(NamedTuple):
    """What the walk is fined for."""

    tally: Tally
    stays: Small
    """By task and worker: how many moves from today's plan that spares. It may have no rows."""
    fills_all: bool
    """Whether every station needs a task."""
    variances: Floats
    """By task and worker, in whole numbers so that sums never drift. Without `--on-time`, no rows."""
    variance: Floats
    """Each worker's. Its margin is part of their load."""


class Walk(NamedTuple):
    graph: Arcs
    terms: Terms
    rules: Fines | None
    """With None, the kernels are compiled without any code for rules."""
    worker: Small
    """Each task's."""
    tasks: Small
    """Each worker's, up to their `size`."""
    size: Small
    slot: Small
    """Where each task stands among its worker's."""
    station: Small
    """Each worker's."""
    worker_at: Small
    load: Floats
    weight: Floats
    journal: Small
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
def _breach(
    rules: Fines | None, counts: Ints, task: int, worker: int, size: int, sign: int
) -> float:
    if rules is None:
        return 0.0
    more = breach(rules.tally, task, worker, sign) - sign * (rules.fills_all and size == (sign < 0))
    if len(rules.stays) > 0:
        more += max(counts[MOVES] - sign * rules.stays[task, worker], 0) - max(counts[MOVES], 0)
    return float(more)


@inline
def _more_margin(rules: Fines | None, task: int, worker: int, sign: int) -> int:
    if rules is None:
        return 0
    if len(rules.variances) == 0:
        return 0
    before = rules.variance[worker]
    return margin_growth(before, max(before + sign * rules.variances[task, worker], 0.0))


@inline
def task_cost(walk: Walk, task: int, worker: int, sign: int) -> float:
    """Give the change of energy if a worker gains a task, or with a sign of -1 loses it."""
    longer = sign * walk.terms.times[task, worker] + _more_margin(walk.rules, task, worker, sign)
    cost = load_cost(walk, worker, longer)
    more = _breach(walk.rules, walk.counts, task, worker, walk.size[worker], sign)
    return cost + more * walk.levels[FINE] if more != 0 else cost


@inline
def _count_rules(
    rules: Fines | None, counts: Ints, task: int, worker: int, size: int, sign: int
) -> None:
    if rules is None:
        return
    counts[FAULTS] += count(rules.tally, 0, task, worker, sign)
    counts[FAULTS] -= sign * (rules.fills_all and size == (sign > 0))
    if len(rules.stays) > 0:
        counts[MOVES] -= sign * rules.stays[task, worker]
    if len(rules.variances) > 0:
        rules.variance[worker] += sign * rules.variances[task, worker]


@inline
def _count(walk: Walk, task: int, worker: int, sign: int) -> None:
    time = walk.terms.times[task, worker]
    walk.load[worker] += sign * time + _more_margin(walk.rules, task, worker, sign)
    walk.counts[FAULTS] += sign * (time >= walk.terms.unable)
    _count_rules(walk.rules, walk.counts, task, worker, walk.size[worker], sign)


@inline
def attach(walk: Walk, task: int, worker: int) -> None:
    size = walk.size[worker]
    walk.worker[task], walk.slot[task], walk.tasks[worker, size] = worker, size, task
    walk.size[worker] = size + 1
    _count(walk, task, worker, 1)


@inline
def _detach(walk: Walk, task: int) -> None:
    worker = walk.worker[task]
    walk.size[worker] -= 1
    last = walk.tasks[worker, walk.size[worker]]
    walk.tasks[worker, walk.slot[task]], walk.slot[last] = last, walk.slot[task]
    _count(walk, task, worker, -1)


@inline
def give(walk: Walk, task: int, worker: int) -> None:
    """Give a task to a worker, whatever the precedences say."""
    step, old = walk.counts[STEPS_TAKEN], walk.worker[task]
    walk.journal[step, 0], walk.journal[step, 1], walk.counts[STEPS_TAKEN] = task, old, step + 1
    walk.levels[CHANGE] += task_cost(walk, task, old, -1)
    _detach(walk, task)
    walk.levels[CHANGE] += task_cost(walk, task, worker, 1)
    attach(walk, task, worker)


@inline
def undo(walk: Walk, first: int) -> None:
    """Take back the steps from one on."""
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
    """Give the first and the last station that a task's neighbours leave it."""
    graph, first, last = walk.graph, walk.terms.earliest[task], walk.terms.latest[task]
    for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
        first = max(first, station_of(walk, graph.next[BACK, arc]))
    for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
        last = min(last, station_of(walk, graph.next[FRONT, arc]))
    return first, last


@inline
def cheapest(walk: Walk, task: int, first: int, last: int) -> tuple[int, float]:
    """Find the other worker, in a range of stations, to whom a task costs least. There may be none."""
    terms, best, least, tried = walk.terms, -1, np.inf, 0
    first, last = max(first, terms.earliest[task]), min(last, terms.latest[task])
    is_narrow = last - first < _NARROW
    for place in range(last - first + 1 if is_narrow else terms.quickest[task, -1]):
        worker = walk.worker_at[first + place] if is_narrow else terms.quickest[task, place]
        if not is_narrow and (
            terms.price[worker] * terms.times[task, worker] >= least or tried == _NARROW
        ):
            break
        if worker != walk.worker[task] and first <= walk.station[worker] <= last:
            cost, tried = task_cost(walk, task, worker, 1), tried + 1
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
    graph, end = walk.graph, FRONT if walk.station[worker] > station_of(walk, task) else BACK
    step = start = walk.counts[STEPS_TAKEN]
    give(walk, task, worker)
    while step < walk.counts[STEPS_TAKEN]:
        moved, step = walk.journal[step, 0], step + 1
        for arc in range(graph.first[end, moved], graph.first[end, moved + 1]):
            other = graph.next[end, arc]
            if (station_of(walk, other) - station_of(walk, moved)) * (1 - 2 * end) >= 0:
                continue
            if walk.counts[STEPS_TAKEN] - start > _MOST_PUSHED or walk.levels[CHANGE] > limit:
                return False
            first, last = window(walk, other)
            if end == FRONT:
                last = max(last, first + _REACH)
            else:
                first = min(first, last - _REACH)
            taker = cheapest(walk, other, first, last)[0]
            if taker < 0:
                return False
            give(walk, other, taker)
    return True


@inline
def pull(walk: Walk, worker: int, reach: int) -> None:
    """Let a worker take the tasks of the stations nearby, wherever that lowers the energy."""
    here = walk.station[worker]
    for station in range(max(here - reach, 0), min(here + reach + 1, walk.terms.stations)):
        other = walk.worker_at[station]
        for slot in range(walk.size[other] - 1 if other != worker else -1, -1, -1):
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
def walk_to(walk: Walk, worker: int, station: int) -> None:
    """Move a worker along the line. Those in between close up."""
    while walk.station[worker] != station:
        here = walk.station[worker]
        swap_stations(walk, worker, walk.worker_at[here + (1 if station > here else -1)])
