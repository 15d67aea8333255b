"""`--method beam` for a takt: beams that regroup runs of stations with fewer workers."""

from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews import fewer_workers
from exactline.runtime.scheduler import Subsolver
from exactline.search.beam import beam
from exactline.solvers.crews import beam as crew_beam
from exactline.solvers.crews.beam import SUPPORTS, Parameters

__all__ = ["SUPPORTS", "Parameters", "subsolvers"]


def subsolvers(context: TaktContext, parameters: Parameters) -> list[Subsolver]:
    found = crew_beam.subsolvers(context.fastest, parameters)
    return found + beam.subsolvers(context.serial, beam.Parameters()) + regrouping(context)


def regrouping(context: TaktContext) -> list[Subsolver]:
    lanes = range(context.budget.threads)
    return [
        Subsolver(fewer_workers.improve(context, lane), 2 / len(lanes), name="regrouping beam")
        for lane in lanes
    ]
