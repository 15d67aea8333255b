"""The best set of trainings together, from an integer model.

The model is first solved for any number of laps, which is far easier. That gives a bound, and sets
that are then tried on the line as it is laid out. The full model has the rest of the time.
"""

import contextlib
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from exactline.models.backends.session import session_for, whole
from exactline.models.laps.model import LapModel
from exactline.models.laps.trainings import Capacity, TrainingModel
from exactline.models.program import Program, StoppedError, Values
from exactline.problems.advice import Case, TrainingPlan
from exactline.problems.checker import check_plan, with_loads
from exactline.problems.errors import InputError
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan
from exactline.problems.request import Request, with_default_limits
from exactline.problems.result import Status
from exactline.problems.times import as_number
from exactline.problems.units import parse_duration
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import run_alone
from exactline.solvers.balancing import job_for, parts_of
from exactline.solvers.commands.training import Trainer, Training
from exactline.solvers.laps.job import LapJob

_TRIED_SETS = 3
"""The number of the relaxation's best sets that are tried on the line itself."""


class _Trained(NamedTuple):
    trainings: list[Training]
    plan: Plan


class _Search:
    """Its context's incumbent is a `_Trained`, and its objective the cycle time in ticks of a part."""

    def __init__(self, trainer: Trainer, layout: Request, count: int, budget: Budget) -> None:
        self.trainer, self.layout, self.count = trainer, layout, count
        line = trainer.line
        self.present = [w for w, name in enumerate(line.workers) if name not in line.rules.absent]
        self.candidates = [own for worker in self.present for own in trainer.trainings_of(worker)]
        self.all_trained = trainer.after(self.candidates)
        # The limit on a model's load depends on the trainings, so `TrainingModel` adds it.
        rules = replace(line.rules, max_model_load=None)
        self.job = LapJob(changed(self.all_trained, rules=rules), layout, budget)
        self.tick = self.job.context.line.tick
        slowest = line.ticks.clip(min=self.all_trained.ticks).max(axis=1).clip(min=0)
        self.context = Context[_Trained, int](budget, int(slowest.sum()) * (layout.share or 1))

    def offer(self, trainings: list[Training], plan: Plan | None) -> None:
        """Check a plan on the line after those of the trainings that it uses."""
        if plan is None:
            return
        used = [own for own in trainings if self.trainer.is_used(own, plan)]
        line = self.trainer.after(used)
        plan = plan.without_loads()
        if check_plan(line, plan, with_default_limits(self.layout)):
            plan = with_loads(line, plan)
            ticks = round(Fraction(plan.cycle_time or 0) / self.tick)
            self.context.keep(_Trained(used, plan), ticks)

    def _capacities(self) -> list[Capacity]:
        today, trained, present = self.trainer.line, self.all_trained, self.present
        found = [Capacity(today.ticks[:, present], trained.ticks[:, present], None)]
        most = parse_duration("max-model-load", today.rules.max_model_load, today.unit)
        if most is not None and today.mix and trained.mix:
            cap = (self.layout.share or 1) * most // today.mix.tick
            tables = zip(today.mix.ticks, trained.mix.ticks, strict=True)
            found += [Capacity(old[:, present], new[:, present], cap) for old, new in tables]
        return found

    def solve_model(self, share: float, **changes: Any) -> list[list[Training]]:
        """Solve the model, perhaps relaxed, and give the sets of its solutions with the best last."""
        context, sets = self.context, list[list[Training]]()
        job = self.job.varied(context.budget, **changes)
        job.context.longest_cycle = context.ceiling
        highest = context.objective - 1

        def solve() -> None:
            program = Program(lambda: context.stopped)
            trainings = [(self.present.index(own.worker), own.tasks) for own in self.candidates]
            plans = LapModel(job.context, program, (context.bound, highest))
            model = TrainingModel(plans, trainings, self.count, self._capacities())
            program.lp_level = 1

            def found(values: Values) -> None:
                sets.append([self.candidates[number] for number in model.trainings(values)])
                if self.job.context.problem.allow(assignment := plans.decode(values)):
                    self.offer(sets[-1], self.job.named(assignment))

            def proved(bound: float) -> None:
                context.raise_bound(whole(bound, highest))

            seconds = share * context.seconds_left
            session_for(context, found, proved, seconds=seconds).solve(program, "cpsat")

        # A line that is too large for a model keeps the plan and the bound that it has.
        with contextlib.suppress(StoppedError, InputError):
            run_alone(context, solve)
        return sets

    def solve_with(self, trainings: list[Training], share: float) -> None:
        context = self.context
        if context.stopped:
            return
        line: Line = self.trainer.after(trainings)
        job = job_for(
            line, self.layout, replace(context.budget, seconds=share * context.seconds_left)
        )
        self.offer(trainings, job.solve(parts_of(job).methods.choose("auto")).plan)
        if job.context.interrupted:
            context.interrupted = True
            context.stop()


def best_set(
    trainer: Trainer, layout: Request, count: int, today: Plan | None, budget: Budget
) -> tuple[TrainingPlan, bool]:
    """Find the `count` trainings that shorten the cycle most, and say whether the user interrupted."""
    search = _Search(trainer, layout, count, budget)
    context = search.context
    search.offer([], today)
    search.job.quick_bounds()
    relaxed = search.job.context
    context.raise_bound(relaxed.bound if relaxed.bound <= relaxed.ceiling else context.ceiling + 1)
    sets = search.solve_model(0.3, laps=len(trainer.line.tasks), u_line=False)
    distinct = list(dict.fromkeys(map(tuple, reversed(sets))))
    for trainings in distinct[:_TRIED_SETS]:
        search.solve_with(list(trainings), 0.15)
    search.solve_model(0.85)
    if context.incumbent:
        search.solve_with(context.incumbent.trainings, 1)
    return _described(search), context.interrupted


def _described(search: _Search) -> TrainingPlan:
    context, trainer = search.context, search.trainer
    is_proven = context.settled and not context.budget.fault
    bound = as_number(0 if context.budget.fault else context.bound * search.tick)
    if context.incumbent is None:
        status: Status = "infeasible" if is_proven else "unknown"
        return TrainingPlan((), None, None if is_proven else bound, status, None)
    trainings, plan = context.incumbent
    cases = (
        trainer.described(own, Case(trainer.line.workers[own.worker], plan.cycle_time, is_proven))
        for own in trainings
    )
    return TrainingPlan(
        tuple(cases), plan.cycle_time, bound, "optimal" if is_proven else "feasible", plan
    )
