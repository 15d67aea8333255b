"""A single plan as the subject of a `Model`: on a serial line, or with crews."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from exactline.models.backends.session import Backend
from exactline.models.crews.shares import CrewModel, TaktModel
from exactline.models.expressions import Symbol
from exactline.models.program import Program, Scale, Values
from exactline.problems.errors import InputError
from exactline.problems.features import first_unsupported
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.question_words import plan_question
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.runtime.budget import Budget
from exactline.runtime.parameters import make_parameters
from exactline.runtime.scheduler import Steps
from exactline.solvers.balancing import job_for, parts_of
from exactline.solvers.crews import model as crew_model
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import model as line_model
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.reduction import Reduction
from exactline.solvers.modelling.subject import Build, ScaledTerms, Subject, require_name
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.takt.job import TaktJob

QUICK = Budget(seconds=10, work=50e6)
"""What `tighten` may spend on finding a plan. It is a work limit, so that the file is the same each time."""


def tightening_remark(objective: object) -> str:
    return (
        f"Tightened: a plan with the objective {objective} is known, and worse plans are left out. "
        "With further constraints or another objective, this model may give a wrong answer."
    )


class LineSubject(Subject):
    """What all subjects on a line share: its names, and its results' further figures."""

    def __init__(self, line: Line, request: Request, workers: Sequence[str]) -> None:
        self.line, self.request, self.workers = line, request, workers

    def require(self, symbol: Symbol) -> None:
        super().require(symbol)
        if symbol.kind in ("does", "at"):
            require_name(self.line.tasks, symbol.name, "task")
        if symbol.kind == "does" and not self.workers:
            raise InputError(
                "identical workers have no names; at(task, station) says where a task is"
            )
        if symbol.kind == "does":
            require_name(self.workers, symbol.other, "worker")
        if symbol.period is not None and self.request.periods is None:
            raise InputError("this model is of a single plan, and has no periods")

    def answered(self, result: Result[Any], question: str, started: float) -> Result[Any]:
        return Reporter(self.line, self.request, question, started).answered(result)

    def value(self, plan: Plan, symbol: Symbol) -> Fraction:
        if symbol.kind == "cycle time":
            return Fraction(str(plan.cycle_time))
        return Fraction(
            any(
                symbol.other == number if symbol.kind == "at" else symbol.other in station.workers
                for number, station in enumerate(plan.stations, 1)
                if symbol.name in station.tasks
            )
        )


def pair_of(reduction: Reduction, symbol: Symbol) -> tuple[int, int] | None:
    """Give a symbol's task and worker in the reduced line, or None if the worker is absent."""
    if (
        symbol.other not in reduction.line.workers
        or symbol.other in reduction.original.rules.absent
    ):
        return None
    return task_of(reduction, symbol), reduction.line.workers.index(str(symbol.other))


def task_of(reduction: Reduction, symbol: Symbol) -> int:
    return int(reduction.group[reduction.original.tasks.index(symbol.name)])


def _known_plan(line: Line, request: Request) -> Result[Plan] | None:
    job = job_for(line, request, QUICK)
    result = job.solve(parts_of(job).methods.choose("auto", features=job.features))
    return result if result.plan else None


class SerialSubject(LineSubject):
    noun, symbols = "a line", ("does", "at", "cycle time")

    def __init__(self, line: Line, request: Request, formulation: str, tighten: bool) -> None:
        super().__init__(line, request, line.workers)
        self.question = plan_question(line, request)
        self.formulation = make_parameters(
            line_model.Parameters, {"formulation": formulation}, "model"
        ).formulation
        self.known = _known_plan(line, request) if tighten else None
        self.remarks = (tightening_remark(self.known.objective),) if self.known else ()

    def require(self, symbol: Symbol) -> None:
        super().require(symbol)
        if (
            symbol.kind == "at"
            and self.formulation in ("auto", "order")
            and not (self.line.identical or self.request.has_laps_or_shares)
        ):
            raise InputError(
                'only the formulations "station" and "moreira" know the stations by number'
            )

    def build(self, budget: Budget, backend: Backend, used: Sequence[Symbol]) -> Build:
        job = cast(LineJob, job_for(self.line, self.request, budget))
        if any(symbol.kind == "at" for symbol in used):
            # An empty station must then stay in the plan, or the numbers would shift.
            job = job.varied(budget, keep_gaps=True)
            job.reduction = replace(job.reduction, problem=job.context.problem)
        context, unit = job.context, job.context.problem.unit
        # A constraint may ask for any station, even one beyond the number of tasks.
        context.stations = context.problem.most_stations
        highest = (
            round(Fraction(str(self.known.objective)) / unit) if self.known else context.ceiling
        )
        return Build(job, job.build_model(self.formulation, highest), Scale(unit))

    def terms(self, build: Build, symbol: Symbol) -> ScaledTerms:
        job = cast(LineJob, build.job)
        if symbol.kind == "cycle time":
            return [(job.context.line.tick, build.formulation.cycle_time)]
        if symbol.kind == "at":
            return [
                (
                    Fraction(1),
                    build.formulation.placed(task_of(job.reduction, symbol), int(symbol.other) - 1),
                )
            ]
        pair = pair_of(job.reduction, symbol)
        return [(Fraction(1), build.formulation.does(*pair))] if pair else []

    def measured(self, build: Build, solution: Any) -> Any:
        job = cast(LineJob, build.job)
        scratch = job.varied(job.context.budget).context
        scratch.offer(solution)
        return scratch.incumbent

    def offer(self, build: Build, incumbent: Any) -> None:
        job = cast(LineJob, build.job)
        job.context.offer(incumbent)


