"""One question about one line, from its request to its checked result."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactline.bounds.line import counting
from exactline.contexts.assignment import Assignment
from exactline.contexts.constraints import Constraints
from exactline.contexts.line import LineContext
from exactline.heuristics.line import filling, keeping
from exactline.problems.checker import Limits
from exactline.problems.line import Line
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import Question
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.runtime import clock
from exactline.runtime.budget import Budget
from exactline.runtime.strands import Steps, Strand
from exactline.search.exact.logbook import LOGBOOKS
from exactline.solvers.line.assistants import assistants
from exactline.solvers.line.kernel_needs import drills_for
from exactline.solvers.line.reduction import reduce
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.keeping import FREE, with_moves
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.stopgap import MODEL_SECONDS, Stopgap


class LineJob(Job[Plan]):
    context: LineContext

    def __init__(
        self,
        line: Line,
        question: Question,
        budget: Budget,
        today: Limits = FREE,
    ) -> None:
        self.line, self.question = line, question
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-{question.code}"
        limits = replace(
            today,
            cycle_time=question.cycle_time,
            stations=question.most_stations,
            fewest_stations=question.fewest_stations,
            max_parallel=1,
        )
        self.reduction = reduce(line, limits)
        self.context = LineContext(
            self.reduction.line, question, budget, self.reduction.constraints
        )

    def variant(self, line: Line, question: Question, budget: Budget) -> "LineJob":
        """Make a job that stays as close to today's plan as this one must."""
        return LineJob(line, question, budget, self.reduction.limits)

    def narrowed(self, question: Question, budget: Budget, constraints: Constraints) -> "LineJob":
        """Make a job on the same reduced line, with tighter limits."""
        other = copy.copy(self)
        other.question = question
        other.context = LineContext(self.context.line, question, budget, constraints)
        return other

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.reduction.assignment(as_plan(plan), "--start"))

    def quick_bounds(self) -> None:
        counting.apply_all(self.context)

    def drills(self) -> list[str]:
        return drills_for(self.context)

    def stopgap(self, budget: Budget) -> Stopgap | None:
        """A proof would have to follow the stopgap's bound with the real search anyway."""
        twin = self.narrowed(self.question, budget, self.context.constraints)

        def prove() -> Steps:
            model = clock.load("exactline.solvers.line.model")
            twin.quick_bounds()
            if not twin.context.stopped:
                yield from model.improve(
                    twin.context, model.Parameters(warm_start=False), 1, MODEL_SECONDS
                )

        first = filling.first_plans(twin.context)
        return Stopgap(twin.context, [first] if self.context in LOGBOOKS else [first, prove()])

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        def strands(context: LineContext) -> list[Strand]:
            own = method.strands(context)
            is_complete = method.name == "auto" or method.works_alone
            return own + ([] if is_complete else assistants(context, own))

        super().run(method._replace(strands=strands), watch)
        if self.context.constraints.kept:
            keeping.move_back(self.context)

    def named(self, best: Assignment) -> Plan:
        return self.reduction.plan(best, self.question.fewest_stations)

    def in_units(self, objective: int) -> Number:
        return as_number(objective * self.question.unit(self.line.tick))

    def described(self, result: Result[Plan], best: Assignment | None) -> Result[Plan]:
        return with_moves(result, self.line, self.reduction.limits.keep)
