"""`--method exact` with crews: the exact search, from above the best plan and from below the bound."""

from fractions import Fraction

from exactline.bounds.line import relaxations
from exactline.bounds.stations.ascent import rounded_up
from exactline.contexts.crews import CrewContext, CrewFeasibilityProblem, CrewLine
from exactline.contexts.takt import TaktContext
from exactline.problems import features
from exactline.problems.errors import InputError
from exactline.problems.messages import Mention
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.beam import beam
from exactline.search.crews.exact import MOST_PAIRS, CrewProver, size_of
from exactline.search.exact.exact import Parameters
from exactline.search.feasibility import MOST_PATIENCE, SETUP_WORK, attempt, keep_trying, limited

__all__ = ["SUPPORTS", "Parameters", "ascend", "descend", "make_prover", "subsolvers", "warm_start"]

_ASCENT_WORK, _ASCENT_WORK_PER_PAIR = 10 * SLICE, 1500
"""What a step upwards may take at first, before a shorter one is tried. It covers the root's prices."""
_CLOSE = Fraction(1, 200)
"""Within this share of the best plan, refuting it costs hardly more than another step upwards."""


SUPPORTS = features.CREWS | features.TODAYS_CREWS


def subsolvers(context: CrewContext, parameters: Parameters) -> list[Subsolver]:
    lanes = context.budget.threads
    prover = make_prover(context.crew_line, parameters, lanes + 1, context.budget.memory)
    descents = [Subsolver(descend(context, prover, lane), 1 / lanes) for lane in range(lanes)]
    return [*descents, Subsolver(ascend(context, prover, lanes), 1), *warm_start(context)]


def warm_start(context: CrewContext | TaktContext) -> list[Subsolver]:
    """Give the narrow beams that find a serial plan to start from, unless the run is pure."""
    if context.is_pure:
        return []
    return [Subsolver(beam.first_plan(context.serial), 10, spent=5 * SLICE, name="warm start")]


def make_prover(crew_line: CrewLine, parameters: Parameters, lanes: int, memory: int) -> CrewProver:
    """Start from the assignment LP's prices. The quick bounds have seen that each task can be done."""
    if size_of(crew_line) > MOST_PAIRS:
        crews = Mention("max_parallel", crew_line.crew)
        raise InputError(
            "method exact cannot honour ", crews, " on so large a line; --method=auto can"
        )
    prover = CrewProver(crew_line, parameters, lanes, memory)
    prover.root_prices[:] = relaxations.task_prices(prover.network)
    return prover


def _below(context: CrewContext, cycle_time: Fraction) -> CrewFeasibilityProblem:
    return CrewFeasibilityProblem(cycle_time, context.crew_line.most_workers, strict=True)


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
        feasibility = _below(context, min(target, context.objective))
        search = prover.search(feasibility, lane, context.stop_flag, min(patience, MOST_PATIENCE))
        yield from attempt(context, feasibility, limited(search, work * patience))
        if context.bound >= target:
            stride *= Fraction(3, 2)
        elif context.objective >= target:
            stride, patience = stride / 2, 2 * patience
        yield SETUP_WORK
