"""The lower bounds of a line with laps or shares, each computed by itself."""

from collections.abc import Iterator
from functools import partial

from exactline.bounds.line import counting
from exactline.contexts import techniques
from exactline.contexts.laps import LapContext
from exactline.problems.bounds import Bound
from exactline.runtime.scheduler import Subsolver, run_alone, run_subsolvers
from exactline.solvers.laps import auto, relaxation
from exactline.solvers.laps.job import LapJob
from exactline.solvers.line import bound as line_bounds
from exactline.solvers.line.bound import Computation


def _any_laps(context: LapContext) -> None:
    if not relaxation.can_search(context):
        return
    subsolvers: list[Subsolver] = []
    run_alone(context, partial(counting.apply_all, context))
    run_alone(
        context, lambda: subsolvers.extend(relaxation.subsolvers(context, False, assists=False))
    )
    run_subsolvers(context, subsolvers)


def _search(context: LapContext) -> None:
    subsolvers: list[Subsolver] = []
    run_alone(context, lambda: subsolvers.extend(auto.subsolvers(context, auto.Parameters())))
    run_subsolvers(context, subsolvers)


_COMPUTATIONS = (
    *line_bounds.FIRST_COMPUTATIONS,
    Computation(techniques.UNRELATED_MACHINES, _any_laps, share=0.3),
    Computation(techniques.LAP_SEARCH, _search, share=1),
)


def named_bounds(job: LapJob) -> Iterator[Bound]:
    return line_bounds.named_bounds(job, _COMPUTATIONS)
