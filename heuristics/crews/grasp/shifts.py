"""The two local searches of Araújo, Costa and Miralles: moving one task to an adjacent stage."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.problems.arrays import Floats, Ints

_TINY = 1e-9


class Shifts:
    """The neighbourhood on one line. `times` is by task and worker, and infinite for the unable."""

    def __init__(self, times: Floats, arcs: Ints) -> None:
        self.times, self.arcs = times, arcs

    def faster(self, plan: CrewAssignment) -> Iterator[CrewAssignment]:
        """Make the move that gives the least cycle time, for as long as that falls."""
        while True:
            now, after = self._cycle_times(plan)
            if after.min() >= now * (1 - _TINY):
                return
            yield (plan := _moved(plan, after))

    def more_varied(self, plan: CrewAssignment, uses: Floats) -> Iterator[CrewAssignment]:
        """Move tasks to workers who have them in no other plan, always with the least cycle time.

        `uses` counts the plans by task and worker. The caller may raise it as the search goes on.
        """
        is_tried = plan.pairs()
        while True:
            is_new = (uses == 0) & ~is_tried
            gains = [(is_new & _crews(plan, step)).any(axis=1) for step in (-1, 1)]
            after = np.where(gains, self._cycle_times(plan)[1], np.inf)
            if after.min() == np.inf:
                return
            yield (plan := _moved(plan, after))
            is_tried |= plan.pairs()

    def _cycle_times(self, plan: CrewAssignment) -> tuple[float, Floats]:
        """Give the cycle time now, and after each move by direction and task. A barred move's is infinite."""
        stages, posts = plan
        own = _crews(plan, 0)
        loads = np.where(own, self.times, 0).sum(axis=0)
        # One more stage at each end has no crew, so that every stage has two neighbours.
        rates = np.bincount(posts + 1, 1 / loads.clip(min=_TINY), posts.max() + 3)
        stage_times = np.divide(1, rates, out=np.zeros_like(rates), where=rates > 0)
        before, behind = (
            np.maximum.accumulate(stage_times),
            np.maximum.accumulate(stage_times[::-1])[::-1],
        )
        behind = np.append(behind, 0)
        left_behind = _crew_times(loads - np.where(own, self.times, 0), own)
        is_inner = stages[self.arcs[:, 0]] == stages[self.arcs[:, 1]]
        after = np.zeros((2, len(stages)))
        for direction, step in enumerate((-1, 1)):
            crews = _crews(plan, step)
            lower = stages + min(step, 0)
            others = np.maximum(before[lower.clip(min=0)], behind[lower + 3])
            after[direction] = np.max(
                [others, left_behind, _crew_times(loads + self.times, crews)], axis=0
            )
            after[direction, (crews & np.isinf(self.times)).any(axis=1)] = np.inf
            after[direction, self.arcs[is_inner, 1 - direction]] = np.inf
        return float(stage_times.max()), after


def _crews(plan: CrewAssignment, step: int) -> NDArray[np.bool_]:
    """By task and worker: whether the worker stands so many stages after the task."""
    return np.asarray(plan.stations[:, None] + step == plan.posts)


def _crew_times(loads: Floats, crews: NDArray[np.bool_]) -> Floats:
    """Give the cycle time of each row's crew. It is infinite for a crew without workers."""
    with np.errstate(divide="ignore"):
        return np.asarray(1 / (crews / loads.clip(min=_TINY)).sum(axis=1))


def _moved(plan: CrewAssignment, cycle_times: Floats) -> CrewAssignment:
    direction, task = divmod(int(cycle_times.argmin()), len(plan.stations))
    stages = plan.stations.copy()
    stages[task] += 2 * direction - 1
    return plan._replace(stations=stages)
