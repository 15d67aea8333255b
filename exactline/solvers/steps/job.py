"""The steps of a run, which are the same for every problem.

A request makes a job, which checks and reduces the problem and sets up a context. A method's subsolvers
work on that context. The job then names the incumbent, and passes it through the checker.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic

from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError
from exactline.problems.features import Features
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.outcomes import SolverWork, Tie, TraceEntry
from exactline.problems.request import Request
from exactline.problems.result import PlanType, Result, Status
from exactline.problems.shop import FlowShop
from exactline.problems.texts import escaped
from exactline.problems.times import Number
from exactline.runtime import compilers
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Subsolver, run_alone, run_subsolvers
from exactline.solvers.steps.fallback import Fallback, await_kernels
from exactline.solvers.steps.methods import Method

Callback = Callable[[Result[Any]], object]

_REST = 10
"""Checking a large plan takes time. The callback rests for so many times as long as it took."""


class Job(ABC, Generic[PlanType]):
    """One run on one problem, from the request to the checked result."""

    problem_name: str
    """The literature's name for what is solved, such as "alwabp-2"."""
    context: Context[Any, Any]
    invalid_offer: str | None = None
    """What was wrong with the last plan that a user's method offered in vain."""
    _told_to_stop = False

    @property
    @abstractmethod
    def features(self) -> Features:
        """What a method must support to run on this job."""

    @abstractmethod
    def as_asked(self) -> tuple[Line | FlowShop, Request]:
        """Give the problem and the request as a user's method sees them."""

    def start_from(self, plan: Any) -> None:
        """Check a user's plan, and offer it to the context."""
        raise InputError("this problem takes no --start plan")

    def screen(self) -> None:
        """Refute a problem with a task that nobody may do. Every method may rely on this, even a pure one."""

    def quick_bounds(self) -> None:
        """Raise the bound as far as takes next to no time."""

    def bounds_beside(self, share: float) -> list[Subsolver]:
        """Give the subsolvers that only raise the bound, beside a method with this total share."""
        return []

    @abstractmethod
    def named(self, incumbent: Any, /) -> PlanType:
        """Turn what the context holds into a plan that has passed the checker."""

    @abstractmethod
    def in_units(self, objective: Any, /) -> Number:
        """Give an objective as the user counts it."""

    def described(self, result: Result[PlanType], incumbent: Any, /) -> Result[PlanType]:
        """Add the result's further figures."""
        return result

    def warm_ups(self) -> list[str]:
        """Name the warm-up runs for the kernels that `auto` is sure to need. Others compile when called."""
        return []

    def fallback(self, budget: Budget) -> Fallback | None:
        """Give searches that need none of those kernels."""
        return None

    def defer_uncompiled(self, subsolvers: list[Subsolver]) -> None:
        """Make the optional subsolvers wait whose kernels would take long to compile."""

    def solve(
        self,
        method: Method,
        start: Any = None,
        on_progress: Callback | None = None,
        break_ties: Callable[[], tuple[Tie, ...]] | None = None,
        log: bool = False,
    ) -> Result[PlanType]:
        """Run a method. `break_ties` may then swap the incumbent for a plan that ties with it."""
        if start is not None:
            self.start_from(plan_or_path(start))
        watch = self._watcher(method.name, on_progress, log)
        self.run(method, watch)
        watch()  # Breaking ties may take all the time that is left.
        is_cut_short = self.context.interrupted or self._told_to_stop
        ties: tuple[Tie, ...] = ()
        if break_ties and self.context.incumbent is not None and not is_cut_short:
            ties = self._break_ties(method, break_ties)
        watch()
        return replace(self.result(method.name), ties=ties)

    def _break_ties(
        self, method: Method, break_ties: Callable[[], tuple[Tie, ...]]
    ) -> tuple[Tie, ...]:
        """Break ties, but never pass off a better objective from there as a named method's own."""
        context = self.context
        incumbent, objective, entries = context.incumbent, context.objective, len(context.trace)
        may_change = method.name == "auto" or context.settled
        with credited_to("tie-breaking"):
            ties = break_ties()
        if may_change or context.objective == objective:
            return ties
        context.incumbent, context.objective = incumbent, objective
        del context.trace[entries:]
        return ()

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        """Run a method with all that goes beside it, until the problem is settled or the budget spent."""
        context, subsolvers = self.context, list[Subsolver]()
        context.is_pure = method.is_pure and method.name != "auto"
        context.solver = replace(method.solver)

        def begin() -> None:
            with credited_to("quick bounds"):
                entries = len(context.trace)
                self.screen()
                if not (context.is_pure or context.settled):
                    self.quick_bounds()
                context.condense_trace(entries)
            if context.stopped:
                return
            subsolvers.extend(method.subsolvers(context))
            self.defer_uncompiled(subsolvers)
            if not (context.is_pure or method.works_alone):
                subsolvers.extend(self.bounds_beside(sum(own.current_share for own in subsolvers)))

        if method.name == "auto" and (warm_ups := compilers.missing(self.warm_ups())):
            await_kernels(context, warm_ups, self.fallback, watch or (lambda: None))
        with credited_to(method.name):
            run_alone(context, begin)
            run_subsolvers(context, subsolvers, watch)

    def result(self, method: str) -> Result[PlanType]:
        """Describe the run as it stands."""
        context = self.context
        with context.lock:
            incumbent, objective, bound = context.incumbent, context.objective, context.bound
            statistics = dict(context.statistics)
        fault, solver = context.budget.fault.message, context.solver
        is_proven, bound = (False, 0) if fault else (bound >= objective, bound)
        status: Status = "optimal" if is_proven else "feasible"
        if incumbent is None:
            status = "infeasible" if is_proven else "unknown"
        seconds, plan = self.seconds, self.named(incumbent) if incumbent else None
        result = Result(
            problem=self.problem_name,
            method=method,
            status=status,
            objective=self.in_units(objective) if incumbent else None,
            bound=None if status == "infeasible" else self.in_units(bound),
            seconds=seconds,
            plan=plan,
            reason=None if incumbent else self._reason(status, method),
            interrupted=context.interrupted,
            fault=fault,
            trace=self._trace(),
            statistics=statistics or None,
            solver=SolverWork(solver.backend, solver.variables, solver.constraints, solver.nodes)
            if solver.backend
            else None,
        )
        return self.described(result, incumbent)

    def _trace(self, start: int = 0) -> tuple[TraceEntry, ...]:
        """Give the context's improvements from one on, in the user's units and on the job's clock."""
        context = self.context
        earlier = max(round(self.seconds - context.seconds, 3), 0)

        def in_units(value: Any) -> Number | None:
            return self.in_units(value) if value <= context.ceiling else None

        return tuple(
            TraceEntry(
                seconds=round(earlier + own.seconds, 4),
                work=own.work / 1e6,
                subsolver=own.subsolver,
                kind="incumbent" if own.is_incumbent else "bound",
                objective=in_units(own.objective),
                bound=in_units(own.bound),
            )
            for own in context.trace[start:]
        )

    def _reason(self, status: Status, method: str) -> str:
        if status == "infeasible":
            return "no plan keeps to the rules"
        if self.invalid_offer:
            return Message(
                "the method offered no valid plan; in its last one, ",
                Message.literal(self.invalid_offer),
            )
        return Message("no plan was found", self.what_to_try(method))

    def what_to_try(self, method: str) -> Message:
        """Say what has cut a fruitless search short, and advise only what has not been done yet."""
        context, cause, remedies = self.context, "", list[str]()
        if context.interrupted or self._told_to_stop:
            cause, remedies = " before the search was stopped", ["let it run for longer"]
        elif context.work >= context.budget.work:
            cause, remedies = " within the work limit", ["raise --work-limit"]
        elif method == "auto" or context.seconds_left < 0.1 * context.budget.seconds + 0.05:
            cause, remedies = " in the time", ["raise --time-limit"]
        if method != "auto":
            remedies.append("use --method=auto")
        return Message(f"{cause}; {', or '.join(remedies)}")

    @property
    def seconds(self) -> float:
        return self.context.seconds

    def _watcher(self, method: str, on_progress: Callback | None, log: bool) -> Callable[[], None]:
        """Make a function that logs and calls back if the incumbent or the bound has changed."""
        context, reported, rest_until, logged = self.context, None, 0.0, 0

        def watch() -> None:
            nonlocal reported, rest_until, logged
            if log:
                for entry in self._trace(logged):
                    print(escaped(entry), file=sys.stderr)
                    logged += 1
            is_due = context.stopped or context.seconds >= rest_until
            if on_progress and is_due and reported != (context.objective, context.bound):
                reported, started = (context.objective, context.bound), context.seconds
                try:
                    result = self.result(method)
                    rest_until = started + _REST * (context.seconds - started)
                    if on_progress(result) is True:
                        self._told_to_stop = True
                        context.stop()
                except KeyboardInterrupt:
                    context.interrupted = True
                    context.stop()

        return watch
