"""Simulated annealing over all periods of a rotation.

It maximises the variety, which is the number of distinct pairs of a task and a worker. The demand
and the rules are penalised, with a weight that adapts so that the walk oscillates across the border
of the feasible region. The energy and the moves are our own, and are in `annealing_kernel.py`.
"""

import numpy as np

from exactline.contexts.rotation import RotationContext
from exactline.heuristics.rotation import annealing_kernel as kernel
from exactline.heuristics.rotation.annealer import STEPS, WORK_PER_STEP, RotationAnnealer
from exactline.runtime.scheduler import Steps

_HOT = (0.1, 0.5)
"""The range of the first temperature, in pairs of variety. A hotter run keeps less of the incumbent."""
_COLD = 0.08
"""The last temperature, in pairs of variety."""
_FEASIBLE_SHARE = 0.02
"""The share of steps that should be feasible. With fewer, the walk roams further and reports less."""


def diversify(context: RotationContext, lane: int) -> Steps:
    """Cool again and again from the incumbent, each time for longer and from a random temperature."""
    random = context.random(5000 + lane)
    demand = context.demand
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
        settings[kernel.VARIETY_WEIGHT], settings[kernel.WORK_WEIGHT] = (
            1,
            random.choice([0, 0.01, 0.03]),
        )
        tasks, workers = context.crew_line.line.ticks.shape
        settings[kernel.PENALTY_WEIGHT] = first_weight = 3 * tasks / workers + 10
        for temperature in np.geomspace(random.uniform(*_HOT), _COLD, rounds):
            settings[kernel.TEMPERATURE] = temperature
            # The penalty weight adapts, so that the walk keeps crossing the border of feasibility.
            for _ in range(4):
                factor = 0.9 if annealer.run() > _FEASIBLE_SHARE else 1.1
                settings[kernel.PENALTY_WEIGHT] = min(
                    max(factor * settings[kernel.PENALTY_WEIGHT], first_weight / 20),
                    first_weight * 200,
                )
            if context.ceiling - status[kernel.BEST] < context.objective and status[kernel.BEST]:
                context.offer([context.meet(plan) for plan in annealer.best()])
            yield 4 * STEPS * WORK_PER_STEP
        for plan in annealer.best():
            context.meet(plan)
        rounds += rounds // 8
