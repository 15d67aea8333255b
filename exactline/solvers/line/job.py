"""One question about one line, from its request to its checked result."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from exactline.bounds.line import counting
from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.heuristics.line import filling, keeping
from exactline.problems.features import Feature, Features
from exactline.problems.line import Line
from exactline.problems.plan import Plan, as_plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.times import CANNOT, Number, as_number
from exactline.runtime import clock
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.exact.logbook import LOGBOOKS
from exactline.solvers.line.bounds_beside import bounds_beside
from exactline.solvers.line.kernel_needs import defer_annealers, warm_ups_for
from exactline.solvers.line.methods import METHODS
from exactline.solvers.line.reduction import Reduction, reduce
from exactline.solvers.steps.fallback import MODEL_SECONDS, Fallback
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import with_moves
from exactline.solvers.steps.methods import Method

if TYPE_CHECKING:
    from exactline.models.line.base import LineModel
    from exactline.models.line.build import Formulation


class LineJob(Job[Plan]):
    """A request for a plan with one worker at each station."""

    context: LineContext
    methods = METHODS

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        self.line, self.request = line, request
        self.reduction, self.context = self._reduced(budget)
        self.problem_name = (
            f"{'salbp' if line.identical else 'alwabp'}-{self.context.problem.aim.value}"
        )

    def _reduced(self, budget: Budget) -> tuple[Reduction, LineContext]:
        reduction = reduce(self.line, self.request)
        return reduction, LineContext(reduction.problem, budget)

    def build_model(self, formulation: "Formulation", highest: int) -> "LineModel":
        """Build the integer model of the plans with at most this objective."""
        from exactline.models.line.build import build_line_model

        return build_line_model(self.context, formulation, highest)

    def for_line(self, line: Line, budget: Budget) -> "LineJob":
        """Make a job that asks the same of another line."""
        return type(self)(line, self.request, budget)

    def varied(self, budget: Budget, **changes: Any) -> Self:
        """Make a job on the same reduced line, with other values in some fields of its `Problem`."""
        other = copy.copy(self)
        other.context = type(self.context)(replace(self.context.problem, **changes), budget)
        return other

    @property
    def features(self) -> Features:
        return self.context.features

    def as_asked(self) -> tuple[Line, Request]:
        return self.line, self.request

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.reduction.assignment(as_plan(plan), "--start"))

    def screen(self) -> None:
        context = self.context
        if not context.problem.limits.able_alone(context.line.ticks != CANNOT).any(axis=1).all():
            context.refute(context.widest)
        if Feature.TAKT in self.features:
            context.raise_bound(1)  # No search is ever asked to refute a plan without stations.

    def quick_bounds(self) -> None:
        self.screen()
        counting.apply_all(self.context)

    def bounds_beside(self, share: float) -> list[Subsolver]:
        return bounds_beside(self.context, share)

    def warm_ups(self) -> list[str]:
        return warm_ups_for(self.context)

    def defer_uncompiled(self, subsolvers: list[Subsolver]) -> None:
        defer_annealers(self.context, subsolvers)

    def fallback(self, budget: Budget) -> Fallback | None:
        """Give a plain construction, and then CP-SAT. A written proof could not use CP-SAT's bound."""
        twin = self.varied(budget)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.line.model")
            twin.quick_bounds()
            if not twin.context.stopped:
                yield from model.improve(
                    twin.context, model.Parameters(warm_start=False), 1, MODEL_SECONDS
                )

        first = filling.first_plans(twin.context)
        return Fallback(twin.context, [first] if self.context in LOGBOOKS else [first, prove()])

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        super().run(method, watch)
        if not (method.is_pure or method.is_users):
            self._come_closer_to_today()

    def _come_closer_to_today(self) -> None:
        if self.context.problem.kept:
            keeping.move_back(self.context)

    def named(self, incumbent: Assignment) -> Plan:
        return self.reduction.plan(incumbent, self.context.problem.fewest_stations)

    def in_units(self, objective: int) -> Number:
        return as_number(objective * self.context.problem.unit)

    def described(self, result: Result[Plan], incumbent: Assignment | None) -> Result[Plan]:
        return with_moves(result, self.line, self.request.keep)
