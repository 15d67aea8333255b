"""`--method beam` with crews: the serial beam, and beams that regroup runs of its stations."""

from dataclasses import dataclass

from exactline.contexts.crews import CrewContext
from exactline.heuristics.crews import regroup
from exactline.problems import features
from exactline.runtime.scheduler import SLICE, Subsolver
from exactline.search.beam import beam

HEAD_START = 20.0 * SLICE
"""The serial search goes first for so long, since crews are formed from its plan."""

_REGROUP_SHARE = 0.3


@dataclass(frozen=True)
class Parameters:
    pass


SUPPORTS = features.CREWS - features.NON_HEREDITARY - {features.Feature.WORKER_ORDER}


def subsolvers(context: CrewContext, parameters: Parameters) -> list[Subsolver]:
    return beam.subsolvers(context.serial, beam.Parameters()) + regrouping(context)


def regrouping(context: CrewContext) -> list[Subsolver]:
    lanes = range(context.budget.threads if context.crew_line.crew > 1 else 0)
    return [
        Subsolver(
            regroup.improve(context, lane),
            _REGROUP_SHARE / len(lanes),
            spent=HEAD_START,
            name="regrouping beam",
        )
        for lane in lanes
    ]
