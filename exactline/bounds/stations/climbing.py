"""Raising a run's bound by column generation over stations, for each kind of question."""

import math
from fractions import Fraction

from exactline.bounds.stations.bound import MOST_TASKS, StationBound
from exactline.contexts.crews import CrewContext, CrewLine, CrewTrial
from exactline.contexts.line import LineContext
from exactline.contexts.takt import TaktContext
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search.network import network_for
from exactline.search.trials import SETUP_WORK, NoPlan, attempt, limited

_FIRST_STRIDE, _LEAST_STRIDE = Fraction(1, 25), Fraction(1, 2000)
"""As shares of the bound."""
HEURISTICS_SHARE = 0.15
"""For each thread of a method that proves nothing."""
_TRIAL_WORK = 1_000_000_000
"""A trial that takes longer is given up for an easier one. The stations that it has found stay."""


def rounded_up(ticks: Fraction) -> Fraction:
    """Keep to four digits, so that bounds are easy to read."""
    unit = Fraction(10) ** (math.floor(math.log10(ticks or 1)) - 3)
    return math.ceil(ticks / unit) * unit


def applies_to(crew_line: CrewLine) -> bool:
    return len(crew_line.line.tasks) <= MOST_TASKS


def bound_for(context: CrewContext | TaktContext) -> StationBound:
    return StationBound(network_for(context.crew_line), context.crew_line.crew, context.stop_flag)


def raise_cycle_time(context: CrewContext) -> Steps:
    bound, workers = bound_for(context), context.crew_line.most_workers
    stride = _FIRST_STRIDE * context.bound
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) / 3)
        if stride <= _LEAST_STRIDE * context.bound:
            return
        target = min(rounded_up(context.bound + stride), context.objective)
        search = limited(bound.search(float(target), workers), _TRIAL_WORK)
        if (
            yield from attempt(context, CrewTrial(target, workers, True), search)
        ) is NoPlan.GAVE_UP:
            stride /= 2
        yield SETUP_WORK


def raise_workers(context: TaktContext) -> Steps:
    bound, answer = bound_for(context), None
    while not context.stopped and answer is not NoPlan.GAVE_UP:
        trial = CrewTrial(context.takt, context.bound, strict=False)
        search = limited(bound.search(float(context.takt), trial.workers), _TRIAL_WORK)
        answer = yield from attempt(context, trial, search)
        yield SETUP_WORK


def beside(context: CrewContext | TaktContext, share: float, delay: float = SLICE) -> list[Strand]:
    """Give the strand that raises the bound beside other searches, if the line is not too large."""
    if not applies_to(context.crew_line):
        return []
    steps = (
        raise_workers(context) if isinstance(context, TaktContext) else raise_cycle_time(context)
    )
    return [Strand(steps, share, spent=delay, assists=True)]


def sees_more(context: LineContext) -> bool:
    """Whether a serial line has a stock of machines, which the other bounds leave out."""
    line, stock = context.line, context.constraints.limits.stock
    return bool((stock >= 0).any() and not line.identical and len(line.tasks) <= MOST_TASKS)


def raise_serial(context: LineContext) -> Steps:
    bound = StationBound(network_for(context), 1, context.stop_flag)
    stride = int(_FIRST_STRIDE * context.bound)
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 3)
        target = context.bound + stride
        for trial in context.trials(target):
            search = limited(bound.search(trial.cycle_time, trial.stations), _TRIAL_WORK)
            yield from attempt(context, trial, search)
        if context.bound <= target:
            if stride <= _LEAST_STRIDE * context.bound:
                return
            stride //= 2
        yield SETUP_WORK
