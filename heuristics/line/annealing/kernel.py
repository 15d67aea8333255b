"""The annealer's inner loop, and the adaptation of its target and its penalty weights."""

import math
from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.annealing.moves import MoveShares, move_task, slide, split, trade
from exactline.heuristics.line.annealing.walk import (
    BEST,
    BUSIEST,
    DELTA,
    EXACT_TARGET,
    EXCESS_MOVES,
    PENALTY_WEIGHT,
    STEPS_TAKEN,
    TARGET,
    TEMPERATURE,
    VIOLATIONS,
    Int32s,
    Walk,
    attach,
    undo,
)
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import helper, inline, kernel

_TARGET_STEP = 0.01
"""The gain of the target's update in each round, as a share of it. With more, it chases the noise."""
_HIGHEST_TARGET = 1.4
"""The cap on the target, in mean loads. It spares a run the slow way down from a poor start."""
_GROWTH = 1.03
"""The factor on a station's overload weight after a round that it ends above the target."""
_DECAY = 0.995
"""The factor after any other round. The two balance if a station is overloaded a seventh of the time."""
_PENALTY_GROWTH = 1.02
"""The factor on the penalty weight after a round that ends with a constraint violated."""
_PENALTY_DECAY = 0.98
"""The factor after any other round. The two balance if the walk is feasible half of the time."""
_MAX_PENALTY_WEIGHT = 1000
"""The cap on the penalty weight, as a multiple of the temperature."""

_METROPOLIS_THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)
"""The rises in energy that the Metropolis rule accepts, at a temperature of 1, all equally likely."""


class Phase(NamedTuple):
    """The settings for one call of the kernel, at one point of the cooling schedule."""

    temperature: float
    overloaded: float
    """The share of the stations that should be above the target."""
    max_weight: float
    """The cap on overload weights. A high weight freezes its station, so it is allowed only late."""
    steps: int
    """The moves that are tried in a round. The target and the weights adapt between rounds."""
    rounds: int


class Best(NamedTuple):
    """The best feasible plan of a run: each task's worker, and each station's worker."""

    worker: Int32s
    worker_at: Int32s


@kernel
def assign_all(walk: Walk, workers: Int32s) -> None:
    """Give an empty walk its tasks."""
    for task in range(len(workers)):
        attach(walk, task, workers[task])


@kernel
def anneal(walk: Walk, shares: MoveShares, phase: Phase, best: Best) -> None:
    """Try the moves of one phase, and keep the best feasible plan that is met in `best`."""
    rng, levels = walk.rng, walk.levels
    levels[TEMPERATURE] = phase.temperature
    for _ in range(phase.rounds):
        _adapt_target_and_weights(walk, phase)
        for _ in range(phase.steps):
            draw = uniform(rng) - shares.slides
            threshold = (
                phase.temperature * _METROPOLIS_THRESHOLDS[below(rng, len(_METROPOLIS_THRESHOLDS))]
            )
            levels[DELTA] = 0.0
            walk.counts[STEPS_TAKEN] = 0
            is_accepted = False
            if draw < 0:
                slide(walk)
            elif draw < shares.trades:
                is_accepted = trade(walk, shares, shares.order_heat * threshold)
            elif draw < shares.trades + shares.splits:
                is_accepted = split(walk, shares.order_heat * threshold)
            elif move_task(walk, shares, threshold) and levels[DELTA] <= threshold:
                is_accepted = True
            else:
                undo(walk, 0)
            if (
                is_accepted
                and walk.load[walk.counts[BUSIEST]] < levels[BEST]
                and _is_feasible(walk)
            ):
                _record_if_best(walk, best)
        _record_if_best(walk, best)


@inline
def _is_feasible(walk: Walk) -> bool:
    return bool(walk.counts[VIOLATIONS] == 0 and walk.counts[EXCESS_MOVES] <= 0)


@helper
def _record_if_best(walk: Walk, best: Best) -> None:
    """Copy the current plan to `best`, if it is feasible and the best of this run."""
    peak = walk.counts[BUSIEST]
    is_valid = _is_feasible(walk)
    for station in range(walk.terms.stations):
        worker = walk.worker_at[station]
        peak = worker if walk.load[worker] > walk.load[peak] else peak
    walk.counts[BUSIEST] = peak
    if is_valid and walk.load[peak] < walk.levels[BEST]:
        walk.levels[BEST] = walk.load[peak]
        for task in range(len(walk.worker)):
            best.worker[task] = walk.worker[task]
        for station in range(len(walk.worker_at)):
            best.worker_at[station] = walk.worker_at[station]


@helper
def _adapt_target_and_weights(walk: Walk, phase: Phase) -> None:
    """Adapt the overload weights, the target and the penalty weight to the current plan.

    The target rises if more than the share `phase.overloaded` of the stations is above it, and
    falls otherwise. It always stays below the run's best cycle time.
    """
    levels = walk.levels
    stations = walk.terms.stations
    over = 0
    total = 0.0
    for station in range(stations):
        worker = walk.worker_at[station]
        is_over = walk.load[worker] > levels[TARGET]
        weight = walk.weight[worker] * (_GROWTH if is_over else _DECAY)
        walk.weight[worker] = max(min(weight, phase.max_weight), walk.terms.price[worker])
        over = over + is_over
        total = total + walk.load[worker]
    level = levels[EXACT_TARGET] * (1 + _TARGET_STEP * (over / stations - phase.overloaded))
    levels[EXACT_TARGET] = min(
        level, levels[BEST] - 1, _HIGHEST_TARGET * total / stations + walk.terms.longest
    )
    levels[TARGET] = math.floor(levels[EXACT_TARGET])
    penalty_weight = levels[PENALTY_WEIGHT] * (
        _PENALTY_DECAY if _is_feasible(walk) else _PENALTY_GROWTH
    )
    levels[PENALTY_WEIGHT] = min(
        max(penalty_weight, phase.temperature), _MAX_PENALTY_WEIGHT * phase.temperature
    )
