"""`--method exact` for a takt: the exact search with crews, for ever fewer or ever more workers."""

from exactline.contexts.crews import CrewFeasibilityProblem
from exactline.contexts.takt import TaktContext
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.crews.exact import CrewProver
from exactline.search.exact.exact import Parameters
from exactline.search.feasibility import keep_trying
from exactline.solvers.crews.exact import SUPPORTS, make_prover, warm_start

__all__ = ["SUPPORTS", "Parameters", "ascend", "descend", "subsolvers"]


def subsolvers(context: TaktContext, parameters: Parameters) -> list[Subsolver]:
    lanes = context.budget.threads
    prover = make_prover(context.crew_line, parameters, lanes + 1, context.budget.memory)
    descents = [Subsolver(descend(context, prover, lane), 1 / lanes) for lane in range(lanes)]
    return [*descents, Subsolver(ascend(context, prover, lanes), 1), *warm_start(context)]


def descend(context: TaktContext, prover: CrewProver, lane: int) -> Steps:
    """Look for a plan with one worker fewer than the incumbent, until there provably is none."""
    return keep_trying(context, prover, lane, lambda: [_with(context, context.objective - 1)])


def ascend(context: TaktContext, prover: CrewProver, lane: int) -> Steps:
    """Look for a plan with as few workers as the bound allows. Each refutation raises it by one."""
    return keep_trying(context, prover, lane, lambda: [_with(context, context.bound)])


def _with(context: TaktContext, workers: int) -> CrewFeasibilityProblem:
    return CrewFeasibilityProblem(context.takt, workers, strict=False)
