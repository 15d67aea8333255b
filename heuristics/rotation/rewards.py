"""Re-solving one period at a time with the beam, rewarded for the pairs that the others lack."""

import itertools
from collections.abc import Generator, Sequence
from fractions import Fraction

import numpy as np

from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.heuristics.crews.regroup import Aim, Regrouper
from exactline.runtime.scheduler import SLICE, Steps

_PACES = (4, 1, 2, 10, 1.15)
"""How much slower than the fastest plan the varied periods of a fresh rotation are, at least."""

_SAVING_SHARE = 0.15
"""How often a period aims to be faster, which leaves slack for the others to vary."""
_ONLY_WANTED_SHARE = 0.3
"""How often pairs that the rotation has are ruled out. That gains most, and fails most."""
_FIRST_GREED, _LEAST_GREED, _MOST_GREED = 0.15, 0.02, 3
"""A new pair's reward. Too high a one makes the beam miss the cycle time."""
Replacing = Generator[int, None, TimedAssignment | None]


def improve(context: RotationContext, lane: int, lanes: int = 1) -> Steps:
    """Lay out a few fresh rotations, then walk among those that are as good as the best."""
    while not context.incumbent:
        yield SLICE
    walker, variety, current = (
        _Walker(context, lane),
        context.crew_line.variety,
        list(context.incumbent),
    )
    fastest = min(current, key=lambda timed: timed.cycle_time)
    for varied in _varied_counts(context, fastest)[lane::lanes]:
        yield from walker.lay_out(fastest, varied)
    for turn in itertools.count(lane * len(current) // lanes):
        if context.incumbent and context.ceiling - context.objective > variety(current):
            current = list(context.incumbent)
        period = turn % len(current)
        others = current[:period] + current[period + 1 :]
        timed = yield from walker.replace(current[period], others, 8 + turn // len(current))
        if (
            timed
            and variety([timed, *others]) >= variety(current)
            and context.offer([timed, *others])
        ):
            current[period] = timed
        # Another thread may have moved on meanwhile, and the plan may serve its rotation too.
        if timed and context.incumbent:
            context.offer([*context.incumbent[:period], timed, *context.incumbent[period + 1 :]])


def _varied_counts(context: RotationContext, fastest: TimedAssignment) -> list[int]:
    """List how many periods might share the slack, while the others keep the fastest plan.

    Under a mean rate, a slow period costs little more than a fairly slow one, so few often do best.
    """
    periods, longest = context.demand.periods, context.crew_line.longest_cycle
    room = {
        varied: context.demand.allowance([fastest.cycle_time] * (periods - varied), longest)
        for varied in range(1, periods + 1)
    }
    counts = (
        max(
            (
                n
                for n in room
                if room[n] >= min(Fraction(pace) * fastest.cycle_time, Fraction(longest))
            ),
            default=1,
        )
        for pace in _PACES
    )
    return list(dict.fromkeys(counts))


class _Walker:
    def __init__(self, context: RotationContext, lane: int) -> None:
        self.context, self.random = context, context.random(7000 + lane)
        self.regrouper = Regrouper(context.crew_line, self.random, context.stop_flag)
        self.greed: dict[tuple[bool, int], float] = {}
        """A pair's reward, by length of run and by room. It follows what the beam can bear."""

    def lay_out(self, fastest: TimedAssignment, varied: int) -> Steps:
        """Give so many periods new plans, each within an even share of the slack that is left."""
        context = self.context
        plans = [fastest] * context.demand.periods
        for period in range(varied):
            done = plans[:period] + plans[varied:]
            share = context.demand.allowance(
                [s.cycle_time for s in done], context.crew_line.longest_cycle
            )
            for _ in range(3):
                if timed := (yield from self._solve(fastest, done, share, 1, 8)):
                    plans[period] = timed
                    break
            context.offer(plans)

    def replace(
        self, own: TimedAssignment, others: Sequence[TimedAssignment], width: int
    ) -> Replacing:
        """Aim at all that the demand allows, or now and then at leaving some to other periods."""
        context, random = self.context, self.random
        most = context.demand.allowance(
            [s.cycle_time for s in others], context.crew_line.longest_cycle
        )
        cycle_time, whole = most, 0.5 if most > own.cycle_time * Fraction(6, 5) else 0.15
        if random.random() < _SAVING_SHARE:
            cycle_time, whole = own.cycle_time * Fraction(random.uniform(0.9, 1)), 1
        width = min(width, 500) * int(random.choice([1, 4]))
        return self._solve(own, others, max(cycle_time, context.fastest), whole, width)

    def _solve(
        self,
        own: TimedAssignment,
        others: Sequence[TimedAssignment],
        cycle_time: Fraction,
        whole: float,
        width: int,
    ) -> Replacing:
        """Re-solve a run around a task that adds little variety, or else the whole line."""
        context, random = self.context, self.random
        lacking = ~np.logical_or.reduce([np.zeros_like(own.pairs), *(s.pairs for s in others)])
        wasted = (own.pairs & ~lacking).sum(axis=1) + 0.2
        station = int(own.assignment.stations[random.choice(len(wasted), p=wasted / wasted.sum())])
        run = self.regrouper.run_around(own.assignment, station, whole)
        room = round(2 * np.log2(float(cycle_time + 1) / float(context.fastest + 1)))
        setting = len(run) > min(7, int(own.assignment.stations.max())), room
        greed = self.greed.get(setting, _FIRST_GREED)
        wanted = (
            lacking * context.crew_line.sizes[:, None] * greed * 10 ** random.uniform(-0.2, 0.2)
        )
        aim = Aim(cycle_time, wanted, random.random() < _ONLY_WANTED_SHARE)
        found = yield from self.regrouper.solve(own.assignment, run, aim, width)
        self.greed[setting] = min(max(greed * (1.25 if found else 0.8), _LEAST_GREED), _MOST_GREED)
        return context.meet(found) if found else None
