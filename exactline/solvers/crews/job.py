"""One line with crews, from its options to its checked result."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactline.bounds.crews import cycle_time_bounds
from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewContext, CrewLine, TimedAssignment
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_WORKERS, require_size
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, as_plan
from exactline.problems.question import Question, ask, whole_option
from exactline.problems.result import Result
from exactline.problems.times import Number, as_number
from exactline.runtime.budget import Budget
from exactline.solvers.job import Job
from exactline.solvers.line.job import LineJob


def staffed(line: Line, question: Question, what: str) -> Line:
    """Give identical workers numbers for names. There are as many as --stations says."""
    everyone = line.identical or question.most_stations >= len(line.workers) - len(
        line.rules.absent
    )
    if type(question) is not Question or not everyone:
        raise InputError(
            f"{what} uses all workers for the least cycle time; drop --cycle-time, and give "
            "--stations only as the number of identical workers"
        )
    if not line.identical:
        return changed(line, stations=None, cycle_time=None)
    require_size(workers=question.most_stations)
    workers = tuple(str(number + 1) for number in range(question.most_stations))
    return changed(
        line,
        workers=workers,
        ticks=np.tile(line.ticks, len(workers)),
        stations=None,
        cycle_time=None,
    )


class CrewJob(Job[Plan]):
    """The least cycle time with up to `crew` workers at a station."""

    context: CrewContext

    def __init__(
        self,
        line: Line,
        question: Question,
        crew: int,
        budget: Budget,
        what: str = "--max-parallel",
    ) -> None:
        self.problem = f"{'salbp' if line.identical else 'alwabp'}-2-parallel"
        line = staffed(line, question, what)
        self.serial = LineJob(line, ask(line), budget)
        reduction = self.serial.reduction
        crew = min(whole_option("max-parallel", crew, 1, MAX_WORKERS), len(reduction.line.workers))
        self.reduction = replace(reduction, limits=replace(reduction.limits, max_parallel=crew))
        self.crew_line = CrewLine(
            reduction.line, reduction.constraints, crew, np.bincount(reduction.group)
        )
        self.context = CrewContext(self.crew_line, self.serial.context)

    def start_from(self, plan: Any) -> None:
        self.context.offer(self.assignment_of(as_plan(plan), "--start").assignment)

    def quick_bounds(self) -> None:
        for _, ticks, _ in cycle_time_bounds(self.crew_line):
            self.context.raise_bound(ticks)
        self.serial.quick_bounds()

    def assignment_of(self, plan: Plan, option: str) -> TimedAssignment:
        """Take a user's plan."""
        plan, names = (
            self.reduction.accept(plan, option, self.reduction.limits),
            self.crew_line.line.workers,
        )
        posts = np.full(len(names), len(plan.stations))
        for number, station in enumerate(plan.stations):
            posts[[names.index(worker) for worker in station.workers if worker in names]] = number
        timed = self.crew_line.timed(
            CrewAssignment(self.reduction.stations_of(plan.stations), posts)
        )
        if timed is None:
            raise InputError(
                f"the {option} plan is not valid: a station before the last has no worker"
            )
        return timed

    def named(self, timed: TimedAssignment) -> Plan:
        stations, posts = timed.assignment
        crews = [np.flatnonzero(posts == post).tolist() for post in range(posts.max() + 1)]
        return self.reduction.named(
            stations, crews, station_times(self.crew_line.line, timed.assignment)
        )

    def in_units(self, ticks: Fraction) -> Number:
        return as_number(ticks * self.crew_line.line.tick)

    def details(self, best: TimedAssignment | None, plan: Plan | None) -> dict[str, Any]:
        return {"max_parallel": self.crew_line.crew}

    def explained(self, result: Result[Any]) -> Result[Any]:
        """Crews cannot do what single workers cannot, so the serial line's reason holds."""
        has_own_reason = self.crew_line.rules.fewest_working and self.crew_line.crew > 1
        return result if has_own_reason else self.serial.explained(result)
