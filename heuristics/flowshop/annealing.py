"""Simulated annealing over the order, for shops with parallel machines.

There one insertion's best place costs as much as timing the whole order once for each job, so many
cheap random moves go further. With unlimited buffers, each stage takes jobs as they arrive.
"""

import numpy as np

from exactline.heuristics.flowshop import insertion
from exactline.heuristics.flowshop.sequencer import Sequencer
from exactline.runtime.strands import SLICE, Steps


def anneal(sequencer: Sequencer) -> Steps:
    """Cool again and again from the run's best order, each time for longer."""
    plant, desk, rounds = sequencer.plant, sequencer.desk, 30
    steps = max(SLICE // (3 * plant.times.size), 1)
    scale = sequencer.means.mean() + abs(plant.setups).sum() / max(plant.setups.size, 1)
    while True:
        order = sequencer.best_order()
        order = np.arange(sequencer.jobs) if order is None else order
        best, heat = order.copy(), 10 ** sequencer.random.uniform(-1.7, -0.5)
        for temperature in np.geomspace(heat, heat / 8, rounds) * scale:
            if (
                insertion.anneal(plant, desk, order, best, steps, temperature)
                < sequencer.context.objective
            ):
                sequencer.makespan(best)
            yield sequencer.take_work()
        rounds += rounds // 2
