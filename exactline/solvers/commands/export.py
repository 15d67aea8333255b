"""Writing any problem's integer model to a file."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from exactline.problems.errors import InputError
from exactline.problems.line import Line, for_one_plan
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import Budget
from exactline.solvers.commands.balancing import job_for
from exactline.solvers.crews import model as crew_model
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import model as line_model
from exactline.solvers.line.job import LineJob
from exactline.solvers.shop import model as shop_model
from exactline.solvers.shop.job import ShopJob
from exactline.solvers.steps.model_file import save_model
from exactline.solvers.takt import model as takt_model


def export(
    problem: Line | FlowShop,
    path: Path,
    *,
    formulation: str | None = None,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    demand: str | None = None,
    max_parallel: int = 1,
    **rules: Any,
) -> None:
    """Write a model, narrowed by a quick first plan."""
    if isinstance(problem, FlowShop):
        if stations or cycle_time or demand or max_parallel != 1 or any(rules.values()):
            raise InputError(
                "the question and the floor rules are for lines, and this is a flow shop"
            )
        program = shop_model.exported(ShopJob(problem, Budget()).context, formulation)
        return save_model(path, program, problem.tick)
    line = for_one_plan(problem, **rules)
    question = ask(line, stations, cycle_time, demand)
    job = job_for(line, question, max_parallel, Budget())
    if isinstance(job, LineJob):
        program, unit = line_model.exported(job.context, formulation), question.unit(line.tick)
    elif isinstance(job, CrewJob):
        program, unit = crew_model.exported(job.context, formulation), line.tick
    else:
        program, unit = takt_model.exported(job.context, formulation), Fraction(1)
    return save_model(path, program, unit)
