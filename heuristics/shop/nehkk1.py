"""NEH with the order and the tie-break of Kalczynski and Kamburowski (2008)."""

import numpy as np

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.neh import Parameters, once
from exactline.heuristics.shop.sequencer import Sequencer
from exactline.problems import features
from exactline.problems.arrays import Ints
from exactline.runtime.scheduler import Subsolver

__all__ = ["Parameters", "nehkk1", "subsolvers"]


def nehkk1(sequencer: Sequencer) -> Ints:
    """Give the order that NEHKK1 builds.

    A job has two weighted sums of its times, which stress the early and the late stages. The
    smaller sum sorts the jobs, and which one that is decides between equally good places.
    """
    stages = sequencer.means.shape[1]
    weights = (stages - 1) * (stages - 2) / 2 + np.arange(stages)
    early = sequencer.means @ weights[::-1]
    late = sequencer.means @ weights
    return sequencer.insert(
        np.argsort(-np.minimum(early, late), kind="stable"), 1, (early > late).astype(np.int64)
    )


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return once(context, parameters, nehkk1)
