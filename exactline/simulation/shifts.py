"""The probability that a shift meets a demand, with a confidence interval, from one or more runs.

Shifts are counted where the runs hold some. The interval is then Wilson's score interval, for as
many trials as there are shifts that do not overlap, and for fewer where batch means show that
neighbouring shifts are alike. A shift that is too long to be counted is the sum of many units, so
its length is taken to be normal, with the variance of the runs' blocks of units.
"""

import math
from statistics import NormalDist, fmean

import numpy as np

from exactline.problems.arrays import Floats

_BATCHES = 20
"""The number of batches into which a run is cut, for batch means."""
_FEWEST_COUNTED = 5
"""Shifts are counted in a run that is at least so many shifts long."""
_STARTS_PER_SHIFT, _FEWEST_STARTS, _MOST_STARTS = 8, 4000, 400_000
"""Counted shifts overlap, which lowers the variance. These set how many start within a run."""
_SKEW_FACTOR = 2
"""A margin in standard deviations is divided by this before it narrows a counted interval, because
the length of a short shift has a heavier tail than the normal distribution."""
_NORMAL = NormalDist()


class ShiftTally:
    """Pools independent runs of equal length, for a demand of `units` within `time`."""

    def __init__(self, units: int, time: float) -> None:
        self.units = max(units, 1)
        self.time = time
        self.shifts = 0.0
        """How many shifts long the runs are in all."""
        self._trials = 0.0
        """How many shifts were counted, less those that overlap."""
        self._shares: list[float] = []
        """For each batch of counted shifts, the share that meets the demand."""
        self._intervals: list[float] = []
        self._variances: list[float] = []
        """For each run, the variance of the time that `units` units take."""
        self._blocks, self._made = 0, 0

    def add(self, departures: Floats) -> None:
        """Count one run, given the times at which its units left the line."""
        first = float(departures[0])
        last = float(departures[-1])
        made = len(departures) - 1
        shifts = (last - first) / self.time
        if shifts >= _FEWEST_COUNTED:
            count = min(max(_STARTS_PER_SHIFT * shifts, _FEWEST_STARTS), _MOST_STARTS)
            starts = np.linspace(first, last - self.time, int(count) // _BATCHES * _BATCHES)
            before, after = np.searchsorted(departures, [starts, starts + self.time], "right")
            is_met = after - before >= self.units
            self._shares += is_met.reshape(_BATCHES, -1).mean(axis=1).tolist()
            self._trials += min(shifts, len(starts))
        size = min(self.units, made // _BATCHES)
        blocks = np.diff(departures[::size])
        self._intervals.append((last - first) / made)
        self._variances.append(float(blocks.var(ddof=1)) * self.units / size)
        self._blocks += len(blocks) - 1
        self._made += made
        self.shifts += shifts

    @property
    def chance(self) -> float:
        """The estimated share of the shifts that meet the demand."""
        if self._shares:
            return fmean(self._shares)
        low, high = self._margins(0)
        return (_NORMAL.cdf(low) + _NORMAL.cdf(high)) / 2

    def limits(self, z: float) -> tuple[float, float]:
        """Give the confidence interval of `chance` that reaches `z` standard errors to each side."""
        least, most = self._margins(z)
        if not self._shares:
            return _NORMAL.cdf(least), _NORMAL.cdf(most)
        chance, trials = self.chance, self._trials
        if variance := float(np.var(self._shares, ddof=1)) / len(self._shares):
            trials = min(trials, chance * (1 - chance) / variance)
        low, high = _wilson(chance, trials, z)
        # Counting alone would need thousands of shifts to confirm what a wide margin shows at once.
        if chance == 1:
            return max(low, _NORMAL.cdf(least / _SKEW_FACTOR) if least > 0 else 0.0), 1.0
        if chance == 0:
            return 0.0, min(high, _NORMAL.cdf(most / _SKEW_FACTOR) if most < 0 else 1.0)
        return low, high

    def _margins(self, z: float) -> tuple[float, float]:
        """Give the least and the most time that a shift has to spare, in standard deviations.

        Both the mean and the deviation may be off by `z` standard errors. A shift starts between two
        units, so it needs from `units - 1` to `units` intervals.
        """
        interval = fmean(self._intervals)
        deviation = math.sqrt(fmean(self._variances))
        factor = 1 - z / math.sqrt(2 * self._blocks)
        deviations = deviation * factor, deviation / factor
        error = z * deviations[1] * math.sqrt(self.units / self._made)
        least = self.time - self.units * interval - error
        most = self.time - (self.units - 1) * interval + error
        if not deviation:
            return math.copysign(math.inf, least), math.copysign(math.inf, most)
        return min(least / own for own in deviations), max(most / own for own in deviations)


def _wilson(share: float, trials: float, z: float) -> tuple[float, float]:
    """Give Wilson's score interval for a share of independent trials."""
    weight = z * z / trials
    centre = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * share * (1 - share) + weight * weight / 4) / (1 + weight)
    return max(centre - half, 0.0), min(centre + half, 1.0)
