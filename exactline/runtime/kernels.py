"""Compiling hot loops with numba, and caching the machine code.

Kernels release the interpreter lock and cannot allocate: their callers hand them every array. That
turns off numba's reference counting, which would otherwise dominate the short loops.
"""

import copy
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import Compiler

from exactline.runtime.clock import watch_compiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

watch_compiler()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code between runs."""
    folder = _cache_folder()
    # numba reads the setting when it decorates, so the user's own functions are not affected.
    users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_setting


def _without_machine_code(target: Any) -> Any:
    """Give numba's table of compiled functions a token in place of a callable."""
    target = copy.copy(target)
    target.get_executable = lambda *_: [].copy  # any built-in method that equals no other
    return target


class _LinkOnly(Compiler):  # type: ignore[misc]
    """Leaves a helper as LLVM source, for the kernel that links it to optimise and translate.

    numba would do both for each helper, and again at each level of calls, which takes twice as long
    in all. Should numba rename these two steps, it merely goes back to doing that.
    """

    def define_pipelines(self) -> Any:
        library = self.state.targetctx.codegen().create_library(self.state.func_id.func_qualname)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        self.state.library = library
        self.state.targetctx = _without_machine_code(self.state.targetctx)
        return super().define_pipelines()


def helper(function: Function, forceinline: bool = False) -> Function:
    """Compile a function that only kernels call. It is cached as a part of them."""
    options = {"no_cpython_wrapper": True, "forceinline": forceinline, **_OPTIONS}
    return cast(Function, numba.njit(pipeline_class=_LinkOnly, **options)(function))


def inline(function: Function) -> Function:
    """Compile a small helper into each of its callers."""
    return helper(function, forceinline=True)


@cache
def _cache_folder() -> Path | None:
    """Find a writable folder, named after the kernels' sources.

    numba itself notices edits to a kernel's own file only, not to the helpers that it calls.
    """
    package = Path(__file__).parent.parent
    beside = package if (package / "heuristics").is_dir() else package.parent
    digest = hashlib.sha256(numba.__version__.encode())
    for folder in (package / "runtime", package / "search", beside / "heuristics"):
        for source in sorted(folder.rglob("*.py")):
            text = source.read_bytes()
            if re.search(rb"runtime\.kernels|import numba|\(NamedTuple\)", text):
                digest.update(text)
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("EXACTLINE_CACHE", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "exactline")
    if (home := os.path.expanduser("~")) != "~":  # noqa: PTH111 (Path.home raises without a home)
        yield Path(home, ".cache", "exactline")
    # Cached code gets run, so a folder in the shared temporary space must be ours alone.
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        shared = Path(tempfile.gettempdir(), f"exactline-{user}")
        shared.mkdir(mode=0o700, exist_ok=True)
        status = shared.lstat()
    except OSError:
        return
    if os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o077):
        yield shared
