"""The default method with crews. The serial search runs alongside, so it is never beaten."""

from exactline.contexts.crews import CrewContext
from exactline.heuristics.crews import annealing
from exactline.models.sequence import WorkerSequence
from exactline.runtime.strands import Strand
from exactline.solvers.crews import model
from exactline.solvers.crews.beam import HEAD_START, regrouping
from exactline.solvers.crews.model import Parameters
from exactline.solvers.line import auto

__all__ = ["Parameters", "strands"]

_PROVABLE_SIZE = 15_000
"""A model with more constraints proves nothing in the time, and would only take a thread."""
_ANNEALING_SHARE = 0.15
_MODEL_SHARE = 2


def strands(context: CrewContext, parameters: Parameters) -> list[Strand]:
    crew_line, threads = context.crew_line, context.budget.threads
    found = auto.strands(context.serial, auto.Parameters()) + regrouping(context)
    if crew_line.crew == 1:
        return found
    found += [
        Strand(annealing.shorten_cycle(context, lane), _ANNEALING_SHARE / threads, spent=HEAD_START)
        for lane in range(threads)
    ]
    if WorkerSequence.size(crew_line.line, crew_line.crew) <= _PROVABLE_SIZE:
        steps = model.improve(context, parameters.backend, 1, is_alone=False)
        found.append(Strand(steps, _MODEL_SHARE, spent=4 * HEAD_START))
    return found
