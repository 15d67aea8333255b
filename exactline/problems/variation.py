"""A line as it is worked: with its allowance in every time, and with how far those times vary."""

import math
from dataclasses import replace
from fractions import Fraction
from statistics import NormalDist

import numpy as np

from exactline.problems.arrays import Floats
from exactline.problems.errors import InputError
from exactline.problems.line import Line, Timing, changed, require_spread_names
from exactline.problems.request import Request
from exactline.problems.shares import parse_share, parse_spreads
from exactline.problems.times import CANNOT

_THOUSANDTH = Fraction(1, 1000)
"""The longest tick under `--on-time`, in the line's unit."""
_MOST_TICKS = 2**31
"""The most ticks in a station's margin. A model needs its square, which must fit in 64 bits."""
_VARIANCE_BITS = 48
"""A station's variance has at most so many bits above `Timing.grain`. A float holds 53."""


def as_worked(line: Line, request: Request) -> Line:
    """Work a request's variation into a line as the user has it. Solvers and the checker take that.

    Under `--on-time`, a tick becomes a thousandth of the unit or less, since margins are whole ticks.
    """
    if not (request.spread or request.allowance or request.on_time):
        return line
    require_spread_names(request.spread, line.workers)
    stretch = 1 + parse_share("allowance", request.allowance or 0)
    level = parse_share("on-time", request.on_time or 0.5)
    timing = Timing(parse_spreads(request.spread), Fraction(NormalDist().inv_cdf(float(level))))
    parts = math.ceil(line.tick * stretch / _THOUSANDTH) if timing.z else 1
    mix = replace(line.mix, tick=line.mix.tick * stretch) if line.mix else None
    worked = changed(line, tick=line.tick * stretch / parts, mix=mix, timing=timing)
    if timing.z:
        deviations = (spread_table(worked) * line.ticks.clip(min=0)).max(axis=1)
        longest = float(line.ticks.max())
        widest_margin = parts * float(timing.z) * math.hypot(*deviations)
        if max(widest_margin, parts * longest / 100) > _MOST_TICKS:
            raise InputError("the times are too large for --on-time; give them in a larger unit")
        bits = math.ceil(widest_margin**2).bit_length()
        worked = changed(
            worked, timing=timing._replace(grain=Fraction(2) ** (bits - _VARIANCE_BITS))
        )
    return changed(worked, ticks=np.where(line.ticks == CANNOT, CANNOT, line.ticks * parts))


def spread_table(line: Line) -> Floats:
    """Give each standard deviation as a share of its time, by task and worker."""
    spreads = line.timing.spreads if line.timing else {}
    table = np.full(line.ticks.shape, float(spreads.get(None, 0)))
    for task, share in enumerate(line.task_spreads):
        if share is not None:
            table[task] = share
    for column, worker in enumerate(line.workers):
        if worker in spreads:
            table[:, column] = float(spreads[worker])
    return table


def variance_table(line: Line, timing: Timing) -> Floats:
    """Give (z standard deviations) squared by task and worker, in ticks, rounded up to the grain."""
    shares = spread_table(line)
    ticks = line.ticks.clip(min=0)
    grains = (float(timing.z) * shares * ticks) ** 2 / float(timing.grain)
    table = np.ceil(grains)
    # Where floating point cannot tell on which side of a whole number a value is, fractions can.
    is_doubtful = np.abs(grains - np.round(grains)) < 2e-15 * grains
    for task, worker in np.argwhere(is_doubtful).tolist():
        deviation = timing.z * Fraction(str(shares[task, worker])) * int(ticks[task, worker])
        table[task, worker] = math.ceil(deviation**2 / timing.grain)
    return np.asarray(table * float(timing.grain))
