"""`rotate --method model`, the full model of all periods, and the smaller models that others use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.models.backends.session import Backend
from exactline.models.program import Program, StoppedError
from exactline.models.rotation.araujo import AraujoRotation
from exactline.models.rotation.moreira import MoreiraRotation
from exactline.models.rotation.periods import RotationModel
from exactline.models.rotation.pool import PoolModel
from exactline.models.rotation.published import PublishedRotation
from exactline.problems import features
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.steps.exactly import solve_exactly

_POOL_ENTRIES = 150_000
"""About how many pairs the plans of one pool model may have in all."""


Formulation = Literal["auto", "order", "station", "moreira", "araujo"]

SUPPORTS = features.ROTATION | {features.Feature.MEAN_STRAIN}


@dataclass(frozen=True)
class BackendParameters:
    backend: Backend = parameter("cpsat", "The solver.")


@dataclass(frozen=True)
class Parameters(BackendParameters):
    formulation: Formulation = parameter(
        "auto",
        "Our order model, or a published one. station is araujo for a mean rate, and else moreira.",
    )


def subsolvers(context: RotationContext, parameters: Parameters) -> list[Subsolver]:
    return [
        Subsolver(
            solve_all_periods(context, parameters.backend, formulation=parameters.formulation)
        )
    ]


def build(
    context: RotationContext, backend: Backend, formulation: Formulation, sorts_periods: bool = True
) -> RotationModel | PublishedRotation:
    if formulation == "station":
        formulation = (
            "araujo" if context.demand.by_rate or context.crew_line.crew > 1 else "moreira"
        )
    if formulation == "moreira":
        return MoreiraRotation(context)
    if formulation == "araujo":
        return AraujoRotation(context, backend)
    return RotationModel(context, backend, sorts_periods=sorts_periods)


def solve_all_periods(
    context: RotationContext,
    backend: Backend,
    seconds: float = math.inf,
    threads: int | None = None,
    formulation: Formulation = "auto",
) -> Steps:
    """Solve the full model, whose bounds hold for the whole problem."""
    try:
        model = build(context, backend, formulation)
    except StoppedError:
        return
    if context.incumbent:
        model.suggest(context.incumbent)

    def accept(plans: Any) -> bool:
        return context.offer([context.meet(plan) for plan in plans])

    yield from solve_exactly(context, model, accept, backend, True, seconds, threads)


def solve_near(
    context: RotationContext,
    backend: Backend,
    free: Sequence[int],
    reach: int | None,
    seconds: float,
) -> Steps:
    """Re-solve some periods of the best rotation with their workers in place.

    A task may move by at most `reach` stations.
    """
    chosen = context.incumbent or ()
    fixed, near = [s for t, s in enumerate(chosen) if t not in free], [chosen[t] for t in free]
    try:
        model = RotationModel(context, backend, fixed, near=near)
    except StoppedError:
        return
    for period, (stations, posts) in zip(model.periods, (s.assignment for s in near), strict=True):
        for task, worker in np.argwhere(
            abs(stations[:, None] - posts) > (reach or len(posts))
        ).tolist():
            model.program.clause("too_far", [~period.sequence.does[task][worker]])
    model.suggest(near, ordered=True)

    def accept(plans: Any) -> bool:
        return context.offer([*fixed, *map(context.meet, plans)])

    yield from solve_exactly(context, model, accept, backend, False, seconds, None)


def solve_next_period(
    context: RotationContext,
    backend: Backend,
    chosen: list[TimedAssignment],
    period: int,
    seconds: float,
) -> Steps:
    """Give one period the most pairs that those before it lack, within its share of the slack."""
    earlier, crew_line = chosen[:period], context.crew_line
    share = context.demand.allowance(
        [timed.cycle_time for timed in earlier], crew_line.longest_cycle
    )
    try:
        model = RotationModel(context, backend, earlier, count=1, slowest=share)
    except StoppedError:
        return
    model.suggest([chosen[period]])

    def accept(plans: Any) -> bool:
        timed = context.meet(plans[0])
        if timed is None or timed.cycle_time > share:
            return False
        chosen[period] = timed
        context.offer(chosen)
        return True

    yield from solve_exactly(context, model, accept, backend, False, seconds, None)


def solve_pool(
    context: RotationContext,
    backend: Backend,
    seconds: float,
    threads: int | None = None,
    pool: Sequence[TimedAssignment] | None = None,
) -> Steps:
    """Pick from a given pool, with bounds that hold for it, or else from a sample of the run's own."""
    plans = list(pool or _sample(context))
    try:
        model = PoolModel(
            Program(lambda: context.stopped), plans, context.demand, context.crew_line.sizes
        )
    except StoppedError:
        return
    model.suggest(context.incumbent or ())
    yield from solve_exactly(
        context, model, context.offer, backend, pool is not None, seconds, threads
    )


def _sample(context: RotationContext) -> list[TimedAssignment]:
    """Take the best rotation's plans, the fastest plans, and others at random, as many as is quick."""
    with context.lock:
        plans = sorted(context.pool.values(), key=lambda timed: float(timed.cycle_time))
    size = max(
        _POOL_ENTRIES // (len(context.crew_line.line.tasks) * context.crew_line.crew) // 4, 10
    )
    others = context.random(len(plans)).permutation(np.arange(size, len(plans)))[: 3 * size]
    return list(
        dict.fromkeys([*(context.incumbent or ()), *plans[:size], *(plans[n] for n in others)])
    )
