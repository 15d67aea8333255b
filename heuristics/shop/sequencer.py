"""The Python interface to the flow shop kernels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from exactline.contexts.shop import ShopContext
from exactline.heuristics.shop import insertion, timing
from exactline.problems.arrays import Ints
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.runtime.parameters import parameter

_PYTHON_WORK = 5_000
"""The units of work that an iteration is charged for its time in Python."""


@dataclass(frozen=True)
class MachineRule:
    rule: Literal["ect", "fam"] = parameter(
        "ect", "Earliest completion time, or first available machine."
    )


class Sequencer:
    """One thread's means to evaluate and build orders of the jobs."""

    def __init__(self, context: ShopContext, rule: MachineRule, lane: int = 0) -> None:
        self.context = context
        self.arrays = context.arrays
        self.random = context.random(lane)
        self.scratch = timing.make_scratch(self.arrays, rule.rule == "fam", make_state(self.random))
        self.jobs = len(self.arrays.times)
        able = self.arrays.times != CANNOT
        first = self.arrays.first[:-1]
        self.means = np.add.reduceat(self.arrays.times * able, first, axis=1) / np.add.reduceat(
            able * 1, first, axis=1
        )
        """Each job's mean time at each stage."""
        self._earliest = np.zeros(self.jobs, np.int64)

    def makespan(self, order: Ints) -> int:
        """Time an order, and offer its schedule to the run."""
        total = timing.makespan(self.arrays, self.scratch, order)
        if total < self.context.objective:
            self.context.offer(self.scratch.table)
        return total

    def insert(self, order: Ints, placed: int, latest: Ints | None = None) -> Ints:
        """Insert the jobs after the first `placed`. Those marked `latest` take the last of equal places."""
        order = order.copy()
        ties = self._earliest if latest is None else latest
        insertion.insert_rest(
            self.arrays, self.scratch, order, placed, ties, self.context.stop_flag
        )
        return order

    def best_order(self) -> Ints | None:
        """Give the order in which the incumbent starts its jobs, or None if there is no incumbent."""
        best = self.context.incumbent
        return None if best is None else np.lexsort((best.turn[:, 0], best.arrival[:, 0]))

    def take_work(self) -> int:
        """Give the work done since the last call, for a subsolver to yield."""
        work = int(self.scratch.work[0])
        self.scratch.work[0] = 0
        return work + _PYTHON_WORK
