"""The steps of a run, which are the same for every problem.

A request makes a job, which checks and reduces the problem and sets up a context. A method's strands
work on that context. The job then names the best plan, and passes it through the checker.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic

from exactline.formats.files import plan_or_path
from exactline.problems.messages import Message
from exactline.problems.outcomes import Tie
from exactline.problems.result import PlanType, Result, Status
from exactline.problems.times import Number
from exactline.runtime import compilers
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.strands import Strand, run_alone, run_strands
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.stopgap import Stopgap, await_kernels

Callback = Callable[[Result[Any]], object]

_REST = 10
"""Checking a large plan takes time. The callback rests for so many times as long as it took."""


class Job(ABC, Generic[PlanType]):
    problem: str
    """The result's name for what is solved."""
    context: Context[Any, Any]
    _told_to_stop = False

    @abstractmethod
    def start_from(self, plan: Any) -> None:
        """Check a user's plan, and offer it to the context."""

    @abstractmethod
    def quick_bounds(self) -> None:
        """Raise the bound as far as takes next to no time."""

    @abstractmethod
    def named(self, best: Any) -> PlanType:
        """Turn what the context holds into a plan that has passed the checker."""

    @abstractmethod
    def in_units(self, objective: Any) -> Number:
        """Give an objective as the user counts it."""

    def described(self, result: Result[PlanType], best: Any) -> Result[PlanType]:
        """Add the result's further figures."""
        return result

    def drills(self) -> list[str]:
        """Name the drills for the kernels that `auto` is sure to need. Others compile when called."""
        return []

    def stopgap(self, budget: Budget) -> Stopgap | None:
        """Give searches that need none of those kernels."""
        return None

    def solve(
        self,
        method: Method,
        start: Any = None,
        on_progress: Callback | None = None,
        break_ties: Callable[[], tuple[Tie, ...]] | None = None,
    ) -> Result[PlanType]:
        """Run a method. `break_ties` may then swap the best plan for one that ties with it."""
        if start is not None:
            self.start_from(plan_or_path(start))
        watch = self._watcher(method.name, on_progress)
        self.run(method, watch)
        watch()  # Breaking ties may take all the time that is left.
        is_polished = (
            self.context.best is not None
            and not self.context.interrupted
            and not self._told_to_stop
        )
        ties = break_ties() if break_ties and is_polished else ()
        watch()
        return replace(self.result(method.name), ties=ties)

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        context, strands = self.context, list[Strand]()

        def begin() -> None:
            self.quick_bounds()
            if not context.stopped:
                strands.extend(method.strands(context))

        if method.name == "auto" and (drills := compilers.missing(self.drills())):
            await_kernels(context, drills, self.stopgap, watch or (lambda: None))
        run_alone(context, begin)
        run_strands(context, strands, watch)

    def result(self, method: str) -> Result[PlanType]:
        """Describe the run as it stands."""
        context = self.context
        with context.lock:
            best, objective, bound = context.best, context.objective, context.bound
        fault = context.budget.fault.message
        is_proven, bound = (False, 0) if fault else (bound >= objective, bound)
        status: Status = "optimal" if is_proven else "feasible"
        if best is None:
            status = "infeasible" if is_proven else "unknown"
        seconds, plan = self.seconds, self.named(best) if best else None
        result = Result(
            problem=self.problem,
            method=method,
            status=status,
            objective=self.in_units(objective) if best else None,
            bound=None if status == "infeasible" else self.in_units(bound),
            seconds=seconds,
            plan=plan,
            reason=None if best else self._reason(status, method),
            interrupted=context.interrupted,
            fault=fault,
        )
        return self.described(result, best)

    def _reason(self, status: Status, method: str) -> str:
        if status == "infeasible":
            return "no plan keeps to the rules"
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
        remedies += ["use --method=auto"] * (method != "auto")
        return Message(f"{cause}; {', or '.join(remedies)}")

    @property
    def seconds(self) -> float:
        return self.context.seconds

    def _watcher(self, method: str, on_progress: Callback | None) -> Callable[[], None]:
        """Make a function that calls back if the plan or the bound has changed since the last time."""
        context, reported, rest_until = self.context, None, 0.0

        def watch() -> None:
            nonlocal reported, rest_until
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
