"""Raising a run's bound by column generation over stations, for each aim."""

import math
from fractions import Fraction

from exactline.bounds.stations.bound import MOST_TASKS, StationBound
from exactline.contexts import techniques
from exactline.contexts.crews import CrewContext, CrewFeasibilityProblem, CrewLine
from exactline.contexts.line import LineContext
from exactline.contexts.takt import TaktContext
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.feasibility import SETUP_WORK, NoPlan, attempt, limited
from exactline.search.network import network_for

_FIRST_STRIDE = Fraction(1, 25)
"""How far above the bound the first target is, as a share of the bound."""
_LEAST_STRIDE = Fraction(1, 2000)
"""The share of the bound below which a further gain is not worth its work."""
_SHARE_BESIDE = 0.15
"""The bound's work beside a named method, for each unit of the method's."""
_WORK_PER_PROBLEM = 1_000_000_000
"""The units of work after which a target is given up for a lower one. Its columns stay."""


def rounded_up(ticks: Fraction) -> Fraction:
    """Round up to four significant digits, so that bounds are easy to read."""
    unit = Fraction(10) ** (math.floor(math.log10(ticks or 1)) - 3)
    return math.ceil(ticks / unit) * unit


def applies_to(crew_line: CrewLine) -> bool:
    """Whether this bound is valid for a line with crews, and quick enough on it."""
    is_valid = techniques.CREW_COLUMN_GENERATION.holds_for(crew_line.features)
    return is_valid and len(crew_line.line.tasks) <= MOST_TASKS


def bound_for(context: CrewContext | TaktContext) -> StationBound:
    return StationBound(network_for(context.crew_line), context.crew_line.crew, context.stop_flag)


def raise_cycle_time(context: CrewContext) -> Steps:
    """Refute ever higher cycle times with crews, and halve the stride after each failure."""
    bound = bound_for(context)
    workers = context.crew_line.most_workers
    stride = _FIRST_STRIDE * context.bound
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) / 3)
        if stride <= _LEAST_STRIDE * context.bound:
            return
        target = min(rounded_up(context.bound + stride), context.objective)
        search = limited(bound.search(float(target), workers), _WORK_PER_PROBLEM)
        feasibility = CrewFeasibilityProblem(target, workers, strict=True)
        answer = yield from attempt(context, feasibility, search)
        if answer is NoPlan.GAVE_UP:
            stride /= 2
        yield SETUP_WORK


def raise_workers(context: TaktContext) -> Steps:
    """Refute ever more workers for a takt, until that fails."""
    bound = bound_for(context)
    answer = None
    while not context.stopped and answer is not NoPlan.GAVE_UP:
        feasibility = CrewFeasibilityProblem(context.takt, context.bound, strict=False)
        search = limited(bound.search(float(context.takt), feasibility.workers), _WORK_PER_PROBLEM)
        answer = yield from attempt(context, feasibility, search)
        yield SETUP_WORK


def raise_bound(context: CrewContext | TaktContext) -> Steps:
    return raise_workers(context) if isinstance(context, TaktContext) else raise_cycle_time(context)


def beside(context: CrewContext | TaktContext, methods_share: float) -> list[Subsolver]:
    """Give the subsolver that raises the bound beside a named method, where it applies."""
    if not applies_to(context.crew_line):
        return []
    share = _SHARE_BESIDE * methods_share
    return [
        Subsolver(raise_bound(context), share, spent=SLICE, assists=True, name="column generation")
    ]


def sees_more(context: LineContext) -> bool:
    """Whether a serial line has a stock of machines, which the other bounds leave out."""
    line, stock = context.line, context.problem.limits.stock
    return bool((stock >= 0).any() and not line.identical and len(line.tasks) <= MOST_TASKS)


def raise_serial(context: LineContext) -> Steps:
    """Refute ever higher objectives of a serial line, and halve the stride after each failure."""
    bound = StationBound(network_for(context), 1, context.stop_flag)
    stride = int(_FIRST_STRIDE * context.bound)
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 3)
        target = context.bound + stride
        for feasibility in context.feasibility_problems(target):
            search = limited(
                bound.search(feasibility.cycle_time, feasibility.stations), _WORK_PER_PROBLEM
            )
            yield from attempt(context, feasibility, search)
        if context.bound <= target:
            if stride <= _LEAST_STRIDE * context.bound:
                return
            stride //= 2
        yield SETUP_WORK
