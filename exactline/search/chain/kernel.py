"""The depth-first search over sets of workers on a chain, and its Lagrangian bound.

A *state* is the workers left and a position. Relax "each worker once" with a multiplier for each worker
class, and the limit on stations with one more. A station then costs its worker's multiplier plus that
last one, and what remains is a shortest path over the positions. The state's *capacity* is what its
workers and stations are worth, and its *slack* is the capacity less the cost of that path. A negative
slack refutes the state. Multipliers are whole numbers, so that this test is exact.

Two things tighten the path. The last worker of a class does not take two stations in a row. And it
keeps to *live* positions: those that, under the parent's multipliers, lie on a path within the capacity.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import copy
from exactline.search.chain.reach import Reaches
from exactline.search.exact.memory import Memory, is_refuted, mark_refuted
from exactline.search.network import Network

SCALE = 1 << 24
"""The mean cost of a station. Slacks are in proportion to the multipliers, so these are kept to one scale."""
UNREACHABLE = 1 << 50
"""The cost of a position from which there is no path."""

OPEN, FOUND, REFUTED = range(3)
"""The outcomes of a kernel call."""
DEPTH, IS_BOUNDED, WORK, STATIONS_USED = range(4)
"""The entries of `Space.status`."""


class Tuning(NamedTuple):
    """The subgradient optimisation at one state."""

    rounds: int
    step_length: float
    """The length of the first step, in Polyak steps."""
    cooling: float
    """The factor by which it shrinks after each round that does not lower the slack."""
    overshoot: float
    """How far below a slack of 0 a step aims, in mean costs of a station."""
    momentum: float
    """The share of the last direction that the next one keeps, which damps the zigzag."""


class Paths(NamedTuple):
    """By position: the two cheapest ways to the end that begin with different worker classes."""

    cost: Ints
    worker_class: Ints
    second_cost: Ints
    second_class: Ints
    barred: Ints
    """The class that must take the second way if it has just had a station, or -1."""


class Space(NamedTuple):
    """All that one search works with. Counters are by worker class, with the stations' last."""

    reaches: Reaches
    left: Ints
    """The counters of the state at hand."""
    key: Ints
    """The same, packed for the memory. Counter c is at bit `shift[c]` of `word[c]`."""
    word: Ints
    shift: Ints
    memory: Memory
    """In place of a cycle time, it keeps the furthest position at which a key is refuted."""
    positions: Ints
    """By depth."""
    order: Ints
    """By depth: the worker class that was chosen there."""
    multipliers: Ints
    """By depth and counter: those that left the least slack."""
    costs_to_go: Ints
    """By depth and position, under those multipliers."""
    slacks: Ints
    """By depth and worker class: the slack of that child. It is negative once pruned or searched."""
    paths: Paths
    live: Ints
    """The live positions, in rising order."""
    free: Ints
    """The worker classes that have a worker left."""
    trial: Ints
    """By counter: the multipliers of the round at hand."""
    uses: Ints
    """By counter: how often the shortest path uses it."""
    direction: Floats
    status: Ints


def make_space(network: Network, reaches: Reaches, stations: int, memory: Memory) -> Space:
    """Set up a search at its root, with equal multipliers for all workers."""
    staff, task_words = network.staff, network.graph.beyond.shape[2]
    counters = network.worker_classes + 1
    root = network.root(stations)
    left = ((root[staff.word] >> staff.shift) & staff.mask)[:counters].copy()
    depths, positions = int(left[-1]) + 1, len(reaches)
    multipliers = np.zeros((depths, counters), np.int64)
    multipliers[0, :-1] = SCALE
    return Space(
        reaches=reaches,
        left=left,
        key=root[task_words:].copy(),
        word=staff.word - task_words,
        shift=staff.shift,
        memory=memory,
        positions=np.zeros(depths, np.int64),
        order=np.zeros(depths, np.int64),
        multipliers=multipliers,
        costs_to_go=np.zeros((depths, positions), np.int64),
        slacks=np.zeros((depths, counters - 1), np.int64),
        paths=Paths(*np.zeros((5, positions), np.int64)),
        live=np.zeros(positions, np.int64),
        free=np.zeros(counters, np.int64),
        trial=np.zeros(counters, np.int64),
        uses=np.zeros(counters, np.int64),
        direction=np.zeros(counters),
        status=np.zeros(4, np.int64),
    )


