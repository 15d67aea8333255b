"""A clock that stands still while our own kernels are compiled or loaded from their cache."""

import importlib
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any


class _Pauses:
    """Adds up the time during which at least one thread is in the compiler."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0
        self.since = 0.0
        self.total = 0.0
        self.running = threading.Event()
        self.running.set()

    def shift(self, change: int) -> None:
        """Count a thread as entering (change 1) or leaving (-1) the compiler."""
        with self.lock:
            if self.depth:
                self.total += time.perf_counter() - self.since
            self.since = time.perf_counter()
            self.depth += change
            if self.depth:
                self.running.clear()
            else:
                self.running.set()

    def now(self) -> float:
        with self.lock:
            return (self.since if self.depth else time.perf_counter()) - self.total


pauses = _Pauses()


def now() -> float:
    """Seconds since some fixed moment, less those spent compiling."""
    return pauses.now()


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock within the block."""
    pauses.shift(1)
    try:
        yield
    finally:
        pauses.shift(-1)


def load(module: str) -> Any:
    """Import a solver. That is start-up, so the clock stops for it."""
    with nullcontext() if module in sys.modules else paused():
        return importlib.import_module(module)


def wait_for_compiler() -> None:
    """Hold a thread while the clock stands still, so that it gets no free time."""
    pauses.running.wait()
