"""The lower bounds on the cycle time with crews."""

from collections.abc import Iterator
from fractions import Fraction

from exactline.bounds.crews import cycle_time_bounds
from exactline.bounds.stations import ascent as station_ascent
from exactline.contexts import techniques
from exactline.problems.bounds import Bound
from exactline.problems.features import Technique
from exactline.runtime.scheduler import Subsolver
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS
from exactline.solvers.steps.methods import Method


def named_bounds(job: CrewJob) -> Iterator[Bound]:
    context, before = job.context, 0.0

    def entry(technique: Technique, ticks: Fraction) -> Bound:
        value = job.in_units(ticks) if ticks <= context.ceiling else None
        return Bound(technique.name, value, context.seconds - before, technique.reason)

    for technique, ticks in cycle_time_bounds(job.crew_line):
        yield entry(technique, ticks)
        before = context.seconds
    if station_ascent.applies_to(job.crew_line):
        steps = station_ascent.raise_cycle_time(context)
        job.run(Method("column generation", lambda _: [Subsolver(steps)], works_alone=True))
        yield entry(techniques.CREW_COLUMN_GENERATION, context.bound)
        before = context.seconds
    job.run(METHODS.choose("auto", features=job.features))
    yield entry(techniques.CREW_EXACT_SEARCH, context.bound)
