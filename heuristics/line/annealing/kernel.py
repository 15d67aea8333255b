"""The annealer's inner loop, and how its target and its weights follow the loads."""

import math
from typing import NamedTuple

import numpy as np

from exactline.heuristics.line.annealing.moves import MoveShares, move_task, slide, split, trade
from exactline.heuristics.line.annealing.walk import (
    BEST,
    CHANGE,
    FAULTS,
    FINE,
    LEVEL,
    MOVES,
    PEAK,
    STEPS_TAKEN,
    TARGET,
    TEMPERATURE,
    Small,
    Walk,
    attach,
    undo,
)
from exactline.runtime.draws import below, uniform
from exactline.runtime.kernels import helper, inline, kernel

_TARGET_STEP = 0.01
"""How fast the target follows the loads. Faster, it chases the noise."""
_HIGHEST_TARGET = 1.4
"""In mean loads. It spares the first rounds the slow way down from a poor start."""
_GROWTH, _DECAY = 1.03, 0.995
"""For a station's weight in each round. A station may be overloaded for about a seventh of the time."""
_FINE_GROWTH, _FINE_DECAY = 1.02, 0.98
"""For the fine. The walk keeps to the rules for about half of the time."""
_MOST_FINE = 1000
"""In temperatures."""

_RISES = -np.log((np.arange(4096) + 0.5) / 4096)
"""The rises in energy that the Metropolis rule accepts, at a temperature of 1, all equally likely."""


class Phase(NamedTuple):
    """Where the schedule stands."""

    temperature: float
    overloaded: float
    """The share of the stations that should be above the target."""
    most_weight: float
    """A high weight freezes its station, so it is allowed only late."""
    steps: int
    """Of a round, after which the target and the weights follow."""
    rounds: int


class Best(NamedTuple):
    worker: Small
    worker_at: Small


@kernel
def hand_out(walk: Walk, workers: Small) -> None:
    """Give an empty walk its tasks."""
    for task in range(len(workers)):
        attach(walk, task, workers[task])


@kernel
def anneal(walk: Walk, mix: MoveShares, stage: Phase, best: Best) -> None:
    """Take a stage's steps, and keep the best plan that is met."""
    rng, levels = walk.rng, walk.levels
    levels[TEMPERATURE] = stage.temperature
    for _ in range(stage.rounds):
        _follow(walk, stage)
        for _ in range(stage.steps):
            draw = uniform(rng) - mix.slides
            allowed = stage.temperature * _RISES[below(rng, len(_RISES))]
            levels[CHANGE], walk.counts[STEPS_TAKEN], is_accepted = 0.0, 0, False
            if draw < 0:
                slide(walk)
            elif draw < mix.trades:
                is_accepted = trade(walk, mix, mix.order_heat * allowed)
            elif draw < mix.trades + mix.splits:
                is_accepted = split(walk, mix.order_heat * allowed)
            elif move_task(walk, mix, allowed) and levels[CHANGE] <= allowed:
                is_accepted = True
            else:
                undo(walk, 0)
            if is_accepted and walk.load[walk.counts[PEAK]] < levels[BEST] and _keeps_rules(walk):
                _note(walk, best)
        _note(walk, best)


@inline
def _keeps_rules(walk: Walk) -> bool:
    return bool(walk.counts[FAULTS] == 0 and walk.counts[MOVES] <= 0)


@helper
def _note(walk: Walk, best: Best) -> None:
    """Keep the plan, if it is valid and the best of this run."""
    peak, is_valid = walk.counts[PEAK], _keeps_rules(walk)
    for station in range(walk.terms.stations):
        worker = walk.worker_at[station]
        peak = worker if walk.load[worker] > walk.load[peak] else peak
    walk.counts[PEAK] = peak
    if is_valid and walk.load[peak] < walk.levels[BEST]:
        walk.levels[BEST] = walk.load[peak]
        for task in range(len(walk.worker)):
            best.worker[task] = walk.worker[task]
        for station in range(len(walk.worker_at)):
            best.worker_at[station] = walk.worker_at[station]


@helper
def _follow(walk: Walk, stage: Phase) -> None:
    levels, stations, over, total = walk.levels, walk.terms.stations, 0, 0.0
    for station in range(stations):
        worker = walk.worker_at[station]
        is_over = walk.load[worker] > levels[TARGET]
        weight = walk.weight[worker] * (_GROWTH if is_over else _DECAY)
        walk.weight[worker] = max(min(weight, stage.most_weight), walk.terms.price[worker])
        over, total = over + is_over, total + walk.load[worker]
    level = levels[LEVEL] * (1 + _TARGET_STEP * (over / stations - stage.overloaded))
    levels[LEVEL] = min(
        level, levels[BEST] - 1, _HIGHEST_TARGET * total / stations + walk.terms.longest
    )
    levels[TARGET] = math.floor(levels[LEVEL])
    fine = levels[FINE] * (_FINE_DECAY if _keeps_rules(walk) else _FINE_GROWTH)
    levels[FINE] = min(max(fine, stage.temperature), _MOST_FINE * stage.temperature)
