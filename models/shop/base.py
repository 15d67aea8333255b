"""What both flow shop formulations share: each job's times at each stage, and the makespan."""

from abc import ABC, abstractmethod

import numpy as np

from exactline.contexts.shop import ShopLayout, Timetable, earliest
from exactline.models.program import Program, Terms, Values, holds
from exactline.problems.arrays import Ints
from exactline.problems.times import CANNOT


class ShopModel(ABC):
    keeps_times = False
    """Whether a schedule has the solver's own times, as it must under a user's constraints on them."""

    def __init__(
        self,
        program: Program,
        layout: ShopLayout,
        heads: Ints,
        tails: Ints,
        makespans: tuple[int, int],
    ) -> None:
        self.program, self.layout = program, layout
        self.jobs, self.stages = range(len(layout.shop.jobs)), range(len(layout.stages))
        self.makespan = program.variable("makespan", *makespans)
        self.arrival, self.end = (
            [
                [
                    program.variable(
                        f"{what}_{self.name(job, s)}",
                        heads[job, s],
                        makespans[1] - tails[job, s],
                        relaxed=True,
                    )
                    for s in self.stages
                ]
                for job in self.jobs
            ]
            for what in ("arrival", "end")
        )
        self.on: dict[tuple[int, int], int] = {}
        """By job and machine."""
        self.follows: dict[tuple[int, int, int], int] = {}
        """By machine, the job before (or -1), and job."""
        for job in self.jobs:
            program.row(
                f"makespan_{layout.shop.jobs[job]}",
                [(1, self.makespan), (-1, self.end[job][-1])],
                0,
            )
            for stage in self.stages[:-1]:
                terms = [(1, self.arrival[job][stage + 1]), (-1, self.end[job][stage])]
                program.row(
                    f"route_{self.name(job, stage)}",
                    terms,
                    int(layout.arrays.transport[stage]),
                )
        for stage in self.stages:
            self._add_stage(stage)
        program.objective = [(1, self.makespan)]

    @abstractmethod
    def _add_stage(self, stage: int) -> None: ...

    def name(self, job: int, stage: int) -> str:
        return f"{self.layout.shop.jobs[job]}_at_{self.layout.shop.stages[self.layout.stages[stage]].name}"

    def leave(self, job: int, stage: int) -> tuple[int, int]:
        """Give the time when a job leaves a stage, as a variable and what to add to it."""
        if self.layout.arrays.loose[stage]:
            return self.end[job][stage], 0
        return self.arrival[job][stage + 1], -int(self.layout.arrays.transport[stage])

    def last_end(self, job: int) -> int:
        """Give the variable for the end of a job's last operation."""
        stages = [self.layout.shop.stages[index] for index in self.layout.stages]
        visited = [n for n, stage in enumerate(stages) if job not in stage.skipped_by]
        return self.end[job][visited[-1] if visited else 0]

    def machine_number(self, stage: str, machine: str) -> int:
        layout = self.layout
        place = [layout.shop.stages[index].name for index in layout.stages].index(stage)
        return next(m for m in layout.machines_at(place) if layout.machines[m].name == machine)

    def eligible(self, machine: int) -> list[int]:
        return [job for job in self.jobs if self.layout.arrays.times[job, machine] != CANNOT]

    def _assign(self, stage: int) -> dict[int, list[tuple[int, int]]]:
        """Put each job on one machine, after its release. Give the terms of each job's processing."""
        program, arrays = self.program, self.layout.arrays
        stays: dict[int, list[tuple[int, int]]] = {job: [] for job in self.jobs}
        for job in self.jobs:
            machines = [m for m in self.layout.machines_at(stage) if arrays.times[job, m] != CANNOT]
            for machine in machines:
                self.on[job, machine] = program.variable(
                    f"job_{self.name(job, stage)}_on_{self.layout.machines[machine].name}"
                )
                stays[job].append((int(arrays.times[job, machine]), self.on[job, machine]))
            program.count(
                f"assign_{self.name(job, stage)}", (self.on[job, m] for m in machines), 1, 1
            )
            releases = [(-int(arrays.release[m]), self.on[job, m]) for m in machines]
            program.row(
                f"release_{self.name(job, stage)}", [(1, self.arrival[job][stage]), *releases], 0
            )
        return stays

    def _follow(
        self, stage: int, machine: int, before: int, job: int, stay: list[tuple[int, int]]
    ) -> int:
        """Make the literal for one job directly after another, with the wait and the setup it brings."""
        program, names = self.program, self.layout.shop.jobs
        where = f"{self.name(job, stage)}_on_{self.layout.machines[machine].name}"
        literal = program.variable(
            f"job_{where}_" + (f"after_{names[before]}" if before >= 0 else "first")
        )
        early, late = self.layout.setup(machine, before, job)
        free, offset = self.leave(before, stage) if before >= 0 else (program.false, 0)
        terms = [(1, self.arrival[job][stage]), (-1, free)]
        program.row(f"wait_{where}", terms, early + offset, only_if=literal)
        stay.append((late, literal))
        self.follows[machine, before, job] = literal
        return literal

    def _add_stay(self, job: int, stage: int, stay: Terms) -> None:
        terms = [
            (1, self.end[job][stage]),
            (-1, self.arrival[job][stage]),
            *((-t, x) for t, x in stay if t),
        ]
        self.program.row(f"stay_{self.name(job, stage)}", terms, 0, 0)

    def decode(self, values: Values) -> Timetable | None:
        """Read the sequences, and time them afresh unless the model `keeps_times`. None means a deadlock."""
        machine = np.full((len(self.jobs), len(self.stages)), -1)
        stage_of = (
            np.searchsorted(
                self.layout.arrays.first,
                np.arange(len(self.layout.machines)),
                side="right",
            )
            - 1
        )
        for (job, own), literal in self.on.items():
            if holds(values, literal):
                machine[job, stage_of[own]] = own
        after = {key[:2]: key[2] for key, literal in self.follows.items() if holds(values, literal)}
        place = np.zeros_like(machine)
        for own in {own for own, _ in after}:
            job = -1
            for count in self.jobs:
                if (job := after.get((own, job), -2)) >= 0:
                    place[job, stage_of[own]] = count
        arrivals = np.array([[round(values[v]) for v in row] for row in self.arrival])
        leaves = np.array(
            [
                [round(values[v]) + k for v, k in (self.leave(j, s) for s in self.stages)]
                for j in self.jobs
            ]
        )
        turn = (
            np.lexsort((place.ravel(), leaves.ravel(), arrivals.ravel()))
            .argsort()
            .reshape(place.shape)
        )
        for stage in np.flatnonzero(machine[0] < 0).tolist():
            free = dict.fromkeys(self.layout.machines_at(stage), 0)
            for job in np.argsort(turn[:, stage]):
                machine[job, stage] = own = min(free, key=free.__getitem__)
                free[own] = leaves[job, stage]
        if self.keeps_times:
            ends = np.array([[round(values[v]) for v in row] for row in self.end])
            return Timetable(machine, turn, arrivals, ends)
        return earliest(self.layout, machine, turn)

    def suggest(self, timetable: Timetable) -> None:
        program, before = self.program, {}
        for stage in self.stages:
            last: dict[int, int] = {}
            for job in np.argsort(timetable.turn[:, stage]).tolist():
                own = int(timetable.machine[job, stage])
                before[own, job], last[own] = last.get(own, -1), job
                program.suggest(self.arrival[job][stage], timetable.arrival[job, stage])
                program.suggest(self.end[job][stage], timetable.end[job, stage])
        for (job, machine), literal in self.on.items():
            program.suggest(literal, (machine, job) in before)
        for (machine, earlier, job), literal in self.follows.items():
            program.suggest(literal, before.get((machine, job)) == earlier)
        program.suggest(self.makespan, timetable.makespan)
