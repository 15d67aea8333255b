"""A built model in the user's hands: to extend, to solve and to export."""

import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Unpack

from exactline.models.backends.session import Backend
from exactline.models.expressions import Constraint, Expression
from exactline.models.line.base import LineModel
from exactline.models.line.build import build_line_model
from exactline.models.line.station import StationModel
from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.question_words import plan_question
from exactline.problems.request import PlanOptions, Request
from exactline.problems.result import Result
from exactline.problems.search_settings import SearchSettings
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.model import Parameters, run_model
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.model_file import save_model
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import plan_request


class Model:
    """The integer model of a line. Make one with `build_model`.

    It assumes nothing about the optimum, so it stays right whatever constraints are added.
    """

    def __init__(self, reporter: Reporter, model: LineModel) -> None:
        self._reporter, self._model, self._added = reporter, model, 0
        self._reduction = _job(reporter, Budget()).reduction

    @property
    def cycle_time(self) -> Expression:
        """An upper limit on every load, in the line's own unit."""
        return Expression(((self._reduction.line.tick, self._model.cycle_time),))

    def does(self, task: object, worker: object) -> Expression:
        """1 if this worker does this task, and otherwise 0."""
        original, line = self._reduction.original, self._reduction.line
        name = original.workers[_position(original.workers, worker, "worker")]
        if name not in line.workers:
            return Expression(())
        return _sum([self._model.does(self._task(task), line.workers.index(name))])

    def at(self, task: object, station: int) -> Expression:
        """1 if this task is at this station, counted from 1. It needs the formulation "station"."""
        if not isinstance(self._model, StationModel):
            raise InputError('only the formulation "station" knows the stations by number')
        # From here on an empty station must stay in the plan, or the numbers would shift.
        self._numbered = True
        return _sum([self._model.at[self._task(task)].get(station - 1, self._model.program.false)])

    _numbered = False

    def add(self, constraint: Constraint) -> None:
        """Add a comparison, such as `model.does("cut", "Ana") + model.does("pack", "Ana") <= 1`."""
        if not isinstance(constraint, Constraint):
            raise InputError("add takes a comparison of expressions from does, at and cycle_time")
        constraint.add_to(self._model.program)
        self._added += 1

    @checked_keywords
    def solve(
        self,
        *,
        backend: str = "cpsat",
        time_limit: float = 30,
        threads: int | None = None,
        seed: int = 0,
        on_progress: Callback | None = None,
    ) -> Result[Plan]:
        """Solve the model with all that has been added. The arguments are those of `solve`."""
        chosen: Backend = make_parameters(Parameters, {"backend": backend}, "model").backend
        job = _job(self._reporter, make_budget(SearchSettings(time_limit, threads, seed)))
        rules = replace(job.reduction.problem, keep_gaps=self._numbered)
        job.reduction = replace(job.reduction, problem=rules)
        self._model.program.stopped = lambda: job.context.stopped

        def steps() -> Steps:
            yield run_model(job.context, self._model, chosen, job.context.budget.threads)

        method = Method("model", lambda _: [Subsolver(steps())])
        added = f", under {counted(self._added, 'added constraint')}" * bool(self._added)
        reporter = replace(
            self._reporter,
            question=f"{self._reporter.question[:-1]}{added}.",
            started=time.perf_counter(),
        )
        result = job.solve(replace(method, works_alone=True), None, reporter.telling(on_progress))
        self._model.program.stopped = bool
        return reporter.answered(result)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .mps or .lp. Its objective is in the line's own unit."""
        unit = self._model.problem.unit
        save_model(Path(path), self._model.program, unit)

    def _task(self, task: object) -> int:
        return int(self._reduction.group[_position(self._reduction.original.tasks, task, "task")])


def _position(names: Sequence[str], name: object, kind: str) -> int:
    if str(name) not in names:
        raise InputError(f"the line has no {kind} {quoted(name)}")
    return names.index(str(name))


def _sum(literals: Iterable[int]) -> Expression:
    return Expression(tuple((Fraction(1), literal) for literal in literals))


def _job(reporter: Reporter, budget: Budget) -> LineJob:
    return LineJob(reporter.line, reporter.request, budget)


@checked_keywords
def build_model(
    line: Line | FlowShop,
    request: Request | None = None,
    *,
    formulation: str | None = None,
    **options: Unpack[PlanOptions],
) -> Model:
    """Build the model of a question about a serial line. The arguments are those of `solve`."""
    line, request = plan_request(line, request, options)
    reporter = Reporter(line, request, plan_question(line, request))
    if reporter.request.max_parallel:
        raise InputError("a Model has one worker at each station; give --max-parallel=1")
    chosen = make_parameters(
        Parameters, {"formulation": formulation or "auto"}, "model"
    ).formulation
    context = _job(reporter, Budget()).context
    # A user may ask for any station, even one beyond the number of tasks.
    context.stations = context.problem.most_stations
    model = build_line_model(context, chosen, context.ceiling)
    return Model(reporter, model)
