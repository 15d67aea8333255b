"""`--method model` for a takt: the model with shares, with the fewest busy workers."""

import math

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.takt import TaktContext
from exactline.models.backends.session import Backend
from exactline.models.crews.shares import TaktModel
from exactline.models.program import Program, StoppedError
from exactline.runtime.strands import Steps, Strand
from exactline.solvers.crews import model as crew_model
from exactline.solvers.crews.model import Parameters, require_order
from exactline.solvers.steps.exactly import solve_exactly

__all__ = ["Parameters", "exported", "solve", "strands"]


def refuses(context: TaktContext) -> str | None:
    return crew_model.refuses(context)


def strands(context: TaktContext, parameters: Parameters) -> list[Strand]:
    return [Strand(solve(context, parameters.backend))]


def solve(
    context: TaktContext, backend: Backend, seconds: float = math.inf, threads: int | None = None
) -> Steps:
    try:
        model = TaktModel(
            Program(lambda: context.stopped), context.crew_line, backend, context.takt
        )
    except StoppedError:
        return
    if context.best:
        model.period.sequence.suggest(context.best.assignment)

    def accept(plan: CrewAssignment) -> bool:
        return context.offer(plan) is not None

    yield from solve_exactly(context, model, accept, backend, True, seconds, threads)


def exported(context: TaktContext, formulation: str | None) -> Program:
    require_order(formulation)
    return TaktModel(Program(), context.crew_line, "highs", context.takt).program
