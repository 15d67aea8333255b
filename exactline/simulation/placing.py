"""Where slots between stations gain most. They are placed one at a time, on the same random numbers."""

from collections.abc import Callable, Generator

import numpy as np

from exactline.simulation.kernel import BLOCKED, STARVED
from exactline.simulation.runs import Run, Simulator

_TRIED = 6
"""For each slot, so many gaps are simulated: those with most blocking before and starving after."""


def place_slots(
    simulator: Simulator, slots: int, units: int, seed: int, is_late: Callable[[], bool]
) -> Generator[int, None, list[int]]:
    """List the gap of each slot in turn. Once it is late, only the likeliest gap is simulated."""
    buffers, placed = np.zeros(len(simulator.crews) - 1, np.int64), list[int]()
    latest = yield from simulator.run(buffers.tolist(), units, (seed, 1))
    for _ in range(slots):
        strain = (latest.shares[:-1, BLOCKED] + 1e-6) * (latest.shares[1:, STARVED] + 1e-6)
        runs: dict[int, Run] = {}
        for gap in np.argsort(-strain / (1 + buffers), kind="stable")[:_TRIED].tolist():
            if not (runs and is_late()):
                tried = buffers + (np.arange(len(buffers)) == gap)
                runs[gap] = yield from simulator.run(tried.tolist(), units, (seed, 1))
        best = min(runs, key=lambda gap: runs[gap].interval)
        buffers[best] += 1
        placed.append(best)
        latest = runs[best]
    return placed
