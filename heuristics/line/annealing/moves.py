"""The annealer's neighbourhoods: task moves with ejections, slides, trades and splits.

The Metropolis rule is applied with a `threshold` that is drawn before the move: the highest rise in
energy that will be accepted. So a compound move can be given up as soon as it is hopeless.
"""

from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.annealing.walk import (
    DELTA,
    EXCESS_MOVES,
    STEPS_TAKEN,
    TARGET,
    TEMPERATURE,
    VIOLATIONS,
    Walk,
    cheapest,
    eject,
    give,
    load_cost,
    pull,
    push,
    relocate_worker,
    swap_stations,
    task_cost,
    undo,
    window,
)
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import helper, inline
from exactline.search.network import BACK, FRONT

_EJECTIONS = 2
"""How many tasks an overloaded receiver tries to pass on."""
_PARTNERS = 3
"""A trade takes the best of so many partners. More make fewer trades, of which more are accepted."""
_LONG_TASK = 0.3
"""In judging a partner, a task counts as at most this share of the target: a longer one would move on."""
_PULL_REACH = 3
"""After a trade, a newcomer takes the tasks that suit them from up to so many stations away."""
_SPLIT_REACH = 2
"""After a split, the new station takes tasks from up to so many stations away."""
_SPLIT_ROUNDS = 8
"""The most passes in which the worker of a new station takes tasks from its neighbours."""
_SPLIT_DRAWS = 6
"""The busiest of so many stations is split, and the lightest of so many is closed for it."""


class MoveShares(NamedTuple):
    """The probability of each neighbourhood, and its settings. All other moves move a task."""

    slides: float
    trades: float
    splits: float
    far: float
    """The share of task moves that go to a quick worker anywhere, rather than to one nearby."""
    allowance: float
    """A task's move is given up once it has cost this much more than would be accepted."""
    trade_allowance: float
    """A trade is repaired further only while it is within this much of being accepted."""
    order_heat: float
    """Trades and splits are judged before their stations have settled, so at a higher temperature."""


@inline
def move_task(walk: Walk, shares: MoveShares, threshold: float) -> bool:
    """Move a task, more likely one of an overloaded worker. Its receiver may pass on others."""
    terms, rng = walk.terms, walk.rng
    task = below(rng, len(walk.worker))
    if walk.load[walk.worker[task]] <= walk.levels[TARGET]:
        task = below(rng, len(walk.worker))
    source = walk.worker[task]
    first, last = window(walk, task)
    if uniform(rng) < shares.far:
        receiver = terms.quickest[task, int(terms.quickest[task, -1] * uniform(rng) ** 3)]
    else:
        low, high = max(first - 1, terms.earliest[task]), min(last + 1, terms.latest[task])
        receiver = walk.worker_at[low + below(rng, high - low + 1)]
        other = walk.worker_at[low + below(rng, high - low + 1)]
        is_quicker = _priced_time(walk, task, other) < _priced_time(walk, task, receiver)
        receiver = other if receiver == source or (is_quicker and other != source) else receiver
    if (
        receiver == source
        or terms.times[task, receiver] >= terms.unable
        or not terms.earliest[task] <= walk.station[receiver] <= terms.latest[task]
        or _priced_time(walk, task, receiver) + task_cost(walk, task, source, -1)
        > threshold + shares.allowance
        or not push(walk, task, receiver, threshold + shares.allowance)
    ):
        return False
    if _needs_relief(walk, receiver, threshold):
        _send_one_back(walk, task, source, threshold)
    for _ in range(_EJECTIONS):
        if _needs_relief(walk, receiver, threshold):
            other = walk.tasks[receiver, below(rng, walk.size[receiver])]
            if other != task:
                eject(walk, other)
    return True


@inline
def _priced_time(walk: Walk, task: int, worker: int) -> float:
    return float(walk.terms.price[worker] * walk.terms.times[task, worker])


@inline
def _needs_relief(walk: Walk, worker: int, threshold: float) -> bool:
    """Whether the move would be rejected as it stands, and the worker might mend that by shedding a task."""
    is_over = (
        walk.load[worker] > walk.levels[TARGET]
        or walk.counts[VIOLATIONS] > 0
        or walk.counts[EXCESS_MOVES] > 0
    )
    return bool(walk.levels[DELTA] > threshold and is_over and walk.size[worker] > 0)


@inline
def _send_one_back(walk: Walk, task: int, source: int, threshold: float) -> None:
    """Make the move a swap, if any of the receiver's tasks then gets it accepted."""
    receiver = walk.worker[task]
    best = -1
    least = threshold - walk.levels[DELTA]
    for slot in range(walk.size[receiver]):
        other = walk.tasks[receiver, slot]
        cost = task_cost(walk, other, receiver, -1) + task_cost(walk, other, source, 1)
        if cost < least and other != task:
            first, last = window(walk, other)
            if first <= walk.station[source] <= last:
                best, least = other, cost
    if best >= 0:
        give(walk, best, source)


@inline
def slide(walk: Walk) -> None:
    """Move a worker with their tasks as far as precedence allows. That is free, and keeps the order fluid."""
    graph = walk.graph
    first = 0
    last = walk.terms.stations - 1
    worker = walk.worker_at[below(walk.rng, last + 1)]
    for slot in range(walk.size[worker]):
        task = walk.tasks[worker, slot]
        for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
            other = walk.worker[graph.next[BACK, arc]]
            first = first if other == worker else max(first, walk.station[other] + 1)
        for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
            other = walk.worker[graph.next[FRONT, arc]]
            last = last if other == worker else min(last, walk.station[other] - 1)
        if first == last:
            return
    relocate_worker(walk, worker, first + below(walk.rng, last - first + 1))


