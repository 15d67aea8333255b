"""Which job balances a line."""

from exactline.problems.checker import Limits
from exactline.problems.limits import MAX_WORKERS
from exactline.problems.line import Line
from exactline.problems.question import Question, whole_option
from exactline.runtime.budget import Budget
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS as CREW_METHODS
from exactline.solvers.line.job import LineJob
from exactline.solvers.line.methods import METHODS as LINE_METHODS
from exactline.solvers.steps.keeping import FREE
from exactline.solvers.takt.job import TaktJob
from exactline.solvers.takt.methods import METHODS as TAKT_METHODS

METHODS = {LineJob: LINE_METHODS, CrewJob: CREW_METHODS, TaktJob: TAKT_METHODS}


def job_for(
    line: Line, question: Question, max_parallel: int, budget: Budget, today: Limits = FREE
) -> LineJob | CrewJob | TaktJob:
    crew = whole_option("max-parallel", max_parallel, 1, MAX_WORKERS)
    if crew == 1:
        return LineJob(line, question, budget, today)
    return (CrewJob if question.cycle_time is None else TaktJob)(
        line, question, crew, budget, today
    )
