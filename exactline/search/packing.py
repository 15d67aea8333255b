"""Bin-packing cuts and station windows: what a trial's limits imply before any search."""

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.runtime.kernels import kernel
from exactline.search.network import FRONT, Graph, Network

_WORK_BITS = 18
_MOST_THRESHOLDS = 200


def _work_dual(times: Ints, cycle_time: int) -> tuple[Ints, int]:
    """Price each task at its time, rounded down until any load's price fits a knapsack table."""
    shift = (cycle_time >> _WORK_BITS).bit_length()
    return times.clip(max=cycle_time) >> shift, cycle_time >> shift


def packing_duals(times: Ints, cycle_time: int, most: int) -> tuple[Ints, Ints]:
    """Give the work cut, then the strongest dual feasible functions of Fekete and Schepers (2001).

    The result is prices by cut and task, and each cut's top price. The functions include the
    classic counts of the tasks above a half and above a third of the cycle time.
    """
    work, top = _work_dual(times, cycle_time)
    duals = []
    if top > 0:
        for parts in range(1, 11):
            exact = work * (parts + 1) % top == 0
            steps = work * (parts + 1) // top
            duals.append((np.where(exact, steps * parts, steps * (parts + 1)), parts * (parts + 1)))
        small = np.unique(np.concatenate([work, top + 1 - work]))
        small = small[(small > 0) & (2 * small <= top)]
        for threshold in small[:: len(small) // _MOST_THRESHOLDS + 1]:
            # No task of at least the threshold fits beside one above top - threshold.
            kept = np.where(work < threshold, 0, work)
            duals.append((np.where(work > top - threshold, top, kept), top))
    counts, others = duals[:2], sorted(duals[2:], key=lambda cut: -cut[0].sum() / cut[1])
    chosen = [(work, top), *others[:1], *counts, *others[1:]][:most]
    # On one scale, the cuts' slacks can be compared.
    scales = [max(top // max(limit, 1), 1) for _, limit in chosen]
    prices = [price * scale for (price, _), scale in zip(chosen, scales, strict=True)]
    return np.array(prices), np.array([limit for _, limit in chosen]) * scales


def station_windows(network: Network, feasibility: FeasibilityProblem) -> Ints | None:
    """Give each task's first and last possible station, by end and counted from 0 at that end.

    A task and all that wait for it need so many stations even at their fastest times. None means
    that some task has no station at all, which refutes the trial.
    """
    if network.fastest.max() > feasibility.cycle_time:
        return None
    needed = (-(-network.work_beyond // max(feasibility.cycle_time, 1))).clip(min=1)
    if network.ranges is not None:
        first, last = network.ranges.T
        needed = np.maximum(needed, [feasibility.stations - last, first + 1])
    _propagate(network.graph, network.fastest, feasibility.cycle_time, needed)
    first, last = needed[::-1] - 1, feasibility.stations - needed
    return None if (first > last).any() else np.stack([first, last], axis=-1)


@kernel
def _propagate(graph: Graph, times: Ints, cycle_time: int, needed: Ints) -> None:
    """A task needs the stations of any that waits for it, and one more if the two cannot share."""
    for end in range(2):
        for position in range(len(times)):
            task = graph.order[len(times) - 1 - position if end == FRONT else position]
            for arc in range(graph.first[end, task], graph.first[end, task + 1]):
                later = graph.next[end, arc]
                apart = times[task] + times[later] > cycle_time
                needed[end, task] = max(needed[end, task], needed[end, later] + apart)
