"""Campbell, Dudek and Smith (1970): Johnson's rule on two machines made of the first and last stages.

As in Miranda Lugo (2013, section 5.2), a job's time at a stage is its mean over the machines.
"""

import numpy as np

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.sequencer import MachineRule as Parameters
from exactline.heuristics.shop.sequencer import Sequencer
from exactline.problems import features
from exactline.runtime.scheduler import Steps, Subsolver

__all__ = ["Parameters", "subsolvers"]


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(_cds(Sequencer(context, parameters)))]


def _cds(sequencer: Sequencer) -> Steps:
    means = sequencer.means
    for size in range(1, max(means.shape[1], 2)):
        first, second = means[:, :size].sum(axis=1), means[:, -size:].sum(axis=1)
        sequencer.makespan(np.lexsort((np.where(first < second, first, -second), first >= second)))
        yield sequencer.take_work()
