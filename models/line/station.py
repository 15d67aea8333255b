"""Our station model, with a variable for each task and station.

With times by worker, it strengthens the model of Miralles et al. (2007), which `moreira.py` has as
published: each task is tied to its worker's station by a row of its own, and variables outside a task's
station window or above the cycle time are left out. With identical workers it is SALBP (Moreira, 2011,
section 2.2). With the workers' order given, it is the matheuristic's subproblem.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.models.limits import add_limits, margin_terms
from exactline.models.line.base import LineModel
from exactline.models.program import Program, Values, holds, require_model_size
from exactline.problems.arrays import Ints
from exactline.search.network import FRONT, network_in_order, network_of
from exactline.search.packing import station_windows


class StationModel(LineModel):
    def __init__(
        self,
        context: LineContext,
        program: Program,
        objectives: tuple[int, int],
        order: Sequence[int] | None = None,
    ) -> None:
        super().__init__(context, program, objectives)
        self.windows = self._station_windows(context, order)
        line = self.line
        self.order = [0] * self.stations if line.identical else order
        require_model_size(self._size(self.order is not None))
        self.at = [
            {s: program.variable(f"task_{name}_at_{s + 1}") for s in range(first, last + 1)}
            for name, (first, last) in zip(line.tasks, self.windows.tolist(), strict=True)
        ]
        self.stands: list[list[int]] = []
        self._by_worker: dict[tuple[int, int], list[int]] = {}
        self._does: dict[tuple[int, int], int] = {}
        for name, stations in zip(line.tasks, self.at, strict=True):
            program.count(f"assign_{name}", stations.values(), 1, 1)
        if self.order is None:
            self._add_workers()
            self._add_precedences_by_number()
        else:
            self._add_loads(self.order)
            self._add_precedences_by_station()
        self._add_rules()
        holds = [[own[s] for own in self.at if s in own] for s in range(self.stations)]
        self._add_objective(self._add_station_use(holds))

    def _station_windows(self, context: LineContext, order: Sequence[int] | None) -> Ints:
        """Give each task's first and last possible station. If one has none, all windows are empty."""
        tasks, limits = len(self.line.tasks), FeasibilityProblem(self.longest_cycle, self.stations)
        if not techniques.NARROWED_WINDOWS.holds_for(context.features):
            return np.tile([0, self.stations - 1], (tasks, 1))
        problem = self.problem
        if order is None or self.line.identical:
            network = network_of(self.line, problem.limits, problem.zones)
        else:
            network = network_in_order(problem, order[: self.stations])
        windows = station_windows(network, limits)
        return np.tile([0, -1], (tasks, 1)) if windows is None else np.asarray(windows[FRONT])

    def _size(self, ordered: bool) -> int:
        places = int((self.windows[:, 1] - self.windows[:, 0] + 1).clip(min=0).sum())
        return places * (
            4 + 2 * len(self.line.arcs) // len(self.windows)
            if ordered
            else 2 * len(self.line.workers)
        )

    def does(self, task: int, worker: int) -> int:
        if (task, worker) not in self._does:
            line = self.line
            name = f"does_{line.workers[worker]}_{line.tasks[task]}"
            self._does[task, worker] = self.program.sum_of(
                name, self._by_worker.get((task, worker), [])
            )
        return self._does[task, worker]

    def placed(self, task: int, station: int) -> int:
        return self.at[task].get(station, self.program.false)

    def _add_loads(self, order: Sequence[int]) -> None:
        times = {worker: self.times(worker) for worker in set(order)}
        for station, worker in enumerate(order):
            terms = [(-1, self.cycle_time)]
            for task, stations in enumerate(self.at):
                if station in stations and task in times[worker]:
                    terms.append((times[worker][task], stations[station]))
                    self._by_worker.setdefault((task, worker), []).append(stations[station])
                elif station in stations:
                    self.program.clause("unable", [~stations[station]])
            parts = (
                (t, worker, self.at[t][station]) for t in times[worker] if station in self.at[t]
            )
            terms += margin_terms(self.program, self.line, parts)
            self.program.row(f"load_{station + 1}", terms, high=0)

    def _add_workers(self) -> None:
        program, line = self.program, self.line
        stations = range(self.stations)
        self.stands = [
            [program.variable(f"worker_{w}_at_{s + 1}") for w in line.workers] for s in stations
        ]
        parts: dict[tuple[int, int], list[tuple[int, int]]] = {}
        loads = [[(-1, self.cycle_time)] for _ in stations]
        pairs: list[list[tuple[int, int, int]]] = [[] for _ in stations]
        for worker, name in enumerate(line.workers):
            program.count(f"place_{name}", (row[worker] for row in self.stands), 0, 1)
            for task, time in self.times(worker).items():
                for station in self.at[task]:
                    does = program.variable(f"task_{line.tasks[task]}_by_{name}_at_{station + 1}")
                    program.clause("stands", [~does, self.stands[station][worker]])
                    loads[station].append((time, does))
                    pairs[station].append((task, worker, does))
                    parts.setdefault((task, station), []).append((-1, does))
                    self._by_worker.setdefault((task, worker), []).append(does)
        for station in stations:
            program.count(f"staff_{station + 1}", self.stands[station], 1, 1)
            loads[station] += margin_terms(program, line, pairs[station])
            program.row(f"load_{station + 1}", loads[station], high=0)
        for task, places in enumerate(self.at):
            for station, at in places.items():
                terms = [(1, at), *parts.get((task, station), [])]
                program.row(f"someone_{line.tasks[task]}_{station + 1}", terms, 0, 0)

    def _add_precedences_by_number(self) -> None:
        names = self.line.tasks
        for before, after in self.line.arcs:
            terms = [*self.at[after].items(), *((-s, at) for s, at in self.at[before].items())]
            self.program.row(f"precedence_{names[before]}_{names[after]}", terms, 0)

    def _add_precedences_by_station(self) -> None:
        """If a task is done by some station, so are its predecessors. This has the tighter LP."""
        program, line = self.program, self.line
        done = []
        for name, stations in zip(line.tasks, self.at, strict=True):
            so_far, own = program.false, {}
            for station, at in stations.items():
                own[station] = program.variable(f"task_{name}_by_{station + 1}", relaxed=True)
                program.row(f"done_{name}", [(1, own[station]), (-1, so_far), (-1, at)], 0, 0)
                so_far = own[station]
            done.append(own)
        for before, after in line.arcs:
            last = max(done[before], default=0)
            for station, literal in done[after].items():
                if station < last:
                    program.clause(
                        "precedence", [~literal, done[before].get(station, program.false)]
                    )

    def _add_rules(self) -> None:
        program, problem = self.program, self.problem
        for task, first, last in problem.zones:
            program.clause(
                "zone", [at for station, at in self.at[task].items() if first <= station <= last]
            )
        stations = range(self.stations)
        holders = [
            [places.get(station, program.false) for places in self.at] for station in stations
        ]
        workers: Sequence[int] | None = self.order
        if workers is None and problem.limits:
            workers = range(len(self.line.workers))
            holders = [
                [self.does(task, worker) for task in range(len(self.at))] for worker in workers
            ]
        add_limits(program, problem.limits, list(zip(workers or (), holders, strict=False)))
        if problem.order and self.order is None:
            self._add_order(problem.order)
        self._limit_moves(
            [
                self.at[task].get(owner, program.false)
                if problem.kept_by_station
                else self.does(task, owner)
                for task, owner in problem.kept
            ]
        )

    def _add_order(self, order: Sequence[int]) -> None:
        program, busy = self.program, {}
        for worker in order:
            busy[worker] = program.any_of(
                "busy", [self.does(t, worker) for t in range(len(self.at))]
            )
        for first, second in itertools.combinations(order, 2):
            for early, late in itertools.combinations(self.stands, 2):
                program.clause(
                    "worker_order", [~busy[first], ~busy[second], ~early[second], ~late[first]]
                )

    def decode(self, values: Values) -> Assignment:
        stations = [max(places, key=lambda s: values[places[s]]) for places in self.at]
        workers = self.order or [[holds(values, y) for y in row].index(True) for row in self.stands]
        return Assignment(np.array(stations), np.array(workers))

    def suggest(self, assignment: Assignment) -> None:
        for places, station in zip(self.at, assignment.stations, strict=True):
            for place, at in places.items():
                self.program.suggest(at, place == station)
        for row, worker in zip(self.stands, assignment.workers, strict=False):
            for candidate, stands in enumerate(row):
                self.program.suggest(stands, candidate == worker)
