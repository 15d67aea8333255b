"""The verifier's two searches over one worker's loads: for a dearer load, and for a living child.

Both decide one task after the other, first taking it and then leaving it out. Both give a branch up
when a knapsack table shows that its price cannot get high enough.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.proofs.sets import Accepted, compilable, flip, has, is_accepted, lowest

NEVER = 1 << 60
"""The time of a task that a worker cannot do. It is above every cycle time."""
PRICE_LIMIT = 1 << 30
"""The prices of a cut add up to less than this, so the table fits 32 bits."""
FRONT, BACK = 0, 1

_FINE = 1 << 31
"""Rates use times below this, so that a product with a price cannot overflow."""


class Facts(NamedTuple):
    """The line. All of it comes from the user's file."""

    times: Ints
    """By worker and task."""
    order: Ints
    """By end: every task after those that it waits for."""
    waits_for: Ints
    """By end and task: the tasks that must be no further from that end, directly or not."""
    first_twin: Ints
    """For each worker, the first one who has the same times."""
    root: Ints
    """The state with all tasks and all workers."""
    all_tasks: Ints


class Scratch(NamedTuple):
    """The record at hand, and working space."""

    state: Ints
    tasks: Ints
    workers: Ints
    prices: Ints
    """By cut and task."""
    tops: Ints
    """By cut and worker."""
    slacks: Ints
    """By cut: the top prices less the prices."""
    items: Ints
    """The tasks that a search decides, in that order."""
    position: Ints
    unsorted: NDArray[np.int32]
    """The prices, times and numbers of the tasks that are being sorted."""
    time_from: Ints
    table: NDArray[np.int32]
    stack: Ints
    sets: Ints
    """For each depth: the load, and all that precedes it, and all that follows it."""
    child: Ints
    steps_left: Ints


@compilable
def _shift(cycle_time: int, cells: int) -> int:
    """Count the bits that times must lose to be below `cells`. Rounding down lets more fit."""
    shift = 0
    while cycle_time >> shift >= cells:
        shift += 1
    return shift


@compilable
def _fill(scratch: Scratch, times: Ints, prices: Ints, rows: int, shift: int, cells: int) -> None:
    """Compute, from the given last row, the most that the items from each on can fetch in any room."""
    for item in range(rows - 1, -1, -1):
        size, price = times[scratch.items[item]] >> shift, np.int32(prices[scratch.items[item]])
        row, rest = scratch.table[item], scratch.table[item + 1]
        for room in range(size):
            row[room] = rest[room]
        roomy_row, roomy_rest = row[size:], rest[size:]
        for room in range(cells - size):
            roomy_row[room] = max(roomy_rest[room], np.int32(rest[room] + price))


