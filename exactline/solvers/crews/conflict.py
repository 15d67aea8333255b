"""Why there is no plan with crews."""

from dataclasses import replace

from exactline.bounds.crews import has_impossible_task
from exactline.problems import features
from exactline.problems.messages import Mention, Message
from exactline.problems.outcomes import Conflict
from exactline.problems.plan import Plan
from exactline.problems.result import Result
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import conflict


def explained(job: CrewJob, result: Result[Plan]) -> Result[Plan]:
    """Add the reason to an infeasible result with crews.

    Crews cannot do what single workers cannot, so under most rules the serial line's reason holds.
    """
    crew_line = job.crew_line
    rules = job.given.rules
    if crew_line.places and not has_impossible_task(crew_line):
        causes = [
            *conflict.limits_on_moves(replace(job.request, keep_places=False)),
            *rules.mentions(),
        ]
        causes = [cause for cause in causes if cause.name != "keep"]
        given = Message(", given ", conflict.in_a_row(causes)) if causes else ""
        reason = Message("no plan keeps everybody at today's station", given)
        return replace(result, reason=reason, conflict=Conflict(rules))
    has_own_reason = (
        job.hires_without_gaps or crew_line.kept or crew_line.features & features.TODAYS_CREWS
    )
    if crew_line.places or not (
        has_own_reason or (crew_line.problem.fewest_working and crew_line.crew > 1)
    ):
        return conflict.explained(job.serial, result)
    causes = [*conflict.limits_on_moves(job.request), *rules.mentions()]
    reason = Message(
        "there is no plan with ",
        Mention("max_parallel", crew_line.crew),
        ", given ",
        conflict.in_a_row(causes),
    )
    return replace(result, reason=reason, conflict=Conflict(rules))
