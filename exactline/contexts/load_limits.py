"""Limits on what one station may hold, beside its time.

Each limit gives tasks weights, and caps their sum. Tasks that must be apart weigh 1 each, under a
cap of 1. Every such limit is hereditary: a part of an allowed load is allowed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Ints


class LoadLimit(NamedTuple):
    option: str
    weights: tuple[tuple[int, int], ...]
    """Tasks with their weights."""
    cap: int

    def allows(self, stations: Ints) -> bool:
        tasks, weights = np.array(self.weights, np.int64).reshape(-1, 2).T
        return bool(np.bincount(stations[tasks], weights).max(initial=0) <= self.cap)

    def among(self, local: Mapping[int, int]) -> "LoadLimit":
        """Keep to some tasks, under their new numbers."""
        return self._replace(weights=tuple((local[t], w) for t, w in self.weights if t in local))


class LimitArrays(NamedTuple):
    """The limits for kernels. Task t has the entries from `first[t]` up to `first[t + 1]`."""

    first: Ints
    limit: Ints
    weight: Ints
    caps: Ints


def limit_arrays(limits: Sequence[LoadLimit], tasks: int) -> LimitArrays:
    entries = sorted((t, n, w) for n, limit in enumerate(limits) for t, w in limit.weights)
    task, limit, weight = np.array(entries, np.int64).reshape(-1, 3).T.copy()
    caps = np.array([limit.cap for limit in limits], np.int64)
    return LimitArrays(np.searchsorted(task, np.arange(tasks + 1)), limit, weight, caps)
