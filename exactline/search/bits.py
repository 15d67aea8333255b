"""Sets of tasks as bits, in as many 64-bit words as the line needs.

Task t is bit t % 64 of word t // 64.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import inline


def _trailing_zeros(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), emit


lowest: Callable[[int], int] = intrinsic(_trailing_zeros)
"""Give the position of the lowest set bit of a word that is not 0."""


@inline
def has(bits: Ints, task: int) -> bool:
    """Whether a task is in a set."""
    return bool((bits[task >> 6] >> (task & 63)) & 1)


@inline
def flip(bits: Ints, task: int) -> None:
    """Add a task to a set, or remove it if it is there."""
    bits[task >> 6] ^= 1 << (task & 63)


@inline
def singleton_word(task: int, word: int) -> int:
    """Give one word of the set that holds this task alone. It has no branch, for innermost loops."""
    return (task >> 6 == word) << (task & 63)


@inline
def lowest_task(word: int, bits: int) -> int:
    """Give the lowest task among `bits`, which are word number `word` of a set."""
    return word << 6 | lowest(bits)


@inline
def without_lowest(word: int) -> int:
    """Clear the lowest set bit of a word."""
    return word & (word - 1)


@inline
def bit_count(word: int) -> int:
    found = 0
    while word != 0:
        word = without_lowest(word)
        found += 1
    return found


@inline
def members(bits: Ints, tasks: Ints) -> int:
    """Write the tasks of a set into `tasks`, and return their number."""
    found = 0
    for word in range(len(bits)):
        rest = bits[word]
        while rest != 0:
            tasks[found] = lowest_task(word, rest)
            rest = without_lowest(rest)
            found += 1
    return found


@inline
def copy(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inline
def equal(first: Ints, second: Ints) -> bool:
    difference = 0
    for word in range(len(first)):
        difference |= first[word] ^ second[word]
    return difference == 0


@inline
def digest(bits: Ints) -> int:
    """Hash the words to a non-negative number whose low bits depend on all of them.

    Each round multiplies by a large odd constant, which mixes upwards, and folds the high bits down.
    """
    mixed = 0
    for word in range(len(bits)):
        mixed = (mixed ^ bits[word] ^ (bits[word] >> 32)) * 0x2545F4914F6CDD1D
        mixed ^= (mixed >> 29) & 0x7FFFFFFFF
    return mixed & 0x7FFFFFFFFFFFFFFF


def unpack(bits: Ints, tasks: int) -> np.ndarray:
    """Turn the last axis from words into a 0 or 1 for each task."""
    as_bytes = np.ascontiguousarray(bits, "<i8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=-1, count=tasks, bitorder="little")


def pack(flags: np.ndarray) -> Ints:
    """Turn the last axis from a 0 or 1 for each task into words."""
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    as_bytes = np.packbits(np.pad(flags, padding), axis=-1, bitorder="little")
    return np.ascontiguousarray(as_bytes).view("<i8")
