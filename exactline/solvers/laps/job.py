"""One question about a line with laps or shares, from its request to its checked result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.laps import LapContext
from exactline.problems.errors import InputError
from exactline.problems.features import ANY_FLOW, first_unsupported
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.runtime import clock
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.chain import chain
from exactline.search.u_line import beam as u_beam
from exactline.solvers.laps import relaxation
from exactline.solvers.laps.methods import METHODS
from exactline.solvers.laps.reduction import LapReduction, reduce_with_laps
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.kernel_needs import defer_annealers
from exactline.solvers.line.reduction import today_order
from exactline.solvers.steps.fallback import MODEL_SECONDS, Fallback
from exactline.solvers.steps.methods import Method

if TYPE_CHECKING:
    from exactline.models.line.base import LineModel
    from exactline.models.line.build import Formulation

_SMALL_SHARES = 0.1, 0.35
"""The most of the budget for the straight line before a loop, and for whole tasks before shared ones."""
_LARGE_TASKS, _LARGE_SHARE = 120, 0.6
"""With more tasks, the straight line's annealer is the faster one, and gets more of the time."""
_PATIENCE = 0.3
"""A straight line that has no plan after this share of its time is given up."""
_BOUND_SHARE = 0.1
"""The relaxation's share of the work beside a named method."""
_MOST_RESEATED = 40
"""The most workers whom a plan tries to put back into today's order."""


def name_with_flow(problem: str, request: Request) -> str:
    """Turn a problem's name, such as "alwabp-2", into "alwabp-loop-2", "alwabp-u-2" or "alwabp-shared-2"."""
    if not request.has_laps_or_shares:
        return problem
    flow = "u" if request.u_line else "shared" if request.laps in (None, 1) else "loop"
    return problem.replace("-", f"-{flow}-", 1)


