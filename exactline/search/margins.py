"""The margin that `--on-time` adds to a load: the root of its tasks' variances, in whole ticks.

The variances are scaled by z squared beforehand. A margin only grows as tasks are added, so it is
hereditary like the other limits, and every bound from the mean times stays valid.
"""

import math

from exactline.runtime.kernels import inline

_SAFELY_LOW = 1 - 1e-12
"""Rounding must never rule out a load. One that it lets in is turned down when its plan is offered."""


@inline
def margin_growth(before: float, after: float) -> int:
    """Give by how many ticks the margin grows with a load's variance."""
    old = math.ceil(math.sqrt(before) * _SAFELY_LOW)
    return math.ceil(math.sqrt(after) * _SAFELY_LOW) - old
