"""The annealer's moves. Each is given the rise in energy that would still be accepted."""

from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.annealing.walk import (
    CHANGE,
    FAULTS,
    MOVES,
    STEPS_TAKEN,
    TARGET,
    TEMPERATURE,
    Walk,
    cheapest,
    eject,
    give,
    load_cost,
    pull,
    push,
    swap_stations,
    task_cost,
    undo,
    walk_to,
    window,
)
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import helper, inline
from exactline.search.network import BACK, FRONT

_EJECTIONS = 2
"""Tasks that an overloaded receiver tries to pass on."""
_PARTNERS = 3
"""A trade takes the best of so many partners. More make fewer trades, of which more are accepted."""
_LONG_TASK = 0.3
"""In judging a partner, a task counts as at most this share of the target: a longer one would move on."""
_PULL_REACH, _SPLIT_REACH = 3, 2
"""From so many stations away, a newcomer takes the tasks that suit them."""
_SPLIT_ROUNDS = 8
_SPLIT_DRAWS = 6
"""The busiest of so many stations is split, and the lightest of so many is closed for it."""


class MoveShares(NamedTuple):
    """The share of each move. The rest move a task."""

    slides: float
    trades: float
    splits: float
    far: float
    """The share of task moves that go to a quick worker anywhere, rather than to one nearby."""
    allowance: float
    """A task's move is given up once it has cost this much more than would be accepted."""
    trade_allowance: float
    order_heat: float
    """Trades and splits are judged before their stations have settled, so at a higher temperature."""


@inline
def move_task(walk: Walk, mix: MoveShares, allowed: float) -> bool:
    """Move a task, more likely one of an overloaded worker. Its receiver may pass on others."""
    terms, rng = walk.terms, walk.rng
    task = below(rng, len(walk.worker))
    if walk.load[walk.worker[task]] <= walk.levels[TARGET]:
        task = below(rng, len(walk.worker))
    source, (first, last) = walk.worker[task], window(walk, task)
    if uniform(rng) < mix.far:
        taker = terms.quickest[task, int(terms.quickest[task, -1] * uniform(rng) ** 3)]
    else:
        low, high = max(first - 1, terms.earliest[task]), min(last + 1, terms.latest[task])
        taker = walk.worker_at[low + below(rng, high - low + 1)]
        other = walk.worker_at[low + below(rng, high - low + 1)]
        is_quicker = _priced(walk, task, other) < _priced(walk, task, taker)
        taker = other if taker == source or (is_quicker and other != source) else taker
    if (
        taker == source
        or terms.times[task, taker] >= terms.unable
        or not terms.earliest[task] <= walk.station[taker] <= terms.latest[task]
        or _priced(walk, task, taker) + task_cost(walk, task, source, -1) > allowed + mix.allowance
        or not push(walk, task, taker, allowed + mix.allowance)
    ):
        return False
    if _is_pressed(walk, taker, allowed):
        _send_one_back(walk, task, source, allowed)
    for _ in range(_EJECTIONS):
        if _is_pressed(walk, taker, allowed):
            other = walk.tasks[taker, below(rng, walk.size[taker])]
            if other != task:
                eject(walk, other)
    return True


@inline
def _priced(walk: Walk, task: int, worker: int) -> float:
    return float(walk.terms.price[worker] * walk.terms.times[task, worker])


@inline
def _is_pressed(walk: Walk, worker: int, allowed: float) -> bool:
    is_over = (
        walk.load[worker] > walk.levels[TARGET] or walk.counts[FAULTS] > 0 or walk.counts[MOVES] > 0
    )
    return bool(walk.levels[CHANGE] > allowed and is_over and walk.size[worker] > 0)


@inline
def _send_one_back(walk: Walk, task: int, source: int, allowed: float) -> None:
    """Make the move a swap, if any of the receiver's tasks then gets it accepted."""
    taker, best, least = walk.worker[task], -1, allowed - walk.levels[CHANGE]
    for slot in range(walk.size[taker]):
        other = walk.tasks[taker, slot]
        cost = task_cost(walk, other, taker, -1) + task_cost(walk, other, source, 1)
        if cost < least and other != task:
            first, last = window(walk, other)
            if first <= walk.station[source] <= last:
                best, least = other, cost
    if best >= 0:
        give(walk, best, source)


@inline
def slide(walk: Walk) -> None:
    """Move a worker with their tasks as far as precedence allows. That is free, and keeps the order fluid."""
    graph, first, last = walk.graph, 0, walk.terms.stations - 1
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
    walk_to(walk, worker, first + below(walk.rng, last - first + 1))


@inline
def _swap_weights(walk: Walk, first: int, second: int) -> None:
    """A weight stays with its station, or a trade would be a way round it."""
    target, step = walk.levels[TARGET], walk.weight[second] - walk.weight[first]
    over = max(walk.load[first] - target, 0.0) - max(walk.load[second] - target, 0.0)
    walk.levels[CHANGE] += step * over
    walk.weight[first], walk.weight[second] = walk.weight[second], walk.weight[first]


