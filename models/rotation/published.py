"""What the published models of job rotation share: the variety z, and its objective."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import RotationContext
from exactline.models.program import Program, Values
from exactline.problems.times import CANNOT


class PublishedRotation(ABC):
    """A rotation whose periods have a variable for each station, worker and task."""

    def __init__(self, context: RotationContext) -> None:
        self.context, self.line = context, context.crew_line.line
        self.program = Program(lambda: context.stopped)
        self.z: dict[tuple[int, int], int] = {}
        """By task and worker: whether the worker does the task in any period."""

    @abstractmethod
    def doing(self, task: int, worker: int, period: int) -> list[int]:
        """List the literals of which one is true if the worker does the task in the period."""

    @abstractmethod
    def cycle_time(self, period: int) -> list[tuple[Fraction, int]]:
        """Give the terms of an upper limit on a period's cycle time, in ticks."""

    @abstractmethod
    def decode(self, values: Values) -> list[CrewAssignment]: ...

    @abstractmethod
    def suggest(self, chosen: Sequence[TimedAssignment]) -> None: ...

    @abstractmethod
    def cut_off(self, assignments: Sequence[CrewAssignment]) -> None: ...

    def _add_variety(self) -> None:
        """Maximise Σ z[w,i], with z[w,i] ≤ Σ_t Σ_s x[s,w,i,t], as the fewest pairs left undone."""
        program, line, context = self.program, self.line, self.context
        undone = [(context.ceiling, program.true)]
        for task, worker in np.argwhere(line.ticks != CANNOT).tolist():
            name = f"{line.workers[worker]}_{line.tasks[task]}"
            z = self.z[task, worker] = program.variable(f"z_{name}")
            chances = [
                x
                for period in range(context.demand.periods)
                for x in self.doing(task, worker, period)
            ]
            program.row(f"ever_{name}", [(1, z), *((-1, x) for x in chances)], high=0)
            undone.append((-int(context.crew_line.sizes[task]), z))
        program.objective, program.lp_level = undone, 1
