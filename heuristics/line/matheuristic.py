"""`--method matheuristic`: GRASP fixes the order of the workers, and the tasks are assigned exactly.

The scheme is that of Ramos Torres (2018, section 3.3), whose own algorithm is in `grasp_ip.py`. Each
iteration here has three steps:

1. A randomised greedy construction builds a plan, and with it an order (`orders.py`). Two take turns. One
   scores by the work left, and is quick. The other scores by Lagrangian prices, and aims below the incumbent.
2. A local search improves it. The annealer follows the quick construction. A plan that is the best so far
   also has windows of its stations re-solved, with their workers free.
3. The subproblem of its order is solved exactly (`subproblem.py`), and for the best plan, so are those of
   some swaps of two workers. One that is left unfinished comes back with more effort.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exactline.bounds.line import lagrangian
from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.heuristics.line import orders, windows
from exactline.heuristics.line.annealing import annealing
from exactline.heuristics.line.local_search import Effort, counted
from exactline.heuristics.line.subproblem import Solver, Subproblems, objective_of
from exactline.models.backends.session import WORK_PER_SECOND
from exactline.problems import features
from exactline.runtime.attribution import labelled
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import SLICE, Steps, Subsolver, metered
from exactline.search.chain import chain
from exactline.search.exact import exact
from exactline.search.feasibility import MOST_PATIENCE, SETUP_WORK

Finding = Generator[int, None, Assignment | None]

_ALPHAS = (0.05, 0.1, 0.2, 0.4, 0.7, 1.0)
_BLUR = 0.3
"""The share of a Lagrangian slack that an α of 1 may take off. With more, the prices guide too little."""
_SWAPS = 3
"""The swaps that are tried on the best order, unless they are the only local search."""
_LARGE_TASKS = 120
"""With more tasks, the annealer gains more than prices or windows, and few subproblems can be finished."""
_ANNEALING_SHARE = 0.9
"""The last annealing run's share of the time that is left. The rest is for windows and subproblems."""
_FIRST_ANNEALING = 3000
"""The steps for each task of the first annealing run, where there are many short ones."""
_WIDTH_GROWTH = 1.5
"""The factor by which a construction by prices widens after each failure."""
_RETAKING_SHARE = 0.1
"""The share of the work that may go into unfinished subproblems."""
_LARGE_EFFORT = 0.02
"""On a large line, a subproblem's first attempt gets at most this share of the work so far."""


@dataclass(frozen=True)
class Parameters(Effort):
    backend: Solver = parameter("search", "What solves an order's subproblem.", tuned=False)
    orders: Literal["stations", "workload", "annealing", "random"] = parameter(
        "stations", "How orders are built."
    )
    reactive: bool = parameter(True, "Whether α follows its record, or is drawn evenly.")
    width: int = parameter(
        32, "The construction's width. One by prices starts with an eighth of it.", 1, 10_000
    )
    window: int = parameter(5, "The fewest stations in a window. 0: no windows.", 0, 16)
    window_failures: int = parameter(30, "Windows in a row that may fail before the next order.", 1)
    effort: float = parameter(
        1.0, "About the seconds for a subproblem's first attempt.", 0.001, tuned=False
    )
    local_search: bool = parameter(
        True, "Whether windows, annealing and swaps are used.", tuned=False
    )
    exact: bool = parameter(
        True, "Whether the subproblems of whole orders are solved.", tuned=False
    )


class Alphas:
    """The record of each α, by which reactive GRASP chooses the next (Prais and Ribeiro, 2000)."""

    def __init__(self) -> None:
        self.totals, self.uses = np.zeros((2, len(_ALPHAS)))

    def draw(self, random: np.random.Generator, best: int) -> int:
        """Give the number of an α. Each is first tried once."""
        if not self.uses.all():
            return int(self.uses.argmin())
        merit = ((best + 1) / (self.totals / self.uses + 1)) ** 10 + 1e-300
        return int(random.choice(len(_ALPHAS), p=merit / merit.sum()))

    def note(self, choice: int, objective: float) -> None:
        self.totals[choice] += objective
        self.uses[choice] += 1


