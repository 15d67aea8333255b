"""The MILP of Miranda Lugo (2013, section 4.1): which job directly precedes which on each machine.

We name the arrival where the thesis names the departure, and derive each big-M from the time
windows. Jobs that take no time could precede each other in a ring, so they also get positions.
"""

from exactline.models.shop.base import ShopModel


class PrecedenceModel(ShopModel):
    def _add_stage(self, stage: int) -> None:
        program, stays = self.program, self._assign(stage)
        for machine in self.layout.machines_at(stage):
            jobs = self.eligible(machine)
            arcs = {
                (a, b): self._follow(stage, machine, a, b, stays[b])
                for a in [-1, *jobs]
                for b in jobs
                if a != b
            }
            program.count("one_first", (arcs[-1, job] for job in jobs), 0, 1)
            for job in jobs:
                on = (-1, self.on[job, machine])
                program.row(
                    "one_before", [on, *((1, arcs[a, job]) for a in [-1, *jobs] if a != job)], 0, 0
                )
                program.row(
                    "one_after", [on, *((1, arcs[job, b]) for b in jobs if b != job)], high=0
                )
            instant = [job for job in jobs if self.layout.arrays.times[job, machine] == 0]
            places = {
                job: program.variable("position", 0, len(instant), relaxed=True) for job in instant
            }
            for (a, b), literal in arcs.items():
                if a in places and b in places:
                    program.row("position", [(1, places[b]), (-1, places[a])], 1, only_if=literal)
            load = [
                (-int(self.layout.arrays.times[job, machine]), self.on[job, machine])
                for job in jobs
            ]
            load += [
                (-sum(self.layout.setup(machine, *arc)), literal) for arc, literal in arcs.items()
            ]
            program.cut("load", [(1, self.makespan), *load], 0)
        for job, stay in stays.items():
            self._add_stay(job, stage, stay)
