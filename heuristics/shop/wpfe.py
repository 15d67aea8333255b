"""PFE with the weights of Liu and Reeves (2001): waste counts more at early stages and places."""

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.neh import Parameters, once
from exactline.heuristics.shop.pfe import fitted
from exactline.runtime.strands import Strand

__all__ = ["Parameters", "strands"]


def strands(context: ShopContext, parameters: Parameters) -> list[Strand]:
    return once(
        context, parameters, lambda sequencer: sequencer.insert(fitted(sequencer, weighted=True), 1)
    )
