"""Station windows where each station's worker is known.

A task cannot be at a station whose worker is unable to do it, or where its predecessors do not fit
before it: those that can be no earlier than station j need room in the stations from j to the task's
own, each at its fastest time there. The same holds from the back. Each narrowed window narrows others,
so the two passes are repeated. Most poor orders of the workers are refuted by this alone.
"""

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper, kernel
from exactline.search.bits import members
from exactline.search.network import FRONT, Graph, Network

_LOOKBACK = 8
"""Predecessors that may be so many stations earlier are left out. They seldom bind, and take time."""
_MOST_ROUNDS = 6


def narrowed_by_order(network: Network, cycle_time: int, first: Ints) -> Ints:
    """Raise the earliest stations, by end and task. A task without any gets one beyond its latest."""
    first = np.array(first, np.int64, order="C")
    scratch = np.zeros(network.tasks, np.int64)
    _narrow(
        network.graph,
        network.staff.times,
        cycle_time,
        first,
        scratch,
        np.zeros(_LOOKBACK, np.int64),
    )
    return first


@helper
def _fits(
    times: Ints, cycle_time: int, first: Ints, end: int, task: int, earlier: Ints, work: Ints
) -> bool:
    """Whether a task and the `earlier` ones fit up to its earliest station, counted from an end."""
    last_station, station = len(times) - 1, first[end, task]
    for back in range(len(work)):
        work[back] = 0
    work[0] = times[station if end == FRONT else last_station - station, task]
    if work[0] > cycle_time:
        return False
    for other in earlier:
        back = station - first[end, other]
        if back < len(work):
            least = cycle_time + 1
            for place in range(
                first[end, other], min(station, last_station - first[1 - end, other]) + 1
            ):
                least = min(least, times[place if end == FRONT else last_station - place, other])
            work[back] += least
    total = 0
    for back in range(len(work)):
        total += work[back]
        if total > (back + 1) * cycle_time:
            return False
    return True


@kernel
def _narrow(
    graph: Graph, times: Ints, cycle_time: int, first: Ints, scratch: Ints, work: Ints
) -> None:
    tasks = len(graph.order)
    for _ in range(_MOST_ROUNDS):
        has_changed = False
        for end in range(2):
            for position in range(tasks):
                task = graph.order[position if end == FRONT else tasks - 1 - position]
                earlier = scratch[: members(graph.beyond[1 - end, task], scratch)]
                before, latest = first[end, task], len(times) - 1 - first[1 - end, task]
                for other in earlier:
                    first[end, task] = max(first[end, task], first[end, other])
                while first[end, task] <= latest and not _fits(
                    times, cycle_time, first, end, task, earlier, work
                ):
                    first[end, task] += 1
                if first[end, task] > latest:
                    return
                has_changed |= first[end, task] > before
        if not has_changed:
            return
