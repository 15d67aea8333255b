"""A clock that stands still while kernels are compiled or loaded from their cache."""

import importlib
import logging
import sys
import threading
import time
from typing import Any

log = logging.getLogger("exactline")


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
        with self.lock:
            if self.depth:
                self.total += time.perf_counter() - self.since
            self.since = time.perf_counter()
            self.depth += change
            (self.running.clear if self.depth else self.running.set)()

    def now(self) -> float:
        with self.lock:
            return (self.since if self.depth else time.perf_counter()) - self.total


_pauses = _Pauses()


def now() -> float:
    """Seconds since some fixed moment, less those spent compiling."""
    return _pauses.now()


def load(module: str) -> Any:
    """Import a solver. That is start-up, so the clock stops for it."""
    first = module not in sys.modules
    _pauses.shift(first)
    try:
        return importlib.import_module(module)
    finally:
        _pauses.shift(-first)


def wait_for_compiler() -> None:
    """Hold a thread while the clock stands still, so that it gets no free time."""
    _pauses.running.wait()


def watch_compiler() -> None:
    """Pause the clock while numba works, and announce the first real compilation."""
    from numba.core import event

    announced = threading.Event()

    def announce(data: Any) -> None:
        ours = data["dispatcher"].py_func.__module__.startswith("exactline.")
        if ours and not announced.is_set():
            announced.set()
            log.warning("Compiling for this machine. This happens once, and takes up to 30 s.")

    def listen(kind: str, on_start: Any, on_end: Any) -> None:
        methods = {"on_start": staticmethod(on_start), "on_end": staticmethod(on_end)}
        event.register(kind, type("Listener", (event.Listener,), methods)())

    listen("numba:compiler_lock", lambda _: _pauses.shift(1), lambda _: _pauses.shift(-1))
    listen("numba:compile", lambda started: announce(started.data), lambda _: None)
