"""Compiling kernels in processes of their own. Within one process, numba compiles one at a time.

A *drill* is a tiny run that needs certain kernels, and so leaves them in the cache. These are plain
subprocesses, so the user's script is never imported again, and needs no main guard.
"""

import contextlib
import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from types import TracebackType

from exactline.runtime import kernel_cache
from exactline.runtime.budget import usable_cores

_DRILLS_MODULE = "exactline.solvers.commands.drills"
_IS_COMPILER = "EXACTLINE_IS_COMPILER"
_QUIET = {"NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1"}
"""numba makes thousands of errors while it infers types, and would colour each."""
_MOST_PROCESSES = 8
"""Each takes up to about a gigabyte."""


def is_done(drill: str) -> bool:
    return kernel_cache.is_noted(drill)


def missing(drills: Iterable[str]) -> list[str]:
    """List those that other processes should do. They cannot, without a cache or a plain Python."""
    is_possible = kernel_cache.cache_folder() and sys.executable and not hasattr(sys, "frozen")
    if _IS_COMPILER in os.environ or not is_possible:
        return []
    return [drill for drill in drills if not is_done(drill)]


class Compilers:
    """Runs drills side by side. On leaving, it ends those that still run."""

    def __init__(self, drills: Iterable[str]) -> None:
        self.waiting, self.running = list(drills), dict[str, subprocess.Popen[bytes]]()

    def poll(self) -> bool:
        """Start what there is room for, and say whether anything is still to be done."""
        for drill in [drill for drill, own in self.running.items() if own.poll() is not None]:
            self._end(drill)
        while self.waiting and len(self.running) < min(usable_cores(), _MOST_PROCESSES):
            drill = self.waiting.pop(0)
            with contextlib.suppress(
                OSError
            ):  # Its kernels are then compiled when they are called.
                self.running[drill] = _start(drill)
        return bool(self.running)

    def _end(self, drill: str) -> None:
        with self.running.pop(drill) as process:
            process.kill()

    def __enter__(self) -> "Compilers":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        for drill in list(self.running):
            self._end(drill)


def _start(drill: str) -> subprocess.Popen[bytes]:
    """Keep the process out of the terminal's reach, so that Ctrl-C is ours to handle."""
    paths = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _DRILLS_MODULE, drill],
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
