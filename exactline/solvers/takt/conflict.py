"""Why crews cannot keep a takt."""

from dataclasses import replace

from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.problems.times import as_number
from exactline.solvers.crews import conflict
from exactline.solvers.crews.methods import METHODS as CREW_METHODS
from exactline.solvers.takt.job import TaktJob

_MOST_SECONDS = 5.0
"""The most seconds for finding out how close crews come to the takt, since the user is waiting."""


def explained(job: TaktJob, result: Result[Plan]) -> Result[Plan]:
    """Say how close crews come to the takt, or why they have no plan at all."""
    context = job.context
    crew_line = job.context.crew_line
    seconds = 0 if context.interrupted else min(context.seconds_left, _MOST_SECONDS)
    budget = replace(context.budget, seconds=seconds)
    unhurried = job.crews.varied(budget, crew_line.most_workers)
    fastest = unhurried.solve(CREW_METHODS.choose("auto"))
    reason = f"no plan with crews of up to {crew_line.crew} keeps to the cycle time "
    reason += f"{as_number(job.takt):.10g}"
    if fastest.status == "infeasible":
        fastest = conflict.explained(unhurried, fastest)
        result = replace(result, reason=fastest.reason, conflict=fastest.conflict)
    elif fastest.plan:
        found = "" if fastest.status == "optimal" else " found"
        reason += f"; the best cycle time{found} is {fastest.objective:.10g}"
        result = replace(result, reason=reason, best_cycle_time=fastest.objective)
    else:
        result = replace(result, reason=reason)
    is_interrupted = context.interrupted or fastest.interrupted
    return replace(result, seconds=context.seconds, interrupted=is_interrupted)
