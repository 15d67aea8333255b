"""A built model in the user's hands: to extend, to solve and to export."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Unpack

from exactline.bounds.framing import build
from exactline.models.backends.session import Backend
from exactline.models.balance import BalanceModel
from exactline.models.expressions import Constraint, Expression
from exactline.models.program import Program
from exactline.models.station import StationModel
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line, with_rules
from exactline.problems.plan import Plan
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.result import Result
from exactline.problems.rules import RuleOptions
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import Budget, make_budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.strands import Steps, Strand
from exactline.search.beam import first_plan
from exactline.solvers import modelling
from exactline.solvers.job import Job
from exactline.solvers.outcome import Callback, watcher


class Model:
    """The integer model of a line. Make one with `build_model`.

    It assumes nothing about the optimum, so it stays right whatever constraints are added.
    """

    def __init__(self, make_job: Callable[[Budget], Job], model: BalanceModel) -> None:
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
        chosen: Backend = make_parameters(
            modelling.Parameters, {"backend": backend}, "model"
        ).backend
        job = self._make_job(make_budget(time_limit, threads, seed))
        rules = replace(job.reduction.constraints, keep_gaps=self._numbered)
        job.reduction = replace(job.reduction, constraints=rules)
        self._model.program.stopped = lambda: job.context.stopped

        def steps() -> Steps:
            yield modelling.run_model(job.context, self._model, chosen, job.context.budget.threads)

        job.run(
            lambda _: [Strand(steps())],
            watcher(job.context, lambda: job.result("model"), on_progress),
        )
        self._model.program.stopped = bool
        return job.result("model")

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .mps or .lp. Its objective is in the line's own unit."""
        counts_stations = self._model.frame.question.kind == "1"
        _write(Path(path), self._model.program, 1 if counts_stations else self._reduction.line.tick)

    def _task(self, task: object) -> int:
        return int(self._reduction.group[_position(self._reduction.original.tasks, task, "task")])


def _position(names: Sequence[str], name: object, kind: str) -> int:
    if str(name) not in names:
        raise InputError(f"the line has no {kind} {quoted(name)}")
    return names.index(str(name))


def _sum(literals: Iterable[int]) -> Expression:
    return Expression(tuple((Fraction(1), literal) for literal in literals))


def _write(path: Path, program: Program, unit: Fraction | int) -> None:
    from exactline.formats.saving import require_writable, save
    from exactline.models.backends.highs import format_model

    require_writable(path, (".mps", ".lp"))
    save(path, format_model(program, path.suffix.lower(), float(unit)))


def build_model(
    line: Line,
    *,
    formulation: str | None = None,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    **rules: Unpack[RuleOptions],
) -> Model:
    """Build the model of a question about a line. The arguments are those of `solve`."""
    return _built(with_rules(line, **rules), formulation, stations, cycle_time, narrowed=False)


def _built(
    line: Line, formulation: str | None, stations: Stations, cycle_time: CycleTime, narrowed: bool
) -> Model:
    question = ask(line, stations, cycle_time)
    given = {"formulation": formulation or "auto"}
    chosen = make_parameters(modelling.Parameters, given, "model").formulation
    job = Job(line, question, Budget())
    if narrowed:
        for _ in first_plan(job.context):
            pass
    highest, fresh = min(job.context.objective, job.context.ceiling), Job(line, question, Budget())
    # A user may ask for any station, even one beyond the number of tasks.
    fresh.context.stations = question.most_stations
    return Model(lambda budget: Job(line, question, budget), build(fresh.context, chosen, highest))


def export(
    problem: Line | FlowShop,
    path: Path,
    *,
    formulation: str | None,
    stations: Stations,
    cycle_time: CycleTime,
    max_parallel: int,
    **rules: Any,
) -> None:
    """Write the model of any problem, narrowed by a quick first plan."""
    if isinstance(problem, FlowShop):
        from exactline.solvers.shop_modelling import exported_program

        if stations or cycle_time or max_parallel != 1 or any(rules.values()):
            raise InputError(
                "the question and the floor rules are for lines, and this is a flow shop"
            )
        _write(path, exported_program(problem, formulation), problem.tick)
    elif max_parallel != 1:
        from exactline.solvers.parallel import CrewJob, exported_parallel_program

        line = with_rules(problem, **rules)
        if formulation not in (None, "auto", "order"):
            raise InputError("with --max-parallel the only formulation is order")
        job = CrewJob(line, ask(line, stations, cycle_time), max_parallel, Budget())
        _write(path, exported_parallel_program(job), line.tick)
    else:
        _built(
            with_rules(problem, **rules), formulation, stations, cycle_time, narrowed=True
        ).export(path)
