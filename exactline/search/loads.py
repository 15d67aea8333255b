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
from exactline.search.bits import bit_count, copy, flip, has, lowest, without_lowest
from exactline.search.knapsack import Knapsack, fill, make_knapsack, most
from exactline.search.margins import margin_growth, margin_of
from exactline.search.network import (
    NEVER,
    Graph,
    Staff,
    count,
    decrement,
    place,
    stations_left,
    stock_counter,
)

# The entries of Loads.status.
READY = 0  # The number of available tasks.
LATE = 1  # The number of tasks whose window ends at this station.
ITEMS = 2  # The number of candidate tasks.
SIZE = 3  # The number of tasks in the load at hand.
STEPS = 4  # The steps that this enumeration may still take.
WORK = 5  # The units of work done, which the caller resets.
TRUNCATED = 6  # 1 if any cap has left out a load, so that the search proves nothing.
OUT_OF_STEPS = 7  # 1 if that cap was the one on steps.
RESUME = 8  # 1 if `advance` must backtrack from the load at hand.
COLUMN = 9  # The worker's column in the weights of the limits.
STOCKED = 10  # The types of machine with a limited stock, as bits.
SOLD_OUT = 11  # The types of machine whose stock is used up, as bits.
EVERY_LOAD = 12  # NEVER to list the loads that are not maximal too, and otherwise 0.

_TASK_BITS = 13
"""The bits for a task's number in a key of the queue. They hold any number up to MAX_TASKS."""
_TABLE_CELLS = 256
"""The most columns of the knapsack table. It is filled for every state and worker, so it is coarse."""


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
    """For each task, 1 if its window ends at this station, so that the load must hold it."""
    ready: Ints
    """The available tasks."""
    queue: Ints
    """A heap of the tasks that become candidates next."""
    chain: Ints
    """For each task, the time of its longest chain of tasks that must share its load."""
    time_from: Ints
    """For each item, the most room that it and all later items can take, with their margins."""
    chosen: Ints
    # The stack of the enumeration. These five are by the size of the partial load:
    cursor: Ints
    """The next item to decide."""
    room: Ints
    """The idle time."""
    value: Ints
    shortest_skipped: Ints
    """The least time of an available task that was left out. A maximal load has less idle time."""
    machines: Ints
    """The types of machine in use, as bits."""
    status: Ints
    used: Ints
    """For each limit on a load, the weight so far."""
    variance: Floats
    """The variance of the partial load, by its size. `room` is what is left beside its margin."""


def make_loads(graph: Graph, items: int, cycle_time: int) -> Loads:
    """Allocate for enumerations over at most `items` candidates each."""
    tasks = len(graph.order)
    limits = graph.limits

    def row() -> Ints:
        return np.zeros(tasks + 2, np.int64)

    loads = Loads(
        sack=make_knapsack(min(items, tasks), cycle_time, _TABLE_CELLS),
        worth=row(),
        waiting=row(),
        optional=row(),
        overdue=row(),
        ready=row(),
        queue=row(),
        chain=row(),
        time_from=row(),
        chosen=row(),
        cursor=row(),
        room=row(),
        value=row(),
        shortest_skipped=row(),
        machines=row(),
        status=np.zeros(EVERY_LOAD + 1, np.int64),
        used=np.zeros(len(limits.caps), np.int64),
        variance=np.zeros(tasks + 2),
    )
    # For a task with a weight, a machine or a variance, time alone does not tell whether it fits.
    loads.optional[np.flatnonzero(np.diff(limits.first) | limits.machines)] = NEVER
    loads.optional[np.flatnonzero(limits.variances.any(axis=0))] = NEVER
    return loads


@inline
def _release(loads: Loads, graph: Graph, end: int, task: int, change: int) -> None:
    """Tell the tasks that wait for a task that it joins the load (+1) or leaves it (-1)."""
    for arc in range(graph.first[end, task], graph.first[end, task + 1]):
        loads.waiting[graph.next[end, arc]] -= change


@helper
def open_end(
    loads: Loads, graph: Graph, windows: Ints, state: Ints, left: Ints, end: int, station: int
) -> None:
    """Find the tasks that are available, and those overdue, at a station counted from one end."""
    ready = late = 0
    for task in left:
        # A task whose window has not begun waits for one thing more, which never comes.
        waiting = int(station < windows[end, task, 0])
        for arc in range(graph.first[1 - end, task], graph.first[1 - end, task + 1]):
            waiting += has(state, graph.next[1 - end, arc])
        loads.waiting[task] = waiting
        loads.chain[task] = 0
        loads.overdue[task] = station >= windows[end, task, 1]
        late += loads.overdue[task]
        if waiting == 0:
            loads.ready[ready] = task
            ready += 1
    loads.status[READY] = ready
    loads.status[LATE] = late
    loads.status[SIZE] = 0
    loads.status[WORK] += 3 * len(left)


@inline
def assign_worker(loads: Loads, graph: Graph, staff: Staff, state: Ints, worker_class: int) -> None:
    """Say whose loads come next, as far as the limits need to know. `begin` follows."""
    stocked = sold_out = 0
    for machine in range(len(graph.limits.stock)):
        if graph.limits.stock[machine] >= 0:
            stocked |= 1 << machine
            if count(staff, state, stock_counter(staff, machine)) == 0:
                sold_out |= 1 << machine
    loads.status[COLUMN] = staff.column[worker_class]
    loads.status[STOCKED] = stocked
    loads.status[SOLD_OUT] = sold_out
    for limit in range(len(loads.used)):
        loads.used[limit] = 0


