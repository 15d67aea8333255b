"""Filling the curve with the annealer. Every plan that a run meets is offered, whatever the run is for."""

import itertools
from typing import Any

import numpy as np

from exactline.heuristics.crews.annealing.annealer import Cooling, CrewAnnealer, Parameters
from exactline.heuristics.crews.annealing.setup import todays_layout
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps
from exactline.solvers.rebalancing.curve import Curve

_FIRST_RUN, _GROWTH, _LONGEST_RUN = 100, 1.3, 2500
"""In steps for each task."""
_DEAR, _CHEAP = 1.5, 0.01
"""The price of a move, in cycles of one worker."""
_SWEEP_EVERY, _FEWER_EVERY = 5, 7
_UNEVEN_SHARE = 0.6
_WARMTH = 0.0, 0.7
"""A run for one point starts between these shares of the schedule."""
_RANGES = {"hot": (0.05, 0.2), "overload": (3, 15), "fine": (0.3, 1), "pressure": (0.06, 0.4)}
"""No one setting suits every point, so each run draws its own."""


class Sweeper:
    """One thread's runs. They go on from one call of `run` to the next."""

    def __init__(self, curve: Curve, random: np.random.Generator) -> None:
        self.curve, self.random, self.turns = curve, random, itertools.count()
        self.annealer = CrewAnnealer(curve.crew_line, Parameters(), random, curve.offer)
        self.today = todays_layout(curve.crew_line)

    def run(self, context: Context[Any, Any], focus: int | None) -> Steps:
        """Sweep the price of a move from dear to free, or cool with a cap on the moves."""
        curve, annealer, random = self.curve, self.annealer, self.random
        for turn in self.turns:
            length = min(_FIRST_RUN * _GROWTH ** min(turn, 50), _LONGEST_RUN)
            cooling = Cooling(
                length,
                lowest=float(curve.bound(curve.most_moves)),
                is_uneven=turn > 0 and random.random() < _UNEVEN_SHARE,
                known=curve.cycle_times(),
                spent=context.share_gone(),
            )
            start, cap = self.today, self._cap(turn, focus)
            if cap is None:
                cooling = cooling._replace(per_move=(_DEAR, _CHEAP if turn else _DEAR / 3))
            else:
                price = self._between(_CHEAP, _DEAR / 5)
                cooling = cooling._replace(first=random.uniform(*_WARMTH), per_move=(price, price))
                # From a plan with more moves the run sheds some, and from one with fewer it adds some.
                nearby = curve.within(int(cap * random.uniform(0.6, 1.6)) + 1)
                start = nearby.assignment if nearby and random.random() < 0.75 else start
            most = curve.most_moves if cap is None else cap
            annealer.terms = annealer.terms._replace(most_moves=most)
            if turn:
                drawn = {name: self._between(*span) for name, span in _RANGES.items()}
                annealer.parameters = Parameters(cold=drawn["hot"] / 5, **drawn)
            yield from annealer.cool(cooling, start)

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.random.random())

    def _cap(self, turn: int, focus: int | None) -> int | None:
        """Choose a number of moves that is not settled, with a taste for few. None asks for a sweep."""
        open_caps, plans = self.curve.unsettled(), list(self.curve.plans)
        if turn % _SWEEP_EVERY == 0 or not open_caps:
            return None
        if focus is not None and focus >= plans[0] - 1:
            return min(focus, self.curve.most_moves)
        if turn % _FEWER_EVERY == 1 and open_caps[0] < plans[0]:
            return open_caps[0]
        return open_caps[int(len(open_caps) * self.random.random() ** 2)]
