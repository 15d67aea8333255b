"""Bounding one state of a line with crews, and listing its children."""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search import heap
from exactline.search.bits import bit_count, has
from exactline.search.crews.floor import Floor, write_crew_child
from exactline.search.crews.pace import Pace, keeps_pace
from exactline.search.crews.prices import DEAD, CrewPricing, list_free, tune
from exactline.search.crews.roster import HIRES, STATIONS, Roster, blend_times
from exactline.search.crews.values import cover
from exactline.search.exact.kernel import LOOKS, SLOT_BITS, SLOT_MASK
from exactline.search.exact.memory import Memory, holds_dead, is_dead, mark_dead
from exactline.search.loads import (
    CUT,
    EVERY_LOAD,
    SIZE,
    STOCKED,
    WORK,
    Loads,
    advance,
    assign_worker,
    begin,
    list_left,
    open_end,
    total,
)
from exactline.search.network import NEVER, Graph, Staff, stations_left

_NO_BLEND = -1


class Children(NamedTuple):
    """Slots for one state's children at one end."""

    states: Ints
    crews: Ints
    ranking: Ints
    """A heap of slack and slot, with the worst child first."""
    status: Ints


# The entries of Children.status: those found, the most to keep, the next slot, the slack that a further
# one needs, whether to go on past the most, and the steps for each enumeration.
FOUND, MOST, SLOT, WANTED, KEEP_BEST, STEPS = range(6)


class CrewSpace(NamedTuple):
    """All that one search works with."""

    graph: Graph
    staff: Staff
    roster: Roster
    floor: Floor
    pace: Pace
    cuts: CrewPricing
    loads: Loads
    children: Children
    memory: Memory
    trial: int
    """The pace, as the memory knows it."""
    left: Ints
    sums: Ints
    """By member of the crew at hand, and limit."""
    times: Ints
    """Each member's load."""
    stop: Ints


@kernel
def bound(space: CrewSpace, state: Ints, length: float) -> int:
    """Tune a state's cuts. Give the tightest, DEAD or STOPPED."""
    memory, left = space.memory, space.left[: list_left(space.graph, state, space.left)]
    if is_dead(memory, state, space.trial):
        return DEAD
    # With fewer tasks, there may not be one for every station.
    if not space.floor.without_gaps and holds_dead(
        memory, state, space.trial, LOOKS, space.children.states[0]
    ):
        return DEAD
    return tune(space.cuts, space.graph, space.staff, space.roster, state, left, length, space.stop)


@kernel
def bury(memory: Memory, state: Ints, trial: int) -> None:
    mark_dead(memory, state, trial)


@inline
def _add(space: CrewSpace, members: Ints, task: int, sign: int) -> bool:
    """Add a task to each member's sums, or take it off. Say whether they keep to their limits."""
    limits, staff, within = space.graph.limits, space.staff, True
    for place in range(len(members)):
        space.times[place] += sign * staff.times[members[place], task]
        for entry in range(limits.first[task], limits.first[task + 1]):
            limit = limits.limit[entry]
            space.sums[place, limit] += sign * limits.weight[entry, staff.column[members[place]]]
            within &= space.sums[place, limit] <= limits.caps[limit]
    return within


@inline
def _crew_can_do(space: CrewSpace, members: Ints) -> bool:
    """Measure the load at hand exactly."""
    loads, within = space.loads, True
    for place in range(len(members)):
        space.times[place] = 0
        for limit in range(space.sums.shape[1]):
            space.sums[place, limit] = 0
    for item in loads.chosen[: loads.status[SIZE]]:
        within &= _add(space, members, loads.sack.tasks[item], 1)
    return within and keeps_pace(space.pace, space.times[: len(members)])


@inline
def _easiest_blend(space: CrewSpace, crew: int) -> int:
    """Name one blend that the load fits, so that it is listed only once."""
    roster, easiest, least = space.roster, _NO_BLEND, np.inf
    for blend in range(roster.blend_range[crew, 0], roster.blend_range[crew, 1]):
        time = 0.0
        for place in range(roster.sizes[crew]):
            time += roster.blends[blend, place] * space.times[place]
        if time < least:
            easiest, least = blend, time
    return easiest


@helper
def _is_dominated(space: CrewSpace, crew: int, left: Ints, child: Ints) -> bool:
    """Whether the crew could take a further task, or do its load without its slowest worker."""
    loads, limits = space.loads, space.graph.limits
    members = space.roster.members[crew, : space.roster.sizes[crew]]
    times, machines = space.times[: len(members)], loads.machines[loads.status[SIZE]]
    for task in left:
        if (
            loads.waiting[task] == 0
            and has(child, task)
            and space.roster.times[crew, task] <= space.roster.capacity
            and limits.machines[task] & loads.status[STOCKED] & ~machines == 0
            and bit_count(machines | limits.machines[task]) <= limits.most_machines
        ):
            fits = _add(space, members, task, 1) and keeps_pace(space.pace, times)
            _add(space, members, task, -1)
            if fits:
                return True
    for place in range(1, len(times)):
        if times[place] > times[0]:
            times[0], times[place] = times[place], times[0]
    return keeps_pace(space.pace, times[1:])