class CrewSubject(LineSubject):
    """The least cycle time with crews, or the fewest workers for a takt."""

    noun, symbols = "a line with crews", ("does", "cycle time")

    def __init__(self, job: CrewJob | TaktJob, formulation: str, tighten: bool) -> None:
        line, request = job.as_asked()
        super().__init__(line, request, _crews_of(job).line.workers)
        make_parameters(crew_model.Parameters, {"formulation": formulation}, "model")
        if feature := first_unsupported(job.features, crew_model.SUPPORTS):
            raise InputError(f"a model with crews cannot honour {feature.value}")
        self.question = plan_question(line, request)
        self.known = _known_plan(line, request) if tighten else None
        self.remarks = (tightening_remark(self.known.objective),) if self.known else ()

    def build(self, budget: Budget, backend: Backend, used: Sequence[Symbol]) -> Build:
        job = job_for(self.line, self.request, budget)
        program, known = Program(lambda: job.context.stopped), self.known and self.known.objective
        if isinstance(job, TaktJob):
            takt = TaktModel(program, job.context.crew_line, backend, job.context.takt)
            if isinstance(known, int):
                program.row("tightened", program.objective, high=known)
            return Build(job, takt, Scale(Fraction(1)))
        assert isinstance(job, CrewJob)
        highest = job.context.ceiling
        if self.known and self.known.plan:
            highest = job.assignment_of(self.known.plan, "known").cycle_time
        model = CrewModel(program, job.crew_line, backend, (Fraction(0), highest))
        return Build(job, model, Scale(self.line.tick / model.period.grain))

    def terms(self, build: Build, symbol: Symbol) -> ScaledTerms:
        period = build.formulation.period
        if symbol.kind == "cycle time":
            return [(self.line.tick / period.grain, period.cycle_time)]
        pair = pair_of(_crews_of(build.job).reduction, symbol)
        return [(Fraction(1), period.does(*pair))] if pair else []

    def require(self, symbol: Symbol) -> None:
        if (
            symbol.kind == "does"
            and self.line.identical
            and self.request.takt(self.line.unit) is not None
        ):
            raise InputError("identical workers who are hired for a takt have no names")
        super().require(symbol)

    def measured(self, build: Build, solution: Any) -> Any:
        timed = _crews_of(build.job).crew_line.timed(solution)
        is_too_slow = (
            isinstance(build.job, TaktJob) and timed and timed.cycle_time > build.job.context.takt
        )
        return None if is_too_slow else timed

    def offer(self, build: Build, incumbent: Any) -> None:
        assert isinstance(build.job, CrewJob | TaktJob)
        build.job.context.offer(incumbent.assignment)

    def search(self, build: Build, accept: Callable[[Values], bool], backend: Backend) -> Steps:
        if not isinstance(build.job, CrewJob):
            return super().search(build, accept, backend)
        context = build.job.context
        return crew_model.descend(
            context, build.formulation, accept, backend, context.budget.threads
        )


def _crews_of(job: object) -> CrewJob:
    crews = job.crews if isinstance(job, TaktJob) else job
    assert isinstance(crews, CrewJob)
    return crews


def plan_subject(line: Line, request: Request, formulation: str, tighten: bool) -> Subject:
    job = job_for(line, request, Budget())
    if isinstance(job, LineJob):
        return SerialSubject(line, request, formulation, tighten)
    return CrewSubject(job, formulation, tighten)
