"""A flow shop for CP-SAT: a circuit through the jobs of each machine that has setups.

Each job also holds its machine as an interval from arrival to leaving. Machines without setups need
only those intervals, and a stage of identical ones is a single resource with a capacity.
"""

import numpy as np

from exactline.models.program import Interval
from exactline.models.shop.base import ShopModel


class CircuitModel(ShopModel):
    def _add_stage(self, stage: int) -> None:
        program, arrays, machines = (
            self.program,
            self.layout.arrays,
            list(self.layout.machines_at(stage)),
        )
        times = arrays.times[:, machines]
        visits = {
            job: self._visit(job, stage, int(times[job][times[job] >= 0].min()))
            for job in self.jobs
        }
        alike = (times == times[:, :1]).all() and not np.ptp(arrays.release[machines])
        # A job that takes no time still needs a free machine, which a capacity would not see.
        if alike and times.all() and (arrays.setup_of[machines] < 0).all():
            program.resources.append((list(visits.values()), len(machines)))
            for job in self.jobs:
                self._add_stay(job, stage, [(int(times[job, 0]), program.true)])
            return
        stays = self._assign(stage)
        for machine in machines:
            jobs = self.eligible(machine)
            program.resources.append(
                ([visits[job]._replace(present=self.on[job, machine]) for job in jobs], 1)
            )
            if jobs and arrays.setup_of[machine] >= 0:
                self._add_circuit(stage, machine, jobs, stays)
        if alike and (arrays.setup_of[machines] < 0).all():
            # The machines are interchangeable, so the k-th job needs only the first k of them.
            for job in self.jobs:
                for machine in machines[job + 1 :]:
                    program.clause("symmetry", [~self.on[job, machine]])
        for job, stay in stays.items():
            self._add_stay(job, stage, stay)

    def _visit(self, job: int, stage: int, least: int) -> Interval:
        program, arrival, (leave, offset) = (
            self.program,
            self.arrival[job][stage],
            self.leave(job, stage),
        )
        length = program.variable(
            f"length_{self.name(job, stage)}", least, program.highs[self.makespan]
        )
        program.row("length", [(1, arrival), (1, length), (-1, leave)], offset, offset)
        return Interval(arrival, length, leave, offset, program.true)

    def _add_circuit(
        self, stage: int, machine: int, jobs: list[int], stays: dict[int, list[tuple[int, int]]]
    ) -> None:
        program, node = self.program, {job: number for number, job in enumerate([-1, *jobs])}
        unused = program.variable("unused")
        arcs = [(0, 0, unused)]
        for job in jobs:
            program.clause("unused", [~unused, ~self.on[job, machine]])
            arcs += [
                (node[job], node[job], ~self.on[job, machine]),
                (node[job], 0, program.variable("last")),
            ]
            arcs += [
                (node[a], node[job], self._follow(stage, machine, a, job, stays[job]))
                for a in node
                if a != job
            ]
        program.circuits.append(arcs)
