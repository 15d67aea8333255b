"""One question about one line, from its options to its checked result."""

from collections.abc import Callable
from typing import Any

from exactline.bounds import counting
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
from exactline.runtime.balancing import Balancing
from exactline.runtime.budget import Budget
from exactline.runtime.strands import Strand, run_alone, run_strands
from exactline.solvers.outcome import NOT_FOUND, status_of
from exactline.solvers.reduction import reduce

Method = Callable[[Balancing], list[Strand]]


class Job:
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
        limits = Limits(
            cycle_time=question.cycle_time,
            stations=question.most_stations,
            fewest_stations=question.fewest_stations,
            max_parallel=1,
            keep=None if keep is None else as_plan(keep),
            max_moves=whole_option("max-moves", max_moves or 0, 0, 1000 * MAX_TASKS),
        )
        self.reduction = reduce(line, limits)
        self.context = Balancing(self.reduction.line, question, budget, self.reduction.constraints)

    @property
    def problem(self) -> str:
        return f"{'salbp' if self.line.identical else 'alwabp'}-{self.question.kind}"

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.reduction.assignment(as_plan(plan), "--start"))

    def run(self, method: Method, watch: Callable[[], None] | None = None) -> None:
        """Start from the quick bounds, then run a method."""
        context, strands = self.context, list[Strand]()

        def begin() -> None:
            counting.apply_all(context)
            if not context.stopped:
                strands.extend(method(context))

        run_alone(context, begin)
        run_strands(context, strands, watch)
        if context.constraints.kept:
            keeping.move_back(context)

    def in_units(self, objective: int) -> Number:
        """Give an objective in the line's own unit of time."""
        return objective if self.question.kind == "1" else as_number(objective * self.line.tick)

    def result(self, method: str) -> Result[Plan]:
        """Describe the run as it stands."""
        context, keep = self.context, self.reduction.limits.keep
        with context.lock:
            best, objective, bound = context.best, context.objective, context.bound
            status, seconds = status_of(context), context.seconds
        plan = self.reduction.plan(best, self.question.fewest_stations) if best else None
        return Result(
            problem=self.problem,
            method=method,
            status=status,
            objective=self.in_units(objective) if best else None,
            bound=None if status == "infeasible" else self.in_units(bound),
            seconds=seconds,
            plan=plan,
            reason=None if best else NOT_FOUND if status == "unknown" else "there is no plan",
            interrupted=context.interrupted,
            details=_changes(self.line, keep, plan) if keep and plan else {},
        )


def _changes(line: Line, old: Plan, new: Plan) -> dict[str, Any]:
    tasks, workers = task_moves(line, old, new), [] if line.identical else worker_moves(old, new)
    return {
        "moves": [dict(zip(("task", "from", "to"), move, strict=True)) for move in tasks],
        "worker_moves": [
            dict(zip(("worker", "from", "to"), move, strict=True)) for move in workers
        ],
    }
