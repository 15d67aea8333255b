"""The contexts for parallel stations and for job rotation."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactline.problems.line import Ints, Line
from exactline.runtime.budget import Budget
from exactline.runtime.constraints import Constraints
from exactline.runtime.context import Context
from exactline.runtime.crews import Crewing, allowed, station_times, tidy

_MOST_PLANS = 20_000


@dataclass(frozen=True, eq=False)
class Shift:
    """A valid plan for one period, with its exact cycle time in ticks."""

    crewing: Crewing
    cycle_time: Fraction
    pairs: NDArray[np.bool_]


@dataclass(frozen=True)
class Floor:
    """A line with named workers, its rules, and the most workers at a station."""

    line: Line
    rules: Constraints
    crew: int
    sizes: Ints
    """How many of the user's tasks each task stands for, since tasks that go together are merged."""

    def variety(self, shifts: Sequence[Shift]) -> int:
        return int(np.logical_or.reduce([shift.pairs for shift in shifts]).sum(axis=1) @ self.sizes)

    @property
    def longest_cycle(self) -> int:
        return int(self.line.ticks.max(axis=1).clip(0).sum())

    def shift(self, crewing: Crewing) -> Shift | None:
        """Measure a plan, or give None if it breaks a rule."""
        crewing = tidy(crewing, max((station + 1 for _, station in self.rules.fixed), default=0))
        if not allowed(crewing, self.rules, self.crew):
            return None
        return Shift(crewing, max(station_times(self.line, crewing)), crewing.pairs())


class Staffing(Context[Shift, Fraction]):
    """The least cycle time with crews."""

    def __init__(self, floor: Floor, budget: Budget) -> None:
        super().__init__(budget, Fraction(floor.longest_cycle))
        self.floor = floor

    def offer(self, crewing: Crewing) -> Shift | None:
        if shift := self.floor.shift(crewing):
            self.keep(shift, shift.cycle_time)
        return shift


@dataclass(frozen=True)
class Demand:
    """The output that a rotation must reach, as a limit on the sum of its periods' costs.

    A period costs its cycle time or, where a mean rate is asked for, minus its rate.
    """

    periods: int
    even: Fraction
    """The cycle time in ticks that just meets the demand if every period has it."""
    by_rate: bool = False

    @property
    def limit(self) -> Fraction:
        return self.periods * (-1 / self.even if self.by_rate else self.even)

    def cost(self, cycle_time: Fraction) -> Fraction:
        """A period that takes no time meets any rate by itself."""
        return cycle_time if not self.by_rate else -1 / cycle_time if cycle_time else self.limit

    def allowance(self, others: Sequence[Fraction], longest: int) -> Fraction:
        """Give the highest mean for the periods that are left, beside these cycle times."""
        left = (self.limit - sum(map(self.cost, others))) / (self.periods - len(others))
        return min(
            left if not self.by_rate else -1 / left if left < 0 else Fraction(longest),
            Fraction(longest),
        )

    def met(self, cycle_times: Sequence[Fraction]) -> bool:
        return sum(map(self.cost, cycle_times)) <= self.limit


Shifts = tuple[Shift, ...]


class Rotating(Context[Shifts, int]):
    """The most variety. As a minimisation: the fewest of all worker-task pairs left undone."""

    def __init__(self, floor: Floor, demand: Demand, fastest: Fraction, budget: Budget) -> None:
        super().__init__(budget, int(floor.sizes.sum()) * len(floor.line.workers))
        self.floor, self.demand = floor, demand
        self.fastest = fastest
        """No plan has a lower cycle time."""
        self.slowest = demand.allowance([fastest] * (demand.periods - 1), floor.longest_cycle)
        """No rotation that meets the demand has a period with a higher cycle time."""
        self.pool: dict[bytes, Shift] = {}
        """The fastest plan met for each set of pairs."""

    def meet(self, crewing: Crewing) -> Shift | None:
        """Add a plan to the pool, unless it is a duplicate or too slow to be chosen."""
        shift = self.floor.shift(crewing)
        if shift and shift.cycle_time <= self.slowest:
            with self.lock:
                self.pool.setdefault(np.packbits(shift.pairs).tobytes(), shift)
                if (
                    len(self.pool) * shift.pairs.size > self.budget.memory // 16
                    or len(self.pool) > _MOST_PLANS
                ):
                    del self.pool[next(iter(self.pool))]
        return shift

    def offer(self, shifts: Sequence[Shift | None]) -> bool:
        """Consider a rotation, and say whether it meets the demand."""
        valid = tuple(shift for shift in shifts if shift)
        if len(valid) != self.demand.periods or not self.demand.met([s.cycle_time for s in valid]):
            return False
        self.keep(valid, self.ceiling - self.floor.variety(valid))
        return True
