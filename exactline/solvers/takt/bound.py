"""The lower bounds on the workers for a takt."""

from collections.abc import Iterator

from exactline.bounds.crews import fewest_workers
from exactline.problems.bounds import Bound
from exactline.solvers.takt.job import TaktJob
from exactline.solvers.takt.methods import METHODS


def named_bounds(job: TaktJob) -> Iterator[Bound]:
    context = job.context

    def entry(name: str, workers: int, reason: str) -> Bound:
        return Bound(name, workers if workers <= context.ceiling else None, context.seconds, reason)

    least = fewest_workers(context.crew_line, context.takt)
    yield entry("total work", least, "the workers do all tasks, at best at their fastest times")
    job.run(METHODS.choose("auto"))
    yield entry("exact search", context.bound, "the searches have refuted everything lower")
