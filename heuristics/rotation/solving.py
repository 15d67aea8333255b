"""Solving the rotation's models within a run: the full one, a part of it, and the pool's."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactline.models.backends.session import Backend, session_for, whole
from exactline.models.pool import PoolModel
from exactline.models.program import Program, StoppedError, Values
from exactline.models.rotation import RotationModel
from exactline.runtime.staffing import Rotating, Shift
from exactline.runtime.strands import Steps

_POOL_ENTRIES = 150_000
"""About how many pairs the plans of one pool model may have in all."""


def _solve_exactly(
    context: Rotating,
    model: RotationModel | PoolModel,
    accept: Callable[[Any], bool],
    backend: Backend,
    proves: bool,
    seconds: float,
    threads: int | None,
) -> Steps:
    """Solve, and solve again for as long as solutions that fail the exact check are cut off."""
    deadline = context.seconds + seconds
    while not context.stopped and context.seconds < deadline:
        failed: list[Any] = []

        def found(values: Values, failed: list[Any] = failed) -> None:
            if not accept(solution := model.decode(values)):
                failed.append(solution)

        def proved(bound: float) -> None:
            context.raise_bound(whole(bound, context.ceiling))

        session = session_for(
            context,
            found,
            proved if proves else None,
            seconds=deadline - context.seconds,
            threads=threads,
        )
        yield session.solve(model.program, backend).spent
        if not failed:
            return
        for solution in failed:
            model.cut_off(solution)


def solve_all_periods(
    context: Rotating, backend: Backend, seconds: float = math.inf, threads: int | None = None
) -> Steps:
    """Solve the full model, whose bounds hold for the whole problem."""
    try:
        model = RotationModel(context, backend)
    except StoppedError:
        return
    if context.best:
        model.suggest(context.best)

    def accept(plans: Any) -> bool:
        return context.offer([context.meet(plan) for plan in plans])

    yield from _solve_exactly(context, model, accept, backend, True, seconds, threads)


def solve_near(
    context: Rotating, backend: Backend, free: Sequence[int], reach: int | None, seconds: float
) -> Steps:
    """Re-solve some periods of the best rotation with their workers in place.

    A task may move by at most `reach` stations.
    """
    shifts = context.best or ()
    fixed, near = [s for t, s in enumerate(shifts) if t not in free], [shifts[t] for t in free]
    try:
        model = RotationModel(context, backend, fixed, near=near)
    except StoppedError:
        return
    for period, (stations, posts) in zip(model.periods, (s.crewing for s in near), strict=True):
        for task, worker in np.argwhere(
            abs(stations[:, None] - posts) > (reach or len(posts))
        ).tolist():
            model.program.clause([~period.sequence.does[task][worker]])
    model.suggest(near, ordered=True)

    def accept(plans: Any) -> bool:
        return context.offer([*fixed, *map(context.meet, plans)])

    yield from _solve_exactly(context, model, accept, backend, False, seconds, None)


def solve_next_period(
    context: Rotating, backend: Backend, shifts: list[Shift], period: int, seconds: float
) -> Steps:
    """Give one period the most pairs that those before it lack, within its share of the slack."""
    earlier, floor = shifts[:period], context.floor
    share = context.demand.allowance([shift.cycle_time for shift in earlier], floor.longest_cycle)
    try:
        model = RotationModel(context, backend, earlier, count=1, slowest=share)
    except StoppedError:
        return
    model.suggest([shifts[period]])

    def accept(plans: Any) -> bool:
        shift = context.meet(plans[0])
        if shift is None or shift.cycle_time > share:
            return False
        shifts[period] = shift
        context.offer(shifts)
        return True

    yield from _solve_exactly(context, model, accept, backend, False, seconds, None)


def solve_pool(
    context: Rotating,
    backend: Backend,
    seconds: float,
    threads: int | None = None,
    pool: Sequence[Shift] | None = None,
) -> Steps:
    """Pick from a given pool, with bounds that hold for it, or else from a sample of the run's own."""
    plans = list(pool or _sample(context))
    try:
        model = PoolModel(
            Program(lambda: context.stopped), plans, context.demand, context.floor.sizes
        )
    except StoppedError:
        return
    model.suggest(context.best or ())
    yield from _solve_exactly(
        context, model, context.offer, backend, pool is not None, seconds, threads
    )


def _sample(context: Rotating) -> list[Shift]:
    """Take the best rotation's plans, the fastest plans, and others at random, as many as is quick."""
    with context.lock:
        plans = sorted(context.pool.values(), key=lambda shift: float(shift.cycle_time))
    size = max(_POOL_ENTRIES // (len(context.floor.line.tasks) * context.floor.crew) // 4, 10)
    others = context.random(len(plans)).permutation(np.arange(size, len(plans)))[: 3 * size]
    return list(dict.fromkeys([*(context.best or ()), *plans[:size], *(plans[n] for n in others)]))
