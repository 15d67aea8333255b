"""Filling the curve with the annealer. Every plan that a run meets is offered, whatever the run is for."""

import itertools
from typing import Any

import numpy as np

from exactline.contexts.crews import CrewLine
from exactline.heuristics.crews.annealing.annealer import Cooling, CrewAnnealer, Parameters
from exactline.heuristics.crews.annealing.setup import todays_layout
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps
from exactline.solvers.rebalancing.curve import Curve

_FIRST_RUN = 100
"""The length of a thread's first annealing run, in steps for each task."""
_GROWTH = 1.3
"""The factor by which each run is longer than the one before, so that first plans come early."""
_LONGEST_RUN = 2500
"""The length at which runs stop growing, in steps for each task."""
_DEAR = 1.5
"""The penalty for a move at the start of a sweep, in cycles of one worker."""
_CHEAP = 0.01
"""The penalty for a move at the end of a sweep, in cycles of one worker."""
_SWEEP_EVERY = 5
"""One run in this many sweeps the penalty. The others have a cap on the moves."""
_FEWER_EVERY = 7
"""One run in this many looks for a plan with fewer moves than any that is known."""
_UNEVEN_SHARE = 0.6
"""The share of the runs whose target stays near the incumbent, as suits loads that must be uneven."""
_WARMTH = 0.0, 0.7
"""The range of the point in the cooling schedule, from 0 to 1, at which a run with a cap starts."""
_RANGES = {"hot": (0.05, 0.2), "overload": (3, 15), "fine": (0.3, 1), "pressure": (0.06, 0.4)}
"""The ranges from which each run draws the annealer's parameters. No one setting suits every point."""


class Sweeper:
    """One thread's annealing runs. Their sequence goes on from one call of `run` to the next."""

    def __init__(self, curve: Curve, crew_line: CrewLine, random: np.random.Generator) -> None:
        self.curve = curve
        self.random = random
        self.turns = itertools.count()
        self.annealer = CrewAnnealer(crew_line, Parameters(), random, curve.offer)
        self.today = todays_layout(crew_line)

    def run(self, context: Context[Any, Any], focus: int | None) -> Steps:
        """Anneal without end. Each run either lowers the penalty for a move, or has a cap on the moves."""
        curve = self.curve
        annealer = self.annealer
        random = self.random
        for turn in self.turns:
            length = min(_FIRST_RUN * _GROWTH ** min(turn, 50), _LONGEST_RUN)
            cooling = Cooling(
                length,
                lowest=float(curve.bound(curve.most_moves)),
                is_uneven=turn > 0 and random.random() < _UNEVEN_SHARE,
                known=curve.cycle_times(),
                spent=context.share_gone(),
            )
            start = self.today
            cap = self._cap(turn, focus)
            if cap is None:
                cooling = cooling._replace(per_move=(_DEAR, _CHEAP if turn else _DEAR / 3))
            else:
                price = self._between(_CHEAP, _DEAR / 5)
                cooling = cooling._replace(first=random.uniform(*_WARMTH), per_move=(price, price))
                # From a plan with more moves the run sheds some, and from one with fewer it adds some.
                nearby = curve.within(int(cap * random.uniform(0.6, 1.6)) + 1)
                if nearby and random.random() < 0.75:
                    start = nearby.assignment
            most = curve.most_moves if cap is None else cap
            annealer.terms = annealer.terms._replace(most_moves=most)
            if turn:
                drawn = {name: self._between(*span) for name, span in _RANGES.items()}
                annealer.parameters = Parameters(cold=drawn["hot"] / 5, **drawn)
            yield from annealer.cool(cooling, start)

    def _between(self, low: float, high: float) -> float:
        """Draw a number between `low` and `high`, uniformly on a logarithmic scale."""
        return float(low * (high / low) ** self.random.random())

    def _cap(self, turn: int, focus: int | None) -> int | None:
        """Choose an unsettled number of moves for the next run, favouring few, or None for a sweep."""
        open_caps = self.curve.unsettled()
        plans = list(self.curve.plans)
        if turn % _SWEEP_EVERY == 0 or not open_caps:
            return None
        if focus is not None and focus >= plans[0] - 1:
            return min(focus, self.curve.most_moves)
        if turn % _FEWER_EVERY == 1 and open_caps[0] < plans[0]:
            return open_caps[0]
        return open_caps[int(len(open_caps) * self.random.random() ** 2)]
