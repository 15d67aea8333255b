"""Compiling kernels in processes of their own. Within one process, numba compiles one at a time.

A *warm-up run* is a tiny run that needs certain kernels, and so leaves them in the cache. These are plain
subprocesses, so the user's script is never imported again, and needs no main guard.
"""

import contextlib
import gc
import itertools
import math
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from types import TracebackType
from typing import Any

from exactline.runtime import kernel_cache
from exactline.runtime.budget import usable_cores
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps, Subsolver

_WARM_UPS_MODULE = "exactline.solvers.commands.warm_ups"
_IS_COMPILER = "EXACTLINE_IS_COMPILER"
_QUIET = {"NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1"}
"""Turns off numba's colouring of the thousands of errors that it makes while it infers types."""
_MOST_PROCESSES = 8
"""The most compiler processes at a time. Each takes up to about a gigabyte."""
_WORTH_COMPILING = 4
"""The seconds that a run must last before an optional subsolver may compile its kernels."""
_SLICES_TO_COMPILE = 2
"""A subsolver has called all of its kernels after so many slices."""


def is_done(warm_up: str) -> bool:
    """Whether a warm-up run has left its kernels in the cache."""
    return kernel_cache.is_noted(warm_up)


def missing(warm_ups: Iterable[str]) -> list[str]:
    """List the warm-up runs that other processes should do: none without a cache or a plain Python."""
    is_possible = kernel_cache.cache_folder() and sys.executable and not hasattr(sys, "frozen")
    if _IS_COMPILER in os.environ or not is_possible:
        return []
    return [warm_up for warm_up in warm_ups if not is_done(warm_up)]


def defer(context: Context[Any, Any], subsolver: Subsolver, warm_up: str) -> None:
    """Hold an optional subsolver back for a while if it would first have to compile its kernels.

    Under a work limit the cache has no say, so that the run is the same with an empty one.
    """
    if math.isfinite(context.budget.work) or is_done(warm_up):
        return
    is_wanted = subsolver.ready or (lambda: True)
    steps = subsolver.steps

    def noting() -> Steps:
        yield from itertools.islice(steps, _SLICES_TO_COMPILE)
        kernel_cache.note(warm_up)
        yield from steps

    subsolver.ready = lambda: context.seconds >= _WORTH_COMPILING and is_wanted()
    subsolver.steps = noting()


class Compilers:
    """Does warm-up runs side by side. On leaving, it ends those that still run."""

    def __init__(self, warm_ups: Iterable[str]) -> None:
        self.waiting = list(warm_ups)
        self.running = dict[str, subprocess.Popen[bytes]]()

    def poll(self) -> bool:
        """Start what there is room for, and say whether anything is still to be done."""
        for warm_up in [warm_up for warm_up, own in self.running.items() if own.poll() is not None]:
            self._end(warm_up)
        while self.waiting and len(self.running) < min(usable_cores(), _MOST_PROCESSES):
            warm_up = self.waiting.pop(0)
            # If the process cannot start, its kernels are compiled when they are called.
            with contextlib.suppress(OSError):
                self.running[warm_up] = _start(warm_up)
        return bool(self.running)

    def _end(self, warm_up: str) -> None:
        with self.running.pop(warm_up) as process:
            process.kill()

    def __enter__(self) -> "Compilers":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        for warm_up in list(self.running):
            self._end(warm_up)


def _start(warm_up: str) -> subprocess.Popen[bytes]:
    """Start a warm-up run's process, out of the terminal's reach so that Ctrl-C is ours to handle."""
    paths = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _WARM_UPS_MODULE, warm_up],
        env=os.environ | _QUIET | {_IS_COMPILER: "1", "PYTHONPATH": paths},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def serve_the_parent() -> None:
    """In a compiler's process: give way to the parent, and end with it, however that ends."""

    def wait() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
    gc.set_threshold(200_000)  # The compiler makes millions of objects, and frees few.
    if hasattr(os, "nice"):
        os.nice(10)
