"""`--method exact` with crews: the exact search, from above the best plan and from below the bound."""

from fractions import Fraction

from exactline.bounds.line import relaxations
from exactline.bounds.stations.climbing import rounded_up
from exactline.contexts.crews import CrewContext, CrewLine, CrewTrial
from exactline.problems.messages import Mention, Message
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search.beam import beam
from exactline.search.crews.exact import MOST_PAIRS, CrewProver, size_of
from exactline.search.exact.exact import Parameters
from exactline.search.trials import MOST_PATIENCE, SETUP_WORK, attempt, keep_trying, limited

__all__ = ["Parameters", "ascend", "descend", "make_prover", "refuses", "strands"]

_ASCENT_WORK, _ASCENT_WORK_PER_PAIR = 10 * SLICE, 1500
"""What a step upwards may take at first, before a shorter one is tried. It covers the root's prices."""
_CLOSE = Fraction(1, 200)
"""Within this share of the best plan, refuting it costs hardly more than another step upwards."""


def refuses(context: CrewContext) -> str | None:
    is_too_large = size_of(context.crew_line) > MOST_PAIRS
    crews = Mention("max_parallel", context.crew_line.crew)
    return Message(crews, " on so large a line") if is_too_large else None


def strands(context: CrewContext, parameters: Parameters) -> list[Strand]:
    lanes = context.budget.threads
    prover = make_prover(context.crew_line, parameters, lanes + 1, context.budget.memory)
    descents = [Strand(descend(context, prover, lane), 1 / lanes) for lane in range(lanes)]
    beams = Strand(beam.first_plan(context.serial), 10, spent=5 * SLICE)
    return [*descents, Strand(ascend(context, prover, lanes), 1), beams]


def make_prover(crew_line: CrewLine, parameters: Parameters, lanes: int, memory: int) -> CrewProver:
    """Start from the assignment LP's prices. The quick bounds have seen that each task can be done."""
    prover = CrewProver(crew_line, parameters, lanes, memory)
    prover.root_prices[:] = relaxations.task_prices(prover.network)
    return prover


def _below(context: CrewContext, cycle_time: Fraction) -> CrewTrial:
    return CrewTrial(cycle_time, context.crew_line.most_workers, strict=True)


def descend(context: CrewContext, prover: CrewProver, lane: int) -> Steps:
    """Look for a plan that is faster than the best one, until there provably is none."""
    return keep_trying(context, prover, lane, lambda: [_below(context, context.objective)])


def ascend(context: CrewContext, prover: CrewProver, lane: int) -> Steps:
    """Refute ever higher cycle times. A step that proves too long is given up for a shorter one."""
    patience, stride = 1, context.ceiling + 1
    work = _ASCENT_WORK + _ASCENT_WORK_PER_PAIR * prover.roster.alone.size
    while not context.stopped:
        gap = context.objective - context.bound
        stride = min(stride, gap / 3, context.bound / 4 or gap)
        is_close = gap <= _CLOSE * context.objective
        target = context.objective if is_close else rounded_up(context.bound + stride)
        trial = _below(context, min(target, context.objective))
        search = prover.search(trial, lane, context.stop_flag, min(patience, MOST_PATIENCE))
        yield from attempt(context, trial, limited(search, work * patience))
        if context.bound >= target:
            stride *= Fraction(3, 2)
        elif context.objective >= target:
            stride, patience = stride / 2, 2 * patience
        yield SETUP_WORK
