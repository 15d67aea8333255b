"""Writing any problem's integer model to a file."""

from fractions import Fraction
from pathlib import Path
from typing import Unpack

from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.request import PlanOptions
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import Budget
from exactline.solvers.balancing import job_for
from exactline.solvers.crews import model as crew_model
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import model as line_model
from exactline.solvers.line.job import LineJob
from exactline.solvers.shop import model as shop_model
from exactline.solvers.shop.job import ShopJob
from exactline.solvers.steps.model_file import save_model
from exactline.solvers.steps.settling import plan_request
from exactline.solvers.takt import model as takt_model


def export(
    problem: Line | FlowShop,
    path: Path,
    *,
    formulation: str | None = None,
    **options: Unpack[PlanOptions],
) -> None:
    """Write a model, narrowed by a quick first plan."""
    if isinstance(problem, FlowShop):
        if any(value for name, value in options.items() if (name, value) != ("max_parallel", 1)):
            raise InputError(
                "the question and the floor rules are for lines, and this is a flow shop"
            )
        program = shop_model.exported(ShopJob(problem, Budget()).context, formulation)
        return save_model(path, program, problem.tick)
    line, request = plan_request(problem, None, options)
    job = job_for(line, request, Budget())
    if isinstance(job, LineJob):
        program, unit = line_model.exported(job.context, formulation), job.context.problem.unit
    elif isinstance(job, CrewJob):
        program, unit = crew_model.exported(job.context, formulation), line.tick
    else:
        program, unit = takt_model.exported(job.context, formulation), Fraction(1)
    return save_model(path, program, unit)
