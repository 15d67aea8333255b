"""Bounding one state of a line with crews, and listing its children."""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import bit_count, copy, has
from exactline.search.crews.floor import Floor, write_crew_child
from exactline.search.crews.pace import Pace, keeps_pace
from exactline.search.crews.prices import STOPPED, CrewPricing, list_free, optimise_prices
from exactline.search.crews.roster import HIRES, STATIONS, Roster, blend_times
from exactline.search.crews.values import cover
from exactline.search.exact import children
from exactline.search.exact.memory import has_refuted_subset, is_refuted
from exactline.search.exact.path import (
    DEPTH,
    FOUND,
    INCOMPLETE,
    LOOKS,
    NEW_STATE,
    ONE_STATE,
    PAUSED,
    ExactSpace,
    inherit_prices,
    open_state,
    pass_prices_on,
    walk_on,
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
from exactline.search.network import NEVER, stations_left

_NO_BLEND = -1


class CrewSpace(NamedTuple):
    """What a search with crews needs beside its `ExactSpace`."""

    roster: Roster
    floor: Floor
    pace: Pace
    duals: CrewPricing
    sums: Ints
    """By member of the crew at hand, and limit."""
    times: Ints
    """Each member's load."""


@inline
def _add(crews: CrewSpace, space: ExactSpace, members: Ints, task: int, sign: int) -> bool:
    """Add a task to each member's sums, or take it off. Say whether they keep to their limits."""
    limits, staff, within = space.graph.limits, space.staff, True
    for place in range(len(members)):
        crews.times[place] += sign * staff.times[members[place], task]
        for entry in range(limits.first[task], limits.first[task + 1]):
            limit = limits.limit[entry]
            crews.sums[place, limit] += sign * limits.weight[entry, staff.column[members[place]]]
            within &= crews.sums[place, limit] <= limits.caps[limit]
    return within


@inline
def _crew_can_do(crews: CrewSpace, space: ExactSpace, members: Ints) -> bool:
    """Measure the load at hand exactly."""
    loads, within = space.loads, True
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
    roster, easiest, least = crews.roster, _NO_BLEND, np.inf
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
    times, machines = crews.times[: len(members)], loads.machines[loads.status[SIZE]]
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
    for place in range(1, len(times)):
        if times[place] > times[0]:
            times[0], times[place] = times[place], times[0]
    return keeps_pace(crews.pace, times[1:])


@inline
def _slack(crews: CrewSpace, space: ExactSpace, crew: int) -> int:
    """Give the least slack that the cuts leave after the load at hand."""
    duals, least = crews.duals, 1 << 33
    for row in range(len(duals.slacks)):
        spent = cover(crews.roster, duals.values[row], crew) - total(space.loads, duals.prices[row])
        least = min(least, duals.slacks[row] - spent)
    return least


@helper
def _add_children(
    crews: CrewSpace, space: ExactSpace, left: Ints, end: int, crew: int, blend: int, need: int
) -> None:
    """Go through the loads that have been begun, and offer those that the crew really can do."""
    graph, staff, _, _, loads, memory, cycle_time, path, _, stop = space
    roster, floor, state = crews.roster, crews.floor, path.states[path.status[DEPTH]]
    members = roster.members[crew, : roster.sizes[crew]]
    while advance(loads, graph, end, need + children.wanted_slack(path)) and not read_flag(stop):
        size, child, slack = (
            loads.status[SIZE],
            path.children[children.next_slot(path)],
            _slack(crews, space, crew),
        )
        loads.status[WORK] += 16 * size
        if (
            size == 0
            or slack < 0
            or not _crew_can_do(crews, space, members)
            or _easiest_blend(crews, crew) != blend
            or not write_crew_child(floor, loads, graph, staff, roster, state, crew, end, child)
        ):
            continue
        loads.status[WORK] += 50 + 2 * len(left)
        if size == len(left):
            if floor.everyone_works and stations_left(staff, child) > 0:
                continue
        elif min(child[STATIONS], child[HIRES]) == 0:
            continue
        if floor.maximal and len(members) > 1 and _is_dominated(crews, space, crew, left, child):
            continue
        if not is_refuted(memory, child, cycle_time):
            children.keep(path, loads, crew, slack, size == len(left))
            if children.should_abandon_end(path, loads):
                return


@inline
def _add_empty_station(crews: CrewSpace, space: ExactSpace) -> None:
    """Offer the child in which the station keeps its number with an idle worker, whoever that is.

    Its crew is the one after the roster's last.
    """
    floor, staff, path, people = crews.floor, space.staff, space.path, len(space.staff.times)
    child = path.children[children.next_slot(path)]
    copy(path.states[path.status[DEPTH]], child)
    child[staff.word[people]] -= 1 << staff.shift[people]
    child[STATIONS] -= 1
    child[HIRES] = min(child[HIRES], stations_left(staff, child))
    is_numbered = floor.stations - child[STATIONS] < floor.numbered
    if is_numbered and not space.loads.status[LATE] and min(child[STATIONS], child[HIRES]) > 0:
        children.keep(path, space.loads, len(crews.roster.members), 0, False)


@helper
def _list_children(crews: CrewSpace, space: ExactSpace, row: int, left: Ints, end: int) -> None:
    """Offer the living children at one end."""
    graph, staff, settings, _, loads, _, _, path, _, stop = space
    roster, floor, duals, state = (
        crews.roster,
        crews.floor,
        crews.duals,
        path.states[path.status[DEPTH]],
    )
    open_end(loads, graph, settings.windows, state, left, end, floor.stations - state[STATIONS])
    for crew in duals.free[: list_free(duals, roster, staff, state)]:
        need = cover(roster, duals.values[row], crew) - duals.slacks[row]
        first, last = roster.blend_range[crew]
        if duals.column_bounds[row, crew] < need + children.wanted_slack(path):
            continue
        # Only the exact times tell whether a crew's load is maximal.
        loads.status[EVERY_LOAD] = 0 if floor.maximal and crew < len(staff.times) else NEVER
        assign_worker(loads, graph, staff, state, roster.members[crew, 0])
        begin(loads, graph, state, roster.times[crew], end, settings.steps)
        if first == last:
            _add_children(crews, space, left, end, crew, _NO_BLEND, need)
        elif advance(loads, graph, end, need + children.wanted_slack(path)):
            for blend in range(first, last):
                blend_times(roster, staff, crew, blend, left, duals.blended)
                assign_worker(loads, graph, staff, state, roster.members[crew, 0])
                begin(loads, graph, state, duals.blended, end, settings.steps)
                _add_children(crews, space, left, end, crew, blend, need)
        if read_flag(stop) or children.should_abandon_end(path, loads):
            loads.status[TRUNCATED] = 1
            return
    if floor.numbered > 0 and not floor.without_gaps:
        _add_empty_station(crews, space)


@helper
def _enter(crews: CrewSpace, space: ExactSpace, left: Ints) -> None:
    """Bound the state at hand, and give it its children."""
    graph, staff, settings, pricing, loads, memory, cycle_time, path, _, stop = space
    depth, duals = path.status[DEPTH], crews.duals
    state = path.states[depth]
    if is_refuted(memory, state, cycle_time):
        return
    # With fewer tasks, there may not be one for every station.
    if not crews.floor.without_gaps and has_refuted_subset(
        memory, state, cycle_time, LOOKS, path.states[depth + 1]
    ):
        return
    inherit_prices(path, pricing, left)
    row = optimise_prices(
        duals, pricing, graph, staff, crews.roster, state, left, settings.step_length, stop
    )
    pass_prices_on(path, pricing, left)
    if row < 0:
        path.frames[depth, INCOMPLETE] = row == STOPPED
        return
    end = children.first_end(settings, path, loads, left, duals.prices[row], duals.slacks[row])
    while end != children.NO_END:
        _list_children(crews, space, row, left, end)
        end = children.next_end(settings, path, loads, end)


@kernel
def search(crews: CrewSpace, space: ExactSpace, work: int) -> int:
    """Go on with the search until it has an outcome, or pauses."""
    outcome = walk_on(space, work)
    while outcome == NEW_STATE:
        left = space.path.left[: open_state(space)]
        if len(left) == 0:
            return FOUND
        _enter(crews, space, left)
        outcome = PAUSED if work == ONE_STATE else walk_on(space, work)
    return outcome
