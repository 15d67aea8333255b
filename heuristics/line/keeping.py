"""Rebalancing with few moves: free as many tasks as may move, pin the rest, and run a beam."""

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
    rules, random = context.problem, context.random(3000 + lane)
    tasks, owners = np.array(rules.kept).T

    def search(feasibility: FeasibilityProblem, effort: int) -> Search:
        """Free most of the tasks that have moved already, then those on the heaviest stations."""
        urge = random.random(len(tasks))
        if best := context.incumbent:
            loads = station_loads(context.line, best)
            now = (
                best.stations[tasks]
                if rules.kept_by_station
                else best.workers[best.stations[tasks]]
            )
            urge += 3 * (now != owners) * (random.random(len(tasks)) < 0.9)
            urge += (loads / max(loads.max(), 1))[best.stations[tasks]] ** 4
        pinned = np.argsort(-urge)[rules.max_moves :]
        network = _pinned(context, tasks[pinned], owners[pinned], feasibility.stations)
        scoring, end = plain(network, feasibility), int(random.integers(2))
        found = yield from beam(
            network, feasibility, end, min(effort, 16), scoring, context.stop_flag, network.tasks
        )
        return found if isinstance(found, Assignment) else found.GAVE_UP

    return tighten(context, search)


def _pinned(context: LineContext, tasks: np.ndarray, owners: np.ndarray, stations: int) -> Network:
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
    """Undo every move of the best plan that the objective does not need."""
    rules, line, undone = context.problem, context.line, True
    before, after = np.array(line.arcs, np.int64).reshape(-1, 2).T
    while undone and (best := context.incumbent):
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
                context.incumbent = best = plan
                undone = True
