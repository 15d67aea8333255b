"""The default method for rotation.

The papers' weak point was a pool made without a thought for variety. Here the beam is rewarded for
the pairs still lacking, annealing works on all periods at once, and the pool model recombines what
they meet. Where the full model is small enough to prove anything, it has a thread of its own.
"""

from exactline.heuristics.rotation import annealing, rewards, solving
from exactline.heuristics.rotation.model import Parameters
from exactline.models.sequence import WorkerSequence
from exactline.runtime.staffing import Rotating
from exactline.runtime.strands import SLICE, Steps, Strand

__all__ = ["Parameters", "strands"]

_PROVABLE_SIZE = 25_000


def strands(context: Rotating, parameters: Parameters) -> list[Strand]:
    floor, lanes = context.floor, range(context.budget.threads)
    found = [Strand(rewards.improve(context, lane, len(lanes))) for lane in lanes]
    found += [Strand(annealing.diversify(context, lane), 0.5) for lane in lanes]
    size = context.demand.periods * WorkerSequence.size(floor.line, floor.crew)
    if size * floor.crew <= _PROVABLE_SIZE:
        return [*found, Strand(_prove(context, parameters), 4, spent=10 * SLICE)]
    return [*found, Strand(_recombine(context, parameters), 0.2, spent=300 * SLICE)]


def _prove(context: Rotating, parameters: Parameters) -> Steps:
    """On a single thread the model takes turns with the others, each twice as long as the last."""
    threads = context.budget.threads
    seconds = 1.0 if threads == 1 else context.seconds_left
    while not context.stopped:
        yield from solving.solve_all_periods(
            context, parameters.backend, seconds, max(threads - 1, 1)
        )
        seconds *= 2
        yield SLICE


def _recombine(context: Rotating, parameters: Parameters) -> Steps:
    while not context.stopped:
        yield from solving.solve_pool(context, parameters.backend, max(context.seconds / 4, 0.5), 1)
        yield SLICE
