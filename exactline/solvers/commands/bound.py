"""Lower bounds, each by name."""

from typing import Unpack

from exactline.problems.aim import Aim, aim_of
from exactline.problems.bounds import Bounds
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.question_words import plan_question
from exactline.problems.request import PlanOptions, Request
from exactline.problems.search_settings import BudgetOptions, split_off_search
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import make_budget
from exactline.solvers.balancing import job_for
from exactline.solvers.crews import bound as crew_bounds
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.laps import bound as lap_bounds
from exactline.solvers.laps.job import LapJob
from exactline.solvers.line import bound as line_bounds
from exactline.solvers.line.job import LineJob
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import plan_request
from exactline.solvers.takt import bound as takt_bounds
from exactline.solvers.takt.job import TaktJob


class BoundOptions(PlanOptions, BudgetOptions, total=False):
    pass


@checked_keywords
def bound(
    line: Line | FlowShop, request: Request | None = None, **options: Unpack[BoundOptions]
) -> Bounds:
    """Compute lower bounds on the objective of a single plan. The arguments are those of `solve`."""
    search, asked = split_off_search(options)
    line, request = plan_request(line, request, asked)
    reporter = Reporter(line, request, plan_question(line, request))
    job = job_for(line, request, make_budget(search))
    if isinstance(job, LapJob):
        found = tuple(lap_bounds.named_bounds(job))
    elif isinstance(job, LineJob):
        found = tuple(line_bounds.named_bounds(job))
    elif isinstance(job, CrewJob):
        found = tuple(crew_bounds.named_bounds(job))
    else:
        found = tuple(takt_bounds.named_bounds(job))
    if job.context.budget.fault:
        found = ()
    counts = isinstance(job, TaktJob) or aim_of(request) is Aim.STATIONS
    return Bounds(
        problem=job.problem_name,
        entries=found,
        seconds=job.seconds,
        interrupted=job.context.interrupted,
        unit=None if counts else line.unit,
        request=request,
        question=reporter.question,
        assumptions=line.assumptions,
        unused=line.unused,
        wall_seconds=reporter.wall_seconds,
    )
