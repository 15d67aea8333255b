"""`rotate --method decomposition`: one period at a time, the baseline of Costa and Miralles (2009).

The first period has the fastest plan. Each later one takes the most new pairs that it can, within an
even share of the slack that is left.
"""

from exactline.contexts.rotation import RotationContext
from exactline.problems import features
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.solvers.rotation.model import BackendParameters as Parameters
from exactline.solvers.rotation.model import solve_next_period

__all__ = ["Parameters", "subsolvers"]


SUPPORTS = features.ROTATION


def subsolvers(context: RotationContext, parameters: Parameters) -> list[Subsolver]:
    return [Subsolver(_decompose(context, parameters))]


def _decompose(context: RotationContext, parameters: Parameters) -> Steps:
    periods = context.demand.periods
    plans = [min(context.incumbent or (), key=lambda timed: timed.cycle_time)] * periods
    for period in range(periods > 1, periods):
        seconds = context.seconds_left / (periods - period)
        yield from solve_next_period(context, parameters.backend, plans, period, seconds)
