"""The question that is asked of a line, as it follows from a request."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, counted
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.request import Request
from exactline.problems.rules import zone_of
from exactline.problems.values import parse_stations


class Trial(NamedTuple):
    """Upper limits for a plan, in ticks and stations. Every question comes down to trials."""

    cycle_time: int
    stations: int


@dataclass(frozen=True)
class Question:
    """What to minimise, within which limits. This one asks for the least cycle time.

    In the methods, `widest` is the loosest trial that the question allows.
    """

    fewest_stations: int
    """A plan with fewer stations still counts as having this many."""
    most_stations: int
    cycle_time: Fraction | None = None

    code: ClassVar[str] = "2"
    """As in SALBP-2, SALBP-1, SALBP-E and SALBP-F."""
    objective_name: ClassVar[str] = "Cycle time"
    options: ClassVar[str] = "--stations"
    """What asks it."""
    minimises_cycle_time: ClassVar[bool] = True
    """Whether the objective is the cycle time, and nothing else."""

    def objective(self, trial: Trial) -> int:
        """Give the objective of a plan that uses a trial's limits in full."""
        return trial.cycle_time

    def trials(self, objective: int, widest: Trial) -> list[Trial]:
        """List trials, one of which any plan with at most this objective passes."""
        return [Trial(min(objective, widest.cycle_time), widest.stations)]

    def bound(self, least_cycle: Ints, widest: Trial) -> int:
        """Bound the objective, given a bound on the cycle time for each number of stations."""
        return int(least_cycle[widest.stations])

    def unit(self, tick: Fraction) -> Fraction:
        """Give what one step of the objective is to the user."""
        return tick


class AnyPlan(Question):
    """Any plan within both limits will do."""

    code = "f"
    options = "--stations with --cycle-time"


class FewestStations(Question):
    code = "1"
    objective_name = "Stations"
    options = "--cycle-time without --stations"
    minimises_cycle_time = False

    def objective(self, trial: Trial) -> int:
        return trial.stations

    def trials(self, objective: int, widest: Trial) -> list[Trial]:
        return [Trial(widest.cycle_time, min(objective, widest.stations))]

    def bound(self, least_cycle: Ints, widest: Trial) -> int:
        return int((least_cycle > widest.cycle_time).sum())

    def unit(self, tick: Fraction) -> Fraction:
        return Fraction(1)


class LeastProduct(Question):
    """The least stations × cycle time, which is the highest efficiency."""

    code = "e"
    objective_name = "Stations × cycle time"
    options = "a range of --stations"
    minimises_cycle_time = False

    @property
    def counts(self) -> range:
        return range(self.fewest_stations, self.most_stations + 1)

    def objective(self, trial: Trial) -> int:
        return trial.cycle_time * max(trial.stations, self.fewest_stations)

    def trials(self, objective: int, widest: Trial) -> list[Trial]:
        return [Trial(min(objective // count, widest.cycle_time), count) for count in self.counts]

    def bound(self, least_cycle: Ints, widest: Trial) -> int:
        possible = (count for count in self.counts if least_cycle[count] <= widest.cycle_time)
        products = (count * int(least_cycle[count]) for count in possible)
        return min(products, default=self.objective(widest) + 1)


QUESTIONS = {kind.code: kind for kind in (Question, AnyPlan, FewestStations, LeastProduct)}


def ask(line: Line, request: Request) -> Question:
    """Work out what a request minimises."""
    stations, limit = request.stations, request.takt(line.unit)
    staff = MAX_TASKS if line.identical else max(len(line.workers) - len(line.rules.absent), 1)
    useful = min(
        staff, len(line.tasks) + max((zone_of(at)[0] for _, at in line.rules.at), default=0)
    )
    if stations is None:
        if limit is not None:
            return FewestStations(1, useful, limit)
        if line.identical:
            raise InputError(
                "the workers are identical, so give --stations M for the least cycle time with so "
                "many, or --cycle-time C for the fewest stations within that time"
            )
        return Question(staff, staff)
    fewest, most = parse_stations(stations)
    if most is None:
        most = min(fewest, staff)
        return (Question if limit is None else AnyPlan)(most, most, limit)
    if limit is not None:
        raise InputError("a range of --stations leaves the cycle time free; drop --cycle-time")
    if fewest > staff:
        raise InputError(f"--stations starts at {fewest}, with only {counted(staff, 'worker')}")
    return LeastProduct(fewest, max(fewest, min(most, useful)))
