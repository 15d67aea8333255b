"""`--method model` for a takt: the model with shares, with the fewest busy workers."""

import math

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.takt import TaktContext
from exactline.models.backends.session import Backend
from exactline.models.crews.shares import TaktModel
from exactline.models.program import Program, StoppedError
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.crews.model import SUPPORTS, Parameters
from exactline.solvers.steps.exactly import solve_exactly

__all__ = ["SUPPORTS", "Parameters", "solve", "subsolvers"]


def subsolvers(context: TaktContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(solve(context, parameters.backend))]


def solve(
    context: TaktContext, backend: Backend, seconds: float = math.inf, threads: int | None = None
) -> Steps:
    try:
        model = TaktModel(
            Program(lambda: context.stopped), context.crew_line, backend, context.takt
        )
    except StoppedError:
        return
    if context.incumbent:
        model.period.sequence.suggest(context.incumbent.assignment)

    def accept(plan: CrewAssignment) -> bool:
        return context.offer(plan) is not None

    yield from solve_exactly(context, model, accept, backend, True, seconds, threads)
