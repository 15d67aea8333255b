"""Which job balances a line, and the parts that go with each kind of job."""

from collections.abc import Callable
from typing import Any, NamedTuple

from exactline.problems.checker import Limits
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.question import Question, ask
from exactline.problems.result import Result
from exactline.runtime.budget import Budget
from exactline.solvers.crews import conflict as crew_conflict
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS as CREW_METHODS
from exactline.solvers.crews.ties import CrewTieBreak
from exactline.solvers.line import conflict as line_conflict
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS as LINE_METHODS
from exactline.solvers.line.ties import LineTieBreak
from exactline.solvers.steps.inquiry import Inquiry, kept_limits
from exactline.solvers.steps.keeping import FREE
from exactline.solvers.steps.methods import MethodTable
from exactline.solvers.steps.ties import TieBreak
from exactline.solvers.takt import conflict as takt_conflict
from exactline.solvers.takt.job import TaktJob
from exactline.solvers.takt.methods import METHODS as TAKT_METHODS

BalancingJob = LineJob | CrewJob | TaktJob


class Parts(NamedTuple):
    methods: MethodTable
    tie_break: Callable[[Any, Budget], TieBreak[Any]]
    explained: Callable[[Any, Result[Plan]], Result[Plan]]
    """Gives an infeasible result its reason."""


def parts_of(job: BalancingJob) -> Parts:
    if isinstance(job, LineJob):
        return Parts(LINE_METHODS, LineTieBreak, line_conflict.explained)
    if isinstance(job, CrewJob):
        return Parts(CREW_METHODS, CrewTieBreak, crew_conflict.explained)
    return Parts(
        TAKT_METHODS,
        lambda _, budget: CrewTieBreak(job.crews, budget, job),
        takt_conflict.explained,
    )


def with_reason(job: BalancingJob, result: Result[Plan]) -> Result[Plan]:
    return parts_of(job).explained(job, result) if result.status == "infeasible" else result


def job_for(
    line: Line, question: Question, crew: int, budget: Budget, today: Limits = FREE
) -> BalancingJob:
    had_crews = today.keep is not None and any(len(s.workers) > 1 for s in today.keep.stations)
    if crew == 1 and not (had_crews and type(question) is Question):
        return LineJob(line, question, budget, today)
    kind = CrewJob if question.cycle_time is None else TaktJob
    return kind(line, question, crew, budget, today)


def job_of(inquiry: Inquiry, budget: Budget) -> BalancingJob:
    line, request = inquiry.line, inquiry.request
    return job_for(
        line, ask(line, request), request.max_parallel or 1, budget, kept_limits(request)
    )
