"""The beam's score. Runs take turns among a few variants, since each has lines that it suits."""

import itertools
from collections.abc import Callable

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats
from exactline.search.beam.kernel import SECOND_SHARE, UNIT, Scoring
from exactline.search.network import Network

# For identical workers most loads leave no idle time, and only the tie-break tells states apart.
# Each pair is how much extra a task counts for being long, and for having much work wait for it.
_EMPHASES = ((0.1, 0.02), (0.02, 0.1), (0.3, 0.0), (0.02, 0.005), (0.1, 0.3))
_NOISE = 0.01
"""The relative noise on a task's weight: enough to break ties another way, and no more."""


def plain(
    network: Network, feasibility: FeasibilityProblem, second_share: float = SECOND_SHARE
) -> Scoring:
    """Score a state by the work left alone."""
    weights = np.full(network.tasks, UNIT / (feasibility.cycle_time + 1))
    rewards = np.zeros((0, network.tasks), np.int64)
    return Scoring(
        weights=weights,
        second_share=float(second_share),
        strength=np.zeros(network.worker_classes, np.int64),
        rewards=rewards,
    )


def vary(
    network: Network, second_share: float, end: int, random: np.random.Generator, start: int
) -> Callable[[FeasibilityProblem], Scoring]:
    """Make a function that gives the next variant at each call."""
    turns = itertools.count(start)
    fastest = network.fastest
    urgency = network.work_beyond[end] / (network.work_beyond.max() + 1)
    efficiency = _efficiency(network)

    def scoring(feasibility: FeasibilityProblem) -> Scoring:
        turn = next(turns)
        base = plain(network, feasibility, second_share)
        weights = base.weights * (1 + random.uniform(0, _NOISE, network.tasks))
        if network.worker_classes == 1:
            long, urgent = _EMPHASES[turn % len(_EMPHASES)]
            length = (fastest / (feasibility.cycle_time + 1)).clip(max=1)
            return base._replace(weights=weights * (1 + long * length + urgent * urgency))
        if turn % 2 == 0:
            return base._replace(weights=weights)
        return base._replace(weights=weights, strength=(UNIT * efficiency).astype(np.int64))

    return scoring


def _efficiency(network: Network) -> Floats:
    """Estimate the share of a cycle time that each worker class takes off the work left.

    Without it, the beam would spend its fast workers first and be left with the slow ones.
    """
    suited = max(3 * network.tasks // int(network.counts.sum()), 1)
    efficiency = (network.fastest + 0.01) / (network.staff.times + 0.01)
    return np.asarray(np.sort(efficiency, axis=1)[:, -suited:].mean(axis=1))
