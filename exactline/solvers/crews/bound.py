"""The lower bounds on the cycle time with crews."""

from collections.abc import Iterator
from fractions import Fraction

from exactline.bounds.crews import cycle_time_bounds
from exactline.bounds.stations import climbing
from exactline.problems.bounds import Bound
from exactline.runtime.strands import Strand
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS
from exactline.solvers.steps.methods import Method


def named_bounds(job: CrewJob) -> Iterator[Bound]:
    context, before = job.context, 0.0

    def entry(name: str, ticks: Fraction, reason: str) -> Bound:
        value = job.in_units(ticks) if ticks <= context.ceiling else None
        return Bound(name, value, context.seconds - before, reason)

    for found in cycle_time_bounds(job.crew_line):
        yield entry(*found)
        before = context.seconds
    if climbing.applies_to(job.crew_line):
        job.run(Method("task prices", lambda context: [Strand(climbing.raise_cycle_time(context))]))
        reason = "at some prices for the tasks, no choice of crews can carry them all"
        yield entry("task prices", context.bound, reason)
        before = context.seconds
    job.run(METHODS.choose("auto"))
    yield entry("exact search", context.bound, "the searches have refuted everything lower")
