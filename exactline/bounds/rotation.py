"""The upper bound on a rotation's variety, which is its number of distinct pairs of task and worker."""

import math

import numpy as np

from exactline.contexts.rotation import RotationContext
from exactline.problems.times import CANNOT


def most_variety(context: RotationContext) -> int:
    """Bound the distinct pairs of any rotation that meets the demand.

    A task meets at most one crew in each period, and only workers who can do it in the time. Without
    crews, each further worker on a task also costs their extra time, and the periods have only so much.
    """
    crew_line, demand = context.crew_line, context.demand
    times = np.sort(np.where(crew_line.line.ticks == CANNOT, np.inf, crew_line.line.ticks), axis=1)
    if crew_line.crew > 1:
        return int(
            np.isfinite(times[:, : demand.periods * crew_line.crew]).sum(axis=1) @ crew_line.sizes
        )
    # A merged task counts as its parts, each with an even share of the extra time.
    others = np.repeat(times[:, 1 : demand.periods], crew_line.sizes, axis=0)
    extra = (times[:, 1 : demand.periods] - times[:, :1]) / crew_line.sizes[:, None]
    extra = np.sort(
        np.repeat(extra, crew_line.sizes, axis=0)[others <= math.floor(context.slowest)]
    )
    total = demand.periods * context.slowest if demand.by_rate else demand.limit
    room = math.floor(total) * times.shape[1] - demand.periods * int(times[:, 0].sum())
    # Each task has its fastest worker, and the further pairs with the least extra time fill the room.
    return len(others) + int(np.searchsorted(extra.cumsum(), room * (1 + 1e-9), side="right"))
