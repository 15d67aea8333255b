"""`--method grasp-ip`: algorithm 5 of Ramos Torres (2018), with its swaps.

Each construction gives every task to a worker from a restricted candidate list, with a new α for each
task, and sorts the workers by the load that they get, both up and down. These orders are solved as MIPs
in random turn. After each that beats the best so far, swaps of two workers are solved until none gains.

Where we depart from the thesis:

- Its line 19 subtracts α times the range from the least time, which would leave the list empty. We add it.
- Each MIP is cut off at the best cycle time, since a worse optimum would be dropped. It has a time limit.
- The thesis reports the best of several runs. Here one run follows another until the time is up.
"""

import itertools
from collections import deque
from dataclasses import dataclass

from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.heuristics.line import orders
from exactline.heuristics.line.subproblem import Subproblems, objective_of
from exactline.models.backends.session import Backend
from exactline.problems import features
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.feasibility import SETUP_WORK

SUPPORTS = features.PLAIN


@dataclass(frozen=True)
class Parameters:
    backend: Backend = parameter("cpsat", "What solves an order's subproblem.", tuned=False)
    constructions: int = parameter(
        90, "The constructions of one run. Each gives two orders.", 1, 10**5
    )
    effort: float = parameter(
        3.0, "The seconds for a subproblem's first attempt.", 0.001, tuned=False
    )
    runs: int = parameter(0, "Stop after so many runs. 0: at the time limit.", tuned=False)


class GraspIp:
    """The runs of the algorithm. The threads take their orders from the same lists."""

    def __init__(self, context: LineContext, parameters: Parameters) -> None:
        self.context, self.parameters = context, parameters
        self.random = context.random(0)
        self.subproblems = Subproblems(context, parameters.backend)
        self.runs = 0
        self.built: list[orders.Order] = []
        """The run's constructed orders that are still to be solved."""
        self.best: orders.Order = ()
        self.cutoff = context.objective
        """The cycle time of the run's best order."""
        self.pairs = deque(itertools.combinations(range(context.stations), 2))
        """All swaps, with the next in front. After a gain, the search goes on where it was."""
        self.swaps_left = 0

    def work(self) -> Steps:
        while True:
            runs = self.runs
            with self.context.lock:
                order = self._next_order()
                run, cutoff = self.runs, self.cutoff
            if run > runs:
                yield from self.subproblems.resume()
            if order is None:
                return
            if plan := (yield from self.subproblems.solve(order, self.parameters.effort, cutoff)):
                self._note(order, plan, run)
            yield SETUP_WORK

    def _next_order(self) -> orders.Order | None:
        if self.swaps_left:
            self.swaps_left -= 1
            self.pairs.rotate(-1)
            return orders.swapped(self.best, *self.pairs[-1])
        if not self.built:
            if 0 < self.parameters.runs <= self.runs:
                return None
            self._begin_run()
        return self.built.pop(self.random.integers(len(self.built)))

    def _begin_run(self) -> None:
        context = self.context
        self.runs += 1
        self.cutoff = context.ceiling + 1
        built = []
        for _ in range(self.parameters.constructions):
            order = orders.by_workload(
                context, self.random.random(len(context.line.tasks)), self.random
            )
            built += [order, order[::-1]]
        self.built = list(dict.fromkeys(built))

    def _note(self, order: orders.Order, plan: Assignment, run: int) -> None:
        """Make an order the run's best if it still is, and start on its swaps."""
        cycle_time = objective_of(self.context, plan)
        with self.context.lock:
            if run == self.runs and cycle_time < self.cutoff:
                self.best, self.cutoff, self.swaps_left = order, cycle_time, len(self.pairs)


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    shared = GraspIp(context, parameters)
    return [Subsolver(shared.work()) for _ in range(context.budget.threads)]
