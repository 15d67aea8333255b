"""Random numbers inside kernels. Each search owns its state, so threads do not disturb a seed."""

import math

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import inline


def make_state(random: np.random.Generator) -> Ints:
    """Seed the state of a kernel's generator, which is an array of one 64-bit word."""
    return np.array([random.integers(2**62)])


@inline
def reseed(state: Ints, key: int) -> None:
    """Start a stream that has nothing in common with those of nearby keys."""
    for _ in range(3):
        folded = np.uint64(key ^ (key >> 32 & 0xFFFFFFFF))
        key = int(np.int64(folded * np.uint64(0x2545F4914F6CDD1D)))
    state[0] = key


@inline
def _bits(state: Ints) -> int:
    """Give the 31 best bits of Knuth's 64-bit linear congruential generator.

    The arithmetic is unsigned. The compiler takes it that signed numbers never overflow, and would
    then shorten a row of draws to something that is no longer random.
    """
    factor, increment = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
    state[0] = np.int64(np.uint64(state[0]) * factor + increment)
    return int(state[0] >> 33) & 0x7FFFFFFF


@inline
def below(state: Ints, limit: int) -> int:
    """Draw a whole number from 0 to `limit` - 1."""
    return (_bits(state) * limit) >> 31


@inline
def uniform(state: Ints) -> float:
    """Draw a number strictly between 0 and 1."""
    return (_bits(state) + 0.5) / 2**31


@inline
def accepts(state: Ints, worsening: float, temperature: float) -> bool:
    """Apply the Metropolis rule. A move whose probability is below exp(-20) is rejected with no draw."""
    if worsening > 20 * temperature:
        return False
    return worsening <= 0 or uniform(state) < math.exp(-worsening / temperature)
