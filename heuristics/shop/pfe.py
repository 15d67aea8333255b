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
    """Let the job follow that leaves the machines of a blocking shop idle or blocked for least."""
    (jobs, stages), last, trial = means.shape, profiles[0], profiles[1]
    for place in range(jobs):
        least, chosen = np.inf, place
        for candidate in range(place, jobs if place and not read_flag(stop) else place + 1):
            waste, time = 0.0, last[0]
            for stage in range(stages):
                time = max(time + means[order[candidate], stage], last[stage + 1])
                weight = (
                    stages / (stage + 1 + place * (stages - stage - 1) / max(jobs - 2, 1))
                    if weighted
                    else 1.0
                )
                waste += weight * (time - last[stage] - means[order[candidate], stage])
                trial[stage] = time
            if waste < least:
                least, chosen = waste, candidate
                for stage in range(stages):
                    profiles[2, stage] = trial[stage]
        order[place], order[chosen] = order[chosen], order[place]
        for stage in range(stages):
            last[stage] = profiles[2, stage]


def fitted(sequencer: Sequencer, weighted: bool = False) -> Ints:
    """Order the jobs by profile fitting, from the shortest."""
    order, means = (
        np.argsort(sequencer.means.sum(axis=1), kind="stable"),
        np.ascontiguousarray(sequencer.means),
    )
    _fit(means, order, weighted, np.zeros((3, means.shape[1] + 1)), sequencer.context.stop_flag)
    return order


SUPPORTS = features.HYBRID_SHOP


def subsolvers(context: ShopContext, parameters: Parameters) -> list[Subsolver]:
    return once(context, parameters, lambda sequencer: sequencer.insert(fitted(sequencer), 1))
