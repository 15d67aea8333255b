"""Enumerating the maximal loads that one worker can take at one end of the line.

A load is maximal when no further available task fits. Such loads lose nothing: moving a task into
an outer station that has room keeps the precedences, and only lightens the station that it left. A
task fits only if it keeps to the limits on a station, and takes no further machine from the stock.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline
from exactline.search import heap
from exactline.search.bits import bit_count, copy, flip, has, lowest
from exactline.search.knapsack import Knapsack, fill, make_knapsack, most
from exactline.search.margins import margin_growth, margin_of
from exactline.search.network import NEVER, Graph, Staff, count, place

# The entries of Loads.status. The last two are types of machine, as bits.
(
    READY,
    LATE,
    ITEMS,
    SIZE,
    STEPS,
    WORK,
    TRUNCATED,
    OUT_OF_STEPS,
    RESUME,
    COLUMN,
    STOCKED,
    SOLD_OUT,
) = range(12)
EVERY_LOAD = 12
"""A further entry: NEVER to list the loads that are not maximal too, and otherwise 0."""

_TASK_BITS = 13
_TABLE_CELLS = 256


class Loads(NamedTuple):
    """An enumeration in progress. The load at hand is the items `chosen[: status[SIZE]]`."""

    sack: Knapsack
    worth: Ints
    """The caller's value for each task."""
    waiting: Ints
    """For each task left, how many tasks left must be assigned before it, less those chosen."""
    optional: Ints
    """NEVER for a task that a load may leave out although it fits, and otherwise 0."""
    overdue: Ints
    ready: Ints
    queue: Ints
    chain: Ints
    """For each task, the time of its longest chain of tasks that must share its load."""
    time_from: Ints
    """For each item, the most room that it and all later items can take, with their margins."""
    chosen: Ints
    # For each size of load on the way to the one at hand:
    cursor: Ints
    room: Ints
    value: Ints
    shortest_skipped: Ints
    machines: Ints
    status: Ints
    used: Ints
    """For each limit on a load, the weight so far."""
    variance: Floats
    """For each size of load. The `room` is what is left beside its margin."""


def make_loads(graph: Graph, items: int, cycle_time: int) -> Loads:
    """Allocate for enumerations over at most `items` candidates each."""
    tasks = len(graph.order)
    sack = make_knapsack(min(items, tasks), cycle_time, _TABLE_CELLS)
    rows = np.zeros((15, max(tasks + 2, EVERY_LOAD + 1)), np.int64)
    limits = graph.limits
    loads = Loads._make([sack, *rows, np.zeros(len(limits.caps), np.int64), np.zeros(tasks + 2)])
    # Whether one of these fits is not a matter of time alone.
    loads.optional[np.flatnonzero(np.diff(limits.first) | limits.machines)] = NEVER
    loads.optional[np.flatnonzero(limits.variances.any(axis=0))] = NEVER
    return loads


@inline
def _release(loads: Loads, graph: Graph, end: int, task: int, change: int) -> None:
    for arc in range(graph.first[end, task], graph.first[end, task + 1]):
        loads.waiting[graph.next[end, arc]] -= change


@helper
def open_end(
    loads: Loads, graph: Graph, windows: Ints, state: Ints, left: Ints, end: int, station: int
) -> None:
    """Find the tasks that are available, and those overdue, at a station counted from one end."""
    ready = late = 0
    for task in left:
        waiting = int(station < windows[end, task, 0])
        for arc in range(graph.first[1 - end, task], graph.first[1 - end, task + 1]):
            waiting += has(state, graph.next[1 - end, arc])
        loads.waiting[task], loads.chain[task] = waiting, 0
        loads.overdue[task] = station >= windows[end, task, 1]
        late += loads.overdue[task]
        if waiting == 0:
            loads.ready[ready] = task
            ready += 1
    loads.status[READY], loads.status[LATE], loads.status[SIZE] = ready, late, 0
    loads.status[WORK] += 3 * len(left)


@inline
def assign_worker(loads: Loads, graph: Graph, staff: Staff, state: Ints, worker_class: int) -> None:
    """Say whose loads come next, as far as the limits need to know. `begin` follows."""
    stocked = sold_out = 0
    for machine in range(len(graph.limits.stock)):
        if graph.limits.stock[machine] >= 0:
            stocked |= 1 << machine
            sold_out |= (count(staff, state, len(staff.times) + 2 + machine) == 0) << machine
    loads.status[COLUMN], loads.status[STOCKED] = staff.column[worker_class], stocked
    loads.status[SOLD_OUT] = sold_out
    for limit in range(len(loads.used)):
        loads.used[limit] = 0


@inline
def _weigh(loads: Loads, graph: Graph, task: int, change: int) -> None:
    limits = graph.limits
    for entry in range(limits.first[task], limits.first[task + 1]):
        loads.used[limits.limit[entry]] += change * limits.weight[entry, loads.status[COLUMN]]


