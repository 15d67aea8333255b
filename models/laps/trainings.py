"""The model of the best set of trainings: a 0-1 variable for each, on the line as if all were done.

With N parts for each task, `untrained[t, w]` = parts[t, w] × (1 − training) are the parts that a worker
does without their training. Each costs the difference to their time of today, and there are none where
they cannot do the task today.
"""

from collections.abc import Sequence
from typing import NamedTuple

from exactline.models.laps.model import LapModel
from exactline.models.program import Values, holds
from exactline.problems.arrays import Ints
from exactline.problems.times import CANNOT


class Capacity(NamedTuple):
    """A sum over each worker's parts that a training changes: their time, or their load for one model."""

    today: Ints
    """The weight of one part by task and worker, without any training."""
    trained: Ints
    cap: int | None
    """None stands for the cycle time."""


class TrainingModel:
    """Each training is a worker with tasks. The first of the `capacities` is the time."""

    def __init__(
        self,
        model: LapModel,
        trainings: Sequence[tuple[int, Sequence[int]]],
        most: int,
        capacities: Sequence[Capacity],
    ) -> None:
        self.model, self.program = model, model.program
        program, whole = model.program, model.problem.parts
        self.chosen = [program.variable(f"trains_{model.names[w]}") for w, _ in trainings]
        program.count("trainings", self.chosen, 0, most)
        untrained: dict[tuple[int, int], int] = {}
        for chosen, (worker, tasks) in zip(self.chosen, trainings, strict=True):
            held = [task for task in tasks if worker in model.holds[task]]
            program.clause("useful", [~chosen, *(model.holds[task][worker] for task in held)])
            for task in held:
                if capacities[0].today[task, worker] == CANNOT:
                    program.clause("needs_training", [~model.holds[task][worker], chosen])
                    continue
                parts = model.parts[task][worker]
                own = untrained[task, worker] = program.variable("untrained", 0, whole)
                program.row("untrained", [(1, own), (-1, parts), (whole, chosen)], 0)
                program.row("untrained", [(1, own), (-1, parts)], high=0)
                program.row("untrained", [(1, own), (whole, chosen)], high=whole)
        for today, trained, cap in capacities:
            for worker, able in enumerate(model.times_of):
                terms = [(int(trained[task, worker]), model.parts[task][worker]) for task in able]
                terms += [
                    (int(today[task, worker] - trained[task, worker]), untrained[task, worker])
                    for task in able
                    if (task, worker) in untrained
                ]
                limit = (-1, model.cycle_time) if cap is None else (-cap, program.true)
                program.row("load_with_trainings", [*terms, limit], high=0)

    def trainings(self, values: Values) -> list[int]:
        """List the numbers of the trainings that a solution has chosen."""
        return [number for number, chosen in enumerate(self.chosen) if holds(values, chosen)]
