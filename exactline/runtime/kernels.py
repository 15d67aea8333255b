"""Compiling hot loops with numba, and caching the machine code.

Kernels release the interpreter lock and cannot allocate: their callers hand them every array.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from exactline.problems.errors import InputError
from exactline.runtime import clock, kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_LAST_TESTED_NUMBA = (0, 68)


def _usable_hooks() -> Any:
    """Give the module `numba_hooks`, or None if it fails. With an untested numba it is tried out once."""
    try:
        hooks = import_module("exactline.runtime.numba_hooks")
    except (ImportError, AttributeError, TypeError):
        return None
    is_tested = tuple(map(int, numba.__version__.split(".")[:2])) <= _LAST_TESTED_NUMBA
    if is_tested or kernel_cache.is_noted("hooks"):
        return hooks
    if not hooks.work():
        return None
    kernel_cache.note("hooks")
    return hooks


_HOOKS = _usable_hooks()


class _Announcer(event.Listener):  # type: ignore[misc]
    """Stops the clock while one of our kernels is really compiled, and says so for the first."""

    def on_start(self, started: Any) -> None:
        if self._is_ours(started):
            clock.pauses.shift(1)
            kernel_cache.announce()

    def on_end(self, ended: Any) -> None:
        if self._is_ours(ended):
            clock.pauses.shift(-1)

    @staticmethod
    def _is_ours(notice: Any) -> bool:
        return bool((notice.data["dispatcher"].py_func.__module__ or "").startswith("exactline."))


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
    dispatcher = _jit(function, **(_HOOKS.KERNEL_OPTIONS if _HOOKS else {}))
    if folder := kernel_cache.cache_folder():
        with (
            _settings(CACHE_DIR=str(folder if _HOOKS else folder / "plain")),
            suppress(RuntimeError),
        ):
            dispatcher.enable_caching()
    if _HOOKS:
        _HOOKS.guard(dispatcher)
    return cast(Function, dispatcher)


def _jit(function: Callable[..., Any], **options: object) -> Any:
    if numba.config.DISABLE_JIT:
        raise InputError("the search must be compiled, which NUMBA_DISABLE_JIT forbids; unset it")
    return numba.njit(nogil=True, error_model="numpy", **options)(function)


def helper(function: Function, forceinline: bool = False) -> Function:
    """Compile a function that only kernels call. It is cached as a part of them."""
    options = _HOOKS.HELPER_OPTIONS if _HOOKS else {}
    dispatcher = _jit(function, forceinline=forceinline, **options)
    if _HOOKS:
        _HOOKS.compile_once(dispatcher)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compile a small helper into each of its callers."""
    return helper(function, forceinline=True)
