"""GRASP with variable neighbourhood descent (Ramos Torres, 2018, section 3.2).

Tasks go to stations first, at their slowest times and by their number of followers, up to a
multiple of the mean load. Workers follow greedily, the station with the most impossible tasks first.
The thesis sweeps α and that multiple over grids that it does not give; we draw both.
"""

from dataclasses import dataclass

import numpy as np

from exactline.heuristics.line import builder
from exactline.heuristics.line.local_search import (
    SUPPORTS,
    Effort,
    LocalSearch,
    counted,
    on_every_thread,
)
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps
from exactline.search.network import FRONT

__all__ = ["SUPPORTS", "Parameters", "subsolvers"]


@dataclass(frozen=True)
class Parameters(Effort):
    alpha: float = parameter(1.0, "The most that the restricted list's share is drawn at.", 0, 1)
    stretch: float = parameter(0.3, "How far above the mean load a station may be filled.", 0, 10)


def grasp_vnd(local: LocalSearch, parameters: Parameters) -> Steps:
    layout, random = local.layout, local.random
    impossible = layout.times == layout.penalty
    slowest = np.where(impossible, 0, layout.times).max(axis=1, keepdims=True)
    at_slowest_times = layout._replace(
        times=np.repeat(slowest, local.network.worker_classes, axis=1)
    )
    if local.load_incumbent():
        local.descend()
    for _ in counted(parameters):
        recipe = local.recipe(
            "max-followers", FRONT, builder.FIXED_ORDER, random.uniform(0, parameters.alpha)
        )
        limit = int(
            max(
                slowest.sum() / layout.stations * random.uniform(1, 1 + parameters.stretch),
                slowest.max(),
            )
        )
        builder.build(
            at_slowest_times, local.graph, recipe, local.scratch, limit, limit, 0.0, local.stop
        )
        local.refresh()
        restricted_tasks = np.bincount(layout.station, impossible.any(axis=1), len(layout.worker))
        builder.staff_greedily(layout, np.argsort(-restricted_tasks, kind="stable"))
        local.refresh()
        local.descend()
        yield local.take_work()


subsolvers = on_every_thread(grasp_vnd)
