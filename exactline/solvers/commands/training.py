"""The possible trainings of a line's workers, and the line as it would be after some of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from exactline.problems.advice import Case
from exactline.problems.arrays import Ints
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan
from exactline.problems.times import CANNOT, as_number


class Training(NamedTuple):
    """One worker's training in a task or on a type of machine. Workers and tasks are given by position."""

    worker: int
    tasks: tuple[int, ...]
    """One task, or those on a type of machine that the worker is slow at."""
    machine: str | None = None


class Trainer:
    """Lists and applies trainings. Each brings a worker to the median time of those who can do the
    task.
    """

    def __init__(self, line: Line) -> None:
        # In half ticks, a median is always whole.
        ticks = np.where(line.ticks == CANNOT, CANNOT, 2 * line.ticks)
        mix = line.mix and replace(line.mix, ticks=2 * line.mix.ticks, tick=line.mix.tick / 2)
        self.line = changed(line, ticks=ticks, tick=line.tick / 2, mix=mix)
        self.medians = self._medians(ticks)

    def _medians(self, ticks: Ints) -> Ints:
        rows = (row[own != CANNOT] for row, own in zip(ticks, self.line.ticks, strict=True))
        return np.array([np.median(row) if len(row) else 0 for row in rows], np.int64)

    def trainings_of(self, worker: int) -> list[Training]:
        """List the trainings in what a worker cannot do, or does more slowly than the median."""
        line = self.line
        own = self.line.ticks[:, worker]
        slow = np.flatnonzero((own == CANNOT) | (own > self.medians)).tolist()
        by_machine: dict[str | int, list[int]] = {}
        for task in slow:
            machine = line.machines[task] if line.skills_by_machine and line.machines else ""
            by_machine.setdefault(machine or task, []).append(task)
        return [
            Training(
                worker=worker, tasks=tuple(tasks), machine=key if isinstance(key, str) else None
            )
            for key, tasks in by_machine.items()
        ]

    def is_used(self, training: Training, plan: Plan) -> bool:
        """Whether a plan gives the trained worker any of the training's tasks."""
        worker = self.line.workers[training.worker]
        tasks = {self.line.tasks[t] for t in training.tasks}
        return any(worker in s.workers and tasks & set(s.tasks) for s in plan.stations)

    def described(self, training: Training, case: Case) -> Case:
        """Add to a case what its training is in."""
        if training.machine:
            return replace(case, machine=training.machine)
        task, line = self.line.tasks[training.tasks[0]], self.line
        trained_time = as_number(int(self.medians[training.tasks[0]]) * line.tick)
        return replace(
            case, task=task, time=line.time(task, case.worker), trained_time=trained_time
        )

    def after(self, trainings: list[Training]) -> Line:
        """Return the line as it would be after all of these trainings."""
        pairs = [(task, t.worker) for t in trainings for task in t.tasks]
        tasks, workers = np.array(pairs, np.int64).reshape(-1, 2).T
        ticks = self.line.ticks.copy()
        mix = self.line.mix
        ticks[tasks, workers] = self.medians[tasks]
        if mix:
            models = mix.ticks.copy()
            for model in models:
                model[tasks, workers] = self._medians(model)[tasks]
            mix = replace(mix, ticks=models)
        return changed(self.line, ticks=ticks, mix=mix)
