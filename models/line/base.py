"""What the models of one line share: the question, its objective, and the floor's rules."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.models.program import Program, Values
from exactline.problems.aim import Aim
from exactline.problems.errors import InputError
from exactline.problems.times import CANNOT


class LineModel(ABC):
    """A formulation of ALWABP and SALBP, for any aim, among the plans whose objective is in a range.

    Args:
        objectives: The least and the most that the objective may be.
    """

    def __init__(self, context: LineContext, program: Program, objectives: tuple[int, int]) -> None:
        self.problem, self.line, self.program = context.problem, context.line, program
        self.lowest, self.highest = objectives
        aim, widest = (
            self.problem.aim,
            self.problem.feasibility_problems(self.highest, context.widest),
        )
        self.longest_cycle = max(own.cycle_time for own in widest)
        stations = min(max(own.stations for own in widest), context.stations)
        self.stations = max(stations, self.problem.may_close, 1)
        shortest_cycle = {Aim.STATIONS: self.longest_cycle, Aim.PRODUCT: 0}.get(aim, self.lowest)
        self.cycle_time = program.variable("cycle_time", shortest_cycle, self.longest_cycle)

    def times(self, worker: int) -> dict[int, int]:
        """Give a worker's time for each task that they can do within the longest cycle time."""
        column = self.line.ticks[:, worker].tolist()
        return {task: t for task, t in enumerate(column) if t != CANNOT and t <= self.longest_cycle}

    @abstractmethod
    def does(self, task: int, worker: int) -> int:
        """Give the literal for: this worker does this task."""

    def placed(self, task: int, station: int) -> int:
        """Give the literal for: this task is at this station, counted from 0."""
        raise InputError(
            'the formulation "order" has no numbers for the stations; use formulation="station"'
        )

    @abstractmethod
    def decode(self, values: Values) -> Assignment: ...

    @abstractmethod
    def suggest(self, assignment: Assignment) -> None:
        """Start the solver from a plan."""

    def _add_objective(self, used: Sequence[int]) -> None:
        """Finish the model, given a literal for each station or worker that is in use."""
        problem, program = self.problem, self.program
        program.count("stations", used, problem.fewest_working, problem.most_stations)
        objective = self.cycle_time
        if not problem.aim.minimises_cycle_time:
            objective = program.variable("objective", self.lowest, self.highest)
        if problem.aim is Aim.STATIONS:
            program.row("count_stations", [(1, objective), *((-1, u) for u in used)], 0, 0)
        if problem.aim is Aim.PRODUCT:
            chosen = {
                count: program.variable(f"has_{count}_stations") for count in problem.station_counts
            }
            program.count("one_count", chosen.values(), 1, 1)
            program.row("count_stations", [*chosen.items(), *((-1, u) for u in used)], 0)
            for count, literal in chosen.items():
                terms = [(1, objective), (-count, self.cycle_time)]
                program.row(f"product_{count}", terms, 0, only_if=literal)
        program.objective = [(1, objective)]

    def _add_station_use(self, holds: Sequence[Sequence[int]]) -> list[int]:
        """Give a literal for each station being in use, from each one's literals for holding a task."""
        program, problem = self.program, self.problem
        used = [program.variable(f"station_{s + 1}_used") for s in range(self.stations)]
        for station, (literal, tasks) in enumerate(zip(used, holds, strict=True)):
            for at in tasks:
                program.clause("used", [~at, literal])
            if problem.fewest_working or problem.may_close:
                program.clause("has_tasks", [~literal, *tasks])
            # Only a kept plan's station numbers make a gap in the line worth having.
            is_gapless = (
                problem.zones
                or not problem.numbered
                or (problem.fewest_working and not problem.may_close)
            )
            if station and is_gapless:
                program.clause("used_in_a_row", [~literal, used[station - 1]])
            elif 0 < problem.may_close <= station:
                for earlier in (
                    used[:station] if station == problem.may_close else [used[station - 1]]
                ):
                    program.clause("used_in_a_row", [~literal, earlier])
        return used

    def _limit_moves(self, stays: Sequence[int]) -> None:
        if stays:
            self.program.row("moves", [(1, ~s) for s in stays], high=self.problem.max_moves)
