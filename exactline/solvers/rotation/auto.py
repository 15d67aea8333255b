"""The default method for rotation.

The papers' weak point was a pool made without a thought for variety. Here the beam is rewarded for
the pairs still lacking, annealing works on all periods at once, and the pool model recombines what
they meet. Where the full model is small enough to prove anything, it has a thread of its own.
"""

from exactline.contexts.rotation import RotationContext
from exactline.heuristics.rotation import annealing, rewards
from exactline.models.sequence import WorkerSequence
from exactline.problems import features
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.solvers.rotation import model
from exactline.solvers.rotation.model import BackendParameters as Parameters
from exactline.solvers.steps.turns import in_turns

__all__ = ["Parameters", "subsolvers"]

_ANNEALING_SHARE, _PROOF_SHARE, _POOL_SHARE = 0.5, 4, 0.2
"""Beside the beam's 1. A model that can prove ends the run, so it gets most."""
_PROOF_DELAY, _POOL_DELAY = 10 * SLICE, 300 * SLICE
"""The full model needs a fair rotation to start from, and the pool model a full pool."""
_PROVABLE_SIZE = 25_000


SUPPORTS = features.ROTATION | {features.Feature.MEAN_STRAIN}


def subsolvers(context: RotationContext, parameters: Parameters) -> list[Subsolver]:
    crew_line, lanes = context.crew_line, range(context.budget.threads)
    found = [
        Subsolver(rewards.improve(context, lane, len(lanes)), name="rewarded beam")
        for lane in lanes
    ]
    found += [
        Subsolver(annealing.diversify(context, lane), _ANNEALING_SHARE, name="annealing")
        for lane in lanes
    ]
    size = context.demand.periods * WorkerSequence.size(crew_line.line, crew_line.crew)
    if size * crew_line.crew <= _PROVABLE_SIZE:
        return [
            *found,
            Subsolver(_prove(context, parameters), _PROOF_SHARE, spent=_PROOF_DELAY, name="model"),
        ]
    if context.most_strain is not None:
        return found
    return [
        *found,
        Subsolver(
            _recombine(context, parameters), _POOL_SHARE, spent=_POOL_DELAY, name="pool model"
        ),
    ]


def _prove(context: RotationContext, parameters: Parameters) -> Steps:
    threads = max(context.budget.threads - 1, 1)
    return in_turns(
        context,
        lambda seconds: model.solve_all_periods(context, parameters.backend, seconds, threads),
    )


def _recombine(context: RotationContext, parameters: Parameters) -> Steps:
    while not context.stopped:
        yield from model.solve_pool(context, parameters.backend, max(context.seconds / 4, 0.5), 1)
        yield SLICE
