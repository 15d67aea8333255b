"""Compiling hot loops with numba, and caching the machine code.

Kernels release the interpreter lock and cannot allocate: their callers hand them every array. That
turns off numba's reference counting, which would otherwise dominate the short loops.
"""

import copy
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import NullCache
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError

from exactline.problems.errors import InputError
from exactline.runtime import clock, kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says so when the first of our kernels is really compiled, as opposed to loaded."""

    is_done = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("exactline.") and not self.is_done:
            self.is_done = True
            message = (
                "Compiling this search for this machine, which takes up to a minute. It is kept."
            )
            logging.getLogger("exactline").warning(message)

    def on_end(self, ended: Any) -> None:
        """There is nothing to say at the end."""


event.register("numba:compile", _Announcer())


@contextmanager
def _settings(**values: object) -> Iterator[None]:
    """Change numba's settings for a moment, so that the user's own functions are not affected."""
    users = {name: getattr(numba.config, name) for name in values}
    vars(numba.config).update(values)
    try:
        yield
    finally:
        vars(numba.config).update(users)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code between runs."""
    dispatcher, folder = _jit(function), kernel_cache.cache_folder()
    if folder is not None:
        with _settings(CACHE_DIR=str(folder)), suppress(RuntimeError):
            dispatcher.enable_caching()
    dispatcher.compile = partial(_compile, dispatcher, dispatcher.compile)
    return cast(Function, dispatcher)


def _jit(function: Callable[..., Any], **options: object) -> Any:
    if numba.config.DISABLE_JIT:
        raise InputError("the search must be compiled, which NUMBA_DISABLE_JIT forbids; unset it")
    return numba.njit(**options, **_OPTIONS)(function)


def _compile(dispatcher: Any, compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """Rebuild a cache that is damaged, and do without one that cannot be written."""
    with clock.paused(), global_compiler_lock:
        is_intact = kernel_cache.is_intact(kernel_cache.files_of(dispatcher))
        for is_fresh in (False, True) if is_intact else (True,):
            if is_fresh and not kernel_cache.discard(kernel_cache.files_of(dispatcher)):
                break
            try:
                compiled = compile_or_load(signature)
            except NumbaError:
                raise
            except Exception:  # A damaged pickle can raise anything.
                continue
            if dispatcher.stats.cache_misses:
                kernel_cache.seal(kernel_cache.files_of(dispatcher))
            return compiled
        dispatcher._cache = NullCache()
        return compile_or_load(signature)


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
    options = {"no_cpython_wrapper": True, "forceinline": forceinline, "pipeline_class": _LinkOnly}
    return cast(Function, _jit(function, **options))


def inline(function: Function) -> Function:
    """Compile a small helper into each of its callers."""
    return helper(function, forceinline=True)
