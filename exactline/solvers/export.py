"""Writing any problem's integer model to a file."""

from pathlib import Path
from typing import Any

from exactline.problems.errors import InputError
from exactline.problems.line import Line, with_rules
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.shop import FlowShop
from exactline.runtime.budget import Budget
from exactline.solvers.crews import model as crew_model
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import model as line_model
from exactline.solvers.line.job import LineJob
from exactline.solvers.model_file import save_model
from exactline.solvers.shop import model as shop_model
from exactline.solvers.shop.job import ShopJob


def export(
    problem: Line | FlowShop,
    path: Path,
    *,
    formulation: str | None = None,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    max_parallel: int = 1,
    **rules: Any,
) -> None:
    """Write a model, narrowed by a quick first plan."""
    if isinstance(problem, FlowShop):
        if stations or cycle_time or max_parallel != 1 or any(rules.values()):
            raise InputError(
                "the question and the floor rules are for lines, and this is a flow shop"
            )
        program = shop_model.exported(ShopJob(problem, Budget()).context, formulation)
        return save_model(path, program, problem.tick)
    line = with_rules(problem, **rules)
    question = ask(line, stations, cycle_time)
    if max_parallel != 1:
        program = crew_model.exported(
            CrewJob(line, question, max_parallel, Budget()).context, formulation
        )
    else:
        program = line_model.exported(LineJob(line, question, Budget()).context, formulation)
    return save_model(path, program, question.unit(line.tick))
