"""Large neighbourhood search for a rotation: re-solving one period at a time with the beam search.

The beam is rewarded for the pairs of a task and a worker that the other periods lack. The reward
rises when the beam meets the cycle time, and falls when it does not.
"""

import itertools
from collections.abc import Generator, Sequence
from fractions import Fraction

import numpy as np

from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.heuristics.crews.regroup import Aim, Regrouper
from exactline.runtime.scheduler import SLICE, Steps

_SLOWDOWNS = (4, 1, 2, 10, 1.15)
"""The least cycle time of the varied periods in each constructed rotation, as a multiple of the fastest."""

_SAVING_SHARE = 0.15
"""How often a period aims to be faster, which leaves slack for the others to vary."""
_ONLY_WANTED_SHARE = 0.3
"""How often pairs that the rotation has are ruled out. That gains most, and fails most."""
_FIRST_REWARD = 0.15
"""A new pair's reward at first, in the unit of `Aim.wanted`. Too much makes the beam miss the cycle time.
"""
_MIN_REWARD = 0.02
"""The floor on the adaptive reward."""
_MAX_REWARD = 3
"""The cap on the adaptive reward."""
Replacing = Generator[int, None, TimedAssignment | None]


def improve(context: RotationContext, lane: int, lanes: int = 1) -> Steps:
    """Construct a few rotations, then walk among those that are as good as the incumbent."""
    while not context.incumbent:
        yield SLICE
    search = _PeriodSearch(context, lane)
    variety = context.crew_line.variety
    current = list(context.incumbent)
    fastest = min(current, key=lambda timed: timed.cycle_time)
    for varied in _varied_counts(context, fastest)[lane::lanes]:
        yield from search.construct(fastest, varied)
    for turn in itertools.count(lane * len(current) // lanes):
        if context.incumbent and context.ceiling - context.objective > variety(current):
            current = list(context.incumbent)
        period = turn % len(current)
        others = current[:period] + current[period + 1 :]
        timed = yield from search.replace(current[period], others, 8 + turn // len(current))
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
                if room[n] >= min(Fraction(slowdown) * fastest.cycle_time, Fraction(longest))
            ),
            default=1,
        )
        for slowdown in _SLOWDOWNS
    )
    return list(dict.fromkeys(counts))


class _PeriodSearch:
    """One thread's re-solving of periods, with the rewards that it has learnt."""

    def __init__(self, context: RotationContext, lane: int) -> None:
        self.context = context
        self.random = context.random(7000 + lane)
        self.regrouper = Regrouper(context.crew_line, self.random, context.stop_flag)
        self.reward: dict[tuple[bool, int], float] = {}
        """A pair's reward, by whether many stations are re-solved and by the slack in cycle time."""

    def construct(self, fastest: TimedAssignment, varied: int) -> Steps:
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
        cycle_time = most
        whole = 0.5 if most > own.cycle_time * Fraction(6, 5) else 0.15
        if random.random() < _SAVING_SHARE:
            cycle_time = own.cycle_time * Fraction(random.uniform(0.9, 1))
            whole = 1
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
        reward = self.reward.get(setting, _FIRST_REWARD)
        wanted = (
            lacking * context.crew_line.sizes[:, None] * reward * 10 ** random.uniform(-0.2, 0.2)
        )
        aim = Aim(cycle_time, wanted, random.random() < _ONLY_WANTED_SHARE)
        found = yield from self.regrouper.solve(own.assignment, run, aim, width)
        self.reward[setting] = min(max(reward * (1.25 if found else 0.8), _MIN_REWARD), _MAX_REWARD)
        return context.meet(found) if found else None
