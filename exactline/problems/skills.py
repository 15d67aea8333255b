"""A worker's time, from the standard time and their pace."""

from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

_THOUSANDTH = Decimal("0.001")
"""A worker's time is rounded to this, in the line's unit."""


@lru_cache(maxsize=1 << 16)
def paced(standard: float | None, pace: Decimal | None) -> Decimal | None:
    """Give the time at a pace in percent of standard. None means cannot do."""
    if standard is None or pace is None:
        return None
    time = (Decimal(str(standard)) * 100 / pace).quantize(_THOUSANDTH, ROUND_HALF_UP)
    if time:
        return time
    # Rounding must not turn work into none.
    return _THOUSANDTH if standard else Decimal("0.000")
