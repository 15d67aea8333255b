"""A built model in the user's hands: to extend, to solve and to export."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Unpack

from exactline.models.backends.session import Backend
from exactline.models.expressions import Constraint, Expression
from exactline.models.line.base import LineModel
from exactline.models.line.build import build_line_model
from exactline.models.line.station import StationModel
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line, with_rules
from exactline.problems.plan import Plan
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.strands import Steps, Strand
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.model import Parameters, run_model
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.methods import Method
from exactline.solvers.steps.model_file import save_model


class Model:
    """The integer model of a line. Make one with `build_model`.

    It assumes nothing about the optimum, so it stays right whatever constraints are added.
    """

    def __init__(self, make_job: Callable[[Budget], LineJob], model: LineModel) -> None:
        self._make_job, self._model = make_job, model
        self._reduction = make_job(Budget()).reduction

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
        job = self._make_job(make_budget(time_limit, threads, seed))
        rules = replace(job.reduction.constraints, keep_gaps=self._numbered)
        job.reduction = replace(job.reduction, constraints=rules)
        self._model.program.stopped = lambda: job.context.stopped

        def steps() -> Steps:
            yield run_model(job.context, self._model, chosen, job.context.budget.threads)

        # The conflict finder knows nothing of the constraints that were added.
        method = Method("model", lambda _: [Strand(steps())])
        result = job.solve(method._replace(works_alone=True), None, on_progress, explain=False)
        self._model.program.stopped = bool
        return result

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .mps or .lp. Its objective is in the line's own unit."""
        unit = self._model.scope.question.unit(self._reduction.line.tick)
        save_model(Path(path), self._model.program, unit)

    def _task(self, task: object) -> int:
        return int(self._reduction.group[_position(self._reduction.original.tasks, task, "task")])


def _position(names: Sequence[str], name: object, kind: str) -> int:
    if str(name) not in names:
        raise InputError(f"the line has no {kind} {quoted(name)}")
    return names.index(str(name))


def _sum(literals: Iterable[int]) -> Expression:
    return Expression(tuple((Fraction(1), literal) for literal in literals))


def build_model(
    line: Line,
    *,
    formulation: str | None = None,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    **rules: Unpack[RuleOptions],
) -> Model:
    """Build the model of a question about a line. The arguments are those of `solve`."""
    line = with_rules(line, **rules)
    question = ask(line, stations, cycle_time)
    chosen = make_parameters(
        Parameters, {"formulation": formulation or "auto"}, "model"
    ).formulation
    context = LineJob(line, question, Budget()).context
    # A user may ask for any station, even one beyond the number of tasks.
    context.stations = question.most_stations
    model = build_line_model(context, chosen, context.ceiling)
    return Model(lambda budget: LineJob(line, question, budget), model)
