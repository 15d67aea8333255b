"""The integer model of a loop, a U, or a line with shared tasks.

Without its precedences it is the assignment model of scheduling on unrelated machines, with a whole
number of parts for each task and worker. `seating.py` adds the workers' order, and `precedences.py`
the laps: "order" counts the returns, and "station" gives each task a slot. Identical workers go by
their stations.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from exactline.contexts.assignment import Assignment, padded
from exactline.contexts.laps import LapContext, LapProblem
from exactline.contexts.places import NEWCOMER
from exactline.models.laps import precedences
from exactline.models.laps.seating import Seating
from exactline.models.limits import add_limits
from exactline.models.line.base import LineModel
from exactline.models.line.build import Formulation
from exactline.models.program import MAX_SIZE, Program, Values, require_model_size
from exactline.problems.errors import InputError

_MOST_PAIRS = MAX_SIZE // 10
"""With more clauses on returns than this, `auto` takes the slots."""


def _only_standing(problem: LapProblem) -> list[int] | None:
    """Give the order of workers who keep their places, unless there are newcomers to place."""
    seats = np.array(problem.seats)
    if np.count_nonzero(seats == NEWCOMER) > problem.vacancies:
        return None
    seats[seats == NEWCOMER] = np.setdiff1d(np.arange(len(seats)), seats)
    return list(np.argsort(seats).tolist())


class LapModel(LineModel):
    """With `standing`, all workers stand in that order, and only the tasks are left to assign."""

    problem: LapProblem

    def __init__(
        self,
        context: LapContext,
        program: Program,
        objectives: tuple[int, int],
        formulation: Formulation = "auto",
        standing: Sequence[int] | None = None,
    ) -> None:
        super().__init__(context, program, objectives)
        line, problem = self.line, self.problem
        if formulation == "moreira":
            raise InputError("Moreira's model is for a straight line with whole tasks")
        if line.identical:
            standing = range(self.stations)
        self.columns = [0] * self.stations if line.identical else list(range(len(line.workers)))
        """Each worker's column in the line's ticks."""
        self.names = line.workers or [f"station_{s + 1}" for s in range(self.stations)]
        times = {column: self.times(column) for column in set(self.columns)}
        self.times_of = [times[column] for column in self.columns]
        if problem.has_seated_workers and standing is None:
            standing = _only_standing(problem)
        is_free = problem.has_laps_to_spare and not (problem.numbered or problem.order)
        self.standing = range(len(self.names)) if standing is None and is_free else standing
        counts_returns = self._counts_returns(formulation)
        self.seating = Seating(program, self.names, self.standing)
        self._add_pieces()
        if not problem.has_laps_to_spare:
            add = precedences.by_returns if counts_returns else precedences.by_slots
            add(program, problem, self.holds, self.seating)
        self._add_rules()
        self._add_objective(self._add_use())

    def _counts_returns(self, formulation: Formulation) -> bool:
        """Choose the form of the precedences, and refuse a model that is too large."""
        able = np.zeros(len(self.line.tasks), np.int64)
        for times in self.times_of:
            able[list(times)] += 1
        pairs = sum(int(able[a] * able[b]) for a, b in self.line.arcs)
        if self.problem.parts > 1:
            pairs += 3 * int(able @ able)
        counts_returns = formulation == "order" or (
            formulation == "auto" and pairs <= _MOST_PAIRS and not self.line.identical
        )
        workers = len(self.names) if self.standing is None else 1
        size = workers**3 // 3 + 4 * int(able.sum())
        if not self.problem.has_laps_to_spare:
            size += pairs if counts_returns else int(able.sum()) * (4 + workers // 2)
        require_model_size(size)
        return counts_returns

    def _add_pieces(self) -> None:
        """Add Σ_w parts[t, w] = N for each task, and Σ_t time[t, w] × parts[t, w] ≤ cycle time."""
        program, line, whole = self.program, self.line, self.problem.parts
        self.holds: list[dict[int, int]] = [{} for _ in line.tasks]
        self.parts: list[dict[int, int]] = [{} for _ in line.tasks]
        for worker, (who, times) in enumerate(zip(self.names, self.times_of, strict=True)):
            for task, time in times.items():
                holds = parts = program.variable(f"task_{line.tasks[task]}_to_{who}")
                if whole > 1:
                    most = min(whole, self.longest_cycle // time) if time else whole
                    parts = program.variable(f"parts_{line.tasks[task]}_to_{who}", 0, most)
                    program.row("has_parts", [(1, parts), (-1, holds)], 0)
                    program.row("has_parts", [(1, parts), (-most, holds)], high=0)
                self.holds[task][worker], self.parts[task][worker] = holds, parts
            terms = [(time, self.parts[task][worker]) for task, time in times.items()]
            program.row(f"load_{who}", [*terms, (-1, self.cycle_time)], high=0)
        for name, own in zip(line.tasks, self.parts, strict=True):
            program.count(f"assign_{name}", own.values(), whole, whole)

    def _tasks_of(self, worker: int) -> list[int]:
        return [self.holds[task][worker] for task in self.times_of[worker]]

    def _add_rules(self) -> None:
        program, problem, false = self.program, self.problem, self.program.false
        holds, parts = (
            [[own.get(worker, false) for own in table] for worker in range(len(self.names))]
            for table in (self.holds, self.parts)
        )
        if problem.limits:
            holders = list(zip(self.columns, holds, strict=True))
            add_limits(program, problem.limits, holders, parts if problem.parts > 1 else ())
        for group in problem.together:
            program.count("together", self.holds[group[0]].values(), 1, 1)
            for own, (first, second) in itertools.product(holds, itertools.pairwise(group)):
                program.row("together", [(1, own[first]), (-1, own[second])], 0, 0)
        for task, first, last in problem.zones:
            for worker, literal in self.holds[task].items():
                program.row("zone", self.seating.seat(worker), first, last, only_if=literal)
        busy = {worker: program.any_of("busy", self._tasks_of(worker)) for worker in problem.order}
        for first, second in itertools.combinations(problem.order, 2):
            in_order = self.seating.ahead(first, second)
            program.clause("worker_order", [~busy[first], ~busy[second], in_order])
        if problem.max_shared is not None and problem.parts > 1:
            shared = [program.variable(f"shared_{name}") for name in self.line.tasks]
            for literal, pieces in zip(shared, self.holds, strict=True):
                program.row(
                    "shared", [(1, piece) for piece in pieces.values()], high=1, only_if=~literal
                )
            program.count("max_shared", shared, 0, problem.max_shared)
        for worker, seat in enumerate(problem.seats or ()):
            if seat != NEWCOMER and problem.has_seated_workers:
                program.row("keeps_place", self.seating.seat(worker), seat, seat)
        self._limit_moves(self._add_stays())

    def _add_stays(self) -> list[int]:
        """Give a literal for each kept task, under which its owners have today's parts."""
        program, problem = self.program, self.problem
        stays = {task: program.variable("stays") for task in dict(problem.kept)}
        for (task, owner), parts in zip(problem.kept, problem.kept_parts, strict=True):
            own = self.parts[task].get(owner, program.false)
            program.row("stays", [(1, own)], parts, parts, only_if=stays[task])
        return list(stays.values())

    def _add_use(self) -> list[int]:
        """Give a literal for each worker's station counting as one of the plan's."""
        program, problem = self.program, self.problem
        workers = range(len(self.names))
        if self.line.identical and problem.seats is not None:
            used = [program.disjunction("used", self._tasks_of(worker)) for worker in workers]
            new = [literal for station, literal in enumerate(used) if station not in problem.seats]
            program.count(
                "keeps_places", new, 0, max(problem.most_stations - len(problem.seats), 0)
            )
            return used
        if self.line.identical:
            return self._add_station_use([self._tasks_of(worker) for worker in workers])
        if problem.fewest_working:
            for worker in workers[: len(workers) - problem.vacancies]:
                program.clause("everyone_works", self._tasks_of(worker))
        if problem.aim.minimises_cycle_time and problem.most_stations >= len(workers):
            return [program.true] * len(workers)
        used = [program.any_of("used", self._tasks_of(worker)) for worker in workers]
        for worker, literal in enumerate(used):
            terms = [
                (time, self.parts[task][worker]) for task, time in self.times_of[worker].items()
            ]
            program.cut("used_for_load", [*terms, (-self.longest_cycle, literal)], high=0)
        if (
            problem.zones and problem.seats is None
        ):  # An idle worker ahead of a busy one then counts too.
            for first, second in itertools.permutations(workers, 2):
                ahead = self.seating.ahead(first, second)
                program.clause("used_in_a_row", [~ahead, ~used[second], used[first]])
        return used

    def does(self, task: int, worker: int) -> int:
        """Give the literal for: this worker does this task, or a share of it."""
        return self.holds[task].get(worker, self.program.false)

    def placed(self, task: int, station: int) -> int:
        program, there = self.program, []
        for worker, holds in self.holds[task].items():
            stands = self.seating.stands(worker, station)
            there.append(~program.disjunction("placed", [~holds, ~stands]))
        return program.disjunction("placed", there)

    def decode(self, values: Values) -> Assignment:
        seats = self.seating.decode(values)
        stations = [
            np.repeat(seats[list(own)], [round(values[parts]) for parts in own.values()])
            for own in self.parts
        ]
        return Assignment(np.concatenate(stations), np.array(self.columns)[np.argsort(seats)])

    def suggest(self, assignment: Assignment) -> None:
        owners = assignment.stations
        if not self.line.identical:
            owners = assignment.workers[owners]
            self.seating.suggest(np.argsort(padded(self.line, assignment, len(self.names)).workers))
        for row, holds, parts in zip(
            self.problem.by_task(owners), self.holds, self.parts, strict=True
        ):
            counts = np.bincount(row, minlength=len(self.names))
            for worker in holds:
                self.program.suggest(holds[worker], counts[worker] > 0)
                self.program.suggest(parts[worker], counts[worker])
