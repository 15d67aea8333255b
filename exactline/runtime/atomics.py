"""Reads and swaps that are safe between threads inside kernels, which numba does not offer."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import intrinsic

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import inline


def _read(typing: Any, cell: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(cell)(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return numba.int64(cell), emit


def _swap(typing: Any, cell: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(cell)(context, builder, arguments[0])
        return builder.atomic_rmw("xchg", array.data, arguments[1], "acq_rel")

    return numba.int64(cell, numba.int64), emit


def _fence(typing: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.fence("acq_rel")
        return context.get_dummy_value()

    return numba.void(), emit


_SPINS = 1000
"""How often `try_lock` tries before it gives up."""

fence: Callable[[], None] = intrinsic(_fence)
"""Keep the reads before this point ahead of all that follows, and likewise writes ahead of writes."""
read_flag: Callable[[Ints], int] = intrinsic(_read)
"""Read an array's first element afresh, where the compiler would reuse an earlier read."""

swap_flag: Callable[[Ints, int], int] = intrinsic(_swap)
"""Replace an array's first element and return the old value, in one step."""


@inline
def try_lock(status: Ints) -> bool:
    """Try to take the spin lock in an array's first entry, and say whether that worked.

    It gives up soon: a holder who takes longer has lost their core, and spinning would only keep
    them from it.
    """
    for _ in range(_SPINS):  # noqa: SIM110 (kernels have no generators)
        if read_flag(status) == 0 and swap_flag(status, 1) == 0:
            return True
    return False


@inline
def unlock(status: Ints) -> None:
    swap_flag(status, 0)
