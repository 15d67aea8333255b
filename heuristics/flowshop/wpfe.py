"""PFE with the weights of Liu and Reeves (2001): waste counts more at early stages and places."""

from exactline.heuristics.flowshop.neh import Parameters, once
from exactline.heuristics.flowshop.pfe import fitted
from exactline.runtime.scheduling import Scheduling
from exactline.runtime.strands import Strand

__all__ = ["Parameters", "strands"]


def strands(context: Scheduling, parameters: Parameters) -> list[Strand]:
    return once(
        context, parameters, lambda sequencer: sequencer.insert(fitted(sequencer, weighted=True), 1)
    )