@inline
def _weigh(loads: Loads, graph: Graph, task: int, change: int) -> None:
    """Add a task's weights to the load's sums (+1), or take them off (-1)."""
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
    limits = graph.limits
    task = loads.sack.tasks[item]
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
    sack = loads.sack
    chosen = 0
    # A task that needs a further machine from the stock may stay out: another station could need that.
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
    """Give a task's key in the queue of candidates, which ranks by value for time."""
    density = loads.worth[task] * (loads.sack.capacity + 1.0) / (times[task] + 0.001)
    return heap.make_key(int(min(density, 1e14)), task, _TASK_BITS)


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
        task = heap.item_of(heap.pop(queue, queued), _TASK_BITS)
        queued -= 1
        sack.tasks[items] = task
        sack.times[items] = times[task]
        sack.values[items] = loads.worth[task]
        items += 1
        for arc in range(graph.first[end, task], graph.first[end, task + 1]):
            later = graph.next[end, arc]
            loads.waiting[later] -= 1
            loads.chain[later] = max(loads.chain[later], loads.chain[task] + times[task])
            # A task can be in the load only with all its predecessors that are left.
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
    loads.room[0] = sack.capacity
    loads.shortest_skipped[0] = NEVER
    if queued > 0:
        status[TRUNCATED] = 1
    status[ITEMS] = items
    status[SIZE] = 0
    status[STEPS] = steps
    status[RESUME] = 0
    status[WORK] += fill(sack, items, 0.0) + 12 * items + 2 * status[READY] + 20


@helper
def advance(loads: Loads, graph: Graph, end: int, need: int) -> bool:
    """Move to the next maximal load that is worth at least `need`, if there is one."""
    sack, status = loads.sack, loads.status
    items = status[ITEMS]
    size = status[SIZE]
    steps = status[STEPS]
    every_load = status[EVERY_LOAD]
    is_limited = graph.limits.any
    retreat = status[RESUME] == 1
    found = False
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
        item = loads.cursor[size]
        room = loads.room[size]
        value = loads.value[size]
        shortest = loads.shortest_skipped[size]
        retreat = True
        # Backtrack if the knapsack bound is below the need. Do so too if even all further items would
        # leave room for a task that was skipped, since no such load is maximal.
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
                # Skipping an optional task demands nothing of the idle time. The operands of `|` are
                # NEVER or 0, which spares the innermost loop two branches.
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
                    loads.room[size] = room - time
                    loads.value[size] = value + gain
                    _release(loads, graph, end, sack.tasks[item], 1)
                    retreat = False
                    steps -= 4
                    break
                shortest = if_skipped
            item += 1
    status[WORK] += status[STEPS] - steps + 10
    status[SIZE] = size
    status[STEPS] = steps
    status[RESUME] = 1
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
    if loads.status[SIZE] == 0 and not staff.numbered:
        return False
    # A task whose window ends here has no later station.
    if total(loads, loads.overdue) < loads.status[LATE]:
        return False
    copy(state, child)
    for size in range(loads.status[SIZE]):
        flip(child, loads.sack.tasks[loads.chosen[size]])
    place(staff, child, worker_class, end)
    # Passing over the other workers of an order may have left nobody for the rest.
    if worker_class < staff.ranked and stations_left(staff, child) == 0:
        for word in range(graph.beyond.shape[2]):
            if child[word] != 0:
                return False
    return take_machines(loads, staff, child)


@inline
def take_machines(loads: Loads, staff: Staff, child: Ints) -> bool:
    """Take one worker's machines for the load at hand from a state's stock, if it has them."""
    taken = loads.machines[loads.status[SIZE]] & loads.status[STOCKED]
    while taken != 0:
        counter = stock_counter(staff, lowest(taken))
        taken = without_lowest(taken)
        if count(staff, child, counter) == 0:
            return False
        decrement(staff, child, counter)
    return True


@helper
def dominated(loads: Loads, graph: Graph, staff: Staff, state: Ints, child: Ints, end: int) -> bool:
    """Whether Jackson's dominance rule (1956) applies to the network, and prunes the load at hand.

    Say an available task is at least as long as one in the load, and every task that waits for the
    latter waits for it too. If it fits in the latter's place, swapping the two spoils no plan. Ties
    go to the lower number, so a chain of swaps ends at a load that is kept.
    """
    if not staff.uses_jackson:
        return False
    sack = loads.sack
    size = loads.status[SIZE]
    loads.status[WORK] += 2 * loads.status[ITEMS]
    for item in range(loads.status[ITEMS]):
        outside = sack.tasks[item]
        if loads.waiting[outside] > 0 or not has(child, outside):
            continue
        for chosen in loads.chosen[:size]:
            inside = sack.tasks[chosen]
            longer_by = sack.times[item] - sack.times[chosen]
            if 0 <= longer_by <= loads.room[size]:
                # The successors left that only the inside task has, and those that only the outside
                # one has.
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
        # No branch in this innermost loop: a task that is gone is overwritten by the next.
        buffer[found] = task
        found += has(state, task)
    return found