@inline
def _swap_weights(walk: Walk, first: int, second: int) -> None:
    """Swap two workers' overload weights, so that a trade cannot shake off a station's weight."""
    target = walk.levels[TARGET]
    step = walk.weight[second] - walk.weight[first]
    over = max(walk.load[first] - target, 0.0) - max(walk.load[second] - target, 0.0)
    walk.levels[DELTA] += step * over
    walk.weight[first], walk.weight[second] = walk.weight[second], walk.weight[first]


@inline
def _takeover_time(walk: Walk, worker: int, newcomer: int) -> float:
    """Estimate how much longer a newcomer would take for a worker's tasks."""
    times = walk.terms.times
    cap = _LONG_TASK * walk.levels[TARGET]
    extra = 0.0
    for slot in range(walk.size[worker]):
        task = walk.tasks[worker, slot]
        extra += min(times[task, newcomer], cap) - times[task, worker]
    return extra


@helper
def trade(walk: Walk, shares: MoveShares, threshold: float) -> bool:
    """Let two workers trade stations. Tasks that suit a newcomer badly move on, and others come."""
    rng = walk.rng
    levels = walk.levels
    journal = walk.journal
    first = walk.worker_at[below(rng, walk.terms.stations)]
    second = walk.worker_at[below(rng, walk.terms.stations)]
    first = second if walk.weight[second] > walk.weight[first] else first
    second = -1
    least = np.inf
    for _ in range(_PARTNERS):
        other = below(rng, len(walk.load))
        extra = _takeover_time(walk, first, other) + _takeover_time(walk, other, first)
        if other != first and extra < least:
            second, least = other, extra
    if second < 0:
        return False
    own = walk.size[first]
    both = walk.size[first] + walk.size[second]
    for step in range(both):
        journal[step, 0] = walk.tasks[first, step] if step < own else walk.tasks[second, step - own]
    _swap_weights(walk, first, second)
    for step in range(both):
        give(walk, journal[step, 0], second if step < own else first)
    swap_stations(walk, first, second)
    for step in range(both):
        eject(walk, journal[step, 0])
    for turn in range(3):
        if not threshold < levels[DELTA] <= threshold + shares.trade_allowance:
            break
        if turn < 2:
            pull(walk, second if turn else first, _PULL_REACH)
        else:
            _push_long_task(
                walk, first if walk.load[first] > walk.load[second] else second, shares.allowance
            )
    if levels[DELTA] <= threshold:
        return True
    undo(walk, 0)
    swap_stations(walk, first, second)
    _swap_weights(walk, first, second)
    return False


@inline
def _push_long_task(walk: Walk, worker: int, allowance: float) -> None:
    """Push one of a worker's longer tasks a little beyond its window, if that lowers the energy."""
    rng = walk.rng
    times = walk.terms.times
    size = walk.size[worker]
    if size == 0:
        return
    task = walk.tasks[worker, below(rng, size)]
    for _ in range(3):
        other = walk.tasks[worker, below(rng, size)]
        task = other if times[other, worker] > times[task, worker] else task
    first, last = window(walk, task)
    beyond = 1 + below(rng, _PULL_REACH)
    receiver, cost = cheapest(walk, task, first - beyond, last + beyond)
    start, before = walk.counts[STEPS_TAKEN], walk.levels[DELTA]
    if cost + task_cost(walk, task, worker, -1) >= 0:
        return
    if not push(walk, task, receiver, before + allowance) or walk.levels[DELTA] >= before:
        undo(walk, start)
        walk.levels[DELTA] = before


@helper
def split(walk: Walk, threshold: float) -> bool:
    """Close a light station, and let its worker share the tasks of a busy one.

    Work spreads along the line only slowly. Without this move, one part of it ends up short of stations.
    """
    rng = walk.rng
    stations = walk.terms.stations
    nudge = -walk.levels[TEMPERATURE]
    busy, light = walk.worker_at[below(rng, stations)], walk.worker_at[below(rng, stations)]
    for _ in range(_SPLIT_DRAWS):
        other = walk.worker_at[below(rng, stations)]
        busy = other if load_cost(walk, other, nudge) < load_cost(walk, busy, nudge) else busy
        other = walk.worker_at[below(rng, stations)]
        is_lighter = walk.load[other] * walk.weight[other] < walk.load[light] * walk.weight[light]
        light = other if is_lighter else light
    home = walk.station[light]
    if busy != light and _close(walk, light):
        relocate_worker(
            walk, light, walk.station[busy] - (home < walk.station[busy]) + below(rng, 2)
        )
        for _ in range(_SPLIT_ROUNDS):
            size = walk.size[light]
            pull(walk, light, _SPLIT_REACH)
            if walk.size[light] == size:
                break
        if walk.levels[DELTA] <= threshold:
            return True
    undo(walk, 0)
    relocate_worker(walk, light, home)
    return False


@inline
def _close(walk: Walk, worker: int) -> bool:
    """Hand out all of a worker's tasks, the outer ones first."""
    while walk.size[worker] > 0:
        size = walk.size[worker]
        for slot in range(size - 1, -1, -1):
            task = walk.tasks[worker, slot]
            first, last = window(walk, task)
            receiver = cheapest(walk, task, first, last)[0]
            if receiver >= 0:
                give(walk, task, receiver)
        if walk.size[worker] == size:
            return False
    return True