@inline
def _capacity(left: Ints, multipliers: Ints) -> int:
    total = 0
    for counter in range(len(left)):
        total += left[counter] * multipliers[counter]
    return total


@helper
def _find_live_positions(space: Space, depth: int, free: Ints) -> int:
    """List and count the live positions before the end. At the root, that is all that can be reached."""
    start, end = space.positions[depth], len(space.reaches) - 1
    multipliers, capacity = space.trial, _capacity(space.left, space.trial)
    so_far = space.paths.cost
    for position in range(start, end + 1):
        so_far[position] = space.costs_to_go[depth, position] = UNREACHABLE
    so_far[start] = found = 0
    for position in range(start, end):
        spent = so_far[position]
        so_far[position] = space.paths.second_cost[position] = UNREACHABLE
        if spent == UNREACHABLE or (
            depth and spent + space.costs_to_go[depth - 1, position] > capacity
        ):
            continue
        space.live[found] = position
        found += 1
        for worker_class in free:
            reach = space.reaches[position, worker_class]
            if reach > position:
                cost = spent + multipliers[worker_class] + multipliers[-1]
                so_far[reach] = min(so_far[reach], cost)
    space.paths.cost[end] = space.paths.second_cost[end] = space.costs_to_go[depth, end] = 0
    space.status[WORK] += end - start + found * len(free)
    return found


@inline
def _cost_after(paths: Paths, worker_class: int, reach: int) -> int:
    """Give the cost-to-go from where a worker of this class has stopped."""
    cost: int = (
        paths.second_cost[reach] if paths.barred[reach] == worker_class else paths.cost[reach]
    )
    return cost


@helper
def _find_shortest_paths(space: Space, live: Ints, free: Ints) -> None:
    paths, multipliers = space.paths, space.trial
    for index in range(len(live) - 1, -1, -1):
        position = live[index]
        reaches = space.reaches[position]
        # A worker who gets nowhere from here looks these up, and so is never chosen.
        paths.cost[position] = paths.second_cost[position] = UNREACHABLE
        best = second = UNREACHABLE
        best_class = second_class = 0
        for worker_class in free:
            cost = multipliers[worker_class] + _cost_after(
                paths, worker_class, reaches[worker_class]
            )
            if cost < best:
                second, second_class = best, best_class
                best, best_class = cost, worker_class
            elif cost < second:
                second, second_class = cost, worker_class
        paths.cost[position] = min(best + multipliers[-1], UNREACHABLE)
        paths.second_cost[position] = min(second + multipliers[-1], UNREACHABLE)
        paths.worker_class[position], paths.second_class[position] = best_class, second_class
        paths.barred[position] = best_class if space.left[best_class] == 1 else -1
    space.status[WORK] += len(live) * (len(free) + 4) + 10 * len(free)


@helper
def _is_path_a_plan(space: Space, depth: int) -> bool:
    """Count what the shortest path uses. If the state has all that, the path completes `order`."""
    paths, uses = space.paths, space.uses
    for counter in range(len(uses)):
        uses[counter] = 0
    position, previous, is_plan = space.positions[depth], -2, True
    while position < len(space.reaches) - 1:
        is_barred = paths.barred[position] == previous
        previous = paths.second_class[position] if is_barred else paths.worker_class[position]
        position = space.reaches[position, previous]
        uses[previous] += 1
        uses[-1] += 1
        is_plan &= uses[previous] <= space.left[previous] and uses[-1] <= space.left[-1]
        if is_plan:
            space.order[depth + uses[-1] - 1] = previous
    space.status[STATIONS_USED] = depth + uses[-1]
    return is_plan


@helper
def _step(space: Space, length: float, momentum: float) -> None:
    """Raise the multipliers of what the path overuses, lower the others, and restore the scale."""
    trial, direction = space.trial, space.direction
    norm = 1e-9
    for counter in range(len(trial)):
        direction[counter] *= momentum
        direction[counter] += space.uses[counter] - space.left[counter]
        if trial[counter] == 0:
            direction[counter] = max(direction[counter], 0)
        norm += direction[counter] ** 2
    for counter in range(len(trial)):
        change = min(max(length * direction[counter] / norm, -SCALE), SCALE)
        trial[counter] = max(trial[counter] + int(change), 0)
    factor = min(SCALE * space.left[-1] / max(_capacity(space.left, trial), 1), 4)
    for counter in range(len(trial)):
        trial[counter] = int(trial[counter] * factor) if space.left[counter] else 0


