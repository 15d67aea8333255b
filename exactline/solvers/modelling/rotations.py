"""A rotation as the subject of a `Model`: over all plans, or over a given pool."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.contexts.crews import TimedAssignment
from exactline.models.backends.session import Backend
from exactline.models.expressions import Symbol
from exactline.models.program import Program, Scale
from exactline.models.rotation.pool import PoolModel
from exactline.problems.errors import InputError, counted
from exactline.problems.line import Line
from exactline.problems.plan import Rotation
from exactline.problems.question_words import rotation_question
from exactline.problems.request import Request
from exactline.problems.times import as_number
from exactline.runtime.budget import Budget
from exactline.runtime.parameters import make_parameters
from exactline.solvers.modelling.lines import QUICK, LineSubject, pair_of
from exactline.solvers.modelling.subject import Build, ScaledTerms
from exactline.solvers.rotation import model
from exactline.solvers.rotation.given_pool import GivenPool
from exactline.solvers.rotation.job import RotationJob, rotation_job


class _Periods(LineSubject):
    """The symbols of any rotation. Without a period, "does" means in any, and the cycle time is the mean."""

    noun, symbols = "a rotation", ("does", "cycle time", "variety")

    def require(self, symbol: Symbol) -> None:
        super().require(symbol)
        periods = self.request.periods or 1
        if symbol.period is not None and not 1 <= symbol.period <= periods:
            raise InputError(
                f"there is no period {symbol.period}; the rotation has {counted(periods, 'period')}, from 1"
            )

    def terms(self, build: Build, symbol: Symbol) -> ScaledTerms:
        job, formulation = _job_of(build), build.formulation
        periods = range(job.periods) if symbol.period is None else [symbol.period - 1]
        if symbol.kind == "cycle time":
            share = self.line.tick / len(periods)
            return [
                (share * own, variable)
                for t in periods
                for own, variable in formulation.cycle_time(t)
            ]

        def ever(task: int, worker: int) -> int:
            chances = [literal for t in periods for literal in formulation.doing(task, worker, t)]
            program: Program = formulation.program
            return program.disjunction("does", chances)

        if symbol.kind == "does":
            pair = pair_of(job.crews.reduction, symbol)
            return [(Fraction(1), ever(*pair))] if pair else []
        sizes, workers = (
            job.crews.crew_line.sizes.tolist(),
            range(len(job.crews.crew_line.line.workers)),
        )
        return [
            (Fraction(sizes[t]), ever(t, w))
            for t, w in itertools.product(range(len(sizes)), workers)
        ]

    def value(self, plan: Any, symbol: Symbol) -> Fraction:
        rotation: Rotation = plan
        if symbol.kind == "variety":
            return Fraction(sum(map(len, rotation.coverage().values())))
        plans = rotation.periods if symbol.period is None else [rotation.periods[symbol.period - 1]]
        values = [LineSubject.value(self, own, symbol) for own in plans]
        return sum(values) / Fraction(len(values)) if symbol.kind == "cycle time" else max(values)

    def measured(self, build: Build, solution: Any) -> Any:
        context = _job_of(build).context
        plans = [
            own if isinstance(own, TimedAssignment) else context.crew_line.timed(own)
            for own in solution
        ]
        valid = tuple(filter(None, plans))
        is_valid = len(valid) == len(plans) and context.demand.met(
            [own.cycle_time for own in valid]
        )
        return valid if is_valid and context.spares(valid) else None

    def offer(self, build: Build, incumbent: Any) -> None:
        _job_of(build).context.offer(incumbent)


def _job_of(build: Build) -> RotationJob:
    assert isinstance(build.job, RotationJob)
    return build.job


def _variety_scale(job: RotationJob) -> Scale:
    """The programs minimise the pairs that are left undone, and the user maximises the others."""
    return Scale(Fraction(-1), Fraction(job.context.ceiling))


class RotationSubject(_Periods):
    def __init__(self, line: Line, request: Request, formulation: str, tighten: bool) -> None:
        job = rotation_job(line, request, QUICK)
        self.formulation = make_parameters(
            model.Parameters, {"formulation": formulation}, "model"
        ).formulation
        self.fastest = Fraction(0)
        """A proven lower bound on any period's cycle time, in ticks."""
        if request.slack is not None and not tighten:
            raise InputError(
                "the model of a rotation needs the output to keep, since a slack rests on a plan that a "
                "search has found; give --mean-cycle-time, --mean-rate or --demand, or --tighten"
            )
        if tighten:
            request = self._tightened(job, request)
        super().__init__(line, request, job.crews.line.workers)
        self.question = rotation_question(line, request)

    def _tightened(self, job: RotationJob, request: Request) -> Request:
        job.find_fastest([])
        found, tick = job.crews.context, job.crews.line.tick
        if found.incumbent is None:
            raise InputError("no plan was found to tighten the model with; leave out --tighten")
        self.fastest, best = found.bound, as_number(found.objective * tick)
        least = as_number(found.bound * tick)
        remark = f"Tightened: the best cycle time found is {best}, and none is below {least}."
        if request.slack is None:
            self.remarks = (remark,)
            return request
        self.remarks = (remark, f"The mean cycle time is {request.slack} times that plan's.")
        return replace(request, slack=None, mean_cycle_time=job.demand().even * tick)

    def build(self, budget: Budget, backend: Backend, used: Sequence[Symbol]) -> Build:
        job = rotation_job(self.line, self.request, budget)
        job.crews.context.raise_bound(self.fastest)
        context = job.begin(job.demand(), 1)
        # Sorting the periods would contradict a constraint on one of them, here or in an exported file.
        return Build(
            job,
            model.build(context, backend, self.formulation, sorts_periods=False),
            _variety_scale(job),
        )


class PoolSubject(_Periods):
    noun, method = "a pool", "pool"

    def __init__(self, pool: GivenPool) -> None:
        super().__init__(pool.line, pool.request, pool.job(Budget())[0].crews.line.workers)
        self.pool, self.question = pool, pool.question
        self.remarks = tuple(
            f"plan_{n}: from {member.source}." for n, member in enumerate(pool.members, 1)
        )

    def build(self, budget: Budget, backend: Backend, used: Sequence[Symbol]) -> Build:
        job, plans = self.pool.job(budget)
        self.pool.begin(job, plans)
        context = job.context
        formulation = PoolModel(
            Program(lambda: context.stopped), plans, context.demand, context.crew_line.sizes
        )
        return Build(job, formulation, _variety_scale(job))
