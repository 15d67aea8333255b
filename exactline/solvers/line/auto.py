"""The default method: beams, dives and the exact search side by side, on one plan and bound.

The searches for plans lose their share of the threads for as long as they find nothing. So a small
line soon gives all its time to the proof, and a large one to whatever still improves it. Some
searches join only when the others have not settled the line, which spares small lines their start-up.
"""

from dataclasses import dataclass
from functools import partial

from exactline.bounds.line import columns
from exactline.contexts.constraints import Constraints
from exactline.contexts.line import LineContext
from exactline.heuristics.line import keeping, windows
from exactline.problems.errors import InputError
from exactline.problems.question import Question
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search.beam import beam
from exactline.search.exact import dives, exact
from exactline.search.network import network_for

_HEAD_START = 8.0 * SLICE
_HEAD_START_PER_PAIR = 2_000
_BEAM_SHARE, _DIVE_SHARE, _WINDOW_SHARE, _KEEPING_SHARE = 0.6, 4, 2, 2
"""The searches for plans, beside the proof's 1. Most of them fade, so they start high."""
_ASCENT_SHARE, _COLUMN_SHARE = 0.25, 0.3
"""Raising the bound from below only pays where the proof from above does not end in time."""
_CAPPED_SHARE = 0.1
"""What is left of the proof's share once a cap has cut it, so that it can only find plans."""
_PATIENCE = 200 * SLICE
"""The work after which a wide gap means that a proof is out of reach."""
_WIDE_GAP = 0.25


@dataclass(frozen=True)
class Parameters(beam.Parameters, exact.Parameters):
    pass


def strands(context: LineContext, parameters: Parameters) -> list[Strand]:
    found, rules = searches(context, parameters), context.constraints
    if rules.beyond_search:
        head_start = min(_HEAD_START, _HEAD_START_PER_PAIR * context.line.ticks.size)
        found.append(Strand(_model(context), spent=head_start))
    if rules.kept:
        found.append(Strand(keeping.improve(context), _KEEPING_SHARE, fades=True))
    return found


def searches(context: LineContext, parameters: Parameters, ascent: float = 0) -> list[Strand]:
    """List the station searches. With `ascent`, raising the bound has that share for good."""
    network, threads, memory = network_for(context), context.budget.threads, context.budget.memory
    beams, divers = max(threads, 2), (threads + 1) // 2
    prover = exact.Prover(network, parameters, threads + 1 + divers, memory // 2)

    def proof_share(lane: int) -> float:
        return (_CAPPED_SHARE if prover.capped[lane] else 1.0) / threads

    def out_of_reach() -> bool:
        """Whether a proof is hopeless for now, so that the time is better spent on the plan."""
        gap = 1 - context.bound / (context.objective + 1)
        return any(prover.capped[:threads]) or (context.work > _PATIENCE and gap > _WIDE_GAP)

    found = [
        Strand(
            beam.improve(context, parameters, lane, memory // 3 // beams), _BEAM_SHARE / beams, True
        )
        for lane in range(beams)
    ]
    # The beams get a head start, since the others are slow while the best plan is still poor.
    later = partial(Strand, spent=_HEAD_START + _HEAD_START_PER_PAIR * network.staff.times.size)
    found += [
        later(exact.descend(context, prover, n), partial(proof_share, n)) for n in range(threads)
    ]
    found.append(
        later(exact.ascend(context, prover, threads), ascent or _ASCENT_SHARE, fades=not ascent)
    )
    if network.kinds == 1:
        return [
            *found,
            Strand(columns.climb(context), _COLUMN_SHARE, fades=True, spent=10 * _HEAD_START),
        ]
    for lane in range(threads + 1, threads + 1 + divers):
        found.append(
            later(
                dives.improve(context, prover, lane, memory // 6 // divers),
                _DIVE_SHARE / divers,
                True,
            )
        )
    if type(context.question) is Question and context.constraints == Constraints() and not ascent:
        found += [
            Strand(windows.improve(context, n), _WINDOW_SHARE / threads, ready=out_of_reach)
            for n in range(threads)
        ]
    return found


def _model(context: LineContext) -> Steps:
    """CP-SAT knows every rule. It runs in ever longer turns, each on the latest plan and bound."""
    from exactline.solvers.line import model

    seconds = 1.0
    while not context.stopped:
        try:
            yield from model.improve(context, model.Parameters(warm_start=False), 1, seconds)
        except InputError:
            return  # The line is too large for a model, and the searches go on alone.
        seconds *= 2
