"""Who does what, where everybody stays at today's station: a variable for each task and station.

It stands in for `WorkerSequence`, whose loads it inherits. A worker does a task if they are at its
station. Only newcomers have a station to choose, and identical workers whether they are here.
"""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.places import NEWCOMER, Places
from exactline.contexts.problem import Problem
from exactline.models.limits import add_limits
from exactline.models.program import Program, Values, holds, require_model_size
from exactline.models.sequence import WorkerSequence
from exactline.problems.line import Line


class PlacedSequence(WorkerSequence):
    def __init__(
        self,
        program: Program,
        line: Line,
        times: Sequence[Mapping[int, int]],
        crew: int,
        places: Places,
    ) -> None:
        require_model_size(self.size_in(line, places))
        self.program, self.line, self.times, self.crew, self.tag = program, line, times, crew, ""
        self.workers, self.stations = range(len(line.workers)), range(places.most_stations)
        self.ahead = {}
        self.stands = [self._add_worker(worker, places) for worker in self.workers]
        """For each worker: by station, the literal for them being there."""
        self.at = self._add_tasks()
        """By task and station."""
        self.does = [[self._add_does(t, w) for w in self.workers] for t in range(len(line.tasks))]
        for station in self.stations:
            there = [own[station] for own in self.stands if station in own]
            program.at_most("crew", [(1, literal) for literal in there], crew)
            for at in self.at:
                if at[station] != program.false:
                    program.clause("staffed", [~at[station], *there])

    @staticmethod
    def size_in(line: Line, places: Places) -> int:
        per_station = len(line.arcs) + len(line.tasks) * (4 + 2 * len(places.newcomers))
        return places.most_stations * per_station

    def _add_worker(self, worker: int, places: Places) -> dict[int, int]:
        program, name, seat = self.program, self.line.workers[worker], int(places.seats[worker])
        if seat != NEWCOMER:
            return {seat: program.true if places.are_all_here else program.variable(f"here_{name}")}
        stands = {s: program.variable(f"worker_{name}_at_{s + 1}") for s in self.stations}
        program.count(f"place_{name}", stands.values(), 0, 1)
        return stands

    def _add_tasks(self) -> list[list[int]]:
        """Add at[t, s] = by[t, s] − by[t, s − 1], with by[b, s] ≤ by[a, s] for each arc."""
        program, line = self.program, self.line
        crews: list[list[int]] = [[] for _ in self.stations]
        is_staffed = [False] * len(self.stations)
        for worker, own in enumerate(self.stands):
            for station, literal in own.items():
                is_staffed[station] = True
                if literal == program.true:
                    crews[station].append(worker)
        at, by = [], []
        for task, name in enumerate(line.tasks):
            so_far, own_at, own_by = program.false, [], []
            for station, crew in enumerate(crews):
                here = program.false
                if is_staffed[station] and all(task in self.times[worker] for worker in crew):
                    here = program.variable(f"task_{name}_at_{station + 1}")
                    so_far = program.sum_of(f"task_{name}_by_{station + 1}", [so_far, here])
                own_at.append(here)
                own_by.append(so_far)
            program.clause(f"assign_{name}", [so_far])
            at.append(own_at)
            by.append(own_by)
        for (before, after), station in itertools.product(line.arcs, self.stations):
            if at[after][station] != program.false:
                program.clause("precedence", [~by[after][station], by[before][station]])
        return at

    def _add_does(self, task: int, worker: int) -> int:
        program, stands = self.program, self.stands[worker]
        if program.true in stands.values():
            return self.at[task][min(stands)]
        does = program.false
        if task in self.times[worker]:
            does = program.variable(f"task_{self.line.tasks[task]}_to_{self.line.workers[worker]}")
            program.clause("stands", [~does, *stands.values()])
        for station, literal in stands.items():
            program.clause("stands", [~literal, ~self.at[task][station], does])
            program.clause("stands", [~literal, ~does, self.at[task][station]])
        return does

    def add_rules(self, problem: Problem) -> None:
        program = self.program
        add_limits(
            program, problem.limits, [(w, [row[w] for row in self.does]) for w in self.workers]
        )
        for task, first, last in problem.zones:
            program.clause("zone", self.at[task][first : last + 1])
        if not (problem.fewest_working or problem.order):
            return
        busy = [program.disjunction("busy", self.tasks_of(worker)) for worker in self.workers]
        program.count("everyone_works", busy, problem.fewest_working, len(busy))
        for first, second in itertools.combinations(problem.order, 2):
            pairs = itertools.product(self.stands[first].items(), self.stands[second].items())
            for (late, is_late), (early, is_early) in pairs:
                if early < late:
                    program.clause(
                        "worker_order", [~busy[first], ~busy[second], ~is_late, ~is_early]
                    )

    def limit_stations(self, most: int, counts_idle: bool) -> None:
        used = [self.program.any_of("used", [at[s] for at in self.at]) for s in self.stations]
        self.program.count("stations", used, 0, most)

    def decode(self, values: Values) -> CrewAssignment:
        stations = [next(s for s in self.stations if holds(values, at[s])) for at in self.at]
        posts = [
            next((s for s, literal in own.items() if holds(values, literal)), len(self.stations))
            for own in self.stands
        ]
        return CrewAssignment(np.array(stations), np.array(posts))

    def suggest(self, assignment: CrewAssignment) -> None:
        for own, station in zip(self.at, assignment.stations.tolist(), strict=True):
            for number, literal in enumerate(own):
                if literal != self.program.false:
                    self.program.suggest(literal, number == station)
