"""Large neighbourhood search for keeping a takt with fewer workers.

Each attempt re-solves the whole line, or some consecutive stations, with the beam search of
`regroup.py`. It goes on from any plan that has no more workers than the current one.
"""

import itertools
from dataclasses import replace

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews.regroup import Aim, Regrouper
from exactline.runtime.scheduler import Steps

_AFRESH_EVERY = 8
"""Every so many attempts start from nothing, with all workers to choose from."""
_WHOLE_SHARE = 0.3
"""The probability that an attempt re-solves as many stations as it can."""
# The beam's width in states: at first, its growth with each attempt, and its cap.
_FIRST_WIDTH, _WIDENING, _MOST_WIDTH = 8, 4, 2000


def improve(context: TaktContext, lane: int) -> Steps:
    random = context.random(8000 + lane)
    tasks, workers = context.crew_line.line.ticks.shape
    regrouper = Regrouper(context.crew_line, random, context.stop_flag)
    current = None
    nothing = CrewAssignment(np.zeros(tasks, np.int64), np.arange(workers))
    for attempt in itertools.count():
        if context.incumbent and (current is None or context.objective < current.workers):
            current = context.incumbent
        aim = Aim(context.takt, saves_workers=True)
        if current is None or attempt % _AFRESH_EVERY == 0:
            plan = nothing
            run = range(1)
            aim = replace(aim, most_idle=workers)
        else:
            plan = current.assignment
            run = regrouper.run_around(plan, int(random.choice(plan.stations)), _WHOLE_SHARE)
        width = min(_FIRST_WIDTH + _WIDENING * attempt, _MOST_WIDTH)
        found = yield from regrouper.solve(plan, run, aim, width)
        timed = context.offer(found) if found else None
        if timed and (current is None or timed.workers <= current.workers):
            current = timed
