"""`--method annealing` with crews: simulated annealing for the least cycle time or the fewest workers.

The moves shift tasks and workers, and split, merge and slide stations (`moves.py`). Precedences
always hold, and other constraints have adaptive penalties (`energy.py`). Both parts are our own.

This file schedules the runs. They get longer, so that there is a fair incumbent early. A small line
gains more from many runs than from a long one. On a large line, the last run takes all the time
that is left.
"""

import itertools
import math
from collections.abc import Iterator

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewContext
from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews.annealing.annealer import Cooling, CrewAnnealer, Parameters
from exactline.heuristics.crews.annealing.setup import todays_layout
from exactline.problems import features
from exactline.runtime.scheduler import Steps, Subsolver

__all__ = ["Parameters", "Runs", "improve", "subsolvers"]


_FIRST_RUN = 300
"""The length of the first run, in steps for each task."""
_GROWTH = 4
"""The factor by which each run is longer than the one before."""
_LONGEST_RUN_PER_TASK = 400
"""Runs stop growing when their steps for each task reach this times the number of tasks."""
_LAST_RUN = 5
"""A run takes all the time that is left, if that is less than so many of its lengths."""
_REHEAT = 0.2, 0.7
"""A run from the incumbent starts at a random point between these shares of the schedule."""
_PER_MOVE = 0.3, 0.03
"""The energy of one change to today's plan, at the start and at the end of a run."""


SUPPORTS = features.CREWS | features.TODAYS_CREWS | features.PLACES


def subsolvers(context: CrewContext | TaktContext, parameters: Parameters) -> list[Subsolver]:
    lanes = range(context.budget.threads)
    return [Subsolver(improve(context, parameters, lane)) for lane in lanes]


def improve(context: CrewContext | TaktContext, parameters: Parameters, lane: int) -> Steps:
    for run in Runs(context, parameters, lane):
        yield from run


class Runs:
    """One thread's runs, each of which must be done before the next is asked for."""

    def __init__(
        self, context: CrewContext | TaktContext, parameters: Parameters, lane: int
    ) -> None:
        self.context = context
        self.lane = lane
        self.random = context.random(6000 + lane)
        self.annealer = CrewAnnealer(context.crew_line, parameters, self.random, context.offer)

    def __iter__(self) -> Iterator[Steps]:
        context = self.context
        crew_line = self.context.crew_line
        length = _FIRST_RUN
        share = 0.0
        longest = _LONGEST_RUN_PER_TASK * len(crew_line.line.tasks)
        misses = 0
        today = todays_layout(crew_line)
        for turn in itertools.count(self.lane):
            started, before = context.progress, context.objective
            is_last = length < longest and 0 < 1 - started < share * _LAST_RUN
            cooling = Cooling(math.inf if is_last else length, spent=context.share_gone())
            start = today
            if context.incumbent and turn % 2 and (length >= longest or start is not None):
                start = context.incumbent.assignment
                cooling = cooling._replace(first=self.random.uniform(*_REHEAT))
            if crew_line.kept or crew_line.kept_at:
                cooling = cooling._replace(per_move=_PER_MOVE, is_uneven=self.random.random() < 0.5)
            if isinstance(context, TaktContext):
                yield self._with_fewer_workers(
                    context, cooling._replace(length=length), start, misses
                )
            else:
                yield self.annealer.cool(cooling._replace(lowest=float(context.bound)), start)
            misses = 0 if context.objective < before else misses + 1
            is_stepping = isinstance(context, TaktContext) and not misses
            growth = 1 if is_stepping else min(_GROWTH, max(longest / length, 1))
            length = int(length * growth)
            share = growth * (context.progress - started)

    def _with_fewer_workers(
        self, context: TaktContext, cooling: Cooling, start: CrewAssignment | None, misses: int
    ) -> Steps:
        """Aim at the takt with fewer workers than the incumbent has, and end as soon as that works.

        The step down is half of the gap to the bound, and halves again with each of the `misses` in
        a row.
        """
        annealer = self.annealer
        takt = float(context.takt)
        stride = max((context.objective - context.bound) // 2 >> misses, 1)
        workers = max(context.objective - (stride if context.incumbent else 1), 1)
        annealer.terms = annealer.terms._replace(most_workers=min(workers, annealer.most_workers))
        for work in annealer.cool(cooling._replace(lowest=0.995 * takt, highest=takt), start):
            yield work
            if context.objective <= workers:
                return
