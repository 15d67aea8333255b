"""ALWABP-2 as Moreira (2011) states it in (2.19)-(2.28), after Miralles et al. (2007).

    min   C                                                     (2.19)
    s.t.  Σ_s Σ_w x[s,w,i] = 1                for each task     (2.20)
          Σ_s y[s,w] = 1                      for each worker   (2.21)
          Σ_w y[s,w] = 1                      for each station  (2.22)
          Σ s x[s,w,i] ≤ Σ s x[s,w,j]         for each arc i→j  (2.23)
          Σ_w Σ_i p[w,i] x[s,w,i] ≤ C         for each station  (2.24)
          Σ_i x[s,w,i] ≤ |N| y[s,w]           for each s and w  (2.25)

For (2.26), a pair that a worker cannot do has no variables, as the thesis suggests. The rows for
`--worker-order` are our addition.
"""

import itertools

import numpy as np

from exactline.contexts.assignment import Assignment, in_order, padded
from exactline.contexts.line import LineContext
from exactline.models.line.base import LineModel
from exactline.models.program import Program, Values, holds, require_model_size
from exactline.problems.errors import InputError
from exactline.problems.features import Feature, Technique
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

SUPPORTS = frozenset({Feature.BOTH_LIMITS, Feature.WORKER_ORDER})
_DECLARATION = Technique("formulation moreira", SUPPORTS, "the thesis has no rules")


def require_all_stations(formulation: str, line: Line, stations: int) -> None:
    if stations < len(line.workers):
        raise InputError(
            f"formulation {formulation} has a station for each worker, and cannot honour --stations; "
            "--formulation=order can"
        )


class MoreiraPeriod:
    """The variables x and y of one plan, with all constraints but the loads'."""

    def __init__(self, program: Program, line: Line, tag: str = "") -> None:
        self.program, self.line, self.tag = program, line, tag
        self.workers = self.stations = range(len(line.workers))
        self.able = [np.flatnonzero(row != CANNOT).tolist() for row in line.ticks]
        """For each task, the workers who can do it."""
        self.y = [
            [program.variable(f"y_{tag}{s + 1}_{w}") for w in line.workers] for s in self.stations
        ]
        self.x = {
            (station, worker, task): program.variable(
                f"x_{tag}{station + 1}_{line.workers[worker]}_{name}"
            )
            for task, name in enumerate(line.tasks)
            for station in self.stations
            for worker in self.able[task]
        }
        for task, name in enumerate(line.tasks):
            program.count(f"assign_{tag}{name}", (x for _, x in self._by_station(task)), 1, 1)
        for worker, name in enumerate(line.workers):
            program.count(f"place_{tag}{name}", (row[worker] for row in self.y), 1, 1)
        for station in self.stations:
            program.count(f"staff_{tag}{station + 1}", self.y[station], 1, 1)
        for before, after in line.arcs:
            terms = [
                *self._by_station(before),
                *((-number, x) for number, x in self._by_station(after)),
            ]
            program.row(f"precedence_{tag}{line.tasks[before]}_{line.tasks[after]}", terms, high=0)
        for station, worker in itertools.product(self.stations, self.workers):
            terms = [(1, x) for _, x in self.load(station, worker)]
            name = f"stands_{tag}{station + 1}_{line.workers[worker]}"
            program.row(name, [*terms, (-len(line.tasks), self.y[station][worker])], high=0)

    @staticmethod
    def size(line: Line) -> int:
        """Give the size that counts against the limit on models. Here that is the entries of the rows."""
        return len(line.workers) ** 2 * (len(line.tasks) + len(line.arcs))

    def _by_station(self, task: int) -> list[tuple[int, int]]:
        """List a task's variables, each with its station's number."""
        return [(s + 1, self.x[s, w, task]) for s in self.stations for w in self.able[task]]

    def load(self, station: int, worker: int) -> list[tuple[int, int]]:
        """Give the terms of a worker's load at a station."""
        times = enumerate(self.line.ticks[:, worker].tolist())
        return [(time, self.x[station, worker, task]) for task, time in times if time != CANNOT]

    def doing(self, task: int, worker: int) -> list[int]:
        """List the variables of which one is 1 if the worker does the task."""
        return [self.x[s, worker, task] for s in self.stations] if worker in self.able[task] else []

    def does(self, task: int, worker: int) -> int:
        name = f"does_{self.tag}{self.line.workers[worker]}_{self.line.tasks[task]}"
        return self.program.sum_of(name, self.doing(task, worker))

    def decode(self, values: Values) -> Assignment:
        stations = np.zeros(len(self.line.tasks), np.int64)
        for (station, _, task), x in self.x.items():
            if holds(values, x):
                stations[task] = station
        return Assignment(
            stations, np.array([[holds(values, y) for y in row].index(True) for row in self.y])
        )

    def suggest(self, assignment: Assignment) -> None:
        stations, workers = padded(self.line, assignment, len(self.workers))
        for station, worker in itertools.product(self.stations, self.workers):
            self.program.suggest(self.y[station][worker], workers[station] == worker)
        for (station, worker, task), x in self.x.items():
            self.program.suggest(x, stations[task] == station and workers[station] == worker)


class MoreiraModel(LineModel):
    def __init__(self, context: LineContext, program: Program, objectives: tuple[int, int]) -> None:
        _DECLARATION.require(context.features)
        require_all_stations("moreira", context.line, context.problem.most_stations)
        require_model_size(MoreiraPeriod.size(context.line))
        super().__init__(context, program, objectives)
        self.period = period = MoreiraPeriod(program, self.line)
        for station in period.stations:
            terms = [term for worker in period.workers for term in period.load(station, worker)]
            program.row(f"load_{station + 1}", [*terms, (-1, self.cycle_time)], high=0)
        for first, second in itertools.pairwise(self.problem.order):
            terms = [(s, period.y[s][second]) for s in period.stations]
            terms += [(-s, period.y[s][first]) for s in period.stations]
            program.row("worker_order", terms, low=1)
        program.objective = [(1, self.cycle_time)]

    def does(self, task: int, worker: int) -> int:
        return self.period.does(task, worker)

    def placed(self, task: int, station: int) -> int:
        period = self.period
        own = [period.x[station, w, task] for w in period.able[task] if station in period.stations]
        return self.program.sum_of(f"at_{self.line.tasks[task]}_{station + 1}", own)

    def decode(self, values: Values) -> Assignment:
        return self.period.decode(values)

    def suggest(self, assignment: Assignment) -> None:
        everyone = padded(self.line, assignment, len(self.line.workers))
        self.period.suggest(in_order(everyone, self.problem.order))
