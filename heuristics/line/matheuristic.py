"""The matheuristic of Ramos Torres (2018, section 3.3), and three steps beyond it.

GRASP builds an order of the workers. With that order fixed, the tasks are assigned exactly, cut off
at the best plan. Swaps of two workers then improve the order, and no order is solved twice.

Beyond the thesis: orders come from the annealer, each with a plan to start from, or are built station
by station, with an α that is chosen by how well each value has done. Windows of stations are re-solved
with their workers free, which is all that a large line allows. For the thesis's own variant, set
`orders=workload`, `reactive=false` and `window=0`.
"""

import itertools
import math
import threading
from collections.abc import Generator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.line import LineContext
from exactline.heuristics.line import orders, windows
from exactline.heuristics.line.annealing import annealing
from exactline.heuristics.line.local_search import Effort, counted
from exactline.heuristics.line.orders import Solver
from exactline.heuristics.line.windows import Windows
from exactline.problems import features
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.beam.beam import first_plan
from exactline.search.feasibility import SETUP_WORK

_ALPHAS = (0.05, 0.1, 0.2, 0.4, 0.7, 1.0)
_SWAPS_WITH_WINDOWS = 10
_WHOLE_TASKS = 120
"""With more tasks, an order's subproblem is not solved in useful time, and windows stand in for it."""
_NEAR_BEST = 1.05
"""An order whose plan is further behind the best one is not worth solving."""
_ANNEALING_SHARE = 0.9
"""Of the time that is left for the last order. The rest is for its subproblem."""


@dataclass(frozen=True)
class Parameters(Effort):
    backend: Solver = parameter("search", "What solves an order's subproblem.", tuned=False)
    orders: Literal["annealing", "stations", "workload"] = parameter(
        "annealing", "How orders are built."
    )
    reactive: bool = parameter(True, "Whether α follows its record, or is drawn evenly.")
    width: int = parameter(32, "The beam's width when orders are built by station.", 1, 10_000)
    window: int = parameter(5, "The fewest stations in a window. 0: no windows.", 0, 16)
    window_failures: int = parameter(30, "Windows in a row that may fail before the next order.", 1)
    effort: float = parameter(1.0, "About the most seconds for one subproblem.", 0.001, tuned=False)


class Record:
    """What all threads know: the orders that were solved, and how each α has done."""

    def __init__(self) -> None:
        self.solved: set[orders.Order] = set()
        self.totals, self.uses = np.zeros((2, len(_ALPHAS)))
        self.lock = threading.Lock()

    def claim(self, order: orders.Order) -> bool:
        with self.lock:
            fresh = order not in self.solved
            self.solved.add(order)
        return fresh

    def draw(self, random: np.random.Generator, best: int) -> int:
        """Choose an α by the rule of Prais and Ribeiro (2000), after trying each once."""
        if not self.uses.all():
            return int(self.uses.argmin())
        merit = ((best + 1) / (self.totals / self.uses + 1)) ** 10 + 1e-300
        return int(random.choice(len(_ALPHAS), p=merit / merit.sum()))


SUPPORTS = features.SERIAL_LINE


def supports(parameters: Parameters) -> features.Features:
    return SUPPORTS if parameters.orders == "annealing" else features.PLAIN


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    record = Record()
    return [
        Subsolver(Search(context, parameters, record, lane).run())
        for lane in range(context.budget.threads)
    ]


