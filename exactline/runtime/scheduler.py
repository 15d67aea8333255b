"""Running several subsolvers side by side, on any number of threads.

A subsolver is a generator that yields, every few milliseconds, the work that it has done. Each thread
resumes the subsolver that is furthest behind its share. The choice rests on counted work and not on
time, so a single thread does the same thing on every run.
"""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

from exactline.runtime.attribution import Found, credited_to, running
from exactline.runtime.clock import wait_for_compiler
from exactline.runtime.context import Context
from exactline.runtime.threads import start

Steps = Generator[int, None, None]

SLICE = 2_000_000
"""The work that a search does between two yields."""

_BENEFIT = 40 * SLICE
"""A fading search that has found nothing is down to an eighth of its share after this much work."""

_POLL_SECONDS = 0.02
"""How often the calling thread looks at the time limit and for a request to stop."""
_GRACE_SECONDS = 0.5
"""How long a stopped run waits for all its threads to end."""


def metered(steps: Generator[int, None, Found]) -> Generator[int, None, tuple[Found, int]]:
    """Run a part of a search, and give its answer with the work that it took."""
    total = 0
    while True:
        try:
            work = next(steps)
        except StopIteration as end:
            return end.value, total
        total += work
        yield work


@dataclass(eq=False)
class Subsolver:
    """A search, and its claim on the threads."""

    steps: Steps
    share: float | Callable[[], float] = 1.0
    """Its weight among the others: with twice the share, it does twice the work."""
    fades: bool = False
    """Whether the share shrinks for as long as the search improves nothing."""
    spent: float = 0.0
    """Work done, divided by the share. A subsolver that starts above 0 lets the others go first."""
    ready: Callable[[], bool] | None = None
    """If set, the subsolver joins once this is true, level with the others."""
    assists: bool = False
    """Whether it ends as soon as all subsolvers that do not assist have."""
    name: str = ""
    """What the log calls it. By default, the name of its method."""
    work: int = 0
    work_at_success: int = 0

    @property
    def current_share(self) -> float:
        return self.share() if callable(self.share) else self.share

    def charge(self, work: int, successful: bool) -> None:
        """Account for one slice of work, which may have improved the incumbent or the bound."""
        self.work += work
        if successful:
            self.work_at_success = self.work
        share = self.current_share
        if self.fades:
            share *= ((self.work_at_success + _BENEFIT) / (self.work + _BENEFIT)) ** 3
        self.spent += max(work, 1) / share


class _Scheduler:
    def __init__(self, context: Context[Any, Any], subsolvers: Sequence[Subsolver]) -> None:
        self.context = context
        self.caller = running.subsolver
        self.waiting = [subsolver for subsolver in subsolvers if not subsolver.ready]
        self.dormant = [subsolver for subsolver in subsolvers if subsolver.ready]
        self.leading = sum(not subsolver.assists for subsolver in subsolvers)
        self.lock = threading.Lock()
        self.failures: list[BaseException] = []

    def serve(self, finished: threading.Event) -> None:
        try:
            while subsolver := self._take():
                before = running.successes
                with credited_to(subsolver.name or self.caller):
                    work = next(subsolver.steps, None)
                if work is not None:
                    subsolver.charge(work, running.successes > before)
                    self._give_back(subsolver, work)
                elif not subsolver.assists:
                    with self.lock:
                        self.leading -= 1
        except BaseException as failure:
            self.failures.append(failure)
            self.context.stop()
        finally:
            finished.set()

    def _take(self) -> Subsolver | None:
        wait_for_compiler()
        with self.lock:
            for subsolver in [
                subsolver for subsolver in self.dormant if subsolver.ready and subsolver.ready()
            ]:
                subsolver.spent = min((other.spent for other in self.waiting), default=0)
                self.dormant.remove(subsolver)
                self.waiting.append(subsolver)
            if self.context.stopped or not self.waiting or not self.leading:
                return None
            behind = min(range(len(self.waiting)), key=lambda index: self.waiting[index].spent)
            return self.waiting.pop(behind)

    def _give_back(self, subsolver: Subsolver, work: int) -> None:
        with self.lock:
            self.waiting.append(subsolver)
            self.context.add_work(work)
            if self.context.work >= self.context.budget.work or self.context.enough():
                self.context.stop()


_stop_event: ContextVar[threading.Event | None] = ContextVar("stop_event", default=None)


@contextmanager
def stopped_by(event: threading.Event) -> Iterator[None]:
    """Let another thread end the searches that this one starts, as Ctrl-C would, by setting an event."""
    token = _stop_event.set(event)
    try:
        yield
    finally:
        _stop_event.reset(token)


def heed_stop() -> None:
    """Act as Ctrl-C does, if the event of `stopped_by` is set."""
    if (event := _stop_event.get()) and event.is_set():
        raise KeyboardInterrupt


def run_subsolvers(
    context: Context[Any, Any],
    subsolvers: Sequence[Subsolver],
    watch: Callable[[], None] | None = None,
) -> None:
    """Run subsolvers until they end, the budget is spent, or the user presses Ctrl-C.

    The calling thread only keeps the time and calls `watch`, so it hears Ctrl-C at once.
    """
    scheduler = _Scheduler(context, subsolvers)
    threads = [threading.Event() for _ in scheduler.waiting[: context.budget.threads]]
    try:
        for finished in threads:
            start(partial(scheduler.serve, finished), context.stop)
        for finished in threads:
            while not finished.wait(_POLL_SECONDS):
                heed_stop()
                if context.seconds_left == 0:
                    context.stop()
                if watch:
                    watch()
    except KeyboardInterrupt:
        context.interrupted = True
        context.stop()
    except BaseException:
        context.stop()
        raise
    # A thread that is inside the compiler cannot be stopped, and is left to end by itself.
    for finished in threads:
        finished.wait(_GRACE_SECONDS / len(threads))
    if scheduler.failures:
        raise scheduler.failures[0]
    # A subsolver that was cut off in mid-search may have a thread of its own to wait for.
    for subsolver in list(scheduler.waiting):
        subsolver.steps.close()


def run_alone(context: Context[Any, Any], job: Callable[[], object]) -> None:
    """Run a job off the calling thread, which could not hear Ctrl-C while it compiles."""

    def steps() -> Steps:
        job()
        yield 0

    run_subsolvers(context, [Subsolver(steps())])
