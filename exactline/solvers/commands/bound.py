"""Lower bounds, each by name."""

from typing import Unpack

from exactline.problems.bounds import Bounds
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line
from exactline.problems.question import FewestStations
from exactline.problems.request import PlanOptions, Request
from exactline.problems.search_settings import BudgetOptions, split_off_search
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import make_budget
from exactline.solvers.balancing import job_of
from exactline.solvers.crews import bound as crew_bounds
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import bound as line_bounds
from exactline.solvers.line.job import LineJob
from exactline.solvers.steps.inquiry import about_a_plan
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
    inquiry = about_a_plan(line, request, asked)
    job = job_of(inquiry, make_budget(search))
    if isinstance(job, LineJob):
        found = tuple(line_bounds.named_bounds(job))
    elif isinstance(job, CrewJob):
        found = tuple(crew_bounds.named_bounds(job))
    else:
        found = tuple(takt_bounds.named_bounds(job))
    if job.context.budget.fault:
        found = ()
    counts = isinstance(job, TaktJob) or isinstance(job.question, FewestStations)
    return Bounds(
        job.problem,
        found,
        job.seconds,
        job.context.interrupted,
        None if counts else inquiry.line.unit,
        inquiry.request,
        inquiry.question,
        inquiry.line.assumptions,
        inquiry.wall_seconds,
    )