@helper
def _rate_children(space: Space, depth: int, free: Ints, capacity: int, is_best: bool) -> bool:
    """Prune the children that this round refutes, and say whether any is left. The best round ranks them."""
    slacks, start = space.slacks[depth], space.positions[depth]
    has_child = False
    for worker_class in free:
        reach = space.reaches[start, worker_class]
        cost = space.trial[worker_class] + space.trial[-1]
        slack = capacity - cost - _cost_after(space.paths, worker_class, reach)
        if slacks[worker_class] >= 0 and (is_best or slack < 0):
            slacks[worker_class] = slack
        has_child |= slacks[worker_class] >= 0
    return has_child


@helper
def _bound(space: Space, tuning: Tuning) -> int:
    """Tune the multipliers of the state at hand, from its parent's, and rate its children."""
    depth = space.status[DEPTH]
    start = space.positions[depth]
    classes = 0
    for worker_class in range(len(space.left) - 1):
        may_stand = space.left[worker_class] > 0 and space.left[-1] > 0
        gains = space.reaches[start, worker_class] > start
        space.slacks[depth, worker_class] = 0 if may_stand and gains else -1
        space.free[classes] = worker_class
        classes += may_stand
    free = space.free[:classes]
    copy(space.multipliers[max(depth - 1, 0)], space.trial)
    live = space.live[: _find_live_positions(space, depth, free)]
    for counter in range(len(space.direction)):
        space.direction[counter] = 0
    least, step_length = UNREACHABLE, tuning.step_length
    for _ in range(tuning.rounds):
        _find_shortest_paths(space, live, free)
        capacity = _capacity(space.left, space.trial)
        slack = capacity - space.paths.cost[start]
        is_best = slack < least
        if is_best:
            least = slack
            copy(space.trial, space.multipliers[depth])
            for position in live:
                space.costs_to_go[depth, position] = space.paths.cost[position]
        else:
            step_length *= tuning.cooling
        if slack >= 0 and _is_path_a_plan(space, depth):
            return FOUND
        if not _rate_children(space, depth, free, capacity, is_best):
            return REFUTED
        _step(space, step_length * (slack + tuning.overshoot * SCALE), tuning.momentum)
    return OPEN


@inline
def _change_counters(space: Space, worker_class: int, change: int) -> None:
    """Use up (-1), or give back (+1), a worker and a station."""
    for counter in (worker_class, len(space.left) - 1):
        space.left[counter] += change
        space.key[space.word[counter]] += change << space.shift[counter]


@kernel
def search(space: Space, tuning: Tuning, work: int) -> int:
    """Search on until there is an outcome, or so much work is done. With 0, only bound the state."""
    status = space.status
    while True:
        depth = status[DEPTH]
        if not status[IS_BOUNDED]:
            status[IS_BOUNDED] = 1
            if _bound(space, tuning) == FOUND:
                return FOUND
        slacks = space.slacks[depth]
        chosen = 0
        for worker_class in range(len(slacks)):
            chosen = worker_class if slacks[worker_class] > slacks[chosen] else chosen
        status[WORK] += 50 + len(slacks)
        if slacks[chosen] < 0:
            mark_refuted(space.memory, space.key, space.positions[depth])
            if depth == 0:
                return REFUTED
            status[DEPTH] -= 1
            _change_counters(space, space.order[depth - 1], 1)
            continue
        if status[WORK] >= work:
            return OPEN
        slacks[chosen] = -1
        space.order[depth] = chosen
        space.positions[depth + 1] = space.reaches[space.positions[depth], chosen]
        _change_counters(space, chosen, -1)
        if is_refuted(space.memory, space.key, space.positions[depth + 1]):
            _change_counters(space, chosen, 1)
        else:
            status[DEPTH] += 1
            status[IS_BOUNDED] = 0
