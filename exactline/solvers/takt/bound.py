"""The lower bounds on the workers for a takt."""

from collections.abc import Iterator

from exactline.bounds.crews import fewest_workers
from exactline.contexts import techniques
from exactline.problems.bounds import Bound
from exactline.problems.features import Technique
from exactline.solvers.takt.job import TaktJob
from exactline.solvers.takt.methods import METHODS


def named_bounds(job: TaktJob) -> Iterator[Bound]:
    context = job.context

    def entry(technique: Technique, workers: int) -> Bound:
        value = workers if workers <= context.ceiling else None
        return Bound(technique.name, value, context.seconds, technique.reason)

    if techniques.CREW_TOTAL_WORK.holds_for(job.features):
        yield entry(techniques.CREW_TOTAL_WORK, fewest_workers(context.crew_line, context.takt))
    job.run(METHODS.choose("auto", features=job.features))
    yield entry(techniques.CREW_EXACT_SEARCH, context.bound)
