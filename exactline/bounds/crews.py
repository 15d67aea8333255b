"""Bounds for parallel stations and for rotation."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exactline.bounds.relaxations import shared_work
from exactline.problems.times import CANNOT
from exactline.runtime.staffing import Floor, Rotating


def cycle_time_bounds(floor: Floor) -> Iterator[tuple[str, Fraction, str]]:
    """Give each bound on the cycle time with crews, in ticks, between its name and its reason."""
    ticks = floor.line.ticks
    if (ticks == CANNOT).all(axis=1).any():
        yield "longest task", Fraction(floor.longest_cycle + 1), "nobody can do one of the tasks"
        return
    fastest = np.sort(np.where(ticks == CANNOT, np.inf, ticks), axis=1)[:, : floor.crew]
    with np.errstate(divide="ignore"):
        longest = fastest[(1 / fastest).sum(axis=1).argmin()]
    rate = sum(Fraction(1, int(time)) for time in longest if 0 < time < np.inf)
    reason = "some crew holds the longest task, and at best has its fastest workers"
    yield "longest task", 1 / Fraction(rate) if longest[0] else Fraction(0), reason
    reason = "the workers do all tasks, at best at their fastest times"
    yield "total work", Fraction(int(fastest[:, 0].sum()), ticks.shape[1]), reason
    reason = "the work must fit even if tasks are split freely among workers"
    yield "assignment LP", Fraction(math.floor(shared_work(floor.line) * 1000), 1000), reason


def most_variety(context: Rotating) -> int:
    """Bound the distinct pairs of any rotation that meets the demand.

    A task meets at most one crew in each period, and only workers who can do it in the time. Without
    crews, each further worker on a task also costs their extra time, and the periods have only so much.
    """
    floor, demand = context.floor, context.demand
    times = np.sort(np.where(floor.line.ticks == CANNOT, np.inf, floor.line.ticks), axis=1)
    if floor.crew > 1:
        return int(np.isfinite(times[:, : demand.periods * floor.crew]).sum(axis=1) @ floor.sizes)
    # A merged task counts as its parts, each with an even share of the extra time.
    others = np.repeat(times[:, 1 : demand.periods], floor.sizes, axis=0)
    extra = (times[:, 1 : demand.periods] - times[:, :1]) / floor.sizes[:, None]
    extra = np.sort(np.repeat(extra, floor.sizes, axis=0)[others <= math.floor(context.slowest)])
    total = demand.periods * context.slowest if demand.by_rate else demand.limit
    room = math.floor(total) * times.shape[1] - demand.periods * int(times[:, 0].sum())
    return len(others) + int(np.searchsorted(extra.cumsum(), room * (1 + 1e-9), side="right"))