class Search:
    def __init__(
        self, context: LineContext, parameters: Parameters, record: Record, lane: int
    ) -> None:
        self.context, self.parameters, self.record = context, parameters, record
        self.random, self.annealer = (
            context.random(lane),
            annealing.Annealer(context, annealing.Parameters(), lane),
        )
        self.windows = (
            Windows(context, lane, max(parameters.window, 2))
            if parameters.window and context.features <= windows.SUPPORTS
            else None
        )

    def run(self) -> Steps:
        context, parameters, record = self.context, self.parameters, self.record
        if parameters.orders == "annealing":
            yield from self._annealed()
            return
        if context.incumbent is None and parameters.orders == "stations":
            yield from first_plan(
                context, parameters.width // (1 + len(context.line.tasks) // 100) + 1
            )
        if context.incumbent:
            yield from self._improve(
                (yield from self._solve(orders.order_of(context, context.incumbent)))
                or context.incumbent
            )
        for _ in counted(parameters):
            choice = record.draw(self.random, context.objective)
            plan = yield from self._construct(
                _ALPHAS[choice] if parameters.reactive else self.random.random()
            )
            if plan:
                plan = yield from self._improve(plan)
            record.totals[choice] += self._cycle_time(plan) if plan else 1.2 * context.objective
            record.uses[choice] += 1
            yield SETUP_WORK

    def _annealed(self) -> Steps:
        context, runs = (
            self.context,
            zip(counted(self.parameters), self.annealer.schedule(), strict=False),
        )
        # A subproblem minimises the cycle time, and knows nothing of today's plan or of idle workers.
        has_subproblem = context.features <= windows.SUPPORTS
        if context.incumbent and has_subproblem and len(context.line.tasks) <= _WHOLE_TASKS:
            yield from self._improve(context.incumbent)
        for _, (length, start) in runs:
            plan = yield from self.annealer.run(length, start, _ANNEALING_SHARE)
            # On a large line, windows gain much less than the next run will, so they wait for the last.
            if not has_subproblem or (len(context.line.tasks) > _WHOLE_TASKS and length < math.inf):
                continue
            if plan and self._cycle_time(plan) <= _NEAR_BEST * context.objective:
                yield from self._improve(
                    (yield from self._solve(orders.order_of(context, plan))) or plan
                )
            while length == math.inf and context.incumbent:
                yield from self._improve(context.incumbent)
                yield SETUP_WORK

    def _construct(self, alpha: float) -> Generator[int, None, Assignment | None]:
        context, built = self.context, None
        if self.parameters.orders == "stations":
            width = self.parameters.width if context.incumbent else 1
            built = yield from orders.by_station(context, alpha, width, self.random)
        if built is None:
            return (yield from self._solve(orders.by_workload(context, alpha, self.random)))
        context.offer(built)
        return (yield from self._solve(orders.order_of(context, built))) or built

    def _improve(self, plan: Assignment) -> Generator[int, None, Assignment]:
        """Re-solve windows. Swap workers for as long as the plan is the best of all."""
        context = self.context
        while True:
            if self.windows:
                plan = yield from self.windows.improve(plan, self.parameters.window_failures)
            if self._cycle_time(plan) > context.objective or not (
                better := (yield from self._swap(plan))
            ):
                return plan
            plan = better

    def _swap(self, plan: Assignment) -> Generator[int, None, Assignment | None]:
        """Try the plan's own order, then its swaps, with neighbours first."""
        order = orders.order_of(self.context, plan)
        pairs = list(itertools.combinations(range(len(order)), 2))
        pairs.sort(key=lambda pair: pair[1] - pair[0] + self.random.random())
        for a, b in [(0, 0), *pairs[: _SWAPS_WITH_WINDOWS if self.windows else None]]:
            swapped = list(order)
            swapped[a], swapped[b] = order[b], order[a]
            if better := (yield from self._solve(tuple(swapped))):
                return better
        return None

    def _solve(self, order: orders.Order) -> Generator[int, None, Assignment | None]:
        is_too_large = self.windows and len(self.context.line.tasks) > _WHOLE_TASKS
        if (is_too_large and self.parameters.orders == "annealing") or not self.record.claim(order):
            return None
        solver, effort = self.parameters.backend, self.parameters.effort
        return (
            yield from orders.assign_tasks(
                self.context, order, self.context.objective, solver, effort
            )
        )

    def _cycle_time(self, plan: Assignment) -> int:
        return int(station_loads(self.context.line, plan).max())
