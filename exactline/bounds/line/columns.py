"""Column generation over convex loads: the exact search's Lagrangian dual, solved to the end.

The restricted master problem covers every task with loads, and asks how many times over the workers
would be needed. It only steers: its duals become integer prices, and the proof is the dual solution
that exact pricing gives for those.
"""

from collections.abc import Generator
from typing import Any

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.runtime import clock
from exactline.runtime.kernels import kernel
from exactline.runtime.scheduler import Steps
from exactline.search.duals import DualSolutions, evaluate, make_dual_solutions
from exactline.search.feasibility import NoPlan, attempt
from exactline.search.network import Graph, Network, Staff, network_for
from exactline.search.prices import PRICE_TOTAL, Pricing, make_pricing, restrict, solve_pricing

_SMOOTHING = 0.7
"""Dual smoothing: the weight of the best prices so far against the master's, which oscillate."""
_PRIMAL_SIMPLEX = 4
"""HiGHS's number for that strategy. It suits new columns, which keep the basis feasible."""
_LP_WORK = 30
"""The units of work charged for each row and column of the LP, at each solve."""


@kernel
def _price(pricing: Pricing, duals: DualSolutions, graph: Graph, staff: Staff, root: Ints) -> int:
    """Solve each class's pricing subproblem at the first row's prices, and return the root's slack."""
    restrict(pricing, staff, root, graph.order)
    for task in graph.order:
        pricing.prices[task] = duals.prices[0, task]
    for worker_class in range(len(staff.times)):
        ranked, best_column = pricing.ranked[worker_class], pricing.best_columns[worker_class]
        duals.dual_values[0, worker_class] = solve_pricing(
            pricing,
            graph,
            staff.column[worker_class],
            staff.times[worker_class],
            ranked,
            best_column,
            0,
        )
    return evaluate(duals, 0, staff, root, graph.order)


class _Master:
    """Minimise the factor by which the workers and the stations must be multiplied."""

    def __init__(self, network: Network, stations: int) -> None:
        self.tasks, self.worker_classes = network.tasks, network.worker_classes
        self.lp: Any = clock.load("highspy").Highs()
        self.lp.silent()
        self.lp.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        # A row for each task, one for each worker class, and one for the stations.
        for low, high in [(1, np.inf)] * self.tasks + [(-np.inf, 0)] * (self.worker_classes + 1):
            self.lp.addRow(low, high, 0, [], [])
        limits = np.append(network.counts.clip(max=stations), stations)
        self._add(1, self.tasks + np.arange(self.worker_classes + 1), -limits)
        self.seen: set[tuple[int, bytes]] = set()
        for task in range(self.tasks):
            self.add(int(network.staff.ranking[task, 0]), np.array([task]))

    def _add(self, cost: float, rows: Ints, factors: Ints) -> None:
        self.lp.addCol(cost, 0, np.inf, len(rows), rows.astype(np.int32), factors.astype(float))

    def add(self, worker_class: int, tasks: Ints) -> bool:
        """Add a load of a worker class as a column, and say whether it is new."""
        key = worker_class, np.sort(tasks).tobytes()
        if key in self.seen:
            return False
        self.seen.add(key)
        self._add(
            0,
            np.append(tasks, [self.tasks + worker_class, self.tasks + self.worker_classes]),
            np.ones(len(tasks) + 2, np.int64),
        )
        return True

    def solve(self) -> tuple[float, Any]:
        """Give the least factor, and the duals of the tasks' rows."""
        self.lp.run()
        lp_duals = np.array(self.lp.getSolution().row_dual[: self.tasks]).clip(min=0)
        return self.lp.getInfo().objective_function_value, lp_duals


def generate(
    network: Network, feasibility: FeasibilityProblem, stop: Ints, known: set[tuple[int, bytes]]
) -> Generator[int, None, NoPlan]:
    """Add columns until a dual solution refutes the feasibility problem, or none can.

    `known` carries the columns over from one call to the next.
    """
    if network.fastest.max() > feasibility.cycle_time:
        return NoPlan.REFUTED
    master = _Master(network, feasibility.stations)
    root = network.root(feasibility.stations)
    for worker_class, key in sorted(known):
        tasks = np.frombuffer(key, np.int64)
        if network.staff.times[worker_class, tasks].sum() <= feasibility.cycle_time:
            master.add(worker_class, tasks)
    pricing = make_pricing(network.graph, network.worker_classes, feasibility.cycle_time)
    duals = make_dual_solutions(
        np.zeros((1, network.tasks), np.int64), np.zeros((1, network.worker_classes), np.int64)
    )
    centre = (network.fastest + 0.01) / (network.fastest + 0.01).sum()
    least = np.inf
    while not stop[0]:
        factor, lp_duals = master.solve()
        added = 0
        # With a factor of at most 1 the relaxation is feasible, and no prices can refute it.
        if factor > 1 + 1e-7:
            # Smoothed prices converge faster. The master's own are tried if those find no column.
            for smoothing in (_SMOOTHING, 0.0):
                prices = smoothing * centre + (1 - smoothing) * lp_duals / lp_duals.sum()
                duals.prices[0] = prices * PRICE_TOTAL
                slack = _price(pricing, duals, network.graph, network.staff, root)
                if slack < 0:
                    known.update(master.seen)
                    return NoPlan.REFUTED
                if slack < least:
                    centre, least = prices, slack
                for worker_class, load in enumerate(pricing.best_columns):
                    if master.add(worker_class, load[: load[-1]]):
                        added += 1
                if added:
                    break
        yield int(pricing.work[0]) + _LP_WORK * (network.tasks + len(master.seen)) + 50_000
        pricing.work[0] = 0
        if not added:
            break
    known.update(master.seen)
    return NoPlan.GAVE_UP


def raise_bound(context: LineContext) -> Steps:
    """Raise the bound as far as the relaxation goes."""
    if not techniques.COLUMN_GENERATION.holds_for(context.features):
        return
    network = network_for(context)
    known: set[tuple[int, bytes]] = set()
    stride = context.bound // 8
    passed = context.objective  # The lowest objective that the relaxation has failed to refute.
    while context.bound < min(passed, context.objective) and not context.stopped:
        target = min(context.bound + stride, (context.bound + min(passed, context.objective)) // 2)
        for feasibility in context.feasibility_problems(target):
            search = generate(network, feasibility, context.stop_flag, known)
            if (yield from attempt(context, feasibility, search)) is NoPlan.GAVE_UP:
                passed = target
                break
        stride = 2 * stride + 1
        yield 1
