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


def quickly_repaired(line: Line, plan: Plan, crew: int) -> Plan | None:
    """Hand out the tasks of the line's absent workers greedily. The plan has passed the checker."""
    reduction = replace(reduce(line, Request()), request=Request(max_parallel=crew))
    reduced, rules = reduction.line, reduction.problem
    column = {
        name: number for number, name in enumerate(reduced.workers) if name not in line.rules.absent
    }
    kept = [s for s in plan.stations[: plan.last_busy_station] if s.tasks or rules.zones]
    crews = [[column[name] for name in station.workers if name in column] for station in kept]
    found = repaired(reduced, rules, reduction.stations_of(kept), crews)
    if found is None:
        return None
    stations, posts = found = tidy(
        found, max((first + 1 for _, first, _ in rules.zones), default=0)
    )
    crews = [[] for _ in range(max(posts.max(), stations.max()) + 1)]
    for worker, post in enumerate(posts.tolist()):
        crews[post].append(worker)
    if not all(crews) or (rules.fewest_working and len(set(stations.tolist())) < len(crews)):
        return None
    return reduction.named(stations, crews, station_times(reduced, found))


def annealed(line: Line, plan: Plan, crew: int, budget: Budget) -> tuple[Plan | None, bool]:
    """Mend a plan as `rebalance` begins to. Give the result, and whether the user interrupted that."""
    rebalancer = Rebalancer(line, Request(max_parallel=crew, keep=plan), budget)
    rebalancer.first_sweep(1, _ANNEALING_WORK_PER_TASK * len(line.tasks))
    best = rebalancer.curve.within(rebalancer.curve.most_moves)
    return rebalancer.named(best) if best else None, rebalancer.clock.interrupted
