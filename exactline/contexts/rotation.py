"""The context for job rotation, and the demand that a rotation must meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewLine, TimedAssignment
from exactline.problems.features import Feature, Features
from exactline.runtime.attribution import running
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context

_MOST_PLANS = 20_000
"""The most plans in the pool. Beyond that, the oldest is dropped."""


@dataclass(frozen=True)
class MeanDemand:
    """The output that a rotation must reach, as a limit on the sum of its periods' costs.

    A period costs its cycle time or, where a mean rate is asked for, minus its rate.
    """

    periods: int
    even: Fraction
    """The cycle time in ticks that just meets the demand if every period has it."""
    by_rate: bool = False

    @property
    def limit(self) -> Fraction:
        """The highest sum of the periods' costs that meets the demand."""
        return self.periods * (-1 / self.even if self.by_rate else self.even)

    def cost(self, cycle_time: Fraction) -> Fraction:
        """Give a period's cost: its cycle time, or minus its rate."""
        if not self.by_rate:
            return cycle_time
        if cycle_time == 0:
            return self.limit  # A period that takes no time meets any rate by itself.
        return -1 / cycle_time

    def allowance(self, others: Sequence[Fraction], longest: int) -> Fraction:
        """Give the highest mean for the periods that are left, beside these cycle times."""
        left = (self.limit - sum(map(self.cost, others))) / (self.periods - len(others))
        if not self.by_rate:
            return min(left, Fraction(longest))
        if left >= 0:
            return Fraction(longest)  # The other periods meet the demand by themselves.
        return min(-1 / left, Fraction(longest))

    def met(self, cycle_times: Sequence[Fraction]) -> bool:
        return sum(map(self.cost, cycle_times)) <= self.limit


Periods = tuple[TimedAssignment, ...]


class RotationContext(Context[Periods, int]):
    """The most variety. As a minimisation: the fewest of all worker-task pairs left undone."""

    def __init__(
        self, crew_line: CrewLine, demand: MeanDemand, fastest: Fraction, budget: Budget
    ) -> None:
        super().__init__(budget, int(crew_line.sizes.sum()) * len(crew_line.line.workers))
        self.crew_line, self.demand = crew_line, demand
        self.fastest = fastest
        """No plan has a lower cycle time."""
        self.slowest = demand.allowance([fastest] * (demand.periods - 1), crew_line.longest_cycle)
        """No rotation that meets the demand has a period with a higher cycle time."""
        self.pool: dict[bytes, TimedAssignment] = {}
        """The fastest plan met for each set of pairs."""
        self._sources: dict[bytes, str] = {}
        self.plain: Periods = ()
        """The fastest plan in every period. It meets the demand, but may strain somebody too much."""
        self.most_strain: int | None = None
        """The cap on each worker's strain, summed over the periods."""

    @property
    def features(self) -> Features:
        is_present = {
            Feature.MEAN_RATE: self.demand.by_rate,
            Feature.MEAN_STRAIN: self.most_strain is not None,
        }
        return self.crew_line.features | {feature for feature, own in is_present.items() if own}

    def source_of(self, timed: TimedAssignment) -> str:
        """Name the subsolver that first met a plan with these pairs."""
        return self._sources.get(np.packbits(timed.pairs).tobytes(), "unknown")

    def spares(self, plans: Sequence[TimedAssignment]) -> bool:
        """Whether nobody is above the cap on mean strain."""
        most = self.most_strain
        strain = self.crew_line.strain
        return most is None or bool(np.max(sum(strain @ timed.pairs for timed in plans)) <= most)

    def meet(self, assignment: CrewAssignment) -> TimedAssignment | None:
        """Add a plan to the pool, unless it is a duplicate or too slow to be chosen."""
        timed = self.crew_line.timed(assignment)
        if timed and timed.cycle_time <= self.slowest:
            with self.lock:
                key = np.packbits(timed.pairs).tobytes()
                self.pool.setdefault(key, timed)
                self._sources.setdefault(key, running.subsolver)
                if (
                    len(self.pool) * timed.pairs.size > self.budget.memory // 16
                    or len(self.pool) > _MOST_PLANS
                ):
                    self._forget_oldest()
        return timed

    def _forget_oldest(self) -> None:
        key = next(iter(self.pool))
        oldest = self.pool.pop(key)
        if not any(np.array_equal(oldest.pairs, timed.pairs) for timed in self.incumbent or ()):
            self._sources.pop(key, None)

    def offer(self, plans: Sequence[TimedAssignment | None]) -> bool:
        """Consider a rotation, and say whether it meets the demand."""
        valid = tuple(timed for timed in plans if timed)
        if len(valid) != self.demand.periods or not self.demand.met([s.cycle_time for s in valid]):
            return False
        if not self.spares(valid):
            return False
        self.keep(valid, self.ceiling - self.crew_line.variety(valid))
        return True
