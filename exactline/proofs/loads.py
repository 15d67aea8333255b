"""The verifier's two branch-and-bound searches over one worker's loads.

One solves the pricing subproblem: it looks for a load whose tasks' prices exceed the worker's dual
value. The other looks for a child of a state that is not refuted. Both decide one task after the
other, first taking it and then leaving it out, and prune by the bound from a knapsack table.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.proofs.sets import Accepted, compilable, flip, has, is_accepted, lowest

NEVER = 1 << 60
"""The time of a task that a worker cannot do. It is above every cycle time."""
PRICE_LIMIT = 1 << 30
"""The task prices of a dual solution add up to less than this, so the table fits 32 bits."""
FRONT, BACK = 0, 1
_LOAD, _BEFORE, _AFTER = range(3)
"""The three sets that `Scratch.sets` has for each depth."""

_RATE_TIME_LIMIT = 1 << 31
"""Ratios of price to time use times below this, so that a product with a price cannot overflow."""


class LineData(NamedTuple):
    """The line. All of it comes from the user's file."""

    times: Ints
    """By worker and task."""
    order: Ints
    """By end: every task after those that it waits for."""
    waits_for: Ints
    """By end and task: the tasks that must be no further from that end, directly or not."""
    worker_class: Ints
    """By worker: their class, as the number of the first worker who has the same times."""
    root: Ints
    """The state with all tasks and all workers."""
    all_tasks: Ints


class Scratch(NamedTuple):
    """The record at hand, and working space."""

    state: Ints
    tasks: Ints
    workers: Ints
    prices: Ints
    """By dual solution and task: the task's price."""
    worker_values: Ints
    """By dual solution and worker: the worker's dual value, which no load of theirs may exceed in price."""
    slacks: Ints
    """By dual solution: the sum of the workers' values less the sum of the tasks' prices."""
    items: Ints
    """The tasks that a search decides, in that order."""
    position: Ints
    """By task: its index in `items`."""
    unsorted: NDArray[np.int32]
    """The prices, times and numbers of the tasks that are being sorted."""
    time_from: Ints
    """By item: the total time of the items from that one on."""
    table: NDArray[np.int32]
    """By item and rounded capacity: a bound on the price of a load from the items from that one on."""
    stack: Ints
    """By depth: what a search needs to backtrack."""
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
def _fill_knapsack_table(
    scratch: Scratch, times: Ints, prices: Ints, rows: int, shift: int, cells: int
) -> None:
    """Fill the knapsack table by dynamic programming, from the row `rows`, which is given, up to row 0."""
    for item in range(rows - 1, -1, -1):
        size = times[scratch.items[item]] >> shift
        price = np.int32(prices[scratch.items[item]])
        row = scratch.table[item]
        rest = scratch.table[item + 1]
        for room in range(size):
            row[room] = rest[room]
        roomy_row, roomy_rest = row[size:], rest[size:]
        for room in range(cells - size):
            roomy_row[room] = max(roomy_rest[room], np.int32(rest[room] + price))


