"""Nawaz, Enscore and Ham (1983): insert the jobs, longest first, each at its best place.

With several machines at a stage, a job's length counts its mean time over them.
"""

from collections.abc import Callable

import numpy as np

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.sequencer import MachineRule as Parameters
from exactline.heuristics.shop.sequencer import Sequencer
from exactline.problems import features
from exactline.problems.arrays import Ints
from exactline.runtime.scheduler import Steps, Subsolver

__all__ = ["SUPPORTS", "Parameters", "once", "subsolvers"]


def once(
    context: ShopContext, parameters: Parameters, build: Callable[[Sequencer], Ints]
) -> list[Subsolver]:
    """Run a method that builds one order."""

    def steps() -> Steps:
        sequencer = Sequencer(context, parameters)
        sequencer.makespan(build(sequencer))
        yield sequencer.take_work()

    return [Subsolver(steps())]


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return once(
        context,
        parameters,
        lambda sequencer: sequencer.insert(
            np.argsort(-sequencer.means.sum(axis=1), kind="stable"), 1
        ),
    )
