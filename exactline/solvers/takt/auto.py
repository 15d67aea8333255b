"""The default method for a takt: all searches, and the model where it may prove something."""

from exactline.bounds.stations import climbing
from exactline.contexts.takt import TaktContext
from exactline.runtime.strands import Strand
from exactline.solvers.crews import auto as crew_auto
from exactline.solvers.crews.auto import Parameters
from exactline.solvers.crews.beam import HEAD_START
from exactline.solvers.line import auto as line_auto
from exactline.solvers.steps.exactly import in_turns
from exactline.solvers.takt import exact, model
from exactline.solvers.takt.beam import regrouping

__all__ = ["Parameters", "strands"]

_PROOF_SHARE = 4


def strands(context: TaktContext, parameters: Parameters) -> list[Strand]:
    found = regrouping(context) + crew_auto.searches(context.fastest)
    found += line_auto.strands(context.serial, line_auto.Parameters())
    found += crew_auto.annealers(context) + climbing.beside(context, 1, HEAD_START)
    if crew_auto.may_be_searched(context.crew_line):
        found += exact.proofs(context, parameters, context.budget.memory // 2, _PROOF_SHARE)
    if crew_auto.needs_model(context.crew_line):
        steps = in_turns(
            context, lambda seconds: model.solve(context, parameters.backend, seconds, 1)
        )
        found.append(Strand(steps, crew_auto.MODEL_SHARE, spent=HEAD_START))
    return found
