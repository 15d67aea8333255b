"""`rotate --method decomposition`: one period at a time, the baseline of Costa and Miralles (2009).

The first period has the fastest plan. Each later one takes the most new pairs that it can, within an
even share of the slack that is left.
"""

from exactline.heuristics.rotation.model import Parameters
from exactline.heuristics.rotation.solving import solve_next_period
from exactline.runtime.staffing import Rotating
from exactline.runtime.strands import Steps, Strand

__all__ = ["Parameters", "strands"]


def strands(context: Rotating, parameters: Parameters) -> list[Strand]:
    return [Strand(_decompose(context, parameters))]


def _decompose(context: Rotating, parameters: Parameters) -> Steps:
    periods = context.demand.periods
    shifts = [min(context.best or (), key=lambda shift: shift.cycle_time)] * periods
    for period in range(periods > 1, periods):
        seconds = context.seconds_left / (periods - period)
        yield from solve_next_period(context, parameters.backend, shifts, period, seconds)
