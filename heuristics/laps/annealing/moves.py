"""Drawing the annealer's moves. A move is some transfers of parts between workers, or new seats, or both."""

from exactline.heuristics.laps.annealing.walk import Setting, Walk, parts_of
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import inline
from exactline.search.bits import copy

_MOST_FOLLOWERS = 3
"""The most neighbours in the precedence graph that go along with a task."""
_FINE_PARTS = 4
"""With more parts than this, the parts to transfer are chosen by the loads, and not drawn evenly."""


@inline
def _add(
    setting: Setting, walk: Walk, count: int, task: int, giver: int, taker: int, parts: int
) -> int:
    """List a transfer, with those of the tasks that go together with it, unless the taker is unable."""
    if giver == taker or setting.times[task, taker] < 0:
        return count
    member = task
    while count < len(walk.transfers):
        walk.transfers[count, 0], walk.transfers[count, 1] = member, giver
        walk.transfers[count, 2], walk.transfers[count, 3] = taker, parts
        count += 1
        member = setting.mate[member]
        if member == task:
            break
    return count


@inline
def _draw_taker(setting: Setting, walk: Walk, task: int) -> int:
    """Draw somebody who can do a task, with better odds for those who are quick at it."""
    place = below(walk.random, setting.able[task])
    if below(walk.random, 2) == 0:
        place = below(walk.random, place + 1)
    return int(setting.ranking[task, place])


@inline
def _draw_parts(setting: Setting, walk: Walk, task: int, giver: int, fitting: float) -> int:
    """Draw how many of the giver's parts go: all, about the `fitting` number, or any."""
    own = parts_of(walk.plan, task, giver)
    if own == 1 or setting.mate[task] != task or setting.max_shared == 0:
        return own
    kind = below(walk.random, 4)
    if kind == 0:
        return own
    if kind == 1 or setting.parts <= _FINE_PARTS:
        return 1 + below(walk.random, 1 + below(walk.random, own))
    return int(min(max(fitting + uniform(walk.random), 1.0), own))


@inline
def draw_transfers(setting: Setting, walk: Walk) -> int:
    """List a shift of a task, and count the rows. Neighbours may follow it, or it may push others out."""
    random, plan, graph = walk.random, walk.plan, setting.graph
    giver = below(random, len(walk.loads))
    rival = below(random, len(walk.loads))
    giver = rival if walk.loads[rival] > walk.loads[giver] else giver
    if walk.sizes[giver] > 0 and below(random, 2) == 0:
        task = walk.held[giver, below(random, walk.sizes[giver])]
    else:
        task = below(random, len(plan.counts))
        giver = plan.holders[task, below(random, plan.counts[task])]
    taker = _draw_taker(setting, walk, task)
    if taker == giver:
        return 0
    gap = walk.loads[giver] - walk.loads[taker]
    fitting = gap / (setting.times[task, giver] + setting.times[task, taker] + 1.0)
    parts = _draw_parts(setting, walk, task, giver, fitting)
    count = _add(setting, walk, 0, task, giver, taker, parts)
    arriving = parts * setting.times[task, taker]

    kind = below(random, 10)
    if kind < 3:
        end, follower = below(random, 2), task
        for _ in range(1 + below(random, _MOST_FOLLOWERS)):
            arcs = graph.first[end, follower + 1] - graph.first[end, follower]
            if arcs == 0:
                break
            follower = graph.next[end, graph.first[end, follower] + below(random, arcs)]
            piece = below(random, plan.counts[follower])
            holder = plan.holders[follower, piece]
            count = _add(setting, walk, count, follower, holder, taker, plan.parts[follower, piece])
    # An ejection chain: the taker passes a piece on, or back, and so may the next one.
    links = 0 if kind < 2 or kind == 3 else 1 if kind < 8 else 2
    holder = taker
    for _ in range(links):
        if walk.sizes[holder] == 0:
            break
        ejected = walk.held[holder, below(random, walk.sizes[holder])]
        goes_back = setting.times[ejected, giver] >= 0 and below(random, 2) == 0
        taker = giver if goes_back else _draw_taker(setting, walk, ejected)
        fitting = arriving / (setting.times[ejected, holder] + 1.0)
        parts = _draw_parts(setting, walk, ejected, holder, fitting)
        count = _add(setting, walk, count, ejected, holder, taker, parts)
        if taker != giver:
            holder, arriving = taker, parts * setting.times[ejected, taker]
    return count


@inline
def draw_seats(setting: Setting, walk: Walk) -> int:
    """Write new seats into `old_seats`, and count the transfers that go with them, or give -1 for no move.

    A worker steps in at another seat, or two swap seats. They may also swap what they can of their tasks.
    """
    random, seats, new = walk.random, walk.plan.seats, walk.old_seats
    movable = setting.movable
    first, second = movable[below(random, len(movable))], movable[below(random, len(movable))]
    source, target = seats[first], seats[second]
    if first == second:
        return -1
    copy(seats, new)
    kind = below(random, 4)
    if kind < 2 and len(movable) == len(seats):
        for worker in range(len(seats)):
            new[worker] += int(target <= seats[worker] < source) - int(
                source < seats[worker] <= target
            )
    else:
        new[second] = source
    new[first] = target
    ranks = setting.order_rank
    for mover in (first, second):
        for other in range(len(seats) if ranks[mover] >= 0 else 0):
            if ranks[other] >= 0 and (ranks[other] < ranks[mover]) != (new[other] < new[mover]):
                return -1
    count = 0
    if kind == 3:
        for giver, taker in ((first, second), (second, first)):
            for task in walk.held[giver, : walk.sizes[giver]]:
                # A ring is listed once, from its highest task, which is the one whose mate is no higher.
                if setting.mate[task] <= task:
                    parts = parts_of(walk.plan, task, giver)
                    count = _add(setting, walk, count, task, giver, taker, parts)
    return count
