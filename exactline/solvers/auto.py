"""The default method: beams, dives and the exact search side by side, on one plan and bound.

The searches for plans lose their share of the threads for as long as they find nothing. So a small
line soon gives all its time to the proof, and a large one to whatever still improves it. Some
searches join only when the others have not settled the line, which spares small lines their start-up.
"""

from dataclasses import dataclass
from functools import partial

from exactline.bounds import columns
from exactline.heuristics.line import keeping, windows
from exactline.problems.errors import InputError
from exactline.runtime.balancing import Balancing
from exactline.runtime.constraints import Constraints
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search import beam, dives, exact
from exactline.search.network import network_for

_HEAD_START = 8.0 * SLICE
_HEAD_START_PER_PAIR = 2_000
_WIDE_GAP = 0.25


@dataclass(frozen=True)
class Parameters(beam.Parameters, exact.Parameters):
    pass


def strands(context: Balancing, parameters: Parameters) -> list[Strand]:
    found, rules = searches(context, parameters), context.constraints
    if rules.beyond_search:
        head_start = min(_HEAD_START, _HEAD_START_PER_PAIR * context.line.ticks.size)
        found.append(Strand(_model(context), spent=head_start))
    if rules.kept:
        found.append(Strand(keeping.improve(context), 2, fades=True))
    return found


def searches(context: Balancing, parameters: Parameters, ascent: float = 0) -> list[Strand]:
    """List the station searches. With `ascent`, raising the bound has that share for good."""
    network, threads, memory = network_for(context), context.budget.threads, context.budget.memory
    beams, divers = max(threads, 2), (threads + 1) // 2
    prover = exact.Prover(network, parameters, threads + 1 + divers, memory // 2)

    def proof_share(lane: int) -> float:
        return (0.1 if prover.capped[lane] else 1.0) / threads

    def out_of_reach() -> bool:
        """Whether a proof is hopeless for now, so that the time is better spent on the plan."""
        gap = 1 - context.bound / (context.objective + 1)
        return any(prover.capped[:threads]) or (context.work > 200 * SLICE and gap > _WIDE_GAP)

    found = [
        Strand(beam.improve(context, parameters, lane, memory // 3 // beams), 0.6 / beams, True)
        for lane in range(beams)
    ]
    # The beams get a head start, since the others are slow while the best plan is still poor.
    later = partial(Strand, spent=_HEAD_START + _HEAD_START_PER_PAIR * network.staff.times.size)
    found += [
        later(exact.descend(context, prover, n), partial(proof_share, n)) for n in range(threads)
    ]
    found.append(later(exact.ascend(context, prover, threads), ascent or 0.25, fades=not ascent))
    if network.kinds == 1:
        return [*found, Strand(columns.climb(context), 0.3, fades=True, spent=10 * _HEAD_START)]
    for lane in range(threads + 1, threads + 1 + divers):
        found.append(
            later(dives.improve(context, prover, lane, memory // 6 // divers), 4 / divers, True)
        )
    if context.question.kind == "2" and context.constraints == Constraints() and not ascent:
        found += [
            Strand(windows.improve(context, n), 2 / threads, ready=out_of_reach)
            for n in range(threads)
        ]
    return found


def _model(context: Balancing) -> Steps:
    """CP-SAT knows every rule. It runs in ever longer turns, each on the latest plan and bound."""
    from exactline.solvers import modelling

    seconds = 1.0
    while not context.stopped:
        try:
            yield from modelling.improve(
                context, modelling.Parameters(warm_start=False), 1, seconds
            )
        except InputError:
            return  # The line is too large for a model, and the searches go on alone.
        seconds *= 2
