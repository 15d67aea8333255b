"""The margin that `--on-time` adds to a load: the root of its tasks' variances, in whole ticks.

The variances are scaled by z squared beforehand, and lie on a grid on which their sums are exact
(see `Timing.grain`), so a kernel's margin is always the checker's. A margin only grows as tasks are
added, so it is hereditary like the other limits, and every bound from the mean times stays valid.
"""

import math

from exactline.runtime.kernels import inline


@inline
def margin_of(variance: float) -> int:
    """Give the least whole number whose square is at least the variance."""
    root = math.ceil(math.sqrt(variance))
    # Above 2 ** 52, the root of a number just past a square can be rounded down to a whole number.
    return root + 1 if root * root < math.ceil(variance) else root


@inline
def margin_growth(before: float, after: float) -> int:
    """Give by how many ticks the margin grows with a load's variance."""
    return margin_of(after) - margin_of(before)
