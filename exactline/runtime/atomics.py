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


read_flag: Callable[[Ints], int] = intrinsic(_read)
"""Read an array's first element afresh, where the compiler would reuse an earlier read."""

swap_flag: Callable[[Ints, int], int] = intrinsic(_swap)
"""Replace an array's first element and return the old value, in one step."""


@inline
def lock(status: Ints) -> None:
    """Wait until an array's first entry is 0, and set it. Only for locks that are held briefly."""
    while swap_flag(status, 1):
        pass


@inline
def unlock(status: Ints) -> None:
    swap_flag(status, 0)
