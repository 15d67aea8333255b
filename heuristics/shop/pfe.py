"""PFE (Ronconi, 2004): NEH's insertions, on the order of profile fitting (McCormick et al., 1989)."""

import numpy as np

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop.neh import Parameters, once
from exactline.heuristics.shop.sequencer import Sequencer
from exactline.problems import features
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import kernel
from exactline.runtime.scheduler import Subsolver

__all__ = ["Parameters", "fitted", "subsolvers"]


@kernel
def _fit(means: Floats, order: Ints, weighted: bool, profiles: Floats, stop: Ints) -> None:
    """Reorder the jobs in place: next is always the one that adds least idle and blocked time.

    A profile holds a job's departure time from each stage. The rows of `profiles` are for the last
    job placed, the current candidate and the best candidate.
    """
    jobs, stages = means.shape
    last = profiles[0]
    tentative = profiles[1]
    for place in range(jobs):
        least, chosen = np.inf, place
        # The first job stays first. After a stop, all the others keep their places too.
        end = jobs if place and not read_flag(stop) else place + 1
        for candidate in range(place, end):
            waste = 0.0
            time = last[0]
            for stage in range(stages):
                time = max(time + means[order[candidate], stage], last[stage + 1])
                weight = (
                    stages / (stage + 1 + place * (stages - stage - 1) / max(jobs - 2, 1))
                    if weighted
                    else 1.0
                )
                waste += weight * (time - last[stage] - means[order[candidate], stage])
                tentative[stage] = time
            if waste < least:
                least, chosen = waste, candidate
                for stage in range(stages):
                    profiles[2, stage] = tentative[stage]
        order[place], order[chosen] = order[chosen], order[place]
        for stage in range(stages):
            last[stage] = profiles[2, stage]


def fitted(sequencer: Sequencer, weighted: bool = False) -> Ints:
    """Order the jobs by profile fitting, from the shortest."""
    order = np.argsort(sequencer.means.sum(axis=1), kind="stable")
    means = np.ascontiguousarray(sequencer.means)
    _fit(means, order, weighted, np.zeros((3, means.shape[1] + 1)), sequencer.context.stop_flag)
    return order


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return once(context, parameters, lambda sequencer: sequencer.insert(fitted(sequencer), 1))
