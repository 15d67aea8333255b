"""Rebalancing with few moves, by large neighbourhood search.

Each attempt frees as many tasks as may move, pins the rest where they are today, and runs a beam
search.
"""

import numpy as np

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.runtime.scheduler import Steps
from exactline.search.beam.beam import beam
from exactline.search.beam.scoring import plain
from exactline.search.feasibility import Search, tighten
from exactline.search.network import NEVER, Network, make_network, network_for, times_of


def improve(context: LineContext, lane: int = 0) -> Steps:
    problem = context.problem
    random = context.random(3000 + lane)
    tasks, owners = np.array(problem.kept).T

    def search(feasibility: FeasibilityProblem, effort: int) -> Search:
        """Free most of the tasks that have moved already, then those on the heaviest stations."""
        priority = random.random(len(tasks))
        if best := context.incumbent:
            loads = station_loads(context.line, best)
            now = (
                best.stations[tasks]
                if problem.kept_by_station
                else best.workers[best.stations[tasks]]
            )
            priority += 3 * (now != owners) * (random.random(len(tasks)) < 0.9)
            priority += (loads / max(loads.max(), 1))[best.stations[tasks]] ** 4
        pinned = np.argsort(-priority)[problem.max_moves :]
        network = _pinned(context, tasks[pinned], owners[pinned], feasibility.stations)
        scoring, end = plain(network, feasibility), int(random.integers(2))
        found = yield from beam(
            network, feasibility, end, min(effort, 16), scoring, context.stop_flag, network.tasks
        )
        return found if isinstance(found, Assignment) else found.GAVE_UP

    return tighten(context, search)


def _pinned(context: LineContext, tasks: np.ndarray, owners: np.ndarray, stations: int) -> Network:
    """Build the network in which these tasks can only go to their owners, which are stations or workers."""
    whole, times = network_for(context), times_of(context.line)
    if context.problem.kept_by_station:
        ranges = (
            np.tile([0, stations - 1], (whole.tasks, 1))
            if whole.ranges is None
            else whole.ranges.copy()
        )
        ranges[tasks] = owners[:, None]
        return make_network(whole.graph, times, whole.members, ranges)
    own = times[owners, tasks]
    times[:, tasks] = NEVER
    times[owners, tasks] = own
    return make_network(
        whole.graph, times, [[worker] for worker in range(len(times))], whole.ranges
    )


def move_back(context: LineContext) -> None:
    """Undo every move of the incumbent that the objective does not need."""
    problem = context.problem
    line = context.line
    undone = True
    before, after = np.array(line.arcs, np.int64).reshape(-1, 2).T
    while undone and (best := context.incumbent):
        undone = False
        limit = station_loads(line, best).max()
        for task, owner in problem.kept:
            home = (
                [owner]
                if problem.kept_by_station
                else np.flatnonzero(best.workers == owner).tolist()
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
                and problem.stations_used(plan) == problem.stations_used(best)
                and problem.allow(plan)
                and problem.moves(plan) < problem.moves(best)
            ):
                context.incumbent = best = plan
                undone = True
