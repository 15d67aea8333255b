"""All that rests on numba's private parts. It makes kernels faster, and halves their compile time.

`kernels.py` does without this file if it cannot be imported, or if `work` says no.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError

from exactline.runtime import clock, kernel_cache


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


KERNEL_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
"""Without numba's runtime there is no reference counting, which would dominate the short loops."""
HELPER_OPTIONS = {**KERNEL_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": _LinkOnly}


def compile_once(helper: Any) -> None:
    """Have one version of a helper for all whole numbers.

    numba would compile it again for each constant that it is called with, and each width of integer.
    """
    template = helper.get_call_template

    def widened(kind: Any) -> Any:
        if isinstance(kind, numba.types.Literal):
            kind = kind.literal_type
        is_narrow = isinstance(kind, numba.types.Integer) and kind.bitwidth < 64
        return numba.int64 if is_narrow else kind

    helper.get_call_template = lambda kinds, keywords: template(
        tuple(map(widened, kinds)), keywords
    )


def guard(dispatcher: Any) -> None:
    """Stop the clock while a kernel is compiled or loaded, and look after its cache."""
    dispatcher.compile = partial(_compile, dispatcher, dispatcher.compile)


@contextmanager
def _claiming(dispatcher: Any) -> Iterator[None]:
    """Where the cache lacks the kernel, wait for any process that is compiling it, and look again."""
    cache = dispatcher._cache
    load = dispatcher._cache.load_overload
    with ExitStack() as claim:

        def load_or_claim(*key: Any) -> Any:
            if found := load(*key):
                return found
            claim.close()
            claim.enter_context(kernel_cache.claimed(dispatcher.py_func))
            return load(*key)

        cache.load_overload = load_or_claim
        try:
            yield
        finally:
            cache.load_overload = load


def _compile(dispatcher: Any, compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """Rebuild a cache that is damaged, and do without one that cannot be written."""
    files = partial(kernel_cache.files_of, dispatcher)
    with clock.paused(), global_compiler_lock, _claiming(dispatcher):
        # Try the cache as it is, unless it is known to be damaged. Then try an emptied one.
        attempts = (False, True) if kernel_cache.is_intact(files()) else (True,)
        for is_fresh in attempts:
            if is_fresh and not kernel_cache.discard(files()):
                break
            try:
                compiled = compile_or_load(signature)
            except NumbaError:
                raise
            except Exception:  # A damaged pickle can raise anything.
                continue
            if dispatcher.stats.cache_misses:
                kernel_cache.seal(files())
            return compiled
        dispatcher._cache = NullCache()
        return compile_or_load(signature)


def work() -> bool:
    """Whether the hooks work with this version of numba, as tried on a tiny kernel."""
    try:
        twice = numba.njit(**HELPER_OPTIONS)(lambda numbers: 2 * numbers[0])
        compile_once(twice)
        dispatcher = numba.njit(**KERNEL_OPTIONS)(lambda numbers: twice(numbers) + 1)
        guard(dispatcher)
        return bool(dispatcher(np.array([3])) == 7)
    except Exception:  # A hook that has changed can raise anything.
        return False
