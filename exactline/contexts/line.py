"""The context for balancing a line.

Every question comes down to trials: is there a plan with this cycle time and this many stations?
A search answers trials and need not know which question was asked.
"""

from collections.abc import Callable

import numpy as np

from exactline.contexts.assignment import Assignment, longest_load, station_loads
from exactline.contexts.constraints import Constraints
from exactline.problems.line import Line
from exactline.problems.question import AnyPlan, Question, Trial
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context


class LineContext(Context[Assignment, int]):
    """A question about a line, and what is known of its answer so far."""

    def __init__(
        self, line: Line, question: Question, budget: Budget, constraints: Constraints | None = None
    ) -> None:
        self.line = line
        self.question = question
        self.constraints = constraints or Constraints()
        self.longest_cycle = longest_load(line)
        """No plan that the question allows has a higher load."""
        if question.cycle_time is not None:
            self.longest_cycle = min(self.longest_cycle, question.cycle_time // line.tick)
        self.stations = question.most_stations
        if not self.constraints.numbered:
            self.stations = min(self.stations, len(line.tasks))
        """No plan that the question allows has more stations with tasks."""
        self.pool: Callable[[Assignment], object] | None = None
        """If set, this is handed every plan that a method meets."""
        self._least_cycle = np.zeros(question.most_stations + 1, np.int64)
        super().__init__(budget, question.objective(self.widest))

    @property
    def widest(self) -> Trial:
        return Trial(self.longest_cycle, self.stations)

    @property
    def settled(self) -> bool:
        return super().settled or (isinstance(self.question, AnyPlan) and self.best is not None)

    def trials(self, objective: int) -> list[Trial]:
        """List the open trials, one of which any plan with at most this objective passes."""
        return [t for t in self.question.trials(objective, self.widest) if not self.refuted(t)]

    def refuted(self, trial: Trial) -> bool:
        """Whether it is known that no plan passes the trial."""
        return (
            self.question.objective(trial) < self.bound
            or trial.stations < 1
            or trial.cycle_time < self._least_cycle[trial.stations]
        )

    def matters(self, trial: Trial) -> bool:
        """Whether answering the trial would still improve the plan or the bound."""
        return (
            not self.stopped
            and self.question.objective(trial) < self.objective
            and not self.refuted(trial)
        )

    def offer(self, assignment: Assignment) -> bool:
        """Consider a plan, and say whether it is the best so far."""
        if self.constraints.fewest_working:
            assignment = self.constraints.give_everyone_work(self.line, assignment)
        cycle_time = int(station_loads(self.line, assignment).max())
        used = self.constraints.stations_used(assignment)
        if (
            cycle_time > self.longest_cycle
            or used > self.stations
            or not self.constraints.allow(assignment)
        ):
            return False
        own = Assignment(assignment.stations.copy(), assignment.workers.copy())
        if self.pool:
            self.pool(own)
        return self.keep(own, self.question.objective(Trial(cycle_time, used)))

    def refute(self, trial: Trial) -> None:
        """Record a proof that no plan passes the trial, and so none passes a tighter one."""
        with self.lock:
            fewer = self._least_cycle[: trial.stations + 1]
            np.maximum(fewer, trial.cycle_time + 1, out=fewer)
            self.raise_bound(self.question.bound(self._least_cycle, self.widest))
