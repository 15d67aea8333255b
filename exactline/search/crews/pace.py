"""Whether a crew keeps to a cycle time, decided exactly.

A crew's rate is the sum of 1 / load over its workers. Floating point settles the clear cases, and
long integers the others.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints
from exactline.runtime.kernels import helper

_CLEAR = 1e-9
"""An output this far from 1 is decided in floating point, whose rounding error is far smaller."""


class Pace(NamedTuple):
    """A limit on the cycle time, in ticks."""

    rounded: float
    strict: bool
    """Whether a crew must stay below the limit."""
    longest_load: int
    """The longest load with which a worker keeps to the limit alone."""
    digits: Ints
    """The limit's denominator and numerator, in base 256 from the lowest digit."""
    scratch: Ints


def make_pace(limit: Fraction, strict: bool, crew: int) -> Pace:
    # Each worker's load adds up to seven digits.
    length = max(limit.numerator, limit.denominator).bit_length() // 8 + 7 * crew + 3
    parts = (limit.denominator, limit.numerator)
    digits = np.array([list(part.to_bytes(length, "little")) for part in parts], np.int64)
    longest = math.ceil(limit) - 1 if strict else math.floor(limit)
    return Pace(
        rounded=float(limit),
        strict=strict,
        longest_load=longest,
        digits=digits,
        scratch=np.zeros_like(digits),
    )


@helper
def keeps_pace(pace: Pace, loads: Ints) -> bool:
    """Say whether workers with these loads keep to the limit, side by side."""
    output = 0.0
    for load in loads:
        if load <= pace.longest_load:
            return True
        output += pace.rounded / load
    if abs(output - 1) > _CLEAR:
        return output > 1
    # The fraction top / bottom starts at -1 / limit, and takes on each rate. Negative numbers
    # are in two's complement.
    top, bottom = pace.scratch[0], pace.scratch[1]
    for digit in range(len(top)):
        top[digit], bottom[digit] = -pace.digits[0, digit], pace.digits[1, digit]
    for load in loads:
        top_carry = bottom_carry = 0
        for digit in range(len(top)):
            top_carry += top[digit] * load + bottom[digit]
            bottom_carry += bottom[digit] * load
            top[digit], bottom[digit] = top_carry & 255, bottom_carry & 255
            top_carry, bottom_carry = top_carry >> 8, bottom_carry >> 8
    is_negative = top[-1] >= 128
    if is_negative:
        return False
    for digit in range(len(top)):
        if top[digit] > 0:
            return True
    return not pace.strict
