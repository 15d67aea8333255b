"""Task prices for a line that is nearly a chain, from the multipliers of one of its topological orders.

The differences of the cost-to-go along that order start the Lagrangian ascent far better than the
assignment LP's duals, which know no precedences. Any prices are valid, so nothing here needs to be exact.
"""

from collections.abc import Generator

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats
from exactline.search.bits import unpack
from exactline.search.chain.chain import ChainProver
from exactline.search.feasibility import NoPlan
from exactline.search.network import FRONT, network_for

_FEWEST_TASKS = 120
"""On a shorter line the ascent converges from any start."""
_MOST_UNRELATED = 4
"""A line is deep if a task may come before or after at most so many others, on average."""
_PRECISION = 50
"""The order's own bound is found to within itself / this."""


def is_deep(context: LineContext) -> bool:
    """Whether the line is long and nearly a chain, with the least cycle time asked for."""
    network = network_for(context)
    if network.tasks < _FEWEST_TASKS or not context.problem.aim.minimises_cycle_time:
        return False
    related = 2 * int(unpack(network.graph.beyond[FRONT], network.tasks).sum())
    unrelated = network.tasks - 1 - related / network.tasks
    return unrelated <= _MOST_UNRELATED and techniques.WORKER_PRICES.holds_for(context.features)


def task_prices(context: LineContext) -> Generator[int, None, Floats | None]:
    """Give prices that add up to 1, or None if the workers cannot do the tasks in that one order."""
    prover = ChainProver(context, FRONT)

    def is_refuted(cycle_time: int) -> Generator[int, None, bool]:
        root = yield from prover.root(FeasibilityProblem(cycle_time, context.stations))
        return root is NoPlan.REFUTED

    low = high = max(context.bound, 1)
    while (yield from is_refuted(high)):
        if high > context.ceiling:
            return None
        low, high = high, 2 * high
    while high - low > low // _PRECISION + 1:
        middle = (low + high) // 2
        low, high = (middle, high) if (yield from is_refuted(middle)) else (low, middle)
    yield from is_refuted(high)
    assert prover.last
    reaches, multipliers = prover.last.reaches, prover.last.multipliers[0]
    station_costs = multipliers[:-1] + multipliers[-1]
    costs_to_go = np.zeros(len(reaches))
    for position in reversed(range(len(reaches) - 1)):
        ways = station_costs + costs_to_go[reaches[position]]
        costs_to_go[position] = ways[reaches[position] > position].min(initial=np.inf)
    if not 0 < costs_to_go[0] < np.inf:
        return None
    prices = np.zeros(len(prover.parts))
    prices[prover.parts] = -np.diff(costs_to_go) / costs_to_go[0]
    return prices
