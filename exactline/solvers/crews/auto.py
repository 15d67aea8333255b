"""The default method with crews. The serial search runs alongside, so it is never beaten."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from exactline.bounds.stations import climbing
from exactline.contexts.crews import CrewContext, CrewLine
from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews import matheuristic
from exactline.heuristics.crews.annealing import annealing
from exactline.heuristics.crews.partition import StationPool
from exactline.models.sequence import WorkerSequence
from exactline.runtime.strands import SLICE, Strand
from exactline.search.crews.exact import size_of
from exactline.solvers.crews import exact, model
from exactline.solvers.crews.beam import HEAD_START, regrouping
from exactline.solvers.line import auto

_PROVABLE_SIZE = 15_000
"""A model with more constraints proves nothing in the time, and would only take a thread."""
_SEARCHABLE_PAIRS = 300_000
"""With more pairs of a crew and a task, one round of prices would hold a thread for seconds."""
_HEAD_START_PER_PAIR = 20_000
"""Of a task and a worker. The serial search goes first, but on a tiny line not for long."""
_ANNEALING_SHARE, _HELPER_SHARE, _STATION_BOUND_SHARE = 3, 0.15, 1.5
_SHORT_LOAD = 3
"""In tasks for each worker."""
_SERIAL_SHARE, _BEATEN_SERIAL_SHARE, _BEATEN = 0.5, 0.02, 0.95
"""The serial search counts for little once crews are down to this share of its cycle time."""
MODEL_SHARE = 2
_PROOF_TASKS = 80
"""On a line with more tasks, the exact search leaves ever more of the time to the plan."""
_NARROW_GAP = 0.08
_ATTACK_SHARES, _ASCENT_SHARES = (0.2, 4), (1, 0.5)
"""On a line for the search, with a wider gap and with a narrower. Only the attack can close it in time."""


@dataclass(frozen=True)
class Parameters(model.Parameters, exact.Parameters):
    pass


def strands(context: CrewContext, parameters: Parameters) -> list[Strand]:
    found = searches(context)
    if context.crew_line.crew == 1 and context.crew_line.today is None:
        return found
    found += annealers(context)
    if not _is_for_the_search(context.crew_line):
        found += climbing.beside(context, _STATION_BOUND_SHARE, HEAD_START)
    if may_be_searched(context.crew_line):
        found += _proofs(context, parameters)
    if needs_model(context.crew_line):
        steps = model.improve(context, parameters.backend, 1, is_alone=False)
        found.append(Strand(steps, MODEL_SHARE, spent=4 * HEAD_START))
    return found


def may_be_searched(crew_line: CrewLine) -> bool:
    return size_of(crew_line) <= _SEARCHABLE_PAIRS


def _is_for_the_search(crew_line: CrewLine) -> bool:
    """Whether the line may be proven, and has loads so long that beams find better plans than annealing."""
    tasks, workers = crew_line.line.ticks.shape
    return _SHORT_LOAD * workers < tasks <= _PROOF_TASKS and may_be_searched(crew_line)


def needs_model(crew_line: CrewLine) -> bool:
    """Whether the line is small, and has rules that the search's prices do not see."""
    rules = crew_line.rules
    has_rules = rules.limits or rules.zones or rules.beyond_search or crew_line.kept
    is_small = WorkerSequence.size(crew_line.line, crew_line.crew) <= _PROVABLE_SIZE
    return (
        is_small
        and not crew_line.beyond_model
        and bool(has_rules or not may_be_searched(crew_line))
    )


def _proofs(context: CrewContext, parameters: Parameters) -> list[Strand]:
    lanes = context.budget.threads
    prover = exact.make_prover(context.crew_line, parameters, lanes + 1, context.budget.memory // 3)
    start = min(HEAD_START, _HEAD_START_PER_PAIR * context.crew_line.line.ticks.size)
    attacks = [exact.descend(context, prover, lane) for lane in range(lanes)]
    ascent = exact.ascend(context, prover, lanes)

    def is_narrow() -> bool:
        return context.bound >= (1 - _NARROW_GAP) * context.objective

    if _is_for_the_search(context.crew_line):
        found = [
            Strand(steps, lambda: _ATTACK_SHARES[is_narrow()] / lanes, spent=start)
            for steps in attacks
        ]
        return [*found, Strand(ascent, lambda: _ASCENT_SHARES[is_narrow()], spent=start + SLICE)]
    share = min(_PROOF_TASKS / len(context.crew_line.line.tasks), 1)
    # The attack on the best plan fades, since the bound reaches that plan in the end anyway.
    found = [Strand(steps, share / lanes, True, start) for steps in attacks]
    return [*found, Strand(ascent, share, spent=start + SLICE)]


def searches(context: CrewContext) -> list[Strand]:
    """List the serial searches, and the beams that form crews from their plans."""
    found = auto.strands(context.serial, auto.Parameters()) + regrouping(context)

    def weighed(share: float | Callable[[], float]) -> float:
        serial = context.serial
        is_beaten = context.best and context.objective < _BEATEN * serial.objective
        own = share() if callable(share) else share
        return own * (_BEATEN_SERIAL_SHARE if is_beaten else _SERIAL_SHARE)

    is_weighed = context.crew_line.crew > 1 and not _is_for_the_search(context.crew_line)
    for strand in found if is_weighed else ():
        strand.share = partial(weighed, strand.share)
    return found


def annealers(context: CrewContext | TaktContext) -> list[Strand]:
    """On a line that may be proven, their share fades while they find nothing, all but a little."""
    crew_line, threads, pool = context.crew_line, context.budget.threads, StationPool(context)
    if _is_for_the_search(crew_line):
        steps = annealing.improve(context, annealing.Parameters(), 0)
        return [Strand(steps, _HELPER_SHARE, spent=2 * HEAD_START)]
    is_provable = may_be_searched(crew_line) and len(crew_line.line.tasks) <= _PROOF_TASKS
    start = min(HEAD_START, _HEAD_START_PER_PAIR * crew_line.line.ticks.size) * is_provable

    def lane(number: int, share: float, fades: bool) -> Strand:
        steps = matheuristic.improve(pool, matheuristic.Parameters(), number)
        return Strand(steps, share, fades, start)

    found = [lane(number, _ANNEALING_SHARE / threads, is_provable) for number in range(threads)]
    return [*found, lane(threads, _ANNEALING_SHARE / 10, False)] if is_provable else found
