"""The floor's rules as the search with crews needs them, and the state that a load leaves."""

from typing import NamedTuple

import numpy as np

from exactline.contexts.crews import CrewLine
from exactline.problems.arrays import Ints
from exactline.problems.limits import MAX_TASKS
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import has
from exactline.search.crews.roster import HIRES, MOVES, STATIONS, Roster, is_free
from exactline.search.loads import Loads, take_machines, write_child
from exactline.search.network import FRONT, Graph, Network, Staff, count, place, stations_left


class Floor(NamedTuple):
    """The network's own counter of stations counts the people left, idle ones included."""

    windows: Ints
    stations: int
    numbered: int
    """So many stations at the front may be empty. If there are any, the line is filled from there."""
    everyone_works: bool
    without_gaps: bool
    """Whether no station may stand empty. It is so when everyone works, also if they are hired."""
    maximal: bool
    """Whether it is enough to try maximal loads, and crews that need all of their workers."""
    ranks: Ints
    """By kind: the place in today's order, or -1."""
    kept: Ints
    """Rows of a task and the crew that had it, which is -1 if it is too large."""


def make_floor(crew_line: CrewLine, network: Network, roster: Roster) -> Floor:
    rules, ranks = crew_line.problem, np.full(network.worker_classes, -1)
    windows = np.tile([0, MAX_TASKS], (2, network.tasks, 1))
    if network.ranges is not None:
        windows[FRONT] = network.ranges
    if crew_line.keeps_order:
        ranks[:] = crew_line.ranks
    rows = zip(roster.members, roster.sizes, strict=True) if crew_line.kept else ()
    crews = {frozenset(row[:size].tolist()): crew for crew, (row, size) in enumerate(rows)}
    kept = [(task, crews.get(workers, -1)) for task, workers in crew_line.kept]
    return Floor(
        windows,
        crew_line.most_stations,
        max((first + 1 for _, first, _ in rules.zones), default=0),
        rules.fewest_working >= len(crew_line.line.workers),
        rules.fewest_working > 0,
        not (rules.fewest_working or kept),
        ranks,
        np.array(kept, np.int64).reshape(-1, 2),
    )


@inline
def trim(floor: Floor, staff: Staff, state: Ints) -> None:
    """Lower the limits that cannot bind, so that more states are equal."""
    state[HIRES] = min(state[HIRES], stations_left(staff, state))
    if floor.numbered == 0:
        state[STATIONS] = min(state[STATIONS], state[HIRES])


@helper
def write_crew_child(
    floor: Floor,
    loads: Loads,
    graph: Graph,
    staff: Staff,
    roster: Roster,
    state: Ints,
    crew: int,
    end: int,
    child: Ints,
) -> bool:
    """Write the state that is left after a crew has the load at hand, and say if it may be taken."""
    members = roster.members[crew, : roster.sizes[crew]]
    is_allowed = write_child(loads, graph, staff, state, members[0], end, child)
    if not is_allowed:
        return False
    for worker_class in members[1:]:
        place(staff, child, worker_class, end)
        is_allowed &= take_machines(loads, staff, child)
    child[STATIONS], child[HIRES] = child[STATIONS] - 1, child[HIRES] - len(members)
    trim(floor, staff, child)
    for worker_class in members:
        # Whoever should have stood further out now has no place.
        for other in range(len(floor.ranks) * (floor.ranks[worker_class] >= 0)):
            ahead = floor.ranks[worker_class] - floor.ranks[other]
            is_outer = ahead > 0 if end == FRONT else ahead < 0
            if floor.ranks[other] >= 0 and is_outer and count(staff, child, other) > 0:
                child[staff.word[other]] -= 1 << staff.shift[other]
                is_allowed &= not floor.everyone_works
    certain = 0
    for entry in range(len(floor.kept)):
        task, owner = floor.kept[entry, 0], floor.kept[entry, 1]
        if has(child, task):
            certain += owner < 0 or not is_free(roster, staff, child, owner)
        else:
            child[MOVES] -= has(state, task) and owner != crew
    return is_allowed and certain <= child[MOVES]
