"""A flow shop as the subject of a `Model`."""

import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.models.backends.session import Backend
from exactline.models.expressions import Symbol
from exactline.models.program import Scale
from exactline.problems.errors import InputError, quoted
from exactline.problems.question_words import shop_question
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Schedule
from exactline.runtime.budget import Budget
from exactline.runtime.parameters import make_parameters
from exactline.solvers.modelling.lines import tightening_remark
from exactline.solvers.modelling.subject import Build, ScaledTerms, Subject, require_name
from exactline.solvers.shop import model
from exactline.solvers.shop.job import ShopJob


class ShopSubject(Subject):
    """Here a job "does" a machine. A machine whose name is at several stages is "stage/machine"."""

    noun, symbols = "a flow shop", ("does", "end", "makespan")

    def __init__(self, shop: FlowShop, formulation: str, tighten: bool) -> None:
        self.shop, self.question = shop, shop_question(shop)
        # Only the precedence formulation serves both back ends, and files.
        chosen = "precedence" if formulation == "auto" else formulation
        self.parameters = make_parameters(model.Parameters, {"formulation": chosen}, "model")
        self.highest: int | None = None
        if tighten:
            job = ShopJob(shop, Budget())
            model.warm_start(job.context)
            self.highest = job.context.objective
            self.remarks = (tightening_remark(job.in_units(self.highest)),)
        self.machines = {f"{s.name}/{m.name}": (s.name, m) for s in shop.stages for m in s.machines}
        names = [machine.name for _, machine in self.machines.values()]
        self.machines |= {
            own[1].name: own for own in self.machines.values() if names.count(own[1].name) == 1
        }

    def require(self, symbol: Symbol) -> None:
        super().require(symbol)
        if symbol.kind != "makespan":
            require_name(self.shop.jobs, symbol.name, "job")
        if symbol.period is not None:
            raise InputError("this model is of a flow shop, and has no periods")
        if symbol.kind == "does" and symbol.other not in self.machines:
            example = quoted(next(iter(self.machines)))
            raise InputError(
                f"the model has no single machine {quoted(symbol.other)}; give it as in {example}"
            )
        if symbol.kind == "does" and self.parameters.formulation == "circuit":
            raise InputError(
                'the formulation "circuit" does not tell equal machines apart; use "precedence"'
            )

    def build(self, budget: Budget, backend: Backend, used: Sequence[Symbol]) -> Build:
        job = ShopJob(self.shop, budget)
        if self.highest is not None:
            job.context.ceiling = self.highest
            job.context.objective = self.highest + 1
        formulation = model.build(job.context, replace(self.parameters, backend=backend))
        if any(symbol.kind == "end" for symbol in used):
            formulation.keeps_times = True
            formulation.program.relaxed.clear()
        return Build(job, formulation, Scale(self.shop.tick))

    def terms(self, build: Build, symbol: Symbol) -> ScaledTerms:
        formulation = build.formulation
        if symbol.kind == "makespan":
            return [(self.shop.tick, formulation.makespan)]
        job = self.shop.jobs.index(symbol.name)
        if symbol.kind == "end":
            return [(self.shop.tick, formulation.last_end(job))]
        stage, machine = self.machines[str(symbol.other)]
        literal = formulation.on.get((job, formulation.machine_number(stage, machine.name)))
        return [] if literal is None else [(Fraction(1), literal)]

    def value(self, plan: Schedule, symbol: Symbol) -> Fraction:
        own = [op for op in plan.operations if symbol.kind == "makespan" or op.job == symbol.name]
        if symbol.kind != "does":
            return Fraction(str(max((op.end for op in own), default=0)))
        stage, machine = self.machines[str(symbol.other)]
        return Fraction(any((op.stage, op.machine) == (stage, machine.name) for op in own))

    def measured(self, build: Build, solution: Any) -> Any:
        return solution

    def offer(self, build: Build, incumbent: Any) -> None:
        assert isinstance(build.job, ShopJob)
        build.job.context.offer(incumbent)

    def answered(self, result: Result[Any], question: str, started: float) -> Result[Any]:
        return replace(result, question=question, wall_seconds=time.perf_counter() - started)
