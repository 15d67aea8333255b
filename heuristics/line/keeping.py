"""Taking back the moves away from today's plan that gain nothing."""

import numpy as np

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.line import LineContext


def move_back(context: LineContext) -> None:
    """Undo every move of the best plan that the objective does not need."""
    rules, line, undone = context.constraints, context.line, True
    before, after = np.array(line.arcs, np.int64).reshape(-1, 2).T
    while undone and (best := context.best):
        undone, limit = False, station_loads(line, best).max()
        for task, owner in rules.kept:
            home = (
                [owner] if rules.kept_by_station else np.flatnonzero(best.workers == owner).tolist()
            )
            if not home or home[0] == best.stations[task] or home[0] >= len(best.workers):
                continue
            plan = Assignment(
                np.where(np.arange(len(line.tasks)) == task, home[0], best.stations), best.workers
            )
            if (
                line.ticks[task, plan.workers[home[0]]] >= 0
                and (plan.stations[before] <= plan.stations[after]).all()
                and station_loads(line, plan).max() <= limit
                and rules.stations_used(plan) == rules.stations_used(best)
                and rules.allow(plan)
                and rules.moves(plan) < rules.moves(best)
            ):
                context.best = best = plan
                undone = True
