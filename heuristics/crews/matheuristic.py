"""`--method matheuristic` with crews: annealing finds stations, and a solver chooses among them.

The annealer's feasible stations are pooled as columns. After each of its runs, a set partitioning
model recombines them (`partition.py`), for a fixed share of the work.
"""

from dataclasses import dataclass

from exactline.contexts.crews import CrewContext
from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews.annealing import annealing
from exactline.heuristics.crews.partition import StationPool, recombine
from exactline.models.backends.session import WORK_PER_SECOND, Backend
from exactline.problems import features
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver

_LEAST_SECONDS = 0.2
"""The least time that is worth a call of the solver. With less, it would hardly have started."""


@dataclass(frozen=True)
class Parameters(annealing.Parameters):
    backend: Backend = parameter("cpsat", "What chooses among the stations.", tuned=False)
    exact_share: float = parameter(0.25, "The share of the time for that.", 0.01, 0.9)
    stations: int = parameter(1500, "The most stations to choose from.", 10, 50_000)


SUPPORTS = features.CREWS | features.TODAYS_CREWS


def subsolvers(context: CrewContext | TaktContext, parameters: Parameters) -> list[Subsolver]:
    pool = StationPool(context)
    lanes = range(context.budget.threads)
    return [Subsolver(improve(pool, parameters, lane)) for lane in lanes]


def improve(pool: StationPool, parameters: Parameters, lane: int) -> Steps:
    """After each run of the annealer, give the solver the time that it has earned."""
    context = pool.context
    credit = 0.0
    runs = annealing.Runs(context, parameters, lane)
    runs.annealer.on_slice = pool.collect
    for run in runs:
        for work in run:
            credit += work / WORK_PER_SECOND * parameters.exact_share / (1 - parameters.exact_share)
            yield work
        if credit < _LEAST_SECONDS or context.stopped:
            continue
        for work in recombine(pool, parameters.backend, 2 * credit, parameters.stations):
            credit -= work / WORK_PER_SECOND
            yield work
