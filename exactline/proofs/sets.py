"""States as bits in words of 32, and the table of those that have been accepted.

This and the two files that build on it are plain Python on integers, which numba can also compile.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from exactline.problems.arrays import Ints

Function = TypeVar("Function", bound=Callable[..., Any])

CHAINS = 1 << 22

_PLACES = np.zeros(37, np.int64)
_PLACES[[2**place % 37 for place in range(32)]] = range(32)


def compilable(function: Function) -> Function:
    """Let compiled code call a function. It allocates nothing, and so needs no reference counts."""
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


@compilable
def has(bits: Ints, member: int) -> bool:
    return bool(bits[member >> 5] >> (member & 31) & 1)


@compilable
def flip(bits: Ints, member: int) -> None:
    bits[member >> 5] ^= 1 << (member & 31)


@compilable
def lowest(word: int) -> int:
    """Give the place of the lowest set bit. The powers of 2 all differ modulo 37."""
    return int(_PLACES[(word & -word) % 37])


class Accepted(NamedTuple):
    """A hash table with chains. Entries count from 1, and 0 ends a chain."""

    states: NDArray[np.uint32]
    cycle_times: Ints
    earlier: NDArray[np.uint32]
    latest: NDArray[np.uint32]
    size: Ints


@compilable
def _chain(state: Ints) -> int:
    mixed = 0
    for word in state:
        mixed = (mixed * 1_000_003 + word) % 2_147_483_647
    return mixed % CHAINS


@compilable
def accept(accepted: Accepted, state: Ints, cycle_time: int) -> None:
    accepted.size[0] += 1
    entry, chain = accepted.size[0], _chain(state)
    for word in range(len(state)):
        accepted.states[entry, word] = state[word]
    accepted.cycle_times[entry] = cycle_time
    accepted.earlier[entry], accepted.latest[chain] = accepted.latest[chain], entry


@compilable
def is_accepted(accepted: Accepted, state: Ints, cycle_time: int) -> bool:
    """Whether the state is known to be dead at this cycle time, or at a higher one."""
    entry = accepted.latest[_chain(state)]
    while entry > 0:
        is_same = accepted.cycle_times[entry] >= cycle_time
        for word in range(len(state)):
            is_same &= accepted.states[entry, word] == state[word]
        if is_same:
            return True
        entry = accepted.earlier[entry]
    return False
