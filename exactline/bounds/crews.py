"""Bounds on the cycle time with crews."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactline.bounds.line.relaxations import shared_work
from exactline.contexts import techniques
from exactline.contexts.crews import CrewLine
from exactline.problems.arrays import Floats
from exactline.problems.features import Technique
from exactline.problems.times import CANNOT


def has_impossible_task(crew_line: CrewLine) -> bool:
    """Whether there is a task that no worker can do within the limits on a station."""
    return not crew_line.problem.limits.able_alone(crew_line.line.ticks != CANNOT).any(axis=1).all()


def cycle_time_bounds(crew_line: CrewLine) -> Iterator[tuple[Technique, Fraction]]:
    """Give each quick bound on the cycle time with crews that supports the problem, in ticks."""
    if has_impossible_task(crew_line):
        reason = "nobody can do one of the tasks within the rules"
        yield (
            replace(techniques.CREW_LONGEST_TASK, reason=reason),
            Fraction(crew_line.longest_cycle + 1),
        )
        return
    for technique, bound in _BOUNDS.items():
        if technique.holds_for(crew_line.features):
            yield technique, bound(crew_line)


def _fastest_times(crew_line: CrewLine) -> Floats:
    """Give for each task the times of as many of its fastest workers as a crew holds, or infinity."""
    ticks = crew_line.line.ticks
    return np.sort(np.where(ticks == CANNOT, np.inf, ticks), axis=1)[:, : crew_line.crew]


def _longest_task(crew_line: CrewLine) -> Fraction:
    """Give the highest cycle time of any one task, done alone by the crew of its fastest workers."""
    fastest = _fastest_times(crew_line)
    with np.errstate(divide="ignore"):
        longest = fastest[(1 / fastest).sum(axis=1).argmin()]
    rate = sum(Fraction(1, int(time)) for time in longest if 0 < time < np.inf)
    return 1 / Fraction(rate) if longest[0] else Fraction(0)


def _total_work(crew_line: CrewLine) -> Fraction:
    """Give Σ fastest times / workers."""
    return Fraction(int(_fastest_times(crew_line)[:, 0].sum()), len(crew_line.line.workers))


def _assignment_lp(crew_line: CrewLine) -> Fraction:
    """Give the assignment LP's bound, rounded down to a thousandth of a tick."""
    return Fraction(math.floor(shared_work(crew_line.line) * 1000), 1000)


_BOUNDS = {
    techniques.CREW_LONGEST_TASK: _longest_task,
    techniques.CREW_TOTAL_WORK: _total_work,
    techniques.CREW_ASSIGNMENT_LP: _assignment_lp,
}


def fewest_workers(crew_line: CrewLine, takt: Fraction) -> int:
    """Bound the workers for a takt in ticks: they do all tasks, at best at their fastest times."""
    work = int(np.ma.masked_equal(crew_line.line.ticks, CANNOT).min(axis=1).filled(0).sum())
    return max(math.ceil(work / takt) if takt else 1, crew_line.problem.fewest_working, 1)
