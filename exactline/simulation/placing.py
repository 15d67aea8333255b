"""Greedy buffer allocation: each slot goes to the gap where it gains most, on common random numbers."""

from collections.abc import Callable, Generator

import numpy as np

from exactline.simulation.kernel import BLOCKED, STARVED
from exactline.simulation.runs import Run, Simulator

_TRIED = 6
"""For each slot, so many gaps are simulated: those with most blocking before and starving after."""


class Placer:
    """Adds slots to a line that has none. Each candidate is simulated for `units` units from one `seed`."""

    def __init__(self, simulator: Simulator, units: int, seed: int) -> None:
        self.simulator = simulator
        self.units = units
        self.seed = (seed, 1)
        self.buffers = np.zeros(len(simulator.crews) - 1, np.int64)
        self._latest: Run | None = None

    def place(self, is_late: Callable[[], bool]) -> Generator[int, None, int]:
        """Add one slot, and give its gap. Once it is late, only the likeliest gap is simulated."""
        buffers = self.buffers
        run = self.simulator.run
        latest = self._latest or (yield from run(buffers.tolist(), self.units, self.seed))
        promise = (latest.shares[:-1, BLOCKED] + 1e-6) * (latest.shares[1:, STARVED] + 1e-6)
        runs: dict[int, Run] = {}
        for gap in np.argsort(-promise / (1 + buffers), kind="stable")[:_TRIED].tolist():
            if not (runs and is_late()):
                tried = buffers + (np.arange(len(buffers)) == gap)
                runs[gap] = yield from run(tried.tolist(), self.units, self.seed)
        best = min(runs, key=lambda gap: runs[gap].interval)
        buffers[best] += 1
        self._latest = runs[best]
        return best
