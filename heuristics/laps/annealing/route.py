"""Keeping each task's lap up to date as the annealer moves.

A *slot* is a lap in its high bits, and the stations passed on that lap in its low ones. Each piece takes
the first slot of its station that is no earlier than all that it waits for. A change of slot is passed
on in topological order, and mostly ends at the next task, whose lap stays the same.
"""

from exactline.heuristics.laps.annealing.walk import OVERRUN, RETURNS, WORK, Setting, Walk
from exactline.runtime.kernels import inline
from exactline.search.bits import lowest_task, without_lowest
from exactline.search.network import BACK, FRONT

SEAT_BITS = 13
"""The low bits of a slot. They hold any number of stations up to MAX_TASKS."""


@inline
def mark_stale(setting: Setting, walk: Walk, task: int) -> None:
    rank = setting.rank[task]
    walk.stale[rank >> 6] |= 1 << (rank & 63)


@inline
def ready_slot(setting: Setting, walk: Walk, task: int) -> int:
    """Give the slot by which all that a task waits for is done."""
    graph, ready = setting.graph, 0
    for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
        ready = max(ready, walk.slots[graph.next[BACK, arc]])
    return ready


@inline
def _slot_on(setting: Setting, walk: Walk, lap: int, seat: int) -> int:
    is_reversed = setting.u_line and lap & 1 == 1
    return lap << SEAT_BITS | (len(walk.loads) - 1 - seat if is_reversed else seat)


@inline
def next_slot(setting: Setting, walk: Walk, ready: int, worker: int) -> int:
    """Give the first slot from `ready` on at which the unit is with a worker."""
    lap, seat = ready >> SEAT_BITS, walk.plan.seats[worker]
    slot = _slot_on(setting, walk, lap, seat)
    return slot if slot >= ready else _slot_on(setting, walk, lap + 1, seat)


@inline
def _set_slot(setting: Setting, walk: Walk, task: int, slot: int, returns: int) -> None:
    before = max((walk.slots[task] >> SEAT_BITS) + 1 - setting.laps, 0)
    after = max((slot >> SEAT_BITS) + 1 - setting.laps, 0)
    walk.totals[OVERRUN] += setting.urgency[task] * (after - before)
    walk.totals[RETURNS] += returns - walk.returns[task]
    walk.slots[task], walk.returns[task] = slot, returns


@inline
def update_slots(setting: Setting, walk: Walk) -> int:
    """Work out the stale slots and all that follow from them, and count the rows of `old_slots`."""
    graph, plan = setting.graph, walk.plan
    changed = visited = 0
    for word in range(len(walk.stale)):
        while walk.stale[word] != 0:
            task = graph.order[lowest_task(word, walk.stale[word])]
            walk.stale[word] = without_lowest(walk.stale[word])
            visited += 1
            slot = ready = ready_slot(setting, walk, task)
            for piece in range(plan.counts[task]):
                slot = max(slot, next_slot(setting, walk, ready, plan.holders[task, piece]))
            returns = (slot >> SEAT_BITS) - (ready >> SEAT_BITS)
            if slot != walk.slots[task]:
                for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
                    mark_stale(setting, walk, graph.next[FRONT, arc])
            elif returns == walk.returns[task]:
                continue
            walk.old_slots[changed, 0] = task
            walk.old_slots[changed, 1] = walk.slots[task]
            walk.old_slots[changed, 2] = walk.returns[task]
            changed += 1
            _set_slot(setting, walk, task, slot, returns)
    walk.totals[WORK] += 3 * visited
    return changed


@inline
def restore_slots(setting: Setting, walk: Walk, changed: int) -> None:
    """Undo the last `update_slots`."""
    old = walk.old_slots
    for row in range(changed):
        _set_slot(setting, walk, old[row, 0], old[row, 1], old[row, 2])
