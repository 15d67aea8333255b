"""The compact model of a line whose workers differ: a worker sequence, and the question about it."""

from exactline.contexts.assignment import Assignment
from exactline.contexts.crew_assignment import with_crews, without_crews
from exactline.contexts.line import LineContext
from exactline.models.line.base import LineModel
from exactline.models.program import Program, Values, require_model_size
from exactline.models.sequence import WorkerSequence


class OrderModel(LineModel):
    def __init__(self, context: LineContext, program: Program, objectives: tuple[int, int]) -> None:
        super().__init__(context, program, objectives)
        line, problem = self.line, self.problem
        require_model_size(WorkerSequence.size(line))
        times = [self.times(worker) for worker in range(len(line.workers))]
        self.sequence = WorkerSequence(program, line, times)
        self.sequence.add_loads(self.cycle_time)
        self.sequence.add_rules(problem)
        self._limit_moves([self.does(task, worker) for task, worker in problem.kept])
        everyone = self.problem.aim.minimises_cycle_time and self.problem.most_stations >= len(
            times
        )
        self._add_objective([program.true] * len(times) if everyone else self._add_use(times))

    def _add_use(self, times: list[dict[int, int]]) -> list[int]:
        program = self.program
        used = [program.variable(f"worker_{name}_used") for name in self.line.workers]
        for worker, literal in enumerate(used):
            for does in self.sequence.tasks_of(worker):
                program.clause("used", [~does, literal])
            terms = [(time, self.does(task, worker)) for task, time in times[worker].items()]
            program.cut("used_for_load", [*terms, (-self.longest_cycle, literal)], high=0)
        # Where a task is fixed to a station, an idle worker ahead of a busy one counts too.
        if self.problem.zones:
            for (first, second), ahead in self.sequence.ahead.items():
                program.clause("used_in_a_row", [~ahead, ~used[second], used[first]])
        return used

    def does(self, task: int, worker: int) -> int:
        return self.sequence.does[task][worker]

    def decode(self, values: Values) -> Assignment:
        return without_crews(self.sequence.decode(values))

    def suggest(self, assignment: Assignment) -> None:
        self.sequence.suggest(with_crews(assignment, len(self.line.workers)))