@inline
def _takeover(walk: Walk, worker: int, newcomer: int) -> float:
    """Estimate how much longer a newcomer would take for a worker's tasks."""
    times, cap, extra = walk.terms.times, _LONG_TASK * walk.levels[TARGET], 0.0
    for slot in range(walk.size[worker]):
        task = walk.tasks[worker, slot]
        extra += min(times[task, newcomer], cap) - times[task, worker]
    return extra


@helper
def trade(walk: Walk, mix: MoveShares, allowed: float) -> bool:
    """Let two workers trade stations. Tasks that suit a newcomer badly move on, and others come."""
    rng, levels, journal = walk.rng, walk.levels, walk.journal
    first = walk.worker_at[below(rng, walk.terms.stations)]
    second = walk.worker_at[below(rng, walk.terms.stations)]
    first, second, least = second if walk.weight[second] > walk.weight[first] else first, -1, np.inf
    for _ in range(_PARTNERS):
        other = below(rng, len(walk.load))
        extra = _takeover(walk, first, other) + _takeover(walk, other, first)
        if other != first and extra < least:
            second, least = other, extra
    if second < 0:
        return False
    own, both = walk.size[first], walk.size[first] + walk.size[second]
    for step in range(both):
        journal[step, 0] = walk.tasks[first, step] if step < own else walk.tasks[second, step - own]
    _swap_weights(walk, first, second)
    for step in range(both):
        give(walk, journal[step, 0], second if step < own else first)
    swap_stations(walk, first, second)
    for step in range(both):
        eject(walk, journal[step, 0])
    for turn in range(3):
        if not allowed < levels[CHANGE] <= allowed + mix.trade_allowance:
            break
        if turn < 2:
            pull(walk, second if turn else first, _PULL_REACH)
        else:
            _shove(walk, first if walk.load[first] > walk.load[second] else second, mix.allowance)
    if levels[CHANGE] <= allowed:
        return True
    undo(walk, 0)
    swap_stations(walk, first, second)
    _swap_weights(walk, first, second)
    return False


@inline
def _shove(walk: Walk, worker: int, allowance: float) -> None:
    """Push one of a worker's longer tasks a little beyond its window, if that lowers the energy."""
    rng, times, size = walk.rng, walk.terms.times, walk.size[worker]
    if size == 0:
        return
    task = walk.tasks[worker, below(rng, size)]
    for _ in range(3):
        other = walk.tasks[worker, below(rng, size)]
        task = other if times[other, worker] > times[task, worker] else task
    (first, last), beyond = window(walk, task), 1 + below(rng, _PULL_REACH)
    taker, cost = cheapest(walk, task, first - beyond, last + beyond)
    start, before = walk.counts[STEPS_TAKEN], walk.levels[CHANGE]
    if cost + task_cost(walk, task, worker, -1) >= 0:
        return
    if not push(walk, task, taker, before + allowance) or walk.levels[CHANGE] >= before:
        undo(walk, start)
        walk.levels[CHANGE] = before


@helper
def split(walk: Walk, allowed: float) -> bool:
    """Close a light station, and let its worker share the tasks of a busy one.

    Work spreads along the line only slowly. Without this move, one part of it ends up short of stations.
    """
    rng, stations, nudge = walk.rng, walk.terms.stations, -walk.levels[TEMPERATURE]
    busy, light = walk.worker_at[below(rng, stations)], walk.worker_at[below(rng, stations)]
    for _ in range(_SPLIT_DRAWS):
        other = walk.worker_at[below(rng, stations)]
        busy = other if load_cost(walk, other, nudge) < load_cost(walk, busy, nudge) else busy
        other = walk.worker_at[below(rng, stations)]
        is_lighter = walk.load[other] * walk.weight[other] < walk.load[light] * walk.weight[light]
        light = other if is_lighter else light
    home = walk.station[light]
    if busy != light and _close(walk, light):
        walk_to(walk, light, walk.station[busy] - (home < walk.station[busy]) + below(rng, 2))
        for _ in range(_SPLIT_ROUNDS):
            size = walk.size[light]
            pull(walk, light, _SPLIT_REACH)
            if walk.size[light] == size:
                break
        if walk.levels[CHANGE] <= allowed:
            return True
    undo(walk, 0)
    walk_to(walk, light, home)
    return False


@inline
def _close(walk: Walk, worker: int) -> bool:
    """Hand out all of a worker's tasks, the outer ones first."""
    while walk.size[worker] > 0:
        size = walk.size[worker]
        for slot in range(size - 1, -1, -1):
            task = walk.tasks[worker, slot]
            first, last = window(walk, task)
            taker = cheapest(walk, task, first, last)[0]
            if taker >= 0:
                give(walk, task, taker)
        if walk.size[worker] == size:
            return False
    return True
