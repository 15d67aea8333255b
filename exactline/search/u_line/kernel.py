"""Enumerating the maximal loads of the next station of a U.

A task is *available* if all its predecessors are assigned, or all its successors (Miltenburg and
Wijngaard, 1994). A state is the set of tasks left. Assigning a task only ever makes more available, so
a station that has room for one loses nothing by taking it.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import copy, flip, has
from exactline.search.network import NEVER, Graph

WORK, IS_TRUNCATED = range(2)
"""The entries of `Space.status`."""


class Space(NamedTuple):
    """All that one enumeration works with."""

    graph: Graph
    times: Ints
    merit: Floats
    """What it is worth to have each task assigned. A state's score is the sum over those left."""
    sequence: Ints
    """The tasks in the order in which they are tried."""
    cycle_time: int
    waiting: Ints
    """By end and task: the tasks left that it waits for, seen from that end."""
    listed: Ints
    """The tasks that are, or have been, available to the load at hand."""
    # The stack of the enumeration, by the size of the partial load:
    chosen: Ints
    """The place in `listed` of the task that is added to it."""
    length: Ints
    """How much of `listed` is in use."""
    shortest_skipped: Ints
    """The least time of an available task that was left out. A maximal load has less idle time."""
    child: Ints
    status: Ints


def make_space(graph: Graph, times: Ints, merit: Floats, cycle_time: int) -> Space:
    def row() -> Ints:
        return np.zeros(len(times) + 1, np.int64)

    return Space(
        graph=graph,
        times=times,
        merit=merit,
        sequence=np.argsort(-merit, kind="stable"),
        cycle_time=cycle_time,
        waiting=np.zeros((2, len(times)), np.int64),
        listed=row(),
        chosen=row(),
        length=row(),
        shortest_skipped=row(),
        child=np.zeros(graph.beyond.shape[2], np.int64),
        status=np.zeros(2, np.int64),
    )


@inline
def _list_available(space: Space, state: Ints) -> int:
    graph, count = space.graph, 0
    for task in space.sequence:
        if not has(state, task):
            continue
        for end in range(2):
            waiting = 0
            for arc in range(graph.first[1 - end, task], graph.first[1 - end, task + 1]):
                waiting += has(state, graph.next[1 - end, arc])
            space.waiting[end, task] = waiting
        if space.waiting[0, task] == 0 or space.waiting[1, task] == 0:
            space.listed[count] = task
            count += 1
    return count


@inline
def _release(space: Space, task: int, change: int, count: int) -> int:
    """Add a task to the load (+1) or take it out (-1), list what becomes available, and count the list."""
    graph = space.graph
    flip(space.child, task)
    for end in range(2):
        for arc in range(graph.first[end, task], graph.first[end, task + 1]):
            other = graph.next[end, arc]
            space.waiting[end, other] -= change
            is_new = space.waiting[end, other] == 0 and space.waiting[1 - end, other] > 0
            if change > 0 and is_new and has(space.child, other):
                space.listed[count] = other
                count += 1
    return count


@helper
def _children(
    space: Space, state: Ints, most_idle: int, steps: int, states: Ints, gains: Floats
) -> int:
    """Write a state's children, and count them. Of more than there is room for, the best are kept."""
    times, listed = space.times, space.listed
    copy(state, space.child)
    size = place = found = worst = 0
    space.length[0], space.shortest_skipped[0] = _list_available(space, state), NEVER
    room, gain, left = space.cycle_time, 0.0, steps
    is_new = True
    while left > 0:
        start = place
        while place < space.length[size] and times[listed[place]] > room:
            place += 1
        left -= 2 + (place - start) // 2
        if place < space.length[size]:
            task = listed[place]
            space.chosen[size] = place
            space.length[size + 1] = _release(space, task, 1, space.length[size])
            space.shortest_skipped[size + 1] = space.shortest_skipped[size]
            size, place, is_new = size + 1, place + 1, True
            room, gain = room - times[task], gain + space.merit[task]
            continue
        if is_new and room <= most_idle and room < space.shortest_skipped[size]:
            if found < len(gains) or gain > gains[worst]:
                row = found if found < len(gains) else worst
                copy(space.child, states[row])
                gains[row] = gain
                if found >= len(gains) - 1:
                    for other in range(len(gains)):
                        worst = other if gains[other] < gains[worst] else worst
                    left -= len(gains) // 4
            found += 1
        if size == 0:
            break
        size, is_new = size - 1, False
        place = space.chosen[size] + 1
        task = listed[place - 1]
        _release(space, task, -1, 0)
        room, gain = room + times[task], gain - space.merit[task]
        space.shortest_skipped[size] = min(space.shortest_skipped[size], times[task])
    space.status[IS_TRUNCATED] |= left <= 0 or found > len(gains)
    space.status[WORK] += steps - left + 2 * len(times)
    return min(found, len(gains))


@kernel
def expand(
    space: Space,
    parents: Ints,
    most_idle: Ints,
    steps: int,
    states: Ints,
    gains: Floats,
    counts: Ints,
) -> None:
    """For each parent, write the states after its maximal loads that leave at most so much idle time."""
    for parent in range(len(parents)):
        counts[parent] = _children(
            space, parents[parent], most_idle[parent], steps, states[parent], gains[parent]
        )
