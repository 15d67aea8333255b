"""What the models of one line share: the question, its objective, and the floor's rules."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from exactline.contexts.assignment import Assignment
from exactline.contexts.constraints import Constraints
from exactline.models.program import Program, Values
from exactline.problems.arrays import Ints
from exactline.problems.line import Line
from exactline.problems.question import FewestStations, LeastProduct, Question
from exactline.problems.times import CANNOT


@dataclass(frozen=True)
class Scope:
    """A question, narrowed to the plans that are still of interest."""

    line: Line
    question: Question
    constraints: Constraints
    lowest: int
    highest: int
    """The range of the objective."""
    cycle_time: int
    stations: int
    windows: Ints
    """Each task's first and last possible station."""

    def times(self, worker: int) -> dict[int, int]:
        """Give a worker's time for each task that they can do within the cycle time."""
        column = self.line.ticks[:, worker].tolist()
        return {task: t for task, t in enumerate(column) if t != CANNOT and t <= self.cycle_time}


class LineModel(ABC):
    """A formulation of ALWABP and SALBP, for any of the four questions."""

    def __init__(self, scope: Scope, program: Program) -> None:
        self.scope, self.program = scope, program
        low = scope.lowest if scope.question.minimises_cycle_time else 0
        low = scope.cycle_time if isinstance(scope.question, FewestStations) else low
        self.cycle_time = program.variable("cycle_time", low, scope.cycle_time)

    @abstractmethod
    def does(self, task: int, worker: int) -> int:
        """Give the literal for: this worker does this task."""

    @abstractmethod
    def decode(self, values: Values) -> Assignment: ...

    @abstractmethod
    def suggest(self, assignment: Assignment) -> None:
        """Start the solver from a plan."""

    def _add_objective(self, used: Sequence[int]) -> None:
        """Finish the model, given a literal for each station or worker that is in use."""
        scope, program = self.scope, self.program
        question, fewest = scope.question, scope.constraints.fewest_working
        program.count("stations", used, fewest, question.most_stations)
        objective = self.cycle_time
        if not question.minimises_cycle_time:
            objective = program.variable("objective", scope.lowest, scope.highest)
        if isinstance(question, FewestStations):
            program.row("count_stations", [(1, objective), *((-1, u) for u in used)], 0, 0)
        if isinstance(question, LeastProduct):
            chosen = {count: program.variable(f"has_{count}_stations") for count in question.counts}
            program.count("one_count", chosen.values(), 1, 1)
            program.row("count_stations", [*chosen.items(), *((-1, u) for u in used)], 0)
            for count, literal in chosen.items():
                terms = [(1, objective), (-count, self.cycle_time)]
                program.row(f"product_{count}", terms, 0, only_if=literal)
        program.objective = [(1, objective)]

    def _limit_moves(self, stays: Sequence[int]) -> None:
        if stays:
            self.program.row(
                "moves", [(1, ~s) for s in stays], high=self.scope.constraints.max_moves
            )
