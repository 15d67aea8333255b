"""One question about one line, from its options to its checked result."""

from collections.abc import Callable
from typing import Any

from exactline.bounds.line import counting
from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.formats.files import plan_or_path
from exactline.heuristics.line import keeping
from exactline.problems.checker import Limits
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.moves import task_moves, worker_moves
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import Question, whole_option
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.runtime.budget import Budget
from exactline.runtime.strands import Strand
from exactline.solvers.job import Job
from exactline.solvers.line import conflict
from exactline.solvers.line.assistants import assistants
from exactline.solvers.line.reduction import reduce
from exactline.solvers.methods import Method


class LineJob(Job[Plan]):
    context: LineContext

    def __init__(
        self,
        line: Line,
        question: Question,
        budget: Budget,
        keep: Any = None,
        max_moves: int | None = None,
    ) -> None:
        if (keep is None) != (max_moves is None):
            raise InputError("--keep PLAN and --max-moves N go together; give both")
        self.line, self.question = line, question
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-{question.code}"
        limits = Limits(
            cycle_time=question.cycle_time,
            stations=question.most_stations,
            fewest_stations=question.fewest_stations,
            max_parallel=1,
            keep=None if keep is None else as_plan(plan_or_path(keep)),
            max_moves=whole_option("max-moves", max_moves or 0, 0, 1000 * MAX_TASKS),
        )
        self.reduction = reduce(line, limits)
        self.context = LineContext(
            self.reduction.line, question, budget, self.reduction.constraints
        )

    def variant(self, line: Line, question: Question, budget: Budget) -> "LineJob":
        """Make a job that stays as close to today's plan as this one must."""
        limits = self.reduction.limits
        return LineJob(
            line, question, budget, limits.keep, limits.max_moves if limits.keep else None
        )

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.reduction.assignment(as_plan(plan), "--start"))

    def quick_bounds(self) -> None:
        counting.apply_all(self.context)

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        def strands(context: LineContext) -> list[Strand]:
            own = method.strands(context)
            return own if method.name == "auto" else own + assistants(context, own)

        super().run(method._replace(strands=strands), watch)
        if self.context.constraints.kept:
            keeping.move_back(self.context)

    def named(self, best: Assignment) -> Plan:
        return self.reduction.plan(best, self.question.fewest_stations)

    def in_units(self, objective: int) -> Number:
        return as_number(objective * self.question.unit(self.line.tick))

    def details(self, best: Assignment | None, plan: Plan | None) -> dict[str, Any]:
        if not (plan and (today := self.reduction.limits.keep)):
            return {}
        workers = [] if self.line.identical else worker_moves(today, plan)
        return {
            "moves": [_move("task", *move) for move in task_moves(self.line, today, plan)],
            "worker_moves": [_move("worker", *move) for move in workers],
        }

    def explained(self, result: Result[Plan]) -> Result[Plan]:
        return conflict.explained(self, result)


def _move(what: str, name: str, old: object, new: object) -> dict[str, object]:
    return {what: name, "from": old, "to": new}
