"""`--method beam` with crews: the serial beam, and beams that regroup runs of its stations."""

from dataclasses import dataclass

from exactline.contexts.crews import CrewContext
from exactline.heuristics.crews import regroup
from exactline.runtime.strands import SLICE, Strand
from exactline.search.beam import beam

HEAD_START = 20.0 * SLICE
"""The serial search goes first for so long, since crews are formed from its plan."""

_REGROUP_SHARE = 0.3


@dataclass(frozen=True)
class Parameters:
    pass


def refuses(context: CrewContext) -> str | None:
    return beam.refuses(context.serial)


def strands(context: CrewContext, parameters: Parameters) -> list[Strand]:
    return beam.strands(context.serial, beam.Parameters()) + regrouping(context)


def regrouping(context: CrewContext) -> list[Strand]:
    lanes = range(context.budget.threads if context.crew_line.crew > 1 else 0)
    return [
        Strand(regroup.improve(context, lane), _REGROUP_SHARE / len(lanes), spent=HEAD_START)
        for lane in lanes
    ]
