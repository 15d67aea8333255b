"""A first plan for a line that has lost a worker, made from the plan that it had."""

from dataclasses import replace

from exactline.contexts.crew_assignment import station_times, tidy
from exactline.heuristics.crews.repair import repaired
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.runtime.budget import Budget
from exactline.solvers.line.reduction import reduce
from exactline.solvers.rebalancing.rebalancer import Rebalancer

_ANNEALING_WORK_PER_TASK = 100_000
"""The most work for repairing a plan by annealing, in search steps for each task."""


def quickly_repaired(line: Line, plan: Plan, crew: int) -> Plan | None:
    """Hand out the absent workers' tasks greedily, and return the checked plan, or None if that fails."""
    reduction = replace(reduce(line, Request()), request=Request(max_parallel=crew))
    reduced = reduction.line
    rules = reduction.problem
    column = {
        name: number for number, name in enumerate(reduced.workers) if name not in line.rules.absent
    }
    kept = [s for s in plan.stations[: plan.last_busy_station] if s.tasks or rules.zones]
    crews = [[column[name] for name in station.workers if name in column] for station in kept]
    found = repaired(reduced, rules, reduction.stations_of(kept), crews)
    if found is None:
        return None
    fewest_stations = max((first + 1 for _, first, _ in rules.zones), default=0)
    found = tidy(found, fewest_stations)
    stations, posts = found
    crews = [[] for _ in range(max(posts.max(), stations.max()) + 1)]
    for worker, post in enumerate(posts.tolist()):
        crews[post].append(worker)
    if not all(crews) or (rules.fewest_working and len(set(stations.tolist())) < len(crews)):
        return None
    return reduction.named(stations, crews, station_times(reduced, found))


def annealed(line: Line, plan: Plan, crew: int, budget: Budget) -> tuple[Plan | None, bool]:
    """Repair a plan with the first annealing sweep of `rebalance`.

    Returns the best plan found, if any, and whether the user interrupted the search.
    """
    rebalancer = Rebalancer(line, Request(max_parallel=crew, keep=plan), budget)
    rebalancer.first_sweep(share=1, most_work=_ANNEALING_WORK_PER_TASK * len(line.tasks))
    best = rebalancer.curve.within(rebalancer.curve.most_moves)
    return rebalancer.named(best) if best else None, rebalancer.clock.interrupted
