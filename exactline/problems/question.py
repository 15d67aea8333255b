"""The question that is asked of a line, as it follows from the options."""

import re
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import ClassVar, NamedTuple

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.rules import zone_of
from exactline.problems.times import as_whole
from exactline.problems.units import Amount, takt_or

Stations = int | str | tuple[int, int] | range | None
CycleTime = Amount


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


def ask(
    line: Line, stations: Stations = None, cycle_time: CycleTime = None, demand: str | None = None
) -> Question:
    """Work out the question. The line's own values apply when neither option is given."""
    if stations is None and cycle_time is None and demand is None:
        stations, cycle_time = line.stations, line.cycle_time
    limit = takt_or("cycle-time", cycle_time, demand, line.unit)
    staff = MAX_TASKS if line.identical else max(len(line.workers) - len(line.rules.absent), 1)
    useful = min(
        staff, len(line.tasks) + max((zone_of(at)[0] for _, at in line.rules.at), default=0)
    )
    if stations is None:
        if limit is not None:
            return FewestStations(1, useful, limit)
        if line.identical:
            raise InputError(
                "the workers are identical, so say what is given: --stations M for the shortest "
                "cycle time with M stations, or --cycle-time C for the fewest stations within C"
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


def parse_stations(stations: Stations) -> tuple[int, int | None]:
    """Read the value of --stations as (M, None), or as (A, B) for a range."""
    text = str(as_whole(stations))
    if isinstance(stations, range) and stations.step == 1:
        text = f"{stations.start}..{stations.stop - 1}"
    elif isinstance(stations, tuple | list) and all(isinstance(s, Integral) for s in stations):
        text = "..".join(map(str, stations))
    found = re.fullmatch(r"\s*(\d{1,9})\s*(?:\.\.\s*(\d{1,9})\s*)?", text)
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise InputError(
            f"--stations is {quoted(text)}; give a count of 1 or more, or a range such as 4..7"
        )
    if int(found[1]) > MAX_TASKS:
        raise InputError(f"--stations is {int(found[1]):,}, and the limit is {MAX_TASKS:,}")
    return int(found[1]), int(found[2]) if found[2] else None


def whole_option(option: str, value: object, low: int, high: int) -> int:
    """Check an option that takes a whole number."""
    value = as_whole(value)
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(
            f"--{option} is {quoted(value)}; give a whole number from {low} to {high:,}"
        )
    return int(value)
