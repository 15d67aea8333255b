"""What runs beside any method that is not `auto`: the bounds, and a first plan for a huge line."""

import math
from collections.abc import Sequence

from exactline.bounds.line import pricing
from exactline.contexts.line import LineContext
from exactline.heuristics.line.annealing import annealing
from exactline.models.backends.session import WORK_PER_SECOND
from exactline.runtime.strands import SLICE, Steps, Strand

_BOUND_SHARE = 0.15
"""Of the whole budget. More raises the bound a little, at the method's cost."""
_HUGE_PAIRS = 500_000
"""With more pairs of a task and a worker, some methods need longer for one plan than a usual limit."""
_FIRST_PLAN_RUN = 30


def assistants(context: LineContext, own: Sequence[Strand]) -> list[Strand]:
    share = _BOUND_SHARE * sum(1 if callable(strand.share) else strand.share for strand in own)
    found = [Strand(_bounds(context), share or 1, spent=SLICE / (share or 1), assists=True)]
    if context.line.ticks.size > _HUGE_PAIRS and context.best is None:
        found.insert(0, Strand(_first_plan(context), math.inf, spent=-1, assists=True))
    return found


def _bounds(context: LineContext) -> Steps:
    """Stop at the share, also where the method leaves a thread free or runs its own."""
    budget = context.budget
    left = _BOUND_SHARE * min(budget.seconds * budget.threads * WORK_PER_SECOND, budget.work)
    for work in pricing.climb(context):
        yield work
        left -= work
        if left < 0:
            return


def _first_plan(context: LineContext) -> Steps:
    annealer, length = annealing.Annealer(context, annealing.Parameters(), 0), _FIRST_PLAN_RUN
    while context.best is None:
        for work in annealer.run(length):
            yield work
            if context.best:
                return
        length *= 2
