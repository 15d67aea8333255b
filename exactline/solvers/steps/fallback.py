"""What a run does while its kernels are compiled: searches that need none give it a first plan."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from exactline.problems.errors import InputError
from exactline.runtime import clock, kernel_cache
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.runtime.compilers import Compilers, is_done
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps, Subsolver, heed_stop, run_subsolvers

_HEAD_START = 1.2
"""The seconds that the fallback search runs before compiling starts. A tiny line is settled by then."""
MODEL_SECONDS = 3
"""The seconds for CP-SAT in a fallback search.

It slows down the compilers, and what it has not proven by then it seldom will.
"""
_POLL_SECONDS = 0.02
"""The seconds between two looks at whether the warm-up runs are done."""


class Fallback(NamedTuple):
    """A fallback search: `steps` that run in turn on a context of their own, for the run's problem."""

    context: Context[Any, Any]
    steps: Sequence[Steps]


def await_kernels(
    context: Context[Any, Any],
    warm_ups: Sequence[str],
    make_fallback: Callable[[Budget], Fallback | None],
    watch: Callable[[], None],
    needs_kernels: bool = False,
) -> None:
    """Return once the warm-up runs are done, or the run has been settled or stopped.

    Under a work limit there is no fallback search, so that the run is the same as with a full cache. A run
    that `needs_kernels` takes the fallback's plans but not its bounds, so it is never settled here.
    """

    def compile_on() -> bool:
        kernel_cache.announce()
        return compilers.poll()

    with Compilers(warm_ups) as compilers:
        try:
            budget = replace(context.budget, seconds=math.inf, threads=1)
            if (
                context.seconds_left
                and math.isinf(budget.work)
                and (fallback := make_fallback(budget))
            ):
                _run(fallback, context, compile_on, watch, needs_kernels)
            with clock.paused():
                while not context.stopped and compile_on():
                    heed_stop()
                    watch()
                    time.sleep(_POLL_SECONDS)
        except KeyboardInterrupt:
            context.interrupted = True
            context.stop()


def once_done(warm_ups: Sequence[str], search: Callable[[], Steps]) -> Steps:
    """Wait for the warm-up runs that compile a search's kernels, and then run it as part of the
    fallback.
    """
    while not all(map(is_done, warm_ups)):
        time.sleep(_POLL_SECONDS)
        yield 0
    yield from search()


def _run(
    fallback: Fallback,
    context: Context[Any, Any],
    compile_on: Callable[[], bool],
    watch: Callable[[], None],
    plans_only: bool,
) -> None:
    """Run the fallback search until the kernels are compiled, passing on what it finds to `context`.

    `compile_on` keeps the compilers going, and returns whether any is still at work.
    """
    own = fallback.context
    started = context.seconds
    if context.incumbent is not None:
        own.keep(context.incumbent, context.objective)
    own.raise_bound(context.bound)

    def in_turn() -> Steps:
        for steps in fallback.steps:
            with contextlib.suppress(InputError):  # The line is too large for a model.
                yield from steps

    def hand_over() -> None:
        with own.lock, credited_to("fallback search"):
            if own.incumbent is not None:
                context.keep(own.incumbent, own.objective)
            context.raise_bound(context.bound if plans_only else own.bound)
        watch()

    def watch_both() -> None:
        hand_over()
        if context.stopped or (own.seconds > _HEAD_START and not compile_on()):
            own.stop()

    run_subsolvers(own, [Subsolver(in_turn())], watch_both)
    hand_over()
    if own.interrupted:
        raise KeyboardInterrupt
    if not context.stopped:
        context.give_back(context.seconds - started)