@inline
def _slack(space: CrewSpace, crew: int) -> int:
    """Give the least slack that the cuts leave after the load at hand."""
    cuts, least = space.cuts, 1 << 33
    for row in range(len(cuts.slacks)):
        spent = cover(space.roster, cuts.values[row], crew) - total(space.loads, cuts.prices[row])
        least = min(least, cuts.slacks[row] - spent)
    return least


@inline
def _keep(children: Children, crew: int, rank: int) -> bool:
    """Keep the child in the next slot. Past the most, drop the worst and return False."""
    status, ranking = children.status, children.ranking
    children.crews[status[SLOT]], key = crew, -rank << SLOT_BITS | status[SLOT]
    if status[FOUND] < status[MOST]:
        heap.push(ranking, status[FOUND], key)
        status[FOUND] = status[SLOT] = status[FOUND] + 1
        return True
    if status[KEEP_BEST] and key < ranking[0]:
        status[SLOT] = ranking[0] & SLOT_MASK
        heap.replace_top(ranking, status[FOUND], key)
        status[WANTED] = -(ranking[0] >> SLOT_BITS)
    return False


@helper
def _add_children(
    space: CrewSpace, state: Ints, left: Ints, end: int, crew: int, blend: int, need: int
) -> None:
    """Go through the loads that have been begun, and keep those that the crew really can do."""
    graph, staff, roster, floor = space.graph, space.staff, space.roster, space.floor
    loads, children, members = (
        space.loads,
        space.children,
        roster.members[crew, : roster.sizes[crew]],
    )
    while advance(loads, graph, end, need + children.status[WANTED]) and not read_flag(space.stop):
        size, child = loads.status[SIZE], children.states[children.status[SLOT]]
        slack = _slack(space, crew)
        loads.status[WORK] += 16 * size
        if (
            size == 0
            or slack < 0
            or not _crew_can_do(space, members)
            or _easiest_blend(space, crew) != blend
            or not write_crew_child(floor, loads, graph, staff, roster, state, crew, end, child)
        ):
            continue
        loads.status[WORK] += 50 + 2 * len(left)
        if size == len(left):
            if floor.everyone_works and stations_left(staff, child) > 0:
                continue
            slack = 1 << 34
        elif min(child[STATIONS], child[HIRES]) == 0:
            continue
        if floor.maximal and len(members) > 1 and _is_dominated(space, crew, left, child):
            continue
        if not is_dead(space.memory, child, space.trial) and not _keep(children, crew, slack):
            loads.status[CUT] = 1
            if not children.status[KEEP_BEST]:
                return


@kernel
def branch(space: CrewSpace, state: Ints, row: int, end: int) -> bool:
    """List the living children at one end of the state that was bounded last. Say if that is all."""
    graph, staff, roster, floor = space.graph, space.staff, space.roster, space.floor
    cuts, loads, status = space.cuts, space.loads, space.children.status
    left = space.left[: list_left(graph, state, space.left)]
    status[FOUND] = status[SLOT] = status[WANTED] = loads.status[CUT] = 0
    for task in left:
        loads.worth[task] = cuts.prices[row, task]
    open_end(loads, graph, floor.windows, state, left, end, floor.stations - state[STATIONS])
    for crew in cuts.free[: list_free(cuts, roster, staff, state)]:
        need = cover(roster, cuts.values[row], crew) - cuts.slacks[row]
        first, last = roster.blend_range[crew]
        if cuts.tops[row, crew] < need + status[WANTED]:
            continue
        # Only the exact times tell whether a crew's load is maximal.
        loads.status[EVERY_LOAD] = 0 if floor.maximal and crew < len(staff.times) else NEVER
        assign_worker(loads, graph, staff, state, roster.members[crew, 0])
        begin(loads, graph, state, roster.times[crew], end, status[STEPS])
        if first == last:
            _add_children(space, state, left, end, crew, _NO_BLEND, need)
        elif advance(loads, graph, end, need + status[WANTED]):
            for blend in range(first, last):
                blend_times(roster, staff, crew, blend, left, cuts.blended)
                assign_worker(loads, graph, staff, state, roster.members[crew, 0])
                begin(loads, graph, state, cuts.blended, end, status[STEPS])
                _add_children(space, state, left, end, crew, blend, need)
        if read_flag(space.stop) or (loads.status[CUT] and not status[KEEP_BEST]):
            return False
    return not loads.status[CUT]
