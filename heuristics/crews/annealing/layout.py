"""The annealer's plan: stations that open, close and change places, and a journal to take a move back.

A station keeps its slot in the arrays for as long as it is open. Its place on the line is an even number,
so that a move can try a new station at an odd one, between two others.
"""

from typing import NamedTuple

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.network import BACK, FRONT, Graph

IDLE = -1
"""The station of a worker who has none."""
MOST_TOUCHED = 4
"""The most stations that one move can change."""
# The entries of Layout.counts: how much of `sequence`, `journal` and `touched` is in use.
LINED_UP, ENTRIES, TOUCHED = range(3)


class Layout(NamedTuple):
    """The current plan, with stations identified by their slots in the arrays."""

    station: Ints
    """By task: its station."""
    post: Ints
    """By worker: their station, or IDLE."""
    tasks: Ints
    """By station: its tasks. The last entry of the row counts them."""
    crew: Ints
    """By station: its workers. The last entry of the row counts them."""
    place: Ints
    """By station: twice its position on the line, or an odd number while a move tries it out."""
    sequence: Ints
    """The stations from the front: first the LINED_UP ones, then those that are free."""
    is_numbered: bool
    """Whether numbers matter. Then every station, open or not, is lined up for good."""
    journal: Ints
    """A row for each step of the current move: a task t as t or a worker w as ~w, and its old station."""
    touched: Ints
    """The stations that the current move has changed."""
    counts: Ints


@inline
def _take_out(items: Ints, item: int) -> None:
    """Remove an item from a row whose last entry counts its items."""
    at = 0
    while items[at] != item:
        at += 1
    items[-1] -= 1
    items[at] = items[items[-1]]


@inline
def _put_in(items: Ints, item: int) -> None:
    items[items[-1]] = item
    items[-1] += 1


@inline
def _carry_task(layout: Layout, task: int, station: int) -> None:
    _take_out(layout.tasks[layout.station[task]], task)
    _put_in(layout.tasks[station], task)
    layout.station[task] = station


@inline
def _carry_worker(layout: Layout, worker: int, station: int) -> None:
    if layout.post[worker] != IDLE:
        _take_out(layout.crew[layout.post[worker]], worker)
    if station != IDLE:
        _put_in(layout.crew[station], worker)
    layout.post[worker] = station


@inline
def _touch(layout: Layout, station: int) -> None:
    """List a station as changed by the current move, unless it is listed already."""
    is_new = station != IDLE
    for entry in range(layout.counts[TOUCHED]):
        is_new &= layout.touched[entry] != station
    layout.touched[layout.counts[TOUCHED]] = station
    layout.counts[TOUCHED] += is_new


@inline
def _log_step(layout: Layout, item: int, source: int, target: int) -> None:
    entry = layout.counts[ENTRIES]
    layout.journal[entry, 0], layout.journal[entry, 1] = item, source
    layout.counts[ENTRIES] += 1
    _touch(layout, source)
    _touch(layout, target)


@inline
def move_task(layout: Layout, task: int, station: int) -> None:
    _log_step(layout, task, layout.station[task], station)
    _carry_task(layout, task, station)


@inline
def move_worker(layout: Layout, worker: int, station: int) -> None:
    _log_step(layout, ~worker, layout.post[worker], station)
    _carry_worker(layout, worker, station)


@inline
def undo(layout: Layout) -> None:
    """Undo the current move from the journal."""
    for entry in range(layout.counts[ENTRIES] - 1, -1, -1):
        item, source = layout.journal[entry, 0], layout.journal[entry, 1]
        if item >= 0:
            _carry_task(layout, item, source)
        else:
            _carry_worker(layout, ~item, source)


@inline
def window(layout: Layout, graph: Graph, task: int, ignored: int) -> tuple[int, int]:
    """Give the first and last place that a task may have, leaving out the tasks of one station."""
    first, last = -1, 2 * layout.counts[LINED_UP] - 1
    for arc in range(graph.first[BACK, task], graph.first[BACK, task + 1]):
        other = layout.station[graph.next[BACK, arc]]
        first = first if other == ignored else max(first, layout.place[other])
    for arc in range(graph.first[FRONT, task], graph.first[FRONT, task + 1]):
        other = layout.station[graph.next[FRONT, arc]]
        last = last if other == ignored else min(last, layout.place[other])
    return first, last


@inline
def keeps_precedences(layout: Layout, graph: Graph) -> bool:
    """Check the tasks that the move at hand has moved."""
    for entry in range(layout.counts[ENTRIES]):
        task = layout.journal[entry, 0]
        if task >= 0:
            first, last = window(layout, graph, task, IDLE)
            if not first <= layout.place[layout.station[task]] <= last:
                return False
    return True


@helper
def line_up(layout: Layout) -> None:
    """After a move has opened or closed stations, sort the open ones to the front and renumber them."""
    sequence, place = layout.sequence, layout.place
    reach = min(layout.counts[LINED_UP] + 1, len(sequence))
    opened = 0
    for at in range(reach):
        station = sequence[at]
        if layout.tasks[station, -1] > 0:
            sequence[at] = sequence[opened]
            into = opened
            while into > 0 and place[sequence[into - 1]] > place[station]:
                sequence[into] = sequence[into - 1]
                into -= 1
            sequence[into] = station
            opened += 1
    layout.counts[LINED_UP] = opened
    for at in range(opened):
        place[sequence[at]] = 2 * at