SUPPORTS = features.SERIAL_LINE


def supports(parameters: Parameters) -> features.Features:
    """An order that comes without a plan knows no rule."""
    return features.PLAIN if parameters.orders in ("workload", "random") else SUPPORTS


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    """Give each thread a GRASP. On a chain, the search over all orders at once takes most of the time."""
    subproblems, alphas = Subproblems(context, parameters.backend), Alphas()
    lanes = range(context.budget.threads)
    grasps = [Grasp(subproblems, parameters, alphas, lane).run() for lane in lanes]
    if parameters.exact and not parameters.iterations and chain.can_solve(context):
        helpers = [Subsolver(steps, share=0.1, fades=True, spent=100 * SLICE) for steps in grasps]
        return [*chain.subsolvers(context), *helpers]
    return [Subsolver(steps) for steps in grasps]


class Grasp:
    """One thread's iterations."""

    def __init__(
        self, subproblems: Subproblems, parameters: Parameters, alphas: Alphas, lane: int
    ) -> None:
        self.context = context = subproblems.context
        self.subproblems, self.parameters, self.alphas = subproblems, parameters, alphas
        self.random = context.random(lane)
        self.is_large = len(context.line.tasks) > _LARGE_TASKS
        knows_windows = context.features <= windows.SUPPORTS
        self.windows = None
        if parameters.local_search and parameters.window and knows_windows:
            self.windows = windows.Windows(context, lane, max(parameters.window, 2))
        self.annealer = annealing.Annealer(context, annealing.Parameters(), lane)
        self.anneals = parameters.orders == "annealing" or (
            parameters.orders == "stations" and parameters.local_search
        )
        self.dives = None
        if parameters.orders == "stations" and not self.is_large and orders.has_prices(context):
            self.dives = lagrangian.prover_for(context)
        self.dive_width = max(parameters.width / 8, 1)
        self.retaken = 0
        """The work that has gone into unfinished subproblems."""

    def run(self) -> Steps:
        """Let the two constructions take turns, so that each gets half of the work."""
        context, annealing_runs = self.context, self._annealing_runs()
        if context.incumbent and not self.is_large:
            yield from self._improve(context.incumbent)
        lead_of_prices = 0
        for _ in counted(self.parameters):
            before, choice = context.objective, self.alphas.draw(self.random, context.objective)
            alpha = _ALPHAS[choice] if self.parameters.reactive else self.random.random()
            if self.dives and context.incumbent and lead_of_prices < 0:
                iteration, sign = self._iterate_by_prices(self.dives, alpha), 1
            else:
                iteration, sign = self._iterate(alpha, *next(annealing_runs)), -1
            plan, work = yield from metered(iteration)
            lead_of_prices += sign * work
            self.alphas.note(choice, objective_of(context, plan) if plan else 1.2 * before)
            yield from self._retake()
            yield SETUP_WORK

    def _annealing_runs(self) -> Iterator[tuple[float, Assignment | None]]:
        if not self.anneals:
            return itertools.repeat((0.0, None))
        if self.dives:
            return self.annealer.schedule(is_helper=True, length=_FIRST_ANNEALING)
        return self.annealer.schedule()

    def _iterate_by_prices(self, dives: exact.Prover, alpha: float) -> Finding:
        steps = orders.by_prices(
            self.context, dives, _BLUR * alpha, int(self.dive_width), self.random
        )
        if plan := (yield from labelled("construction by prices", steps)):
            return (yield from self._improve(plan))
        self.dive_width = min(_WIDTH_GROWTH * self.dive_width, MOST_PATIENCE)
        return None

    def _iterate(self, alpha: float, length: float, start: Assignment | None) -> Finding:
        """Construct, anneal for `length` steps a task, and solve. An endless run is the last iteration."""
        context = self.context
        plan = yield from labelled("construction", self._construct(alpha))
        if self.anneals:
            steps = self.annealer.run(length, start, _ANNEALING_SHARE, plan)
            plan = (yield from labelled("annealing", steps)) or plan
        if plan:
            plan = yield from self._improve(plan, with_windows=not self.is_large)
        while length == math.inf and context.incumbent and self.windows:
            yield from self._improve(context.incumbent)
            yield SETUP_WORK
        return plan

    def _construct(self, alpha: float) -> Finding:
        context, kind = self.context, self.parameters.orders
        if kind == "annealing":
            return None
        if kind == "stations":
            is_rough = self.anneals or not context.incumbent
            width, rise = (1, 0.3) if is_rough else (self.parameters.width, 0.02)
            return (yield from orders.by_station(context, alpha, width, rise, self.random))
        if kind == "workload":
            order = orders.by_workload(context, alpha, self.random)[:: self.random.choice([-1, 1])]
        else:
            workers = self.random.permutation(context.line.ticks.shape[1])
            order = tuple(np.resize(workers, context.stations).tolist())
        # The local search needs a plan to start from, however poor the order is.
        cutoff = context.ceiling + 1 if self.windows else None
        return (yield from self.subproblems.solve(order, self._effort(), cutoff))

    def _deserves_windows(self, plan: Assignment) -> bool:
        """Beside the annealer, windows pay only on the best plan, and not in the first second."""
        context = self.context
        is_best = objective_of(context, plan) <= context.objective
        return not self.dives or not self.anneals or (is_best and self._seconds_so_far() > 1)

    def _seconds_so_far(self) -> float:
        """Estimate the time from the work, so that one thread repeats exactly."""
        return self.context.work / self.context.budget.threads / WORK_PER_SECOND

    def _improve(
        self, plan: Assignment, with_windows: bool = True
    ) -> Generator[int, None, Assignment]:
        """Alternate windows and subproblems for as long as the latter give a new incumbent."""
        while True:
            if self.windows and with_windows and self._deserves_windows(plan):
                steps = self.windows.improve(plan, self.parameters.window_failures)
                plan = yield from labelled("windows", steps)
            for order in self._orders_near(plan):
                if better := (yield from self._solve(order)):
                    plan = better
                    break
            else:
                return plan

    def _orders_near(self, plan: Assignment) -> Iterator[orders.Order]:
        """Give a plan's own order. If no plan is better, go on with its swaps, those of neighbours first."""
        context, parameters = self.context, self.parameters
        if not parameters.exact:
            return
        order = orders.order_of(context, plan)
        yield order
        is_best = objective_of(context, plan) <= context.objective
        if not (is_best and parameters.local_search) or (self.is_large and self.anneals):
            return
        pairs = list(itertools.combinations(range(len(order)), 2))
        pairs.sort(key=lambda pair: pair[1] - pair[0] + self.random.random())
        for pair in pairs[: _SWAPS if self.windows or self.anneals else None]:
            yield orders.swapped(order, *pair)

    def _solve(self, order: orders.Order) -> Finding:
        if not self.context.problem.keeps_order(order):
            return None
        return (yield from labelled("subproblem", self.subproblems.solve(order, self._effort())))

    def _effort(self) -> float:
        """Give the seconds for a subproblem's first attempt."""
        is_rough = self.is_large and self.anneals
        return min(
            self.parameters.effort, _LARGE_EFFORT * self._seconds_so_far() if is_rough else math.inf
        )

    def _retake(self) -> Steps:
        """Take up an unfinished subproblem, if those have not had their share of the work yet."""
        context = self.context
        if self.is_large and self.anneals and context.progress < _ANNEALING_SHARE:
            return
        if self.retaken <= _RETAKING_SHARE * context.work / context.budget.threads:
            for work in labelled("subproblem", self.subproblems.resume()):
                self.retaken += work
                yield work
