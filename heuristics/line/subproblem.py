"""The matheuristics' subproblem: the best assignment of the tasks for a given order of the workers."""

import heapq
from collections.abc import Callable, Generator
from functools import cached_property
from typing import Literal, NamedTuple

from exactline.contexts.assignment import Assignment, station_loads
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.heuristics.line.orders import Order
from exactline.models.backends.session import WORK_PER_SECOND, Backend, session_for, whole
from exactline.models.line.build import build_line_model
from exactline.models.program import StoppedError
from exactline.problems.errors import InputError
from exactline.search.beam.beam import beam
from exactline.search.beam.scoring import plain
from exactline.search.exact import exact
from exactline.search.feasibility import SETUP_WORK, NoPlan, Search, limited
from exactline.search.network import network_for, network_in_order
from exactline.search.packing import station_windows

Solver = Literal["search", "cpsat", "highs"]

_PROOF_MEMORY = 50_000_000
_BEAM_WIDTH = 4
_MORE_EFFORT = 4
"""An unfinished subproblem is taken up again with so many times the effort."""


class Outcome(NamedTuple):
    plan: Assignment | None
    """The best plan that was found below the cutoff."""
    is_finished: bool
    """Whether it is proven that the order has no better one."""


Solving = Generator[int, None, Outcome]


class Unfinished(NamedTuple):
    """A subproblem that waits for more effort. The least of these is taken up first."""

    seconds: float
    order: Order
    has_improved: bool


class Subproblems:
    """The orders of one run, shared by its threads. None is solved twice, and none is lost.

    Each order counts once in the statistics: as `improved` if it has given a new incumbent, and otherwise
    as `refuted` or `unfinished`.
    """

    def __init__(self, context: LineContext, solver: Solver) -> None:
        self.context, self.solver = context, solver
        self.known: set[Order] = set()
        self.unfinished: list[Unfinished] = []
        context.statistics.update(orders=0, improved=0, refuted=0, unfinished=0)

    def solve(
        self, order: Order, seconds: float, cutoff: int | None = None
    ) -> Generator[int, None, Assignment | None]:
        """Give a new order's best plan below the cutoff, which by default is the incumbent."""
        context = self.context
        with context.lock:
            if order in self.known:
                return None
            self.known.add(order)
            context.statistics["orders"] += 1
            context.statistics["unfinished"] += 1
        return (yield from self._work_on(Unfinished(seconds, order, has_improved=False), cutoff))

    def resume(self) -> Generator[int, None, Assignment | None]:
        """Take up the unfinished subproblem that has had the least effort, if there is one."""
        with self.context.lock:
            if not self.unfinished:
                return None
            waiting = heapq.heappop(self.unfinished)
        return (yield from self._work_on(waiting, None))

    def _work_on(
        self, waiting: Unfinished, cutoff: int | None
    ) -> Generator[int, None, Assignment | None]:
        context, (seconds, order, has_improved) = self.context, waiting

        def count_as(name: str) -> None:
            with context.lock:
                context.statistics["unfinished"] -= 1
                context.statistics[name] += 1

        def offer(plan: Assignment) -> None:
            nonlocal has_improved
            if context.offer(plan) and not has_improved:
                has_improved = True
                count_as("improved")

        subproblem = _Subproblem(context, order, seconds, offer)
        cutoff = min(context.objective if cutoff is None else cutoff, context.ceiling + 1)
        # The station search would solve only a relaxation of a problem that is not hereditary.
        if self.solver == "search" and context.problem.is_hereditary:
            outcome = yield from subproblem.by_search(cutoff)
        else:
            backend: Backend = "highs" if self.solver == "highs" else "cpsat"
            outcome = yield from subproblem.by_model(cutoff, backend)
        if not outcome.is_finished:
            with context.lock:
                heapq.heappush(
                    self.unfinished, Unfinished(_MORE_EFFORT * seconds, order, has_improved)
                )
        elif not has_improved:
            count_as("refuted")
        return outcome.plan


def objective_of(context: LineContext, plan: Assignment) -> int:
    cycle_time = int(station_loads(context.line, plan).max())
    return context.problem.objective(cycle_time, context.problem.stations_used(plan))


class _Subproblem:
    """One attempt at one order, for about so many seconds. `offer` gets each plan as it is found."""

    def __init__(
        self,
        context: LineContext,
        order: Order,
        seconds: float,
        offer: Callable[[Assignment], None],
    ) -> None:
        self.context, self.order, self.seconds, self.offer = context, order, seconds, offer
        problem = context.problem
        if context.line.identical:
            self.network = network_for(context)
        else:
            # Where fewer stations are better, the search also chooses who of the order stays out.
            self.network = network_in_order(problem, order, not problem.aim.minimises_cycle_time)

    @cached_property
    def prover(self) -> exact.Prover:
        return exact.Prover(self.network, exact.Parameters(), 1, _PROOF_MEMORY)

    def by_search(self, cutoff: int) -> Solving:
        """Descend from the cutoff with narrow beams in growing strides, and end with the exact search."""
        context, best, stride = self.context, None, 1
        while not context.stopped:
            answers = []
            for feasibility in context.feasibility_problems(max(cutoff - stride, context.bound)):
                answers.append((yield from self._search(feasibility, stride)))
            yield SETUP_WORK
            if plans := [found for found in answers if isinstance(found, Assignment)]:
                best = min(plans, key=lambda plan: objective_of(context, plan))
                self.offer(best)
                cutoff = objective_of(context, best)
                stride = min(2 * stride, cutoff // 2 + 1)
            elif stride == 1:
                return Outcome(best, is_finished=NoPlan.GAVE_UP not in answers)
            else:
                stride = max(stride // 8, 1)
            if cutoff <= context.bound:
                return Outcome(best, is_finished=True)
        return Outcome(best, is_finished=False)

    def _search(self, feasibility: FeasibilityProblem, stride: int) -> Search:
        network, stop, end = self.network, self.context.stop_flag, stride.bit_length() % 2
        found = yield from beam(
            network, feasibility, end, _BEAM_WIDTH, plain(network, feasibility), stop
        )
        if found is NoPlan.GAVE_UP and stride == 1:
            search = self.prover.search(feasibility, 0, stop, patience=1 + int(self.seconds))
            found = yield from limited(search, self.seconds * WORK_PER_SECOND)
        return found

    def by_model(self, cutoff: int, backend: Backend) -> Solving:
        """Solve the station model. For a takt, it uses the order's first workers."""
        context = self.context
        yield SETUP_WORK
        feasibility_problems = context.feasibility_problems(cutoff - 1)
        if all(station_windows(self.network, own) is None for own in feasibility_problems):
            return Outcome(None, is_finished=True)
        try:
            model = build_line_model(context, "station", cutoff - 1, self.order)
        except (StoppedError, InputError):  # The second means that the model is too large.
            return Outcome(None, is_finished=False)
        session = session_for(
            context,
            lambda values: self.offer(model.decode(values)),
            seconds=self.seconds,
            threads=1,
        )
        yield session.solve(model.program, backend).spent
        plan = model.decode(session.values) if session.values else None
        if plan and objective_of(context, plan) < cutoff:
            return Outcome(plan, whole(session.bound, model.highest) >= objective_of(context, plan))
        return Outcome(None, whole(session.bound, model.highest) >= cutoff)
