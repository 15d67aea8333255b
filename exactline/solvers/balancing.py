"""Which job balances a line, and the parts that go with each kind of job."""

from collections.abc import Callable
from typing import Any, NamedTuple

from exactline.problems.aim import Aim, aim_of
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.runtime.budget import Budget
from exactline.solvers.crews import conflict as crew_conflict
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS as CREW_METHODS
from exactline.solvers.crews.ties import CrewTieBreak
from exactline.solvers.laps.job import LapJob
from exactline.solvers.laps.ties import LapTieBreak
from exactline.solvers.line import conflict as line_conflict
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS as LINE_METHODS
from exactline.solvers.line.ties import LineTieBreak
from exactline.solvers.steps.keeping import had_crews
from exactline.solvers.steps.methods import MethodTable
from exactline.solvers.steps.ties import TieBreak
from exactline.solvers.takt import conflict as takt_conflict
from exactline.solvers.takt.job import TaktJob
from exactline.solvers.takt.methods import METHODS as TAKT_METHODS

BalancingJob = LineJob | CrewJob | TaktJob


class Parts(NamedTuple):
    """What differs between the kinds of balancing job, apart from the job itself."""

    methods: MethodTable
    tie_break: Callable[[Any, Budget], TieBreak[Any]]
    explained: Callable[[Any, Result[Plan]], Result[Plan]]
    """A function that adds the reason to a job's infeasible result."""


def parts_of(job: BalancingJob) -> Parts:
    if isinstance(job, LapJob):
        return Parts(methods=job.methods, tie_break=LapTieBreak, explained=line_conflict.explained)
    if isinstance(job, LineJob):
        return Parts(
            methods=LINE_METHODS, tie_break=LineTieBreak, explained=line_conflict.explained
        )
    if isinstance(job, CrewJob):
        return Parts(
            methods=CREW_METHODS, tie_break=CrewTieBreak, explained=crew_conflict.explained
        )
    return Parts(
        methods=TAKT_METHODS,
        tie_break=lambda _, budget: CrewTieBreak(job.crews, budget, takt=job),
        explained=takt_conflict.explained,
    )


def with_reason(job: BalancingJob, result: Result[Plan]) -> Result[Plan]:
    """Add the reason to a result that is infeasible, and return any other as it is."""
    return parts_of(job).explained(job, result) if result.status == "infeasible" else result


def job_for(line: Line, request: Request, budget: Budget) -> BalancingJob:
    """Make the job for a request. The job with crews also keeps places, and breaks up today's crews."""
    if request.has_laps_or_shares:
        job = LapJob(line, request, budget)
        job.require_support()
        return job
    is_least_cycle_time = aim_of(request) is Aim.CYCLE_TIME
    needs_crews = request.keep_places or (had_crews(request) and is_least_cycle_time)
    if (request.max_parallel or 1) == 1 and not needs_crews:
        return LineJob(line, request, budget)
    if request.takt(line.unit) is None:
        return CrewJob(line, request, budget)
    return TaktJob(line, request, budget)
