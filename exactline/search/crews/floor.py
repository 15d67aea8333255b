"""The side constraints of the search with crews, and the state that a load leaves."""

from typing import NamedTuple

import numpy as np

from exactline.contexts.crews import CrewLine
from exactline.contexts.techniques import CREW_MAXIMAL_LOADS
from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import has
from exactline.search.crews.roster import HIRES, MOVES, STATIONS, Roster, is_free
from exactline.search.loads import Loads, take_machines, write_child
from exactline.search.network import (
    FRONT,
    Graph,
    Network,
    Staff,
    count,
    decrement,
    place,
    stations_left,
)
from exactline.search.zones import open_windows


class Floor(NamedTuple):
    """The side constraints: zones, everyone working, and what is kept of today's plan.

    With crews, the network's counter of stations counts the workers left, idle ones included. The
    real stations left are in the state's word STATIONS.
    """

    windows: Ints
    stations: int
    numbered: int
    """So many stations at the front may be empty. If there are any, the line is filled from there."""
    everyone_works: bool
    without_gaps: bool
    """Whether no station may stand empty. That holds when all workers, or all hires, must work."""
    maximal: bool
    """Whether it is enough to try maximal loads, and crews that need all of their workers."""
    ranks: Ints
    """By worker class: the place in the workers' order, or -1."""
    kept: Ints
    """Rows of a task and the crew that had it, which is -1 if it is too large."""


def make_floor(crew_line: CrewLine, network: Network, roster: Roster) -> Floor:
    problem = crew_line.problem
    windows = open_windows(network.tasks)
    if network.ranges is not None:
        windows[FRONT] = network.ranges
    ranks = np.full(network.worker_classes, -1)
    if crew_line.has_order:
        ranks[:] = crew_line.ranks
    kept = []
    if crew_line.kept:
        rows = zip(roster.members, roster.sizes, strict=True)
        crews = {frozenset(row[:size].tolist()): crew for crew, (row, size) in enumerate(rows)}
        kept = [(task, crews.get(workers, -1)) for task, workers in crew_line.kept]
    return Floor(
        windows=windows,
        stations=crew_line.most_stations,
        numbered=max((first + 1 for _, first, _ in problem.zones), default=0),
        everyone_works=problem.fewest_working >= len(crew_line.line.workers),
        without_gaps=problem.fewest_working > 0,
        maximal=CREW_MAXIMAL_LOADS.holds_for(crew_line.features),
        ranks=ranks,
        kept=np.array(kept, np.int64).reshape(-1, 2),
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
    child[STATIONS] -= 1
    child[HIRES] -= len(members)
    trim(floor, staff, child)
    for worker_class in members:
        if floor.ranks[worker_class] < 0:
            continue
        # Whoever should have stood further out now has no place.
        for other in range(len(floor.ranks)):
            ahead = floor.ranks[worker_class] - floor.ranks[other]
            is_outer = ahead > 0 if end == FRONT else ahead < 0
            if floor.ranks[other] >= 0 and is_outer and count(staff, child, other) > 0:
                decrement(staff, child, other)
                if floor.everyone_works:
                    is_allowed = False
    # A task whose crew can no longer be formed is certain to move, so the moves left must cover it.
    certain_moves = 0
    for entry in range(len(floor.kept)):
        task, owner = floor.kept[entry, 0], floor.kept[entry, 1]
        if has(child, task):
            if owner < 0 or not is_free(roster, staff, child, owner):
                certain_moves += 1
        elif has(state, task) and owner != crew:
            child[MOVES] -= 1
    return is_allowed and certain_moves <= child[MOVES]
