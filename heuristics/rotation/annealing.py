"""Simulated annealing over all periods of a rotation."""

import numpy as np

from exactline.contexts.rotation import RotationContext
from exactline.heuristics.rotation import annealing_kernel as kernel
from exactline.heuristics.rotation.annealer import STEPS, WORK_PER_STEP, RotationAnnealer
from exactline.runtime.scheduler import Steps

_HOT, _COLD = (0.1, 0.5), 0.08
"""In pairs of variety. A hotter start leaves more of the best rotation behind."""
_FEASIBLE_SHARE = 0.02
"""The share of steps that should be feasible. With fewer, the walk roams further and reports less."""


def diversify(context: RotationContext, lane: int) -> Steps:
    """Cool again and again from the best rotation, each time for longer and from another heat."""
    random, demand = context.random(5000 + lane), context.demand
    rounds = 8 + demand.periods * len(context.crew_line.line.tasks) // 50
    while plans := context.incumbent or context.plain:
        costs = np.array([float(demand.cost(timed.cycle_time)) for timed in plans])
        spare = min(
            float(demand.limit) - costs.sum(),
            -0.5 * len(costs) * costs.max() if demand.by_rate else np.inf,
        )
        targets = costs + spare / len(costs)
        annealer = RotationAnnealer(
            context.crew_line,
            plans,
            -1 / targets if demand.by_rate else targets,
            demand.by_rate,
            random,
            np.inf if context.most_strain is None else context.most_strain,
        )
        settings, status = annealer.walk.settings, annealer.walk.status
        settings[kernel.FOR_VARIETY], settings[kernel.FOR_WORK] = 1, random.choice([0, 0.01, 0.03])
        settings[kernel.PRICE] = price = (
            3 * context.crew_line.line.ticks.shape[0] / context.crew_line.line.ticks.shape[1] + 10
        )
        for temperature in np.geomspace(random.uniform(*_HOT), _COLD, rounds):
            settings[kernel.TEMPERATURE] = temperature
            # The price follows the walk, so that it keeps crossing the border of what is feasible.
            for _ in range(4):
                factor = 0.9 if annealer.run() > _FEASIBLE_SHARE else 1.1
                settings[kernel.PRICE] = min(
                    max(factor * settings[kernel.PRICE], price / 20), price * 200
                )
            if context.ceiling - status[kernel.BEST] < context.objective and status[kernel.BEST]:
                context.offer([context.meet(plan) for plan in annealer.best()])
            yield 4 * STEPS * WORK_PER_STEP
        for plan in annealer.best():
            context.meet(plan)
        rounds += rounds // 8
