"""Re-solving one period at a time with the beam, rewarded for the pairs that the others lack."""

from collections.abc import Generator, Sequence
from fractions import Fraction

import numpy as np

from exactline.heuristics.rotation.regroup import Aim, Regrouper
from exactline.runtime.staffing import Rotating, Shift
from exactline.runtime.strands import Steps


def improve(context: Rotating, lane: int) -> Steps:
    """Walk among rotations that are as good as the best, and put every plan met in the pool."""
    random, variety = context.random(7000 + lane), context.floor.variety
    regrouper, current = (
        Regrouper(context.floor, random, context.stop_flag),
        list(context.best or ()),
    )
    while current and not context.stopped:
        if context.best and context.ceiling - context.objective > variety(current):
            current = list(context.best)
        period = int(random.integers(len(current)))
        others = current[:period] + current[period + 1 :]
        shift = yield from _replace(context, regrouper, current[period], others)
        if (
            shift
            and variety([shift, *others]) >= variety(current)
            and context.offer([shift, *others])
        ):
            current[period] = shift


def _replace(
    context: Rotating, regrouper: Regrouper, own: Shift, others: Sequence[Shift]
) -> Generator[int, None, Shift | None]:
    """Aim at anything from a little faster than the period is now to all that the demand allows."""
    random, demand = regrouper.random, context.demand
    most = demand.allowance([shift.cycle_time for shift in others], context.floor.longest_cycle)
    wishes = most, min(most, demand.even), own.cycle_time * Fraction(random.uniform(0.93, 1))
    cycle_time = max(wishes[random.choice(3, p=[0.4, 0.4, 0.2])], context.fastest)
    lacking = ~np.logical_or.reduce([np.zeros_like(own.pairs), *(shift.pairs for shift in others)])
    aim = Aim(
        cycle_time,
        lacking * context.floor.sizes[:, None] * 10 ** random.uniform(-1.3, 0.3),
        random.random() < 0.3,
    )
    wasted = (own.pairs & ~lacking).sum(axis=1) + 0.05
    station = int(own.crewing.stations[random.choice(len(wasted), p=wasted / wasted.sum())])
    run = (
        regrouper.run_around(own.crewing, station)
        if cycle_time >= own.cycle_time
        else range(int(own.crewing.stations.max()) + 1)
    )
    found = yield from regrouper.solve(
        own.crewing, run, aim, int(random.integers(4)), int(random.choice([8, 32, 128]))
    )
    return context.meet(found) if found else None
