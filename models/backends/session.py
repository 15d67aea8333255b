"""Solving a program within a run: limits in, solutions and bounds out, and a prompt stop."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from exactline.models.program import Program, StoppedError, Values
from exactline.runtime import clock, threads
from exactline.runtime.attribution import credited_to, running
from exactline.runtime.context import Context

Backend = Literal["cpsat", "highs"]

_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.3

WORK_PER_SECOND = 200_000_000
"""What a second inside a solver counts as, beside the search's steps."""


@dataclass
class Session:
    """One solve. A back end reads the limits, and calls `found` and `proved` as it goes."""

    seconds: float
    threads: int
    seed: int
    stopped: Callable[[], bool]
    on_solution: Callable[[Values], object] | None = None
    on_bound: Callable[[float], object] | None = None
    work: float = math.inf
    relax: bool = False
    """Whether to solve only the LP relaxation. For HiGHS."""
    values: Values | None = None
    bound: float = -math.inf
    """No solution has a lower objective. It is infinite if there is no solution at all."""
    interrupt: Callable[[], object] = bool
    """Set by the back end."""
    spent: int = 0
    _subsolver: str = field(default_factory=lambda: running.subsolver)
    _open: bool = True
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _failure: BaseException | None = None

    def found(self, values: Values) -> None:
        self.values = values
        self._report(self.on_solution, values)

    def proved(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._report(self.on_bound, bound)

    def _report(self, listener: Callable[[Any], object] | None, news: object) -> None:
        with self._lock:
            try:
                if listener and self._open:
                    with credited_to(self._subsolver):
                        listener(news)
            except BaseException as failure:  # It must not unwind through the solver's C++.
                self._failure, self._open = failure, False

    def solve(self, program: Program, backend: Backend) -> "Session":
        """Run the back end on a thread of its own, and wait for it.

        HiGHS fixes its thread count once for each calling thread, and a solver that is slow to stop
        can be left behind. CP-SAT loses a stop that comes before its search, so it is repeated.
        """
        run = clock.load(f"exactline.models.backends.{backend}").run

        def work() -> None:
            try:
                run(program, self)
            except StoppedError:
                pass
            except BaseException as failure:
                self._failure = failure

        started, stop_sent = clock.now(), math.inf
        thread = threads.start(work, lambda: self.interrupt())
        while thread.is_alive() and clock.now() < stop_sent + _GRACE_SECONDS:
            thread.join(_POLL_SECONDS)
            if self.stopped() or self._failure or clock.now() > started + self.seconds:
                stop_sent = min(stop_sent, clock.now())
                self.interrupt()
        with self._lock:
            self._open = False
        if self._failure:
            raise self._failure
        self.spent = int((clock.now() - started) * WORK_PER_SECOND)
        return self


def session_for(
    context: Context[Any, Any],
    on_solution: Callable[[Values], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    *,
    seconds: float = math.inf,
    threads: int | None = None,
) -> Session:
    """Make a session that ends with its run, if not before."""
    budget = context.budget
    return Session(
        min(seconds, context.seconds_left),
        threads or budget.threads,
        budget.seed % 2**31,
        lambda: context.stopped,
        on_solution,
        on_bound,
        max(budget.work - context.work, 0),
    )


def whole(bound: float, ceiling: int) -> int:
    """Round a solver's bound up to the whole number that it proves."""
    return math.ceil(max(min(bound, ceiling + 1), 0) - 1e-6)
