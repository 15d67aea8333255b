"""Threads that never outlive the program.

A solver or the compiler may take a while to notice a stop. The call that started it does not wait
for that, but the interpreter's exit must: it aborts the process if such a thread is still at work.
"""

import atexit
import threading
from collections.abc import Callable

_POLL_SECONDS = 0.01

_running: dict[threading.Thread, Callable[[], object]] = {}


def _already_stopped() -> None:
    """Stand in for the `stop` of a job that has ended, so that its objects can be freed."""


def start(job: Callable[[], object], stop: Callable[[], object]) -> threading.Thread:
    """Run a job on a thread of its own. `stop` asks it to end, and may be called repeatedly."""

    def run() -> None:
        try:
            job()
        finally:
            # A solver's own threads end with this one, so it stays listed until it has been joined.
            for other in list(_running):
                if other.ident and not other.is_alive():
                    _running.pop(other, None)
            _running[thread] = _already_stopped

    thread = threading.Thread(target=run, daemon=True)
    _running[thread] = stop
    thread.start()
    return thread


@atexit.register
def _stop_and_wait() -> None:
    """At the program's exit, ask every job to stop, and wait until all threads have ended."""
    while alive := [(t, stop) for t, stop in list(_running.items()) if t.is_alive()]:
        for thread, stop in alive:
            stop()
            thread.join(_POLL_SECONDS)
