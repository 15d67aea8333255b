"""The default method with crews. The serial search runs alongside, so it is never beaten."""

from exactline.contexts.crews import CrewContext, CrewLine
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
MODEL_SHARE = 2


def strands(context: CrewContext, parameters: Parameters) -> list[Strand]:
    found = searches(context)
    if context.crew_line.crew > 1 and may_be_proven(context.crew_line):
        steps = model.improve(context, parameters.backend, 1, is_alone=False)
        found.append(Strand(steps, MODEL_SHARE, spent=4 * HEAD_START))
    return found


def may_be_proven(crew_line: CrewLine) -> bool:
    return WorkerSequence.size(crew_line.line, crew_line.crew) <= _PROVABLE_SIZE


def searches(context: CrewContext) -> list[Strand]:
    crew_line, threads = context.crew_line, context.budget.threads
    found = auto.strands(context.serial, auto.Parameters()) + regrouping(context)
    # The annealer would put every worker to work.
    if crew_line.crew == 1 or crew_line.most_workers < len(crew_line.line.workers):
        return found
    return found + [
        Strand(annealing.shorten_cycle(context, lane), _ANNEALING_SHARE / threads, spent=HEAD_START)
        for lane in range(threads)
    ]
