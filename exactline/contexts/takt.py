"""The context for the fewest workers who keep a takt, with crews."""

from fractions import Fraction

from exactline.contexts.crew_assignment import CrewAssignment, with_crews
from exactline.contexts.crews import CrewContext, CrewFeasibilityProblem, TimedAssignment
from exactline.contexts.line import LineContext
from exactline.problems.features import Feature, Features
from exactline.runtime.context import Context


class TaktContext(Context[TimedAssignment, int]):
    """The fewest workers who keep a takt, with crews.

    It learns from two other runs. `fastest` minimises the cycle time with crews, only until it is
    known whether the takt can be kept at all. `serial` minimises the workers without crews.
    """

    def __init__(self, takt: Fraction, fastest: CrewContext, serial: LineContext) -> None:
        super().__init__(fastest.budget, len(fastest.crew_line.line.workers))
        self.takt = takt
        self.crew_line = fastest.crew_line
        self.fastest, self.serial = fastest, serial
        self.adopt(fastest)
        self.adopt(serial)
        fastest.on_change, serial.on_change = self._learn_from_fastest, self._learn_from_serial

    @property
    def features(self) -> Features:
        return self.crew_line.features | {Feature.TAKT}

    def _learn_from_fastest(self) -> None:
        if self.fastest.incumbent:
            self.offer(self.fastest.incumbent.assignment)
        if self.fastest.bound > min(self.takt, self.fastest.ceiling):
            self.raise_bound(self.ceiling + 1)

    def _learn_from_serial(self) -> None:
        if self.serial.incumbent:
            self.offer(with_crews(self.serial.incumbent, self.ceiling))

    def offer(self, assignment: CrewAssignment) -> TimedAssignment | None:
        """Consider a plan, and give it back if it keeps the takt and the rules."""
        timed = self.crew_line.timed(assignment)
        if timed is None or timed.cycle_time > self.takt:
            return None
        self.keep(timed, timed.workers)
        self.fastest.stop()
        return timed

    def matters(self, feasibility: CrewFeasibilityProblem) -> bool:
        """Whether answering a feasibility problem at the takt would still improve the incumbent or
        the bound.
        """
        return not self.stopped and self.bound <= feasibility.workers < self.objective

    def refute(self, feasibility: CrewFeasibilityProblem) -> None:
        self.raise_bound(feasibility.workers + 1)
