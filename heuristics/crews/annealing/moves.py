"""The annealer's neighbourhoods. Each move changes the layout, or returns False if it does not apply.

After any move, a station has both tasks and workers, or neither. Precedences are checked later.
"""

from exactline.heuristics.crews.annealing.layout import (
    IDLE,
    LINED_UP,
    Layout,
    move_task,
    move_worker,
    window,
)
from exactline.problems.arrays import Ints
from exactline.runtime.draws import below
from exactline.runtime.kernels import helper, inline
from exactline.search.network import Graph

# `make_move` relies on this order: first the moves of tasks, then those of workers.
SHIFT = 0  # A task goes to another station.
SWAP = 1  # Two tasks swap stations.
SWAP_TWO = 2  # Two tasks of one station swap with one task of another.
SHIFT_WITH_WORKER = 3  # A task goes to another station, and one of its workers with it.
MERGE = 4  # All tasks of a station go to another.
TRADE = 5  # Two workers swap stations.
JOIN = 6  # A worker joins a crew, or leaves the line.
TRADE_CREWS = 7  # Two crews swap stations.
SPLIT = 8  # A new station opens.
SLIDE = 9  # A whole station goes to another place on the line.
_NOWHERE = -1


@inline
def _any_of(rng: Ints, items: Ints) -> int:
    """Draw an item from a row whose last entry counts its items."""
    item: int = items[below(rng, items[-1])]
    return item


@inline
def _suited_worker(rng: Ints, ranked_workers: Ints, task: int) -> int:
    """Draw a worker for a task, most often one of those who suit it best."""
    worker: int = ranked_workers[task, below(rng, below(rng, ranked_workers[task, -1]) + 1)]
    return worker


@inline
def _other_station(layout: Layout, graph: Graph, rng: Ints, ranked_workers: Ints, task: int) -> int:
    """Draw an open station that the task may go to, if possible one with a worker who suits it."""
    first, last = window(layout, graph, task, IDLE)
    station: int = layout.post[_suited_worker(rng, ranked_workers, task)]
    if station == IDLE or not first <= layout.place[station] <= last:
        first, last = (first + 1) // 2, last // 2
        station = layout.sequence[first + below(rng, last - first + 1)]
    is_other = station != layout.station[task] and layout.tasks[station, -1] > 0
    return station if is_other else _NOWHERE