class LapJob(LineJob):
    """A request for a loop, a U-line, or a line with shared tasks."""

    context: LapContext
    reduction: LapReduction
    methods = METHODS

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        super().__init__(line, request, budget)
        self.problem_name = name_with_flow(self.problem_name, request)

    def _reduced(self, budget: Budget) -> tuple[LapReduction, LapContext]:
        reduction = reduce_with_laps(self.line, self.request)
        return reduction, LapContext(reduction.problem, budget)

    def hint_from(self, plan: Plan) -> None:
        """Let the annealer start from a plan of the line that has workers who are now absent."""
        names = self.context.line.workers
        here = [s for s in plan.stations if s.workers and s.workers[0] in names]
        if not here:
            return
        # The absent workers' tasks go to the first station, and the annealer sorts that out.
        lost = (s for s in plan.stations if s not in here)
        numbers = np.array([*range(len(here)), *[0] * (len(plan.stations) - len(here))])
        stations = numbers[self.reduction.stations_of([*here, *lost])]
        self.context.hint = Assignment(
            stations, np.array([names.index(s.workers[0]) for s in here])
        )

    def require_support(self) -> None:
        if feature := first_unsupported(self.features, ANY_FLOW):
            raise InputError(f"a line with laps or shared tasks cannot honour {feature.value}")

    def build_model(self, formulation: "Formulation", highest: int) -> "LineModel":
        from exactline.models.laps.model import LapModel
        from exactline.models.program import Program

        context = self.context
        program = Program(lambda: context.stopped)
        return LapModel(context, program, (context.bound, highest), formulation)

    def bounds_beside(self, share: float) -> list[Subsolver]:
        context = self.context
        if chain.has_bound(context):
            found = [Subsolver(chain.raise_bound(relaxation.for_bounds_only(context)))]
        elif relaxation.can_search(context):
            found = relaxation.subsolvers(context, offers_plans=False)
        else:
            found = [Subsolver(relaxation.assignment_lp(context))]
        for subsolver in found:
            subsolver.name, subsolver.assists = "bound from any laps", True
            subsolver.share = _BOUND_SHARE * share / len(found) or 1
            subsolver.spent = SLICE / subsolver.share
        return found

    def warm_ups(self) -> list[str]:
        if chain.can_solve(self.context):
            return ["chain search"]
        found = ["lap annealing"]
        if relaxation.can_search(self.context):
            found = ["exact search", *found, "beam"]
        return [*found, "u-line"] if u_beam.can_search(self.context) else found

    def defer_uncompiled(self, subsolvers: list[Subsolver]) -> None:
        defer_annealers(self.context, subsolvers)

    def fallback(self, budget: Budget) -> Fallback | None:
        twin = self.varied(budget)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.laps.model")
            parameters = model.Parameters(warm_start=False)
            yield from model.improve(twin.context, parameters, 1, MODEL_SECONDS)

        return Fallback(twin.context, [prove()])

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        if method.name == "auto" and not (self.context.incumbent or self.context.hint):
            for share, job in self._restrictions():
                self._start_with(job, share, watch)
        super().run(method, watch)

    def _restrictions(self) -> Iterator[tuple[float, LineJob]]:
        """Give the simpler problem whose plans are this one's too, with its share of the budget.

        Solving it first means that more freedom does not give a worse plan.
        """
        context, request, line = self.context, self.request, self.line
        problem = context.problem
        if problem is not self.reduction.problem or chain.can_solve(context):
            return
        is_large = len(line.tasks) > _LARGE_TASKS
        share = _LARGE_SHARE if is_large else _SMALL_SHARES[problem.parts > 1]
        if problem.parts > 1 and problem.laps > 1:
            yield share, LapJob(line, replace(request, share=None, max_shared=None), context.budget)
            return
        if problem.has_laps_to_spare and problem.parts == 1:
            if not is_large:
                return  # The relaxation's search is this problem's own.
            line = changed(line, arcs=())
        if not (request.keep and (request.keep.shared_tasks or request.keep_places)):
            straight = replace(request, laps=None, u_line=False, share=None, max_shared=None)
            yield share, LineJob(line, straight, context.budget)

    def _start_with(self, job: LineJob, share: float, watch: Callable[[], None] | None) -> None:
        """Run `auto` on a restriction, and take over its plans as they come."""
        context, budget = self.context, self.context.budget
        inner = job.context
        inner.budget = replace(
            budget, seconds=share * context.seconds_left, work=share * budget.work
        )
        parts = context.problem.parts

        def take_over() -> None:
            if (plan := inner.incumbent) is not None:
                stations = plan.stations[job.reduction.group].repeat(parts)
                context.offer(Assignment(stations, plan.workers))

        inner.on_change = take_over
        if not isinstance(job, LapJob):
            inner.enough = lambda: inner.incumbent is None and inner.progress > _PATIENCE
        context.adopt(inner)
        with credited_to("simpler line"):
            job.run(job.methods.choose("auto"), watch)
        context.parts.remove(inner)
        context.add_work(inner.work)
        problem = context.problem
        # One piece of each task would be a plan with whole tasks, unless a limit or a rule needs the shares.
        needs_shares = (
            problem.cycle_time is not None
            or problem.limits.sums
            or problem.fewest_working
            or problem.kept
        )
        if parts > 1 and inner.bound > inner.ceiling and not needs_shares:
            context.raise_bound(context.ceiling + 1)
        if inner.interrupted:
            context.interrupted = True
            context.stop()

    def _come_closer_to_today(self) -> None:
        if (plan := self.context.incumbent) is not None:
            self.context.incumbent = self.in_todays_order(plan)

    def in_todays_order(self, plan: Assignment) -> Assignment:
        """Put the workers into today's order, or as near to it as single steps keep the plan valid."""
        problem, today = self.context.problem, self.request.keep
        is_fixed = problem.line.identical or problem.seats is not None
        if today is None or is_fixed or len(plan.workers) > _MOST_RESEATED:
            return plan
        order = today_order(problem.line, today)
        rank = {worker: order.index(worker) for worker in plan.workers.tolist() if worker in order}

        def reseated(standing: list[Any]) -> Assignment | None:
            seats = np.array([standing.index(worker) for worker in plan.workers.tolist()])
            other = Assignment(seats[plan.stations], np.array(standing))
            is_as_short = problem.stations_used(other) <= problem.stations_used(plan)
            return other if is_as_short and problem.allow(other) else None

        standing = plan.workers.tolist()
        in_turn = iter(sorted(rank, key=rank.__getitem__))
        if found := reseated([next(in_turn) if worker in rank else worker for worker in standing]):
            return found
        for worker in 2 * sorted(rank, key=rank.__getitem__):
            others = [other for other in standing if other != worker]
            signs = [np.sign(rank.get(other, rank[worker]) - rank[worker]) for other in others]
            inversions = np.cumsum([0, *signs])
            for seat in np.argsort(inversions, kind="stable").tolist():
                if inversions[seat] >= inversions[standing.index(worker)]:
                    break
                if reseated(candidate := [*others[:seat], worker, *others[seat:]]):
                    standing = candidate
                    break
        return reseated(standing) or plan
