"""`rotate --method decomposition`: one period at a time, the baseline of Costa and Miralles (2009).

The first period has the fastest plan. Each later one takes the most new pairs that it can, within an
even share of the slack that is left.
"""

from exactline.contexts.rotation import RotationContext
from exactline.runtime.strands import Steps, Strand
from exactline.solvers.rotation.job import RotationJob
from exactline.solvers.rotation.model import Parameters, solve_next_period

__all__ = ["Parameters", "strands"]


def refuses(job: RotationJob) -> str | None:
    return None if job.most_strain is None else "--max-mean-strain"


def strands(context: RotationContext, parameters: Parameters) -> list[Strand]:
    return [Strand(_decompose(context, parameters))]


def _decompose(context: RotationContext, parameters: Parameters) -> Steps:
    periods = context.demand.periods
    plans = [min(context.best or (), key=lambda timed: timed.cycle_time)] * periods
    for period in range(periods > 1, periods):
        seconds = context.seconds_left / (periods - period)
        yield from solve_next_period(context, parameters.backend, plans, period, seconds)
