"""The default method with crews. The serial search runs alongside, so it is never beaten."""

from dataclasses import dataclass

from exactline.contexts.crews import CrewContext, CrewLine
from exactline.heuristics.crews import annealing
from exactline.models.sequence import WorkerSequence
from exactline.runtime.strands import Strand
from exactline.search.crews.exact import CrewProver, size_of
from exactline.solvers.crews import exact, model
from exactline.solvers.crews.beam import HEAD_START, regrouping
from exactline.solvers.line import auto

_PROVABLE_SIZE = 15_000
"""A model with more constraints proves nothing in the time, and would only take a thread."""
_SEARCHABLE_PAIRS = 300_000
"""With more pairs of a crew and a task, one round of prices would hold a thread for seconds."""
_ANNEALING_SHARE = 0.15
MODEL_SHARE = 2
_ASCENT_SHARE, _DESCENT_SHARE = 0.6, 1
"""The attack on the best plan fades, since the bound reaches that plan in the end anyway."""


@dataclass(frozen=True)
class Parameters(model.Parameters, exact.Parameters):
    pass


def strands(context: CrewContext, parameters: Parameters) -> list[Strand]:
    found = searches(context)
    if context.crew_line.crew == 1:
        return found
    if may_be_searched(context.crew_line):
        found += _proofs(context, parameters)
    if needs_model(context.crew_line):
        steps = model.improve(context, parameters.backend, 1, is_alone=False)
        found.append(Strand(steps, MODEL_SHARE, spent=4 * HEAD_START))
    return found


def may_be_searched(crew_line: CrewLine) -> bool:
    return size_of(crew_line) <= _SEARCHABLE_PAIRS


def needs_model(crew_line: CrewLine) -> bool:
    """Whether the line is small, and has rules that the search's prices do not see."""
    rules = crew_line.rules
    has_rules = rules.limits or rules.zones or rules.beyond_search or crew_line.kept
    is_small = WorkerSequence.size(crew_line.line, crew_line.crew) <= _PROVABLE_SIZE
    return is_small and bool(has_rules or not may_be_searched(crew_line))


def _proofs(context: CrewContext, parameters: Parameters) -> list[Strand]:
    lanes = context.budget.threads
    prover = CrewProver(context.crew_line, parameters, lanes + 1, context.budget.memory // 3)
    start = min(HEAD_START, 20_000 * context.crew_line.line.ticks.size)
    found = [
        Strand(exact.descend(context, prover, lane), _DESCENT_SHARE / lanes, True, start)
        for lane in range(lanes)
    ]
    return [*found, Strand(exact.ascend(context, prover, lanes), _ASCENT_SHARE, spent=start)]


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
