"""Running several searches side by side, on any number of threads.

A search is a generator that yields, every few milliseconds, the work it has done. Each thread
resumes whichever search is furthest behind its share. The choice rests on counted work and not on
time, so a single thread does the same thing on every run.
"""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any

from exactline.runtime.clock import wait_for_compiler
from exactline.runtime.context import Context, successes
from exactline.runtime.threads import start

Steps = Generator[int, None, None]

SLICE = 2_000_000
"""The work that a search does between two yields."""

_BENEFIT = 40 * SLICE
"""A fading search that has found nothing is down to an eighth of its share after this much work."""

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.5


@dataclass(eq=False)
class Strand:
    """A search, and its claim on the threads."""

    steps: Steps
    share: float | Callable[[], float] = 1.0
    fades: bool = False
    """Whether the share shrinks for as long as the search improves nothing."""
    spent: float = 0.0
    """Work done, divided by the share. A strand that starts above 0 lets the others go first."""
    ready: Callable[[], bool] | None = None
    """If set, the strand joins once this is true, level with the others."""
    assists: bool = False
    """Whether it ends as soon as all strands that do not assist have."""
    work: int = 0
    work_at_success: int = 0

    def charge(self, work: int, successful: bool) -> None:
        self.work += work
        if successful:
            self.work_at_success = self.work
        share = self.share() if callable(self.share) else self.share
        if self.fades:
            share *= ((self.work_at_success + _BENEFIT) / (self.work + _BENEFIT)) ** 3
        self.spent += max(work, 1) / share


class _Scheduler:
    def __init__(self, context: Context[Any, Any], strands: Sequence[Strand]) -> None:
        self.context = context
        self.waiting = [strand for strand in strands if not strand.ready]
        self.dormant = [strand for strand in strands if strand.ready]
        self.leading = sum(not strand.assists for strand in strands)
        self.lock = threading.Lock()
        self.failures: list[BaseException] = []

    def serve(self, finished: threading.Event) -> None:
        try:
            while strand := self._take():
                before = successes.count
                work = next(strand.steps, None)
                if work is not None:
                    strand.charge(work, successes.count > before)
                    self._give_back(strand, work)
                elif not strand.assists:
                    with self.lock:
                        self.leading -= 1
        except BaseException as failure:
            self.failures.append(failure)
            self.context.stop()
        finally:
            finished.set()

    def _take(self) -> Strand | None:
        wait_for_compiler()
        with self.lock:
            for strand in [strand for strand in self.dormant if strand.ready and strand.ready()]:
                strand.spent = min((other.spent for other in self.waiting), default=0)
                self.dormant.remove(strand)
                self.waiting.append(strand)
            if self.context.stopped or not self.waiting or not self.leading:
                return None
            behind = min(range(len(self.waiting)), key=lambda index: self.waiting[index].spent)
            return self.waiting.pop(behind)

    def _give_back(self, strand: Strand, work: int) -> None:
        with self.lock:
            self.waiting.append(strand)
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


def run_strands(
    context: Context[Any, Any], strands: Sequence[Strand], watch: Callable[[], None] | None = None
) -> None:
    """Run strands until they end, the budget is spent, or the user presses Ctrl-C.

    The calling thread only keeps the time and calls `watch`, so it hears Ctrl-C at once.
    """
    scheduler = _Scheduler(context, strands)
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


def run_alone(context: Context[Any, Any], job: Callable[[], object]) -> None:
    """Run a job off the calling thread, which could not hear Ctrl-C while it compiles."""

    def steps() -> Steps:
        job()
        yield 0

    run_strands(context, [Strand(steps())])
