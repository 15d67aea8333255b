"""The context for the fewest workers who keep a takt, with crews."""

from fractions import Fraction

from exactline.contexts.crew_assignment import CrewAssignment, with_crews
from exactline.contexts.crews import CrewContext, CrewTrial, TimedAssignment
from exactline.contexts.line import LineContext
from exactline.runtime.context import Context


class TaktContext(Context[TimedAssignment, int]):
    """It learns from two other runs: the least cycle time with crews, and the fewest lone workers.

    The first decides whether the takt can be kept at all, and ends there.
    """

    def __init__(self, takt: Fraction, fastest: CrewContext, serial: LineContext) -> None:
        super().__init__(fastest.budget, len(fastest.crew_line.line.workers))
        self.takt, self.crew_line = takt, fastest.crew_line
        self.fastest, self.serial = fastest, serial
        self.adopt(fastest)
        self.adopt(serial)
        fastest.on_change, serial.on_change = self._learn_from_fastest, self._learn_from_serial

    def _learn_from_fastest(self) -> None:
        if self.fastest.best:
            self.offer(self.fastest.best.assignment)
        if self.fastest.bound > min(self.takt, self.fastest.ceiling):
            self.raise_bound(self.ceiling + 1)

    def _learn_from_serial(self) -> None:
        if self.serial.best:
            self.offer(with_crews(self.serial.best, self.ceiling))

    def offer(self, assignment: CrewAssignment) -> TimedAssignment | None:
        """Consider a plan, and give it back if it keeps the takt and the rules."""
        timed = self.crew_line.timed(assignment)
        if timed is None or timed.cycle_time > self.takt:
            return None
        self.keep(timed, timed.workers)
        self.fastest.stop()
        return timed

    def matters(self, trial: CrewTrial) -> bool:
        """Whether answering a trial at the takt would still improve the plan or the bound."""
        return not self.stopped and self.bound <= trial.workers < self.objective

    def refute(self, trial: CrewTrial) -> None:
        self.raise_bound(trial.workers + 1)
