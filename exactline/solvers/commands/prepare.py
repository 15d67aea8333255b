"""Compiling everything ahead."""

import time
from collections.abc import Callable

from exactline.problems.errors import InputError
from exactline.problems.keywords import checked_keywords
from exactline.runtime import compilers, kernel_cache
from exactline.runtime.scheduler import heed_stop
from exactline.solvers.commands.warm_ups import WARM_UPS

_POLL_SECONDS = 0.05
"""The seconds between two looks at the compiling processes."""


@checked_keywords
def prepare(*, on_progress: Callable[[int, int], object] | None = None) -> None:
    """Compile every search for this machine, on all cores, so that no later run has to wait for it.

    Args:
        on_progress: Called now and then with the number of parts that are done, and of all parts.
    """
    if kernel_cache.cache_folder() is None:
        raise InputError("no folder can keep the compiled code; set EXACTLINE_CACHE to one")

    def tell(done: int) -> None:
        if on_progress:
            on_progress(done, len(WARM_UPS))

    with compilers.Compilers(compilers.missing(WARM_UPS)) as processes:
        while processes.poll():
            tell(sum(map(compilers.is_done, WARM_UPS)))
            heed_stop()
            time.sleep(_POLL_SECONDS)
    # Where a process has failed, doing its part here either works or shows the cause.
    for name in [name for name in WARM_UPS if not compilers.is_done(name)]:
        WARM_UPS[name]()
        kernel_cache.note(name)
    tell(len(WARM_UPS))
