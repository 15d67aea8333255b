"""Lower bounds, each by name."""

from typing import Unpack

from exactline.problems.bounds import Bounds
from exactline.problems.line import Line, for_one_plan
from exactline.problems.question import CycleTime, FewestStations, Stations, ask
from exactline.problems.rules import RuleOptions
from exactline.runtime.budget import make_budget
from exactline.solvers.commands.balancing import job_for
from exactline.solvers.crews import bound as crew_bounds
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import bound as line_bounds
from exactline.solvers.line.job import LineJob
from exactline.solvers.takt import bound as takt_bounds
from exactline.solvers.takt.job import TaktJob


def bound(
    line: Line,
    *,
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    demand: str | None = None,
    max_parallel: int = 1,
    **rules: Unpack[RuleOptions],
) -> Bounds:
    """Compute lower bounds on the objective. The arguments are those of `solve`."""
    line, budget = for_one_plan(line, **rules), make_budget(time_limit, threads, seed)
    job = job_for(line, ask(line, stations, cycle_time, demand), max_parallel, budget)
    if isinstance(job, LineJob):
        found = tuple(line_bounds.named_bounds(job))
    elif isinstance(job, CrewJob):
        found = tuple(crew_bounds.named_bounds(job))
    else:
        found = tuple(takt_bounds.named_bounds(job))
    counts = isinstance(job, TaktJob) or isinstance(job.question, FewestStations)
    return Bounds(
        job.problem, found, job.seconds, job.context.interrupted, None if counts else line.unit
    )
