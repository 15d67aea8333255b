"""`--method exact` for a takt: the exact search with crews, for ever fewer or ever more workers."""

from collections.abc import Callable

from exactline.contexts.crews import CrewTrial
from exactline.contexts.takt import TaktContext
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search.beam import beam
from exactline.search.exact.exact import Parameters
from exactline.search.trials import keep_trying
from exactline.solvers.crews import exact as crew_exact

__all__ = ["Parameters", "proofs", "refuses", "strands"]


def refuses(context: TaktContext) -> str | None:
    return crew_exact.refuses(context.fastest)


def strands(context: TaktContext, parameters: Parameters) -> list[Strand]:
    beams = Strand(beam.first_plan(context.serial), 10, spent=5 * SLICE)
    return [*proofs(context, parameters, context.budget.memory, 2), beams]


def proofs(context: TaktContext, parameters: Parameters, memory: int, share: float) -> list[Strand]:
    """Try one worker fewer than the best plan has on every thread, and as few as the bound allows."""
    lanes = context.budget.threads
    prover = crew_exact.make_prover(context.crew_line, parameters, lanes + 1, memory)

    def trying(lane: int, workers: Callable[[], int]) -> Steps:
        return keep_trying(
            context, prover, lane, lambda: [CrewTrial(context.takt, workers(), strict=False)]
        )

    found = [
        Strand(trying(lane, lambda: context.objective - 1), share / 2 / lanes)
        for lane in range(lanes)
    ]
    return [*found, Strand(trying(lanes, lambda: context.bound), share / 2)]
