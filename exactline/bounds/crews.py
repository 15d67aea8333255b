"""Bounds on the cycle time with crews."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exactline.bounds.line.relaxations import shared_work
from exactline.contexts.crews import CrewLine
from exactline.problems.times import CANNOT


def cycle_time_bounds(crew_line: CrewLine) -> Iterator[tuple[str, Fraction, str]]:
    """Give each bound on the cycle time with crews, in ticks, between its name and its reason."""
    ticks = crew_line.line.ticks
    if not crew_line.rules.limits.able_alone(ticks != CANNOT).any(axis=1).all():
        yield (
            "longest task",
            Fraction(crew_line.longest_cycle + 1),
            "nobody can do one of the tasks within the rules",
        )
        return
    fastest = np.sort(np.where(ticks == CANNOT, np.inf, ticks), axis=1)[:, : crew_line.crew]
    with np.errstate(divide="ignore"):
        longest = fastest[(1 / fastest).sum(axis=1).argmin()]
    rate = sum(Fraction(1, int(time)) for time in longest if 0 < time < np.inf)
    reason = "some crew holds the longest task, and at best has its fastest workers"
    yield "longest task", 1 / Fraction(rate) if longest[0] else Fraction(0), reason
    reason = "the workers do all tasks, at best at their fastest times"
    yield "total work", Fraction(int(fastest[:, 0].sum()), ticks.shape[1]), reason
    reason = "the work must fit even if tasks are split freely among workers"
    yield "assignment LP", Fraction(math.floor(shared_work(crew_line.line) * 1000), 1000), reason


def fewest_workers(crew_line: CrewLine, takt: Fraction) -> int:
    """Bound the workers for a takt in ticks: they do all tasks, at best at their fastest times."""
    work = int(np.ma.masked_equal(crew_line.line.ticks, CANNOT).min(axis=1).filled(0).sum())
    return max(math.ceil(work / takt) if takt else 1, crew_line.rules.fewest_working, 1)
