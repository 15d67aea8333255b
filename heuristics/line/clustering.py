"""Clustering search (Chaves, Miralles and Lorena), after section 8.5 of Moreira (2011).

Simulated annealing generates plans. Each joins the nearest cluster, whose centre moves towards it by
path relinking. A cluster that fills up is promising, and its centre gets a descent; after several
that fail, it is perturbed. The dissertation gives no values for the parameters, so these are ours.
"""

from dataclasses import dataclass

import numpy as np

from exactline.heuristics.line import constructive, descent, walks
from exactline.heuristics.line.local_search import (
    ALL_MOVES,
    SUPPORTS,
    Effort,
    LocalSearch,
    Snapshot,
    counted,
    on_every_thread,
)
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps

__all__ = ["SUPPORTS", "Parameters", "subsolvers"]

_COLDEST = 0.01
"""The temperature at which the annealing is reheated, as a share of the cycle time."""
_WORK_WEIGHT = 0.3
"""The weight of the total load in the annealing's energy, where overload has a weight of 1."""


@dataclass(frozen=True)
class Parameters(Effort):
    clusters: int = parameter(20, "How many centres there are.", 1, 1000)
    volume: int = parameter(10, "Plans that make a cluster promising.", 1)
    failures: int = parameter(5, "Descents without a gain before a centre is perturbed.", 1)
    temperature: float = parameter(
        0.15, "At the start of each cooling, as a share of the cycle time.", 0.01, 10
    )
    cooling: float = parameter(0.98, "The temperature's factor after each plan.", 0, 1)
    steps: int = parameter(200, "Annealing steps for each task between two plans.", 1, 2000)


@dataclass
class Cluster:
    centre: Snapshot
    volume: int = 0
    failures: int = 0


def search(local: LocalSearch, parameters: Parameters) -> Steps:
    yield from constructive.start(local)
    context = local.context
    tasks = local.network.tasks
    current = local.save()
    relative_temperature = parameters.temperature
    clusters = list[Cluster]()
    for _ in counted(parameters):
        local.restore(current)
        temperature = relative_temperature * context.objective + 1e-9
        steps = parameters.steps * tasks
        walks.anneal(
            local.layout, local.graph, context.objective - 1, steps, temperature, _WORK_WEIGHT
        )
        local.report()
        current = local.save()
        relative_temperature = (
            relative_temperature * parameters.cooling
            if relative_temperature > _COLDEST
            else parameters.temperature
        )
        if len(clusters) < parameters.clusters:
            clusters.append(Cluster(current))
        else:
            nearest = min(clusters, key=lambda cluster: _distance(cluster.centre, current))
            _assimilate(local, nearest, current)
            if nearest.volume >= parameters.volume:
                _exploit(local, nearest, parameters.failures)
        yield local.take_work()


def _distance(first: Snapshot, second: Snapshot) -> int:
    """Give the Hamming distance of two plans, over the tasks' stations and the stations' workers."""
    return int(
        np.count_nonzero(first.station != second.station)
        + np.count_nonzero(first.worker != second.worker)
    )


def _assimilate(local: LocalSearch, cluster: Cluster, plan: Snapshot) -> None:
    """Make the centre the best plan on the path from it to a new member."""
    best = cluster.centre.station.copy()
    local.restore(cluster.centre)
    walks.relink(local.layout, local.graph, plan.station, best)
    local.restore(cluster.centre._replace(station=best))
    local.report()
    cluster.centre = plan if plan.cycle_time <= local.cycle_time else local.save()
    cluster.volume += 1


def _exploit(local: LocalSearch, cluster: Cluster, most_failures: int) -> None:
    """Improve a promising cluster's centre by descent, or perturb it if that has failed too often."""
    local.restore(cluster.centre)
    if cluster.failures >= most_failures:
        local.perturb(local.network.tasks)
        cluster.failures = 0
    else:
        local.descend(ALL_MOVES | descent.CHAINS)
        cluster.failures = (
            0 if local.cycle_time < cluster.centre.cycle_time else cluster.failures + 1
        )
    cluster.centre = local.save()
    cluster.volume = 0


subsolvers = on_every_thread(search)
