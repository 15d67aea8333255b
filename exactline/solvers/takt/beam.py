"""`--method beam` for a takt: beams that regroup runs of stations with fewer workers."""

from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews import fewer_workers
from exactline.runtime.strands import Strand
from exactline.search.beam import beam
from exactline.solvers.crews import beam as crew_beam
from exactline.solvers.crews.beam import Parameters

__all__ = ["Parameters", "refuses", "strands"]


def refuses(context: TaktContext) -> str | None:
    return crew_beam.refuses(context.fastest)


def strands(context: TaktContext, parameters: Parameters) -> list[Strand]:
    found = crew_beam.strands(context.fastest, parameters)
    return found + beam.strands(context.serial, beam.Parameters()) + regrouping(context)


def regrouping(context: TaktContext) -> list[Strand]:
    lanes = range(context.budget.threads)
    return [Strand(fewer_workers.improve(context, lane), 2 / len(lanes)) for lane in lanes]
