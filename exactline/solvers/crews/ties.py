"""The searches that break ties among plans with crews."""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import cast

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.problems.plan import Plan
from exactline.problems.times import CANNOT
from exactline.runtime.budget import Budget
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.crews.methods import METHODS
from exactline.solvers.steps.job import Job
from exactline.solvers.steps.ties import TieBreak


class CrewTieBreak(TieBreak[TimedAssignment]):
    """Breaks ties among plans with crews."""

    def __init__(self, crews: CrewJob, budget: Budget, takt: Job[Plan] | None = None) -> None:
        """Break the ties of the job `crews` or, if the fewest workers were asked for, of `takt`.

        In the second case, `crews` is the part of `takt` that minimises the cycle time.
        """
        super().__init__(
            takt or crews,
            budget,
            counts_workers=takt is not None,
            has_today=bool(crews.request.keep),
        )
        self.crews = crews
        self.workers = crews.crew_line.most_workers if takt is None else self.incumbent.workers

    def take(self, plan: TimedAssignment) -> None:
        """Make a plan the incumbent, even if it only ties on the first aim."""
        cast(CrewContext, self.context).offer(plan.assignment)
        self.context.incumbent = plan

    def shorten_cycle(self, share: float) -> bool:
        job = self.crews.varied(self.share(share), self.workers)
        job.context.offer(self.incumbent.assignment)
        self.run(job, METHODS.choose("auto"))
        self.take(job.context.incumbent or self.incumbent)
        return job.context.settled

    def moves(self) -> int:
        return self.crews.crew_line.moves(self.incumbent.assignment)

    def find_within(self, moves: int, share: float) -> bool | None:
        job = self.crews.varied(self.share(share), self.workers, moves)
        found = job.context
        cycle_time = self.incumbent.cycle_time
        found.settle_for(cycle_time)
        self.run(job, METHODS.choose("auto"))
        if found.incumbent is None or found.objective > cycle_time:
            return False if found.bound > cycle_time else None
        self.take(found.incumbent)
        return True

    def even_out(self) -> bool:
        crew_line = self.crews.crew_line
        is_over = self.evening_is_over(self.crews.line.ticks.size)
        while better := next(_more_even(crew_line, self.incumbent, is_over), None):
            self.take(better)
        return False


def _more_even(
    crew_line: CrewLine, plan: TimedAssignment, is_over: Callable[[], bool]
) -> Iterator[TimedAssignment]:
    """Yield the plans, one shifted task away, that have a lower sum of squared station times.

    None of them has a longer cycle time or more moves than `plan`.
    """
    line = crew_line.line
    (stations, posts) = plan.assignment
    before, after = np.array(line.arcs, np.int64).reshape(-1, 2).T

    def squares(timed: TimedAssignment) -> Fraction:
        return sum((time**2 for time in station_times(line, timed.assignment)), Fraction())

    cost = squares(plan)
    moves = crew_line.moves(plan.assignment)
    for task, station in itertools.product(range(len(stations)), np.unique(stations)):
        if is_over():
            return
        shifted = np.where(np.arange(len(stations)) == task, station, stations)
        is_able = CANNOT not in line.ticks[task, posts == station]
        if station == stations[task] or not is_able or (shifted[before] > shifted[after]).any():
            continue
        timed = crew_line.timed(CrewAssignment(shifted, posts))
        is_as_good = (
            timed
            and timed.cycle_time <= plan.cycle_time
            and crew_line.moves(timed.assignment) <= moves
        )
        if timed and is_as_good and squares(timed) < cost:
            yield timed
