"""PFE with the weights of Liu and Reeves (2001): waste counts more at early stages and places."""

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.neh import Parameters, once
from exactline.heuristics.shop.pfe import fitted
from exactline.problems import features
from exactline.runtime.scheduler import Subsolver

__all__ = ["Parameters", "subsolvers"]


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return once(
        context, parameters, lambda sequencer: sequencer.insert(fitted(sequencer, weighted=True), 1)
    )
