"""What the models of one line share: the question, its objective, and the floor's rules."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from exactline.models.program import Program, Values
from exactline.problems.line import Ints, Line
from exactline.problems.question import Question
from exactline.problems.times import CANNOT
from exactline.runtime.assignment import Assignment
from exactline.runtime.constraints import Constraints


@dataclass(frozen=True)
class Frame:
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


class BalanceModel(ABC):
    """A formulation of ALWABP and SALBP, for any of the four questions."""

    def __init__(self, frame: Frame, program: Program) -> None:
        self.frame, self.program = frame, program
        kind = frame.question.kind
        low = frame.cycle_time if kind == "1" else 0 if kind == "e" else frame.lowest
        self.cycle_time = program.variable("cycle_time", low, frame.cycle_time)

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
        frame, program = self.frame, self.program
        question, fewest = frame.question, frame.constraints.fewest_working
        program.count("stations", used, fewest, question.most_stations)
        objective = self.cycle_time
        if question.kind in "1e":
            objective = program.variable("objective", frame.lowest, frame.highest)
        if question.kind == "1":
            program.row("count_stations", [(1, objective), *((-1, u) for u in used)], 0, 0)
        if question.kind == "e":
            counts = range(question.fewest_stations, question.most_stations + 1)
            chosen = {count: program.variable(f"has_{count}_stations") for count in counts}
            program.count("one_count", chosen.values(), 1, 1)
            program.row("count_stations", [*chosen.items(), *((-1, u) for u in used)], 0)
            for count, literal in chosen.items():
                terms = [(1, objective), (-count, self.cycle_time)]
                program.row(f"product_{count}", terms, 0, only_if=literal)
        program.objective = [(1, objective)]

    def _limit_moves(self, stays: Sequence[int]) -> None:
        if stays:
            self.program.row(
                "moves", [(1, ~s) for s in stays], high=self.frame.constraints.max_moves
            )
