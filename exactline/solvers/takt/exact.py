"""`--method exact` for a takt: the exact search with crews, for ever fewer or ever more workers."""

from collections.abc import Callable

from exactline.contexts.crews import CrewTrial
from exactline.contexts.takt import TaktContext
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search.beam import beam
from exactline.search.crews.exact import CrewProver
from exactline.search.exact.exact import MOST_PATIENCE, Parameters
from exactline.search.trials import SETUP_WORK, NoPlan, attempt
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
    found = [
        Strand(_try(context, prover, lane, lambda: context.objective - 1), share / 2 / lanes)
        for lane in range(lanes)
    ]
    return [*found, Strand(_try(context, prover, lanes, lambda: context.bound), share / 2)]


def _try(context: TaktContext, prover: CrewProver, lane: int, workers: Callable[[], int]) -> Steps:
    patience = 1
    while not context.stopped:
        trial = CrewTrial(context.takt, workers(), strict=False)
        search = prover.search(trial, lane, context.stop_flag, patience)
        if (yield from attempt(context, trial, search)) is NoPlan.GAVE_UP:
            patience = min(4 * patience, MOST_PATIENCE)
        yield SETUP_WORK
