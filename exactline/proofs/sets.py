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
"""The number of buckets in the hash table."""
PRIME = 2_147_483_647
"""The modulus of the polynomial hash: 2**31 - 1, so that products fit 64 bits."""

_PLACES = np.zeros(37, np.int64)
_PLACES[[2**place % 37 for place in range(32)]] = range(32)


def compilable(function: Function) -> Function:
    """Let compiled code call a function. It allocates nothing, and so needs no reference counts."""
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


@compilable
def has(bits: Ints, member: int) -> bool:
    """Whether a set has a member. Member m is bit m % 32 of word m // 32."""
    return bool(bits[member >> 5] >> (member & 31) & 1)


@compilable
def flip(bits: Ints, member: int) -> None:
    bits[member >> 5] ^= 1 << (member & 31)


@compilable
def lowest(word: int) -> int:
    """Give the place of the lowest set bit. The powers of 2 all differ modulo 37."""
    return int(_PLACES[(word & -word) % 37])


class Accepted(NamedTuple):
    """The refuted states, as a hash table with chaining. Entries count from 1, and 0 ends a chain."""

    states: NDArray[np.uint32]
    cycle_times: Ints
    """By entry: the highest cycle time at which its state is refuted."""
    earlier: NDArray[np.uint32]
    """By entry: the next entry in its chain."""
    latest: NDArray[np.uint32]
    """By chain: its first entry, which is the newest."""
    size: Ints
    factor: int
    """The hash's multiplier. It is drawn for each run, so that no proof can be made to fill one chain."""


@compilable
def _chain(accepted: Accepted, state: Ints) -> int:
    mixed = 0
    for word in state:
        for half in (word & 0xFFFF, word >> 16):
            mixed = (mixed + half) * accepted.factor % PRIME
    return mixed % CHAINS


@compilable
def _entry_of(accepted: Accepted, state: Ints, chain: int) -> int:
    entry = int(accepted.latest[chain])
    while entry > 0:
        is_same = True
        for word in range(len(state)):
            is_same &= accepted.states[entry, word] == state[word]
        if is_same:
            break
        entry = int(accepted.earlier[entry])
    return entry


@compilable
def accept(accepted: Accepted, state: Ints, cycle_time: int) -> None:
    """Store a state as refuted. Every record is counted, but a repeated state is in its chain only once."""
    accepted.size[0] += 1
    chain = _chain(accepted, state)
    known = _entry_of(accepted, state, chain)
    if known > 0:
        accepted.cycle_times[known] = max(accepted.cycle_times[known], cycle_time)
        return
    entry = accepted.size[0]
    for word in range(len(state)):
        accepted.states[entry, word] = state[word]
    accepted.cycle_times[entry] = cycle_time
    accepted.earlier[entry] = accepted.latest[chain]
    accepted.latest[chain] = entry


@compilable
def is_accepted(accepted: Accepted, state: Ints, cycle_time: int) -> bool:
    """Whether the state has been refuted at this cycle time, or at a higher one."""
    entry = _entry_of(accepted, state, _chain(accepted, state))
    return bool(entry > 0 and accepted.cycle_times[entry] >= cycle_time)
