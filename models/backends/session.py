"""Solving a program within a run: limits in, solutions and bounds out, and a prompt stop."""

import difflib
import math
import sys
import threading
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from exactline.models.program import Program, StoppedError, Values
from exactline.problems.errors import InputError, quoted
from exactline.runtime import clock, threads
from exactline.runtime.attribution import credited_to, running
from exactline.runtime.context import Context
from exactline.runtime.solver_settings import SolverSettings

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
    objective: float | None = None
    """That of the LP relaxation, once it is solved."""
    settings: SolverSettings = field(default_factory=SolverSettings)
    """The user's own options, and the totals to add this solve to."""
    interrupt: Callable[[], object] = lambda: None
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

    def log(self, text: str) -> None:
        """Write a part of the back end's own log to standard error."""
        print(text.removesuffix("\n"), file=sys.stderr)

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
        seconds=min(seconds, context.seconds_left),
        threads=threads or budget.threads,
        seed=budget.seed % 2**31,
        stopped=lambda: context.stopped,
        on_solution=on_solution,
        on_bound=on_bound,
        work=max(budget.work - context.work, 0),
        settings=context.solver,
    )


def check_options(backend: str, options: Mapping[str, object]) -> None:
    """Refuse an option that the back end does not have, or a value that it does not take."""
    if options:
        clock.load(f"exactline.models.backends.{backend}").check_options(options)


def refusal(backend: str, name: str, known: Collection[str]) -> InputError:
    nearest = difflib.get_close_matches(name, known, 1)
    advice = f"did you mean {nearest[0]}?" if nearest else "its own manual lists them"
    return InputError(f"--solver-option: {backend} has no option {quoted(name)}; {advice}")


def whole(bound: float, ceiling: int) -> int:
    """Round a solver's bound up to the whole number that it proves."""
    return math.ceil(max(min(bound, ceiling + 1), 0) - 1e-6)