@compilable
def _at_rate(price: int, time: int, room: int) -> int:
    """Bound the price of a load within `room`, if no task has a higher ratio than `price / time`."""
    return min(price * room // time, PRICE_LIMIT) if time > 0 else PRICE_LIMIT


@compilable
def _sort_by_rate(
    scratch: Scratch, times: Ints, prices: Ints, left: Ints, cycle_time: int, rate_shift: int
) -> int:
    """List and count the tasks that fit and have a price, the highest price for time first."""
    own_prices, own_times, own_tasks = scratch.unsorted[0], scratch.unsorted[1], scratch.unsorted[2]
    count = 0
    for task in left:
        scratch.position[task] = len(times)
        if times[task] <= cycle_time and prices[task] > 0:
            own_prices[count], own_times[count] = prices[task], times[task] >> rate_shift
            own_tasks[count] = task
            count += 1
    for this in range(count):
        price = np.int64(own_prices[this])
        time = np.int64(own_times[this])
        ahead = 0
        for other in range(count):
            # Among equal rates, the earlier task is ahead.
            ahead += own_prices[other] * time + (other < this) > price * own_times[other]
        scratch.items[ahead] = own_tasks[this]
        scratch.position[own_tasks[this]] = ahead
    return count


@compilable
def _fill_for_best_items(
    scratch: Scratch, times: Ints, prices: Ints, count: int, cycle_time: int
) -> int:
    """Fill the table for about two loads' worth of the sorted items, and count those.

    All further items are bounded by the ratio of price to time of the first of them.
    """
    rate_shift = _shift(cycle_time, _RATE_TIME_LIMIT)
    shift = _shift(cycle_time, scratch.table.shape[1])
    rows = tabled = 0
    while rows < count and tabled <= 2 * cycle_time:
        tabled = tabled + times[scratch.items[rows]]
        rows = rows + 1
    price = 0
    time = 1
    cells = (cycle_time >> shift) + 1
    if rows < count:
        price = prices[scratch.items[rows]]
        time = times[scratch.items[rows]] >> rate_shift
    for cell in range(cells):
        most_room = ((cell + 1) << shift) - 1
        scratch.table[rows, cell] = _at_rate(price, time, most_room >> rate_shift)
    _fill_knapsack_table(scratch, times, prices, rows, shift, cells)
    return rows


@compilable
def has_violating_load(
    data: LineData,
    scratch: Scratch,
    left: Ints,
    worker: int,
    prices: Ints,
    worker_value: int,
    cycle_time: int,
) -> bool:
    """Whether a convex load within the cycle time has a price above the worker's dual value.

    Out of steps, it says yes. A convex load holds every task left that lies between two of its own,
    as any station's load does.
    """
    times = data.times[worker]
    sets = scratch.sets
    stack = scratch.stack
    rate_shift = _shift(cycle_time, _RATE_TIME_LIMIT)
    shift = _shift(cycle_time, scratch.table.shape[1])
    count = _sort_by_rate(scratch, times, prices, left, cycle_time, rate_shift)
    best = scratch.items[0]
    if (
        count == 0
        or _at_rate(prices[best], times[best] >> rate_shift, cycle_time >> rate_shift)
        <= worker_value
    ):
        return False
    rows = _fill_for_best_items(scratch, times, prices, count, cycle_time)

    for word in range(len(scratch.state)):
        sets[0, _LOAD, word] = sets[0, _BEFORE, word] = sets[0, _AFTER, word] = 0
    depth = item = value = 0
    room = cycle_time
    steps = scratch.steps_left[0]
    while value <= worker_value and steps > 0:
        steps = steps - 1
        task = scratch.items[item]
        reach = 0
        if item < rows:
            reach = int(scratch.table[item, room >> shift])
        elif item < count:
            reach = _at_rate(prices[task], times[task] >> rate_shift, room >> rate_shift)
        if value + reach <= worker_value:
            if depth == 0:
                scratch.steps_left[0] = steps
                return False
            depth -= 1
            item, room, value = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            continue
        item += 1
        if times[task] > room or has(sets[depth, _LOAD], task):
            continue
        # Take the task, with all tasks that then lie between. None may have been left out before.
        rest = room - times[task]
        gain = prices[task]
        if item <= rows and value + gain + scratch.table[item, rest >> shift] <= worker_value:
            continue
        for word in range(len(scratch.state)):
            # Add the task's bit if it lies in this word: branch-free, as this is the innermost loop.
            load = sets[depth, _LOAD, word] | (task >> 5 == word) << (task & 31)
            before = sets[depth, _BEFORE, word] | data.waits_for[FRONT, task, word]
            after = sets[depth, _AFTER, word] | data.waits_for[BACK, task, word]
            sets[depth + 1, _BEFORE, word], sets[depth + 1, _AFTER, word] = before, after
            between = before & after & scratch.state[word] & ~load
            sets[depth + 1, _LOAD, word] = load | between
            while between != 0 and rest >= 0:
                other = 32 * word + lowest(between)
                between = between & (between - 1)
                rest = rest - times[other] if scratch.position[other] >= item else -1
                gain += prices[other]
        if rest >= 0:
            stack[depth, 0] = item
            stack[depth, 1] = room
            stack[depth, 2] = value
            depth = depth + 1
            room = rest
            value = value + gain
    scratch.steps_left[0] = steps
    return True


@compilable
def _is_ready(data: LineData, left: Ints, end: int, task: int) -> bool:
    """Whether a task waits for none of a set of tasks."""
    waiting = 0
    for word in range(len(left)):
        waiting |= data.waits_for[end, task, word] & left[word]
    return waiting == 0


@compilable
def _list_within_reach(
    data: LineData, scratch: Scratch, times: Ints, end: int, cycle_time: int
) -> int:
    """List and count the tasks that fit one load along with all that they wait for, in that order."""
    beyond = scratch.child
    count = 0
    for word in range(len(beyond)):
        beyond[word] = scratch.state[word]
    for task in data.order[end]:
        if has(beyond, task) and _is_ready(data, beyond, end, task):
            time = times[task]
            for earlier in scratch.items[:count]:
                time = min(time + times[earlier] * has(data.waits_for[end, task], earlier), NEVER)
            if time <= cycle_time:
                flip(beyond, task)
                scratch.items[count] = task
                count = count + 1
    return count


@compilable
def _is_refuted_by_duals(scratch: Scratch, depth: int, worker: int, duals: int) -> bool:
    """Whether a dual solution refutes the child that the load on the stack leaves.

    It does if the prices of the child's tasks add up to more than the values of its workers.
    """
    for dual in range(duals):
        slack = scratch.slacks[dual] - scratch.worker_values[dual, worker]
        for level in range(depth):
            slack += scratch.prices[dual, scratch.items[scratch.stack[level, 0]]]
        if slack < 0:
            return True
    return False


@compilable
def has_unrefuted_child(
    data: LineData,
    scratch: Scratch,
    accepted: Accepted,
    worker: int,
    end: int,
    duals: int,
    cycle_time: int,
) -> bool:
    """Whether the worker has a maximal load at this end whose child is not known to be refuted.

    A maximal load has a task, and no further task that is ready would fit. Out of steps, it says yes.
    """
    times = data.times[worker]
    prices = scratch.prices[0]
    stack = scratch.stack
    child = scratch.child
    count = _list_within_reach(data, scratch, times, end, cycle_time)
    shift = _shift(cycle_time, scratch.table.shape[1])
    for cell in range(scratch.table.shape[1]):
        scratch.table[count, cell] = 0
    _fill_knapsack_table(scratch, times, prices, count, shift, (cycle_time >> shift) + 1)
    scratch.time_from[count] = 0
    for item in range(count - 1, -1, -1):
        scratch.time_from[item] = min(
            scratch.time_from[item + 1] + times[scratch.items[item]], NEVER
        )

    for word in range(len(child)):
        child[word] = scratch.state[word]
    flip(child, len(times) + worker)
    depth = item = value = 0
    need = scratch.worker_values[0, worker] - scratch.slacks[0]
    room = cycle_time
    shortest_left_out = NEVER
    while scratch.steps_left[0] > 0:
        scratch.steps_left[0] -= 1
        # The first dual solution refutes the child of a load whose price is below `need`.
        # A load with room for a task that was left out is not maximal.
        is_open = value + scratch.table[item, room >> shift] >= need
        is_open &= room - scratch.time_from[item] < shortest_left_out
        if is_open and item < count:
            task = scratch.items[item]
            if times[task] <= room and _is_ready(data, child, end, task):
                stack[depth, 0], stack[depth, 1] = item, shortest_left_out
                depth = depth + 1
                room = room - times[task]
                value = value + prices[task]
                flip(child, task)
            item += 1
            continue
        if depth == 0:
            return False
        if (
            is_open
            and not _is_refuted_by_duals(scratch, depth, worker, duals)
            and not _is_refuted(data, scratch, accepted, cycle_time)
        ):
            return True
        depth -= 1
        item = stack[depth, 0] + 1
        task = scratch.items[stack[depth, 0]]
        room = room + times[task]
        value = value - prices[task]
        shortest_left_out = min(stack[depth, 1], times[task])
        flip(child, task)
    return True


@compilable
def _is_refuted(data: LineData, scratch: Scratch, accepted: Accepted, cycle_time: int) -> bool:
    """Whether `scratch.child` is refuted: it has been accepted, or it has tasks and no worker."""
    if is_accepted(accepted, scratch.child, cycle_time):
        return True
    workers, tasks = data.times.shape
    has_tasks = has_workers = False
    for task in range(tasks):
        has_tasks |= has(scratch.child, task)
    for worker in range(workers):
        has_workers |= has(scratch.child, tasks + worker)
    return has_tasks and not has_workers
