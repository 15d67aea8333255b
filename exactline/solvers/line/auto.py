"""The default method: annealing, beams, dives and the exact search side by side, on one plan and bound.

Time goes to whichever is gaining: a search for plans loses its share of the threads for as long as it
finds nothing. So a small line soon gives all its time to the proof. The larger the line, the more the
annealer keeps for good, since it gains in long runs and a proof is out of reach. Some searches join
only when the others have not settled the line, which spares small lines their start-up.
"""

import itertools
from dataclasses import dataclass
from functools import partial

from exactline.bounds.line import columns, pricing
from exactline.contexts.line import LineContext
from exactline.heuristics.line import keeping, windows
from exactline.heuristics.line.annealing import annealing
from exactline.problems.errors import InputError
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search.beam import beam
from exactline.search.exact import dives, exact
from exactline.search.exact.logbook import LOGBOOKS
from exactline.search.network import network_for
from exactline.solvers.line.kernel_needs import PROVABLE_TASKS, note_annealer, when_to_anneal

_HEAD_START, _HEAD_START_PER_PAIR = 8.0 * SLICE, 2_000
"""The beams go first, since the others are slow while the best plan is still poor."""
_LARGE_TASKS = 200
"""On the way from a provable size to this one, the time passes from the proof to the annealer."""

# Shares beside the proof's 1. Those that fade start high.
_BEAM_SHARE, _DIVE_SHARE, _WINDOW_SHARE, _KEEPING_SHARE = 0.6, 4, 1, 2
_HELPER_SHARE, _ANNEALING_SHARE = 0.6, 8
"""The annealer's on a line that may be proven, where it fades, and on a large one."""
_ASCENT_SHARE, _LARGE_ASCENT_SHARE, _COLUMN_SHARE = 0.25, 1.5, 0.3
"""Raising the bound from below only pays where the proof from above does not end in time."""
_CAPPED_SHARE = 0.1
"""What is left of the proof's share once a cap has cut it, or on a large line."""
_PATIENCE, _WIDE_GAP = 200 * SLICE, 0.25
"""After so much work, so wide a gap means that a proof is out of reach."""
_FINE_TICKS, _WIDE_FINE_GAP = 2000, 0.012
"""In a cycle of so many ticks, the bound creeps up. A far narrower gap then means the same."""
_FINE_ASCENT_SHARES = (0.2, 1.0)
"""On such a line, the ascent never fades: its share while a proof is in reach, and while it is not."""
_STALLED_SHARE, _STALLED_ANNEALING_SHARE = 0.3, 1.5
"""What is then left of the proof's share, and what a second annealer gets."""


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
    """List the searches that need no model. With `ascent`, raising the bound has that share for good."""
    network, threads, memory = network_for(context), context.budget.threads, context.budget.memory
    beams, divers = max(threads, 2), (threads + 1) // 2
    prover = exact.Prover(
        network, parameters, threads + 2 + divers, memory // 2, LOGBOOKS.get(context)
    )
    # With identical workers the bounds are nearly tight, so even a large line is often proven.
    size = 0 if network.kinds == 1 or ascent else _largeness(network.tasks)
    head_start = _HEAD_START + _HEAD_START_PER_PAIR * network.staff.times.size
    later = partial(Strand, spent=head_start)

    def is_fine() -> bool:
        return context.bound > _FINE_TICKS and context.work > _PATIENCE and not ascent

    def is_stalled() -> bool:
        return is_fine() and 1 - context.bound / context.objective > _WIDE_FINE_GAP

    def proof_share(lane: int) -> float:
        share = min(max(1 - size, _CAPPED_SHARE), _STALLED_SHARE if is_stalled() else 1)
        return (_CAPPED_SHARE if prover.capped[lane] else share) / threads

    def out_of_reach() -> bool:
        """Whether a proof is hopeless for now, or needs the very best plan first."""
        gap = 1 - context.bound / (context.objective + 1)
        is_wide = context.work > _PATIENCE and gap > _WIDE_GAP
        return any(prover.capped[:threads]) or is_wide or is_stalled()

    found = [
        Strand(
            beam.improve(context, parameters, lane, memory // 3 // beams), _BEAM_SHARE / beams, True
        )
        for lane in range(beams)
    ]
    found += _annealers(context, size, head_start)
    if size < 1:
        found += [
            later(exact.descend(context, prover, n), partial(proof_share, n))
            for n in range(threads)
        ]
    if size > 0:
        found.append(
            Strand(
                pricing.climb(context, prover, threads),
                max(size * _LARGE_ASCENT_SHARE, _ASCENT_SHARE),
            )
        )
    else:
        found.append(
            later(exact.ascend(context, prover, threads), ascent or _ASCENT_SHARE, fades=not ascent)
        )
        climb = pricing.climb(context, prover, threads + 1 + divers)
        earliest = when_to_anneal(context)
        found += [
            Strand(climb, lambda: _FINE_ASCENT_SHARES[is_stalled()], ready=is_fine),
            Strand(
                _helping(context, 1),
                lambda: _STALLED_ANNEALING_SHARE if is_stalled() else _CAPPED_SHARE / 10,
                ready=lambda: is_stalled() and context.seconds >= earliest,
            ),
        ]
    if network.kinds == 1:
        return [*found, Strand(columns.climb(context), _COLUMN_SHARE, True, 10 * _HEAD_START)]
    for lane in range(threads + 1, threads + 1 + divers) if size < 1 else ():
        steps = dives.improve(context, prover, lane, memory // 6 // divers)
        found.append(later(steps, _DIVE_SHARE / divers, True))
    if not windows.refuses(context) and not ascent:
        is_ready = (lambda: context.progress >= 1) if size == 1 else out_of_reach
        found += [
            Strand(
                windows.improve(context, lane), _WINDOW_SHARE / threads, size < 1, ready=is_ready
            )
            for lane in range(threads)
        ]
    return found


def _largeness(tasks: int) -> float:
    return min(max((tasks - PROVABLE_TASKS) / (_LARGE_TASKS - PROVABLE_TASKS), 0), 1)


def _annealers(context: LineContext, size: float, head_start: float) -> list[Strand]:
    parameters, threads = annealing.Parameters(), context.budget.threads
    if size == 0:
        earliest = when_to_anneal(context)

        def is_ready() -> bool:
            return context.work > 2 * head_start and context.seconds >= earliest

        return [Strand(_helping(context, 0), _HELPER_SHARE, True, ready=is_ready)]
    # The first lane keeps a thread to itself, and the others share theirs with the bound.
    share = (_HELPER_SHARE + size * _ANNEALING_SHARE) / threads
    return [
        Strand(annealing.improve(context, parameters, lane, size < 1), share * (1 if lane else 1.5))
        for lane in range(threads)
    ]


def _helping(context: LineContext, lane: int) -> Steps:
    steps = annealing.improve(context, annealing.Parameters(), lane, is_helper=True)
    if when_to_anneal(context):
        yield from itertools.islice(steps, 2)
        note_annealer(context)
    yield from steps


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
