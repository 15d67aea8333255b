"""What happens if a lower bound passes a solution, which only a bug of ours can cause.

The solution has passed the checker, so the bound is the one to distrust. Bounds travel between the
runs of one call, so all of them are dropped, and the user still gets the best plan.
"""

import logging
import os
from fractions import Fraction

STRICT = "EXACTLINE_STRICT"
"""The environment variable that turns such a fault into an exception. The tests set it."""

_MESSAGE = (
    "A lower bound came out above a valid plan. That is a fault in Exactline, not in your data: "
    "please report it, with your file and options. The plan has passed the checker, but no bound or "
    "proof is claimed."
)


class Fault:
    """Shared by all runs of one call. It is true once any of their bounds has proved false."""

    def __init__(self) -> None:
        self.message: str | None = None

    def __bool__(self) -> bool:
        return self.message is not None

    def report(self, bound: int | Fraction, objective: int | Fraction) -> None:
        """Record that a bound is above the objective of a solution."""
        if os.environ.get(STRICT):
            raise AssertionError(f"the bound {bound} is above a solution's objective {objective}")
        if self.message is None:
            self.message = _MESSAGE
            logging.getLogger("exactline").warning(_MESSAGE)