@inline
def _new_station(layout: Layout, rng: Ints, first: int, last: int) -> int:
    """Find a free station between two places."""
    if layout.is_numbered:
        first, last = (first + 1) // 2, last // 2
        station = first + below(rng, last - first + 1)
        return station if layout.tasks[station, -1] == 0 else _NOWHERE
    # Round inwards to odd places, which are the gaps between stations.
    first, last = first | 1, (last - 1) | 1
    if first > last:
        return _NOWHERE
    station = int(layout.sequence[layout.counts[LINED_UP]])
    layout.place[station] = first + 2 * below(rng, (last - first) // 2 + 1)
    return station


@inline
def _may_leave(layout: Layout, worker: int) -> bool:
    """Whether a worker can go elsewhere without leaving a station unstaffed."""
    return bool(layout.post[worker] == IDLE or layout.crew[layout.post[worker], -1] > 1)


@helper
def _disband(layout: Layout, rng: Ints, station: int, successor: int, max_crew: int) -> None:
    """Send the crew of an emptied station to the one that took its tasks, to one other, or off the line."""
    other = layout.station[below(rng, len(layout.station))]
    while layout.crew[station, -1] > 0:
        target = successor if layout.crew[successor, -1] < max_crew and below(rng, 4) > 0 else other
        worker = _any_of(rng, layout.crew[station])
        move_worker(layout, worker, target if layout.crew[target, -1] < max_crew else IDLE)


@inline
def _move_tasks(
    layout: Layout,
    graph: Graph,
    rng: Ints,
    ranked_workers: Ints,
    move: int,
    task: int,
    max_crew: int,
) -> bool:
    source = layout.station[task]
    target = _other_station(layout, graph, rng, ranked_workers, task)
    if target == _NOWHERE:
        return False
    back = _any_of(rng, layout.tasks[target])
    move_task(layout, task, target)
    if move == SWAP_TWO and layout.tasks[source, -1] > 0:
        move_task(layout, _any_of(rng, layout.tasks[source]), target)
    if move in (SWAP, SWAP_TWO):
        move_task(layout, back, source)
    if move == SHIFT_WITH_WORKER:
        if layout.crew[source, -1] == 1 or layout.crew[target, -1] == max_crew:
            return False
        move_worker(layout, _any_of(rng, layout.crew[source]), target)
    while move == MERGE and layout.tasks[source, -1] > 0:
        move_task(layout, layout.tasks[source, 0], target)
    if layout.tasks[source, -1] == 0:
        _disband(layout, rng, source, target, max_crew)
    return True


@helper
def _trade_crews(layout: Layout, first: int, second: int) -> None:
    """Swap the crews of two stations. A crew's row has room for both, and newcomers go to its end."""
    coming = layout.crew[second, -1]
    while layout.crew[first, -1] > 0:
        move_worker(layout, layout.crew[first, 0], second)
    for at in range(coming - 1, -1, -1):
        move_worker(layout, layout.crew[second, at], first)


@inline
def _move_workers(
    layout: Layout, rng: Ints, ranked_workers: Ints, move: int, task: int, max_crew: int
) -> bool:
    station = layout.station[task]
    worker = _suited_worker(rng, ranked_workers, task)
    source = layout.post[worker]
    leaving = _any_of(rng, layout.crew[station])
    if source == station:
        if move != JOIN or not _may_leave(layout, worker):
            return False
        move_worker(layout, worker, IDLE)
    elif move == JOIN:
        if layout.crew[station, -1] == max_crew or not _may_leave(layout, worker):
            return False
        move_worker(layout, worker, station)
    elif move == TRADE or source == IDLE:
        move_worker(layout, leaving, source)
        move_worker(layout, worker, station)
    else:
        _trade_crews(layout, station, source)
    return True


@helper
def _split(layout: Layout, graph: Graph, rng: Ints, ranked_workers: Ints, task: int) -> bool:
    """Open a station for a task and perhaps more, with workers from its crew or from elsewhere."""
    source = layout.station[task]
    worker = _any_of(rng, layout.crew[source])
    if layout.crew[source, -1] == 1 or below(rng, 3) == 0:
        worker = _suited_worker(rng, ranked_workers, task)
    if layout.tasks[source, -1] == 1 or not _may_leave(layout, worker):
        return False
    first, last = window(layout, graph, task, IDLE)
    target = _new_station(layout, rng, first, last)
    if target == _NOWHERE:
        return False
    move_task(layout, task, target)
    move_worker(layout, worker, target)
    while layout.tasks[source, -1] > 1 and below(rng, 2) == 0:
        move_task(layout, _any_of(rng, layout.tasks[source]), target)
    other = below(rng, len(layout.station))
    if below(rng, 4) == 0 and layout.tasks[layout.station[other], -1] > 1:
        move_task(layout, other, target)
    return True


@helper
def _slide(layout: Layout, graph: Graph, rng: Ints, source: int) -> bool:
    """Take a whole station to another place, which gives its tasks other neighbours."""
    first, last = -1, 2 * layout.counts[LINED_UP] - 1
    for at in range(layout.tasks[source, -1]):
        earliest, latest = window(layout, graph, layout.tasks[source, at], source)
        first, last = max(first, earliest), min(last, latest)
    if layout.is_numbered:
        # Few numbers are free, so the station trades places with whatever is there.
        target = (first + 1) // 2 + below(rng, last // 2 - (first + 1) // 2 + 1)
    else:
        target = _new_station(layout, rng, first, last)
    if target == _NOWHERE or abs(layout.place[target] - layout.place[source]) <= 1:
        return False
    coming = layout.tasks[target, -1]
    while layout.tasks[source, -1] > 0:
        move_task(layout, layout.tasks[source, 0], target)
    for at in range(coming - 1, -1, -1):
        move_task(layout, layout.tasks[target, at], source)
    _trade_crews(layout, source, target)
    return True


@inline
def make_move(
    layout: Layout,
    graph: Graph,
    rng: Ints,
    ranked_workers: Ints,
    move: int,
    task: int,
    max_crew: int,
) -> bool:
    """Make a move from the neighbourhood `move` around a task, and say whether there was one."""
    if move <= MERGE:
        return _move_tasks(layout, graph, rng, ranked_workers, move, task, max_crew)
    if move <= TRADE_CREWS:
        return _move_workers(layout, rng, ranked_workers, move, task, max_crew)
    if move == SPLIT:
        return _split(layout, graph, rng, ranked_workers, task)
    return _slide(layout, graph, rng, layout.station[task])
