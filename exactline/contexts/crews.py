"""The context for a line with workers side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactline.contexts.constraints import Constraints
from exactline.contexts.crew_assignment import (
    CrewAssignment,
    allowed,
    station_times,
    tidy,
    with_crews,
)
from exactline.contexts.line import LineContext
from exactline.problems.arrays import Ints
from exactline.problems.line import Line
from exactline.runtime.context import Context

_SERIAL_SHARE = 0.6
"""Of the time, for the best serial plan. In the rest, crews are formed from that one."""


@dataclass(frozen=True, eq=False)
class TimedAssignment:
    """A valid plan for one period, with its exact cycle time in ticks."""

    assignment: CrewAssignment
    cycle_time: Fraction
    pairs: NDArray[np.bool_]


@dataclass(frozen=True)
class CrewLine:
    """A line with named workers, its rules, and the most workers at a station."""

    line: Line
    rules: Constraints
    crew: int
    sizes: Ints
    """How many of the user's tasks each task stands for, since tasks that go together are merged."""

    def variety(self, plans: Sequence[TimedAssignment]) -> int:
        return int(np.logical_or.reduce([timed.pairs for timed in plans]).sum(axis=1) @ self.sizes)

    @property
    def longest_cycle(self) -> int:
        return int(self.line.ticks.max(axis=1).clip(0).sum())

    def timed(self, assignment: CrewAssignment) -> TimedAssignment | None:
        """Measure a plan, or give None if it breaks a rule."""
        assignment = tidy(
            assignment, max((station + 1 for _, station in self.rules.fixed), default=0)
        )
        if not allowed(assignment, self.rules, self.crew):
            return None
        return TimedAssignment(
            assignment, max(station_times(self.line, assignment)), assignment.pairs()
        )


class CrewContext(Context[TimedAssignment, Fraction]):
    """The least cycle time with crews. It learns from a search of the serial line."""

    def __init__(self, crew_line: CrewLine, serial: LineContext) -> None:
        super().__init__(serial.budget, Fraction(crew_line.longest_cycle))
        self.crew_line, self.serial = crew_line, serial
        self.adopt(serial)
        serial.horizon = _SERIAL_SHARE if crew_line.crew > 1 else 1
        serial.on_change = self._learn

    def _learn(self) -> None:
        """Take over the serial plan. Each crew's fastest worker alone would be at most K times slower."""
        serial, crew = self.serial, self.crew_line.crew
        if serial.best and serial.objective < self.objective:
            self.offer(with_crews(serial.best, len(self.crew_line.line.workers)))
        if crew == 1 or not self.crew_line.rules.fewest_working:
            has_no_plan = serial.bound > serial.ceiling
            self.raise_bound(Fraction(serial.bound, 1 if has_no_plan else crew))

    def offer(self, assignment: CrewAssignment) -> TimedAssignment | None:
        if timed := self.crew_line.timed(assignment):
            self.keep(timed, timed.cycle_time)
        return timed