@inline
def _more_margin(loads: Loads, graph: Graph, task: int, size: int) -> int:
    """Give what a task adds to the margin of the load of so many tasks, and note the new variance."""
    variances = graph.limits.variances
    if variances.shape[1] == 0:
        return 0
    loads.variance[size + 1] = loads.variance[size] + variances[loads.status[COLUMN], task]
    return margin_growth(loads.variance[size], loads.variance[size + 1])


@inline
def _keeps_limits(loads: Loads, graph: Graph, item: int, size: int, barred: int) -> bool:
    """Whether the load of so many tasks can take one more, which needs none of the barred machines."""
    limits, task = graph.limits, loads.sack.tasks[item]
    fits = limits.machines[task] & barred == 0
    fits &= loads.sack.times[item] + _more_margin(loads, graph, task, size) <= loads.room[size]
    fits &= bit_count(loads.machines[size] | limits.machines[task]) <= limits.most_machines
    for entry in range(limits.first[task], limits.first[task + 1]):
        limit = limits.limit[entry]
        fits &= loads.used[limit] + limits.weight[entry, loads.status[COLUMN]] <= limits.caps[limit]
    return bool(fits)


@inline
def _is_maximal(loads: Loads, graph: Graph, size: int) -> bool:
    """Whether none of the tasks that limits made optional would still fit."""
    sack, chosen = loads.sack, 0
    barred = loads.status[STOCKED] & ~loads.machines[size]
    for item in range(loads.status[ITEMS]):
        if chosen < size and loads.chosen[chosen] == item:
            chosen += 1
        elif (
            sack.times[item] <= loads.room[size]
            and loads.waiting[sack.tasks[item]] == 0
            and _keeps_limits(loads, graph, item, size, barred)
        ):
            return False
    return True


@inline
def _priority(loads: Loads, times: Ints, task: int) -> int:
    density = loads.worth[task] * (loads.sack.capacity + 1.0) / (times[task] + 0.001)
    return int(min(density, 1e14)) << _TASK_BITS | task


@helper
def begin(loads: Loads, graph: Graph, state: Ints, times: Ints, end: int, steps: int) -> None:
    """Start on the loads of a worker with these times, giving up after so many steps.

    The candidates are the tasks within reach, each after those that it waits for and otherwise by
    value for time, so that the first load is the greedy one.
    """
    sack, status, queue = loads.sack, loads.status, loads.queue
    for size in range(status[SIZE]):
        _release(loads, graph, end, sack.tasks[loads.chosen[size]], -1)
    queued = items = 0
    for task in loads.ready[: status[READY]]:
        if times[task] <= sack.capacity:
            heap.push(queue, queued, _priority(loads, times, task))
            queued += 1
    while queued > 0 and items < len(sack.table) - 1:
        task = heap.pop(queue, queued) & (1 << _TASK_BITS) - 1
        queued -= 1
        sack.tasks[items], sack.times[items] = task, times[task]
        sack.values[items] = loads.worth[task]
        items += 1
        for arc in range(graph.first[end, task], graph.first[end, task + 1]):
            later = graph.next[end, arc]
            loads.waiting[later] -= 1
            loads.chain[later] = max(loads.chain[later], loads.chain[task] + times[task])
            within_reach = loads.chain[later] + times[later] <= sack.capacity
            if loads.waiting[later] == 0 and within_reach and has(state, later):
                heap.push(queue, queued, _priority(loads, times, later))
                queued += 1
    loads.time_from[items] = 0
    for item in range(items - 1, -1, -1):
        task = sack.tasks[item]
        loads.time_from[item] = loads.time_from[item + 1] + sack.times[item]
        if graph.limits.variances.shape[1] > 0:
            # The root is subadditive, so no task adds more to a margin than its own margin.
            loads.time_from[item] += margin_of(graph.limits.variances[status[COLUMN], task])
        for arc in range(graph.first[end, task], graph.first[end, task + 1]):
            loads.waiting[graph.next[end, arc]] += 1
            loads.chain[graph.next[end, arc]] = 0
    loads.cursor[0] = loads.value[0] = loads.machines[0] = 0
    loads.room[0], loads.shortest_skipped[0] = sack.capacity, NEVER
    status[TRUNCATED] |= queued > 0
    status[ITEMS], status[SIZE], status[STEPS], status[RESUME] = items, 0, steps, 0
    status[WORK] += fill(sack, items, 0.0) + 12 * items + 2 * status[READY] + 20


