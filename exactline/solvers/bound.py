"""Lower bounds, each by name."""

from typing import Unpack

from exactline.problems.bounds import Bounds
from exactline.problems.line import Line, with_rules
from exactline.problems.question import CycleTime, Stations, ask
from exactline.problems.rules import RuleOptions
from exactline.runtime.budget import make_budget
from exactline.solvers.crews import bound as crew_bounds
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line import bound as line_bounds
from exactline.solvers.line.job import LineJob


def bound(
    line: Line,
    *,
    time_limit: float = 30,
    threads: int | None = None,
    seed: int = 0,
    stations: Stations = None,
    cycle_time: CycleTime = None,
    max_parallel: int = 1,
    **rules: Unpack[RuleOptions],
) -> Bounds:
    """Compute lower bounds on the objective. The arguments are those of `solve`."""
    line = with_rules(line, **rules)
    question = ask(line, stations, cycle_time)
    budget = make_budget(time_limit, threads, seed)
    job: LineJob | CrewJob
    if max_parallel == 1:
        found = tuple(line_bounds.named_bounds(job := LineJob(line, question, budget)))
    else:
        found = tuple(
            crew_bounds.named_bounds(job := CrewJob(line, question, max_parallel, budget))
        )
    return Bounds(job.problem, found, job.seconds, job.context.interrupted)