@compilable
def _at_rate(price: int, time: int, room: int) -> int:
    """Bound what a room can fetch at a task's price for time."""
    return min(price * room // time, PRICE_LIMIT) if time > 0 else PRICE_LIMIT


@compilable
def _sort_by_rate(
    scratch: Scratch, times: Ints, prices: Ints, left: Ints, cycle_time: int, fine: int
) -> int:
    """List and count the tasks that fit and have a price, the highest price for time first."""
    own_prices, own_times, own_tasks = scratch.unsorted[0], scratch.unsorted[1], scratch.unsorted[2]
    count = 0
    for task in left:
        scratch.position[task] = len(times)
        if times[task] <= cycle_time and prices[task] > 0:
            own_prices[count], own_times[count] = prices[task], times[task] >> fine
            own_tasks[count] = task
            count += 1
    for this in range(count):
        price, time, ahead = np.int64(own_prices[this]), np.int64(own_times[this]), 0
        for other in range(count):
            # Among equal rates, the earlier task is ahead.
            ahead += own_prices[other] * time + (other < this) > price * own_times[other]
        scratch.items[ahead], scratch.position[own_tasks[this]] = own_tasks[this], ahead
    return count


@compilable
def _table_the_best(
    scratch: Scratch, times: Ints, prices: Ints, count: int, cycle_time: int
) -> int:
    """Fill the table for about two loads' worth of the sorted items, and count those.

    All further items fetch the rate of the first of them at most.
    """
    fine, shift = _shift(cycle_time, _FINE), _shift(cycle_time, scratch.table.shape[1])
    rows = tabled = 0
    while rows < count and tabled <= 2 * cycle_time:
        tabled, rows = tabled + times[scratch.items[rows]], rows + 1
    price, time, cells = 0, 1, (cycle_time >> shift) + 1
    if rows < count:
        price, time = prices[scratch.items[rows]], times[scratch.items[rows]] >> fine
    for cell in range(cells):
        most_room = ((cell + 1) << shift) - 1
        scratch.table[rows, cell] = _at_rate(price, time, most_room >> fine)
    _fill(scratch, times, prices, rows, shift, cells)
    return rows


@compilable
def has_dearer_load(
    facts: Facts, scratch: Scratch, left: Ints, worker: int, prices: Ints, top: int, cycle_time: int
) -> bool:
    """Whether a convex load within the cycle time costs more than `top`. Out of steps, it says yes.

    A convex load holds every task left that lies between two of its own, as any station's load does.
    """
    times, sets, stack = facts.times[worker], scratch.sets, scratch.stack
    fine, shift = _shift(cycle_time, _FINE), _shift(cycle_time, scratch.table.shape[1])
    count = _sort_by_rate(scratch, times, prices, left, cycle_time, fine)
    best = scratch.items[0]
    if count == 0 or _at_rate(prices[best], times[best] >> fine, cycle_time >> fine) <= top:
        return False
    rows = _table_the_best(scratch, times, prices, count, cycle_time)

    for word in range(len(scratch.state)):
        sets[0, 0, word] = sets[0, 1, word] = sets[0, 2, word] = 0
    depth = item = value = 0
    room, steps = cycle_time, scratch.steps_left[0]
    while value <= top and steps > 0:
        steps, task, reach = steps - 1, scratch.items[item], 0
        if item < rows:
            reach = int(scratch.table[item, room >> shift])
        elif item < count:
            reach = _at_rate(prices[task], times[task] >> fine, room >> fine)
        if value + reach <= top:
            if depth == 0:
                scratch.steps_left[0] = steps
                return False
            depth -= 1
            item, room, value = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            continue
        item += 1
        if times[task] > room or has(sets[depth, 0], task):
            continue
        # Take the task, with all tasks that then lie between. None may have been left out before.
        rest, gain = room - times[task], prices[task]
        if item <= rows and value + gain + scratch.table[item, rest >> shift] <= top:
            continue
        for word in range(len(scratch.state)):
            load = sets[depth, 0, word] | (task >> 5 == word) << (task & 31)
            before = sets[depth, 1, word] | facts.waits_for[FRONT, task, word]
            after = sets[depth, 2, word] | facts.waits_for[BACK, task, word]
            sets[depth + 1, 1, word], sets[depth + 1, 2, word] = before, after
            between = before & after & scratch.state[word] & ~load
            sets[depth + 1, 0, word] = load | between
            while between != 0 and rest >= 0:
                other, between = 32 * word + lowest(between), between & (between - 1)
                rest = rest - times[other] if scratch.position[other] >= item else -1
                gain += prices[other]
        if rest >= 0:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = item, room, value
            depth, room, value = depth + 1, rest, value + gain
    scratch.steps_left[0] = steps
    return True


@compilable
def _is_ready(facts: Facts, left: Ints, end: int, task: int) -> bool:
    """Whether a task waits for none of a set of tasks."""
    waiting = 0
    for word in range(len(left)):
        waiting |= facts.waits_for[end, task, word] & left[word]
    return waiting == 0


@compilable
def _list_within_reach(
    facts: Facts, scratch: Scratch, times: Ints, end: int, cycle_time: int
) -> int:
    """List and count the tasks that fit one load along with all that they wait for, in that order."""
    beyond, count = scratch.child, 0
    for word in range(len(beyond)):
        beyond[word] = scratch.state[word]
    for task in facts.order[end]:
        if has(beyond, task) and _is_ready(facts, beyond, end, task):
            time = times[task]
            for earlier in scratch.items[:count]:
                time = min(time + times[earlier] * has(facts.waits_for[end, task], earlier), NEVER)
            if time <= cycle_time:
                flip(beyond, task)
                scratch.items[count], count = task, count + 1
    return count


@compilable
def _is_cut_off(scratch: Scratch, depth: int, worker: int, cuts: int) -> bool:
    """Whether the load on the stack leaves more, by some cut's prices, than the other workers carry."""
    for cut in range(cuts):
        slack = scratch.slacks[cut] - scratch.tops[cut, worker]
        for level in range(depth):
            slack += scratch.prices[cut, scratch.items[scratch.stack[level, 0]]]
        if slack < 0:
            return True
    return False


@compilable
def has_living_child(
    facts: Facts,
    scratch: Scratch,
    accepted: Accepted,
    worker: int,
    end: int,
    cuts: int,
    cycle_time: int,
) -> bool:
    """Whether the worker has a maximal load at this end whose child is not known to be dead.

    A maximal load has a task, and no further task that is ready would fit. Out of steps, it says yes.
    """
    times, prices, stack, child = (
        facts.times[worker],
        scratch.prices[0],
        scratch.stack,
        scratch.child,
    )
    count = _list_within_reach(facts, scratch, times, end, cycle_time)
    shift = _shift(cycle_time, scratch.table.shape[1])
    for cell in range(scratch.table.shape[1]):
        scratch.table[count, cell] = 0
    _fill(scratch, times, prices, count, shift, (cycle_time >> shift) + 1)
    scratch.time_from[count] = 0
    for item in range(count - 1, -1, -1):
        scratch.time_from[item] = min(
            scratch.time_from[item + 1] + times[scratch.items[item]], NEVER
        )

    for word in range(len(child)):
        child[word] = scratch.state[word]
    flip(child, len(times) + worker)
    depth = item = value = 0
    need, room, shortest_left_out = scratch.tops[0, worker] - scratch.slacks[0], cycle_time, NEVER
    while scratch.steps_left[0] > 0:
        scratch.steps_left[0] -= 1
        # A load that is not worth the need is cut off. One with room for a task left out is not maximal.
        is_open = value + scratch.table[item, room >> shift] >= need
        is_open &= room - scratch.time_from[item] < shortest_left_out
        if is_open and item < count:
            task = scratch.items[item]
            if times[task] <= room and _is_ready(facts, child, end, task):
                stack[depth, 0], stack[depth, 1] = item, shortest_left_out
                depth, room, value = depth + 1, room - times[task], value + prices[task]
                flip(child, task)
            item += 1
            continue
        if depth == 0:
            return False
        if (
            is_open
            and not _is_cut_off(scratch, depth, worker, cuts)
            and not _is_dead(facts, scratch, accepted, cycle_time)
        ):
            return True
        depth -= 1
        item, task = stack[depth, 0] + 1, scratch.items[stack[depth, 0]]
        room, value = room + times[task], value - prices[task]
        shortest_left_out = min(stack[depth, 1], times[task])
        flip(child, task)
    return True


@compilable
def _is_dead(facts: Facts, scratch: Scratch, accepted: Accepted, cycle_time: int) -> bool:
    """A child is dead if it has been accepted, or has tasks and no worker."""
    if is_accepted(accepted, scratch.child, cycle_time):
        return True
    workers, tasks = facts.times.shape
    has_tasks = has_workers = False
    for task in range(tasks):
        has_tasks |= has(scratch.child, task)
    for worker in range(workers):
        has_workers |= has(scratch.child, tasks + worker)
    return has_tasks and not has_workers
