"""PF-NEH (Pan and Wang, 2012): keep the start of the fitted order, and insert only the rest."""

import math
from dataclasses import dataclass

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.neh import once
from exactline.heuristics.shop.pfe import fitted
from exactline.heuristics.shop.sequencer import MachineRule
from exactline.problems import features
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Subsolver


@dataclass(frozen=True)
class Parameters(MachineRule):
    kept: float = parameter(
        0.25, "The share that stays as fitted. The thesis tries 0.25 to 0.75.", 0, 1
    )


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return once(
        context,
        parameters,
        lambda sequencer: sequencer.insert(
            fitted(sequencer), math.ceil(parameters.kept * sequencer.jobs)
        ),
    )
