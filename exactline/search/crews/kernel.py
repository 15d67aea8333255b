"""Bounding one state of a line with crews, and listing its children."""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import bit_count, copy, has
from exactline.search.crews.floor import Floor, trim, write_crew_child
from exactline.search.crews.pace import Pace, keeps_pace
from exactline.search.crews.prices import STATE_REFUTED, CrewPricing, list_free, optimise_prices
from exactline.search.crews.roster import HIRES, STATIONS, Roster, blend_times
from exactline.search.crews.values import cover
from exactline.search.exact import children
from exactline.search.exact.memory import has_refuted_subset, is_refuted
from exactline.search.exact.path import (
    DEPTH,
    INCOMPLETE,
    LOOKS,
    ExactSpace,
    depth_first,
    inherit_prices,
    pass_prices_on,
)
from exactline.search.loads import (
    EVERY_LOAD,
    LATE,
    SIZE,
    STOCKED,
    TRUNCATED,
    WORK,
    advance,
    assign_worker,
    begin,
    open_end,
    total,
)
from exactline.search.network import NEVER, decrement, stations_counter, stations_left
from exactline.search.prices import STOPPED

_NO_BLEND = -1


class CrewSpace(NamedTuple):
    """What a search with crews needs beside its `ExactSpace`."""

    roster: Roster
    floor: Floor
    pace: Pace
    duals: CrewPricing
    sums: Ints
    """The weight of the load at hand, by member of its crew and by limit."""
    times: Ints
    """Each member's load."""


@inline
def _add(crews: CrewSpace, space: ExactSpace, members: Ints, task: int, sign: int) -> bool:
    """Add a task to each member's sums, or take it off. Say whether they keep to their limits."""
    limits = space.graph.limits
    staff = space.staff
    within = True
    for place in range(len(members)):
        crews.times[place] += sign * staff.times[members[place], task]
        for entry in range(limits.first[task], limits.first[task + 1]):
            limit = limits.limit[entry]
            crews.sums[place, limit] += sign * limits.weight[entry, staff.column[members[place]]]
            within &= crews.sums[place, limit] <= limits.caps[limit]
    return within


@inline
def _crew_can_do(crews: CrewSpace, space: ExactSpace, members: Ints) -> bool:
    """Whether a crew can do the load at hand, by its exact times. Those are left in `crews.times`."""
    loads = space.loads
    within = True
    for place in range(len(members)):
        crews.times[place] = 0
        for limit in range(crews.sums.shape[1]):
            crews.sums[place, limit] = 0
    for item in loads.chosen[: loads.status[SIZE]]:
        within &= _add(crews, space, members, loads.sack.tasks[item], 1)
    return within and keeps_pace(crews.pace, crews.times[: len(members)])


@inline
def _easiest_blend(crews: CrewSpace, crew: int) -> int:
    """Name one blend that the load fits, so that it is listed only once."""
    roster = crews.roster
    easiest, least = _NO_BLEND, np.inf
    for blend in range(roster.blend_range[crew, 0], roster.blend_range[crew, 1]):
        time = 0.0
        for place in range(roster.sizes[crew]):
            time += roster.blends[blend, place] * crews.times[place]
        if time < least:
            easiest, least = blend, time
    return easiest


@helper
def _is_dominated(crews: CrewSpace, space: ExactSpace, crew: int, left: Ints, child: Ints) -> bool:
    """Whether the crew could take a further task, or do its load without its slowest worker."""
    loads, limits = space.loads, space.graph.limits
    members = crews.roster.members[crew, : crews.roster.sizes[crew]]
    times = crews.times[: len(members)]
    machines = loads.machines[loads.status[SIZE]]
    for task in left:
        if (
            loads.waiting[task] == 0
            and has(child, task)
            and crews.roster.times[crew, task] <= crews.roster.capacity
            and limits.machines[task] & loads.status[STOCKED] & ~machines == 0
            and bit_count(machines | limits.machines[task]) <= limits.most_machines
        ):
            fits = _add(crews, space, members, task, 1) and keeps_pace(crews.pace, times)
            _add(crews, space, members, task, -1)
            if fits:
                return True
    # Bring the slowest worker to the front, and try the crew without them.
    for place in range(1, len(times)):
        if times[place] > times[0]:
            times[0], times[place] = times[place], times[0]
    return keeps_pace(crews.pace, times[1:])


@inline
def _slack(crews: CrewSpace, space: ExactSpace, crew: int) -> int:
    """Give the least slack that the dual solutions leave after the load at hand."""
    duals = crews.duals
    least = 1 << 33  # Higher slacks would not fit a child's rank.
    for row in range(len(duals.slacks)):
        reduced_cost = cover(crews.roster, duals.values[row], crew) - total(
            space.loads, duals.prices[row]
        )
        least = min(least, duals.slacks[row] - reduced_cost)
    return least


