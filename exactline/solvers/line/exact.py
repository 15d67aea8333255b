"""`--method exact`: the exact station search, or for a chain, the search over sets of workers."""

from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.runtime.scheduler import SLICE, Subsolver
from exactline.search.beam.beam import first_plan
from exactline.search.chain import chain
from exactline.search.exact.exact import Parameters, Prover
from exactline.search.exact.logbook import LOGBOOKS
from exactline.search.feasibility import ascend, descend
from exactline.search.network import network_for

SUPPORTS = techniques.MAXIMAL_LOADS.supports


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    """Search below the incumbent on every thread, and also raise the bound from below.

    Unless that settles the line at once, narrow beams find a first incumbent.
    """
    if chain.can_solve(context):
        return chain.subsolvers(context)
    lanes = context.budget.threads
    prover = Prover(
        network_for(context), parameters, lanes + 1, context.budget.memory, LOGBOOKS.get(context)
    )
    descents = [Subsolver(descend(context, prover, lane), 1 / lanes) for lane in range(lanes)]
    found = [*descents, Subsolver(ascend(context, prover, lanes), 1)]
    if not context.is_pure:
        # Under a fixed order, the descent would come down from the ceiling nearly tick by tick.
        delay = 0 if context.problem.fixed_order else 50 * SLICE
        found.append(Subsolver(first_plan(context), 10, spent=delay, name="warm start"))
    return found