@helper
def advance(loads: Loads, graph: Graph, end: int, need: int) -> bool:
    """Move to the next maximal load that is worth at least `need`, if there is one."""
    sack, status = loads.sack, loads.status
    items, size, steps, every_load = status[ITEMS], status[SIZE], status[STEPS], status[EVERY_LOAD]
    retreat, found, is_limited = status[RESUME] == 1, False, graph.limits.any
    while not found:
        if retreat:
            if size == 0:
                break
            if steps < 0:
                status[TRUNCATED] = status[OUT_OF_STEPS] = 1
                break
            size -= 1
            _release(loads, graph, end, sack.tasks[loads.chosen[size]], -1)
            if is_limited:
                _weigh(loads, graph, sack.tasks[loads.chosen[size]], -1)
        item, room, value = loads.cursor[size], loads.room[size], loads.value[size]
        shortest = loads.shortest_skipped[size]
        retreat = True
        # Stop when the rest cannot reach the need, or cannot crowd out a task that was skipped.
        while value + most(sack, item, room) >= need and room - loads.time_from[item] < shortest:
            steps -= 1
            if item == items:
                found = not is_limited or every_load > 0 or _is_maximal(loads, graph, size)
                break
            time, gain = sack.times[item], sack.values[item]
            if (
                time <= room
                and loads.waiting[sack.tasks[item]] == 0
                and (not is_limited or _keeps_limits(loads, graph, item, size, status[SOLD_OUT]))
            ):
                if_skipped = min(shortest, max(time, loads.optional[sack.tasks[item]] | every_load))
                if value + gain + most(sack, item + 1, room - time) >= need:
                    loads.chosen[size] = item
                    loads.cursor[size] = loads.cursor[size + 1] = item + 1
                    loads.shortest_skipped[size] = if_skipped
                    if is_limited:
                        _weigh(loads, graph, sack.tasks[item], 1)
                        time += _more_margin(loads, graph, sack.tasks[item], size)
                        machines = graph.limits.machines[sack.tasks[item]]
                        loads.machines[size + 1] = loads.machines[size] | machines
                    size += 1
                    loads.shortest_skipped[size] = shortest
                    loads.room[size], loads.value[size] = room - time, value + gain
                    _release(loads, graph, end, sack.tasks[item], 1)
                    retreat = False
                    steps -= 4
                    break
                shortest = if_skipped
            item += 1
    status[WORK] += status[STEPS] - steps + 10
    status[SIZE], status[STEPS], status[RESUME] = size, steps, 1
    return found


@inline
def total(loads: Loads, by_task: Ints) -> int:
    """Add up an entry for each task of the load at hand."""
    result = 0
    for size in range(loads.status[SIZE]):
        result += by_task[loads.sack.tasks[loads.chosen[size]]]
    return result


@helper
def write_child(
    loads: Loads, graph: Graph, staff: Staff, state: Ints, worker_class: int, end: int, child: Ints
) -> bool:
    """Write the state that is left after the load at hand, and say whether it may be taken."""
    # An idle worker might as well stand anywhere else, unless the stations' numbers matter.
    if (loads.status[SIZE] == 0 and not staff.numbered) or (
        total(loads, loads.overdue) < loads.status[LATE]
    ):
        return False
    copy(state, child)
    for size in range(loads.status[SIZE]):
        flip(child, loads.sack.tasks[loads.chosen[size]])
    place(staff, child, worker_class, end)
    return take_machines(loads, staff, child)


@inline
def take_machines(loads: Loads, staff: Staff, child: Ints) -> bool:
    """Take one worker's machines for the load at hand from a state's stock, if it has them."""
    taken = loads.machines[loads.status[SIZE]] & loads.status[STOCKED]
    while taken != 0:
        counter, taken = len(staff.times) + 2 + lowest(taken), taken & (taken - 1)
        if count(staff, child, counter) == 0:
            return False
        child[staff.word[counter]] -= 1 << staff.shift[counter]
    return True


@helper
def dominated(loads: Loads, graph: Graph, staff: Staff, state: Ints, child: Ints, end: int) -> bool:
    """Apply Jackson's rule (1956) to the load at hand. It holds for identical workers only.

    Say an available task is at least as long as one in the load, and every task that waits for the
    latter waits for it too. If it fits in the latter's place, swapping the two spoils no plan. Ties
    go to the lower number, so a chain of swaps ends at a load that is kept.
    """
    if len(staff.times) > 1 or graph.limits.any or staff.numbered:
        return False
    sack, size = loads.sack, loads.status[SIZE]
    loads.status[WORK] += 2 * loads.status[ITEMS]
    for item in range(loads.status[ITEMS]):
        outside = sack.tasks[item]
        if loads.waiting[outside] > 0 or not has(child, outside):
            continue
        for chosen in loads.chosen[:size]:
            inside, longer_by = sack.tasks[chosen], sack.times[item] - sack.times[chosen]
            if 0 <= longer_by <= loads.room[size]:
                lacks = adds = 0
                for word in range(graph.beyond.shape[2]):
                    ours, theirs = graph.beyond[end, inside, word], graph.beyond[end, outside, word]
                    lacks |= ours & ~theirs & state[word]
                    adds |= theirs & ~ours & state[word]
                if lacks == 0 and (longer_by > 0 or adds != 0 or outside < inside):
                    return True
    return False


@inline
def list_left(graph: Graph, state: Ints, buffer: Ints) -> int:
    """List a state's tasks, each after its predecessors, and count them."""
    found = 0
    for task in graph.order:
        buffer[found] = task
        found += has(state, task)
    return found