@helper
def _add_children(
    crews: CrewSpace, space: ExactSpace, left: Ints, end: int, crew: int, blend: int, need: int
) -> None:
    """Go through the loads that have been begun, and offer those that the crew really can do."""
    graph = space.graph
    staff = space.staff
    loads = space.loads
    path = space.path
    roster = crews.roster
    floor = crews.floor
    state = path.states[path.status[DEPTH]]
    members = roster.members[crew, : roster.sizes[crew]]
    while advance(loads, graph, end, need + children.wanted_slack(path)):
        if read_flag(space.stop):
            break
        size = loads.status[SIZE]
        slack = _slack(crews, space, crew)
        loads.status[WORK] += 16 * size
        # An empty station needs no crew. A negative slack means that the reduced cost is too high.
        if size == 0 or slack < 0:
            continue
        # The linear times are a relaxation, and a load may fit several blends.
        if not _crew_can_do(crews, space, members) or _easiest_blend(crews, crew) != blend:
            continue
        child = path.children[children.next_slot(path)]
        if not write_crew_child(floor, loads, graph, staff, roster, state, crew, end, child):
            continue
        loads.status[WORK] += 50 + 2 * len(left)
        if size == len(left):
            # No task is left for a worker who must have one.
            if floor.everyone_works and stations_left(staff, child) > 0:
                continue
        elif min(child[STATIONS], child[HIRES]) == 0:
            # Tasks are left, but no station or no worker for them.
            continue
        # A larger load, or a smaller crew, leaves a state that is at least as easy.
        if floor.maximal and len(members) > 1 and _is_dominated(crews, space, crew, left, child):
            continue
        if not is_refuted(space.memory, child, space.cycle_time):
            children.keep(path, loads, crew, slack, size == len(left))
            if children.should_abandon_end(path, loads):
                return


@inline
def _add_empty_station(crews: CrewSpace, space: ExactSpace) -> None:
    """Offer the child in which the station keeps its number with an idle worker, whoever that is.

    Its crew is the one after the roster's last.
    """
    floor = crews.floor
    staff = space.staff
    path = space.path
    child = path.children[children.next_slot(path)]
    copy(path.states[path.status[DEPTH]], child)
    decrement(staff, child, stations_counter(staff))
    child[STATIONS] -= 1
    trim(floor, staff, child)
    # A gap helps only before the last station at which a zone begins, and if no task is due here.
    is_numbered = floor.stations - child[STATIONS] < floor.numbered
    if is_numbered and not space.loads.status[LATE] and min(child[STATIONS], child[HIRES]) > 0:
        children.keep(path, space.loads, len(crews.roster.members), 0, False)


@helper
def _list_children(crews: CrewSpace, space: ExactSpace, row: int, left: Ints, end: int) -> None:
    """Offer the children at one end that no rule prunes. `row` is the tightest dual solution."""
    graph = space.graph
    staff = space.staff
    settings = space.settings
    loads = space.loads
    path = space.path
    roster = crews.roster
    floor = crews.floor
    duals = crews.duals
    state = path.states[path.status[DEPTH]]
    open_end(loads, graph, settings.windows, state, left, end, floor.stations - state[STATIONS])
    for crew in duals.free[: list_free(duals, roster, staff, state)]:
        need = cover(roster, duals.values[row], crew) - duals.slacks[row]
        first, last = roster.blend_range[crew]
        # Even the crew's best column has a reduced cost above the slack.
        if duals.column_bounds[row, crew] < need + children.wanted_slack(path):
            continue
        # Only the exact times tell whether a crew's load is maximal.
        loads.status[EVERY_LOAD] = 0 if floor.maximal and crew < len(staff.times) else NEVER
        assign_worker(loads, graph, staff, state, roster.members[crew, 0])
        begin(loads, graph, state, roster.times[crew], end, settings.steps)
        if first == last:
            _add_children(crews, space, left, end, crew, _NO_BLEND, need)
        elif advance(loads, graph, end, need + children.wanted_slack(path)):
            # The loose times admit a load, so the tighter blends are worth their searches.
            for blend in range(first, last):
                blend_times(roster, staff, crew, blend, left, duals.blended)
                assign_worker(loads, graph, staff, state, roster.members[crew, 0])
                begin(loads, graph, state, duals.blended, end, settings.steps)
                _add_children(crews, space, left, end, crew, blend, need)
        if read_flag(space.stop) or children.should_abandon_end(path, loads):
            loads.status[TRUNCATED] = 1
            return
    if floor.numbered > 0 and not floor.without_gaps:
        _add_empty_station(crews, space)


@helper
def _expand(crews: CrewSpace, space: ExactSpace, left: Ints) -> None:
    """Bound the state at hand, and give it its children."""
    settings = space.settings
    pricing = space.pricing
    loads = space.loads
    memory = space.memory
    cycle_time = space.cycle_time
    path = space.path
    duals = crews.duals
    depth = path.status[DEPTH]
    state = path.states[depth]
    if is_refuted(memory, state, cycle_time):
        return
    # Dominance: the same workers could not even do a subset of these tasks. That says nothing if no
    # station may be empty, since the subset may lack a task for each.
    if not crews.floor.without_gaps and has_refuted_subset(
        memory, state, cycle_time, LOOKS, path.states[depth + 1]
    ):
        return
    inherit_prices(path, pricing, left)
    row = optimise_prices(
        duals,
        pricing,
        space.graph,
        space.staff,
        crews.roster,
        state,
        left,
        settings.step_length,
        space.stop,
    )
    pass_prices_on(path, pricing, left)
    if row == STATE_REFUTED:
        return
    if row == STOPPED:
        path.frames[depth, INCOMPLETE] = 1
        return
    end = children.first_end(settings, path, loads, left, duals.prices[row], duals.slacks[row])
    while end != children.NO_END:
        _list_children(crews, space, row, left, end)
        end = children.next_end(settings, path, loads, end)


@kernel
def search(crews: CrewSpace, space: ExactSpace, work: int) -> int:
    """Go on with the search of a line with crews until it has an outcome, or pauses."""
    return depth_first(_expand, crews, space, work)
