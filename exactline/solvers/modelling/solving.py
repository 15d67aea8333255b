"""Solving an extended model as it stands: no warm start, and no bound but the back end's own."""

from dataclasses import replace
from typing import Any

from exactline.models.program import Values
from exactline.problems.features import Features
from exactline.problems.line import Line
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.search_settings import SearchSettings
from exactline.problems.shop import FlowShop
from exactline.problems.times import Number, as_number
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Subsolver
from exactline.runtime.solver_settings import SolverSettings
from exactline.solvers.modelling.extension import Extended
from exactline.solvers.steps.job import Callback, Job
from exactline.solvers.steps.methods import Method, with_solver_settings


class _OwnObjectiveJob(Job[Any]):
    """A job with the plans of another, and the objective of an expression."""

    def __init__(self, model: Extended) -> None:
        self.model, self.inner = model, model.build.job
        self.problem_name = self.inner.problem_name
        self.context = Context[Any, int](
            self.inner.context.budget, model.count_objective_from_zero()
        )
        self.context.adopt(self.inner.context)

    @property
    def features(self) -> Features:
        return self.inner.features

    def as_asked(self) -> tuple[Line | FlowShop, Request]:
        return self.inner.as_asked()

    def named(self, incumbent: Any, /) -> Any:
        return self.inner.named(incumbent)

    def in_units(self, objective: int, /) -> Number:
        return as_number(self.model.scale.of(objective))

    def described(self, result: Result[Any], incumbent: Any, /) -> Result[Any]:
        result = self.inner.described(result, incumbent)
        return replace(
            result, own_objective="minimised" if self.model.scale.factor > 0 else "maximised"
        )


def solve_model(
    model: Extended, search: SearchSettings, on_progress: Callback | None
) -> tuple[Result[Any], Values | None]:
    """Give the result, and the back end's values for its plan."""
    subject, build = model.subject, model.build
    job = _OwnObjectiveJob(model) if model.has_own_objective else build.job
    context, kept = job.context, list[Values]()

    def accept(values: Values) -> bool:
        solution = build.formulation.decode(values)
        incumbent = solution and subject.measured(build, solution)
        if incumbent is None or (
            model.constraints and not model.satisfies(job.named(incumbent), values)
        ):
            return False
        before = context.objective
        if model.has_own_objective:
            context.keep(incumbent, round(model.total(model.program.objective, values)))
        else:
            subject.offer(build, incumbent)
        if context.objective < before:
            kept[:] = [values]
        return True

    if model.has_own_objective:
        steps = subject.search_on(context, build, accept, model.backend)
    else:
        steps = subject.search(build, accept, model.backend)
    method = Method(
        subject.method,
        lambda _: [Subsolver(steps)],
        is_pure=True,
        solver=SolverSettings(model.backend),
    )
    result = job.solve(with_solver_settings(method, search), None, on_progress, log=search.log)
    return result, kept[0] if kept else None
