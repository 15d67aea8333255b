"""Re-solving one period at a time with the beam, rewarded for the pairs that the others lack."""

import itertools
from collections.abc import Generator, Sequence
from fractions import Fraction

import numpy as np

from exactline.heuristics.rotation.regroup import Aim, Regrouper
from exactline.runtime.staffing import Rotating, Shift
from exactline.runtime.strands import Steps


def improve(context: Rotating, lane: int) -> Steps:
    """Walk among rotations that are as good as the best, and put every plan met in the pool."""
    walker, variety = _Walker(context, lane), context.floor.variety
    current = list(context.best or ())
    for turn in itertools.count(lane * len(current) // 2) if current else ():
        period = turn % len(current)
        others = current[:period] + current[period + 1 :]
        shift = yield from walker.replace(current[period], others, 8 + turn // len(current))
        # Another thread may have moved on meanwhile, and the new plan may serve its rotation too.
        if context.best and context.ceiling - context.objective > variety(current):
            current = list(context.best)
            others = current[:period] + current[period + 1 :]
        if (
            shift
            and variety([shift, *others]) >= variety(current)
            and context.offer([shift, *others])
        ):
            current[period] = shift


class _Walker:
    def __init__(self, context: Rotating, lane: int) -> None:
        self.context, self.random = context, context.random(7000 + lane)
        self.regrouper = Regrouper(context.floor, self.random, context.stop_flag)
        self.greed = [0.15, 0.15]
        """The reward for a pair, in short runs and in whole lines. It follows what the beam can bear."""

    def replace(
        self, own: Shift, others: Sequence[Shift], width: int
    ) -> Generator[int, None, Shift | None]:
        """Aim at anything from a little faster than the period is now to all that the demand allows."""
        context, random, demand = self.context, self.random, self.context.demand
        most = demand.allowance([shift.cycle_time for shift in others], context.floor.longest_cycle)
        wishes = most, min(most, demand.even), own.cycle_time * Fraction(random.uniform(0.93, 1))
        roomy = most > demand.even * Fraction(11, 10)
        cycle_time = max(
            wishes[random.choice(3, p=[0.1, 0.9, 0] if roomy else [0.7, 0.15, 0.15])],
            context.fastest,
        )
        lacking = ~np.logical_or.reduce(
            [np.zeros_like(own.pairs), *(shift.pairs for shift in others)]
        )
        wasted = (own.pairs & ~lacking).sum(axis=1) + 0.2
        station = int(own.crewing.stations[random.choice(len(wasted), p=wasted / wasted.sum())])
        fresh = cycle_time < own.cycle_time or cycle_time > own.cycle_time * Fraction(12, 10)
        run = self.regrouper.run_around(
            own.crewing, station, 1 if cycle_time < own.cycle_time else 0.5 if fresh else 0.1
        )
        whole = len(run) > 7 or len(run) > int(own.crewing.stations.max())
        reward = self.greed[whole] * 10 ** random.uniform(-0.2, 0.2)
        aim = Aim(
            cycle_time, lacking * context.floor.sizes[:, None] * reward, random.random() < 0.3
        )
        found = yield from self.regrouper.solve(
            own.crewing, run, aim, min(width, 500) * int(random.choice([1, 4]))
        )
        self.greed[whole] = min(max(self.greed[whole] * (1.2 if found else 0.85), 0.03), 3)
        return context.meet(found) if found else None
