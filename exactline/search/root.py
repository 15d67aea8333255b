"""Prices for the whole line, tuned at length. They bound it, and start every search."""

from collections.abc import Generator

import numpy as np

from exactline.problems.line import Ints
from exactline.runtime.balancing import Trial
from exactline.search.cuts import make_cuts
from exactline.search.network import Network
from exactline.search.prices import TOTAL, make_pricing, tune

_PRICINGS_IN_A_ROUND = 5


class RootPrices:
    """The best prices found for the latest trial, which are a good start for the next."""

    def __init__(self, network: Network) -> None:
        self.network = network
        fastest = network.fastest + 0.01
        self.prices: Ints = (fastest * TOTAL / fastest.sum()).astype(np.int64)
        self._tuned: tuple[Trial | None, int] = None, 0

    def tune(self, trial: Trial, stop: Ints, rounds: int) -> Generator[int, None, bool]:
        """Tune with ever shorter steps, and say whether the prices refute the trial."""
        if trial == self._tuned[0] and rounds <= self._tuned[1]:
            return False
        network, root = self.network, self.network.root(trial.stations)
        pricing = make_pricing(network.graph, network.kinds, trial.cycle_time)
        graph = network.graph
        pricing.current[:-1] = self.prices
        shapes = (_PRICINGS_IN_A_ROUND, network.tasks), (_PRICINGS_IN_A_ROUND, network.kinds)
        cuts = make_cuts(*(np.zeros(shape, np.int64) for shape in shapes))
        least = np.inf
        for done in range(rounds):
            length = 0.4 * 0.05 ** (done / rounds)
            row = tune(pricing, cuts, graph, network.staff, root, graph.order, length, stop)
            yield int(pricing.work[0])
            pricing.work[0] = 0
            if row < 0:
                return row == -1
            if (carried := cuts.tops[row] @ cuts.taken) < least:
                least, self.prices = carried, cuts.prices[row].copy()
        self._tuned = trial, rounds
        return False
