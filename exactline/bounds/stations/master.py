"""The restricted master problem over stations.

It minimises the factor by which the workers, machines and hires must be multiplied to cover all
tasks.
"""

from typing import Any, NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime import clock

_MOST_PRICE_RATIO = 3
"""An artificial column covers a task at so many times its first price, to keep the LP feasible."""
_WORK_PER_PIVOT_AND_ROW = 60
"""The units of work charged for a simplex pivot, for each row of the LP."""
_SETTINGS = {
    "output_flag": False,
    "threads": 1,
    "simplex_strategy": 4,
    "simplex_iteration_limit": 600,
}
"""The primal simplex goes on from the last basis. It cannot be stopped, so each solve is kept short."""


class Duals(NamedTuple):
    """The dual values of the master's rows."""

    prices: Floats
    """By task."""
    values: Floats
    """By worker."""
    rents: Floats
    """By type of machine."""
    hire: Floats
    """One entry: for each worker who is put to work."""


class Column(NamedTuple):
    """A station's entries in the master, and the cycle time that its crew needs for its load."""

    rows: Ints
    amounts: Ints
    cycle_time: float


class Master:
    """The rows are in the order of `Duals`. The columns are the factor, each task, and the stations."""

    def __init__(self, first: Duals, stock: Ints, machines: Ints) -> None:
        self.tasks = len(first.prices)
        self.workers = len(first.values)
        self.machines = machines
        self.stock = np.where(stock < 0, self.workers, stock)
        self.hires = self.workers
        self.cycle_times: list[float] = []
        self.rows = rows = self.tasks + self.workers + len(stock) + 1
        self.lp: Any = clock.load("highspy").Highs()
        for name, value in _SETTINGS.items():
            self.lp.setOptionValue(name, value)
        lows = (np.arange(rows) < self.tasks).astype(float)
        self.lp.addRows(rows, lows, np.full(rows, np.inf), 0, [], [], [])
        supply = np.concatenate([np.ones(self.workers), self.stock, [self.hires]])
        self._add_column(self.workers, np.arange(self.tasks, rows), supply)
        for task, price in enumerate(first.prices):
            self._add_column(_MOST_PRICE_RATIO * price + 0.05, np.array([task]), np.ones(1))

    def _add_column(self, cost: float, rows: Ints, amounts: Floats | Ints) -> None:
        self.lp.addCol(cost, 0, np.inf, len(rows), rows.astype(np.int32), amounts.astype(float))

    def ask(self, cycle_time: float, hires: int) -> None:
        """Allow only the stations that keep a cycle time, and so many workers."""
        self.hires = min(hires, self.workers)
        count = len(self.cycle_times)
        self.lp.changeCoeff(self.rows - 1, 0, self.hires)
        highs = np.where(np.array(self.cycle_times) <= cycle_time * (1 + 1e-8), np.inf, 0)
        columns = np.arange(count, dtype=np.int32) + 1 + self.tasks
        self.lp.changeColsBounds(count, columns, np.zeros(count), highs)

    def add(self, tasks: Ints, crew: Ints, cycle_time: float) -> Column:
        """Add a station. It covers its tasks and uses its workers, each with a hire and its machines."""
        types = np.bitwise_or.reduce(self.machines[tasks]) >> np.arange(len(self.stock)) & 1
        shared = self.tasks + self.workers + np.flatnonzero(np.append(types, 1))
        rows = np.concatenate([tasks, self.tasks + crew, shared])
        amounts = np.repeat([1, -1, -len(crew)], [len(tasks), len(crew), len(shared)])
        self.cycle_times.append(cycle_time)
        self._add_column(0, rows, amounts)
        return Column(rows, amounts, cycle_time)

    def solve(self) -> tuple[Duals | None, int]:
        """Give the duals, unless the solver has failed, and the work done."""
        self.lp.run()
        pivots = self.lp.getInfo().simplex_iteration_count
        solution = self.lp.getSolution()
        work = _WORK_PER_PIVOT_AND_ROW * (pivots + 10) * self.rows
        if not solution.dual_valid:
            return None, work
        prices, values, rents, hire = np.split(
            np.maximum(solution.row_dual, 0), [self.tasks, self.tasks + self.workers, -1]
        )
        return Duals(prices=prices, values=values, rents=rents, hire=hire), work

    def violation(self, duals: Duals) -> float:
        """Give Σ prices of the tasks − Σ dual values of all workers, machines and hires.

        If this is positive and no station has a positive gain, there is no plan.
        """
        worth = duals.values.sum() + duals.rents @ self.stock + duals.hire[0] * self.hires
        return float(duals.prices.sum() - worth)
