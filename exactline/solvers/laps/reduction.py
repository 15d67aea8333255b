"""From a request with laps or shares to the solvers' problem, and from their pieces back to a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from exactline.contexts.assignment import Assignment, longest_load, station_loads
from exactline.contexts.laps import LapProblem
from exactline.contexts.places import NEWCOMER
from exactline.contexts.problem import Problem
from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_PARTS
from exactline.problems.line import Line, changed
from exactline.problems.plan import Plan, Station
from exactline.problems.request import ANY_LAPS, Request, with_default_limits
from exactline.problems.route import with_earliest_laps
from exactline.problems.times import CANNOT
from exactline.solvers.line.reduction import Reduction, groups_of, problem_of

_EXACT_FLOATS = 2**53


@dataclass(frozen=True)
class LapReduction(Reduction):
    """No tasks are merged here, since those between two that go together may be on another lap."""

    problem: LapProblem

    def _in_working_order(self, plan: Plan) -> Plan:
        return with_earliest_laps(self.original, replace(plan, u_line=self.problem.u_line))

    def assignment(self, plan: Plan, option: str) -> Assignment:
        if not self.problem.has_seated_workers:
            return super().assignment(plan, option)
        stations, names = self.accept(plan, option).stations, self.line.workers
        standing = {n: names.index(s.workers[0]) for n, s in enumerate(stations) if s.tasks}
        standing |= {seat: w for w, seat in enumerate(self.problem.seats or ()) if seat != NEWCOMER}
        if max(standing) >= len(names):
            raise InputError(
                f"the {option} plan has more stations than there are places and newcomers"
            )
        rest = (worker for worker in reversed(range(len(names))) if worker not in standing.values())
        workers = [standing[n] if n in standing else next(rest) for n in range(len(names))]
        return Assignment(self.stations_of(stations), np.array(workers))

    def plan(self, assignment: Assignment, stations: int) -> Plan:
        problem, today = self.problem, self.request.keep
        if problem.seats is None or today is None:
            return super().plan(assignment, stations)
        busy = set(assignment.stations.tolist())
        if problem.line.identical:
            count = max(len(today.stations), max(busy) + 1)
            idle = [seat for seat in problem.seats if seat not in busy][
                : max(stations - len(busy), 0)
            ]
            crews = [[0] if n in busy or n in idle else [] for n in range(count)]
        else:
            real = len(self.line.workers) - problem.vacancies
            crews = [[worker] if worker < real else [] for worker in assignment.workers.tolist()]
            while len(crews) > len(today.stations) and not crews[-1]:
                crews.pop()
        loads = np.append(station_loads(self.line, assignment), [0] * len(crews)).tolist()
        return self.named(assignment.stations, crews, loads[: len(crews)])

    def stations_of(self, stations: Sequence[Station]) -> Ints:
        found: dict[str, list[int]] = {task: [] for task in self.original.tasks}
        for number, station in enumerate(stations):
            for task in station.tasks:
                found[task] += [number] * int(station.share(task) * self.problem.parts)
        return np.array(list(found.values()), np.int64).ravel()

    def _with_tasks(self, staffed: Sequence[Station], stations: Ints) -> Plan:
        whole, names = self.problem.parts, self.original.tasks
        tasks = np.arange(len(names)).repeat(whole)
        pieces, counts = np.unique(stations * len(names) + tasks, return_counts=True)
        held: list[dict[str, int]] = [{} for _ in staffed]
        for piece, parts in zip(pieces.tolist(), counts.tolist(), strict=True):
            held[piece // len(names)][names[piece % len(names)]] = parts
        filled = (
            replace(
                station,
                tasks=tuple(own),
                shares={task: parts / whole for task, parts in own.items() if parts < whole},
            )
            for station, own in zip(staffed, held, strict=True)
        )
        return self._in_working_order(Plan(tuple(filled)))


def reduce_with_laps(line: Line, request: Request) -> LapReduction:
    tasks, parts = len(line.tasks), request.share or 1
    if tasks * parts > MAX_PARTS:
        raise InputError(
            f"--share {parts} makes {tasks * parts:,} parts of the tasks, and the limit is {MAX_PARTS:,}"
        )
    if longest_load(line) * parts > _EXACT_FLOATS:
        raise InputError(
            "the times have too many digits for --share; round them, or share less finely"
        )
    straight = problem_of(line, request, np.arange(tasks), parts)
    group = groups_of(line, ())
    pieces = _todays_pieces(line, straight.line, request.keep, parts) if request.keep else []
    seats, vacancies = None, 0
    if request.keep and request.keep_places:
        straight, seats, vacancies = _with_seats(line, straight, request.keep)
    laps = request.laps or (2 if request.u_line else 1)
    straight = replace(straight, kept=tuple((task, owner) for task, owner, _ in pieces))
    problem = LapProblem(
        **{field.name: getattr(straight, field.name) for field in fields(straight)},
        kept_parts=tuple(own for _, _, own in pieces),
        laps=tasks if laps == ANY_LAPS else int(laps),
        u_line=request.u_line,
        max_shared=request.max_shared,
        seats=seats,
        vacancies=vacancies,
        together=tuple(
            tuple(np.flatnonzero(group == number).tolist())
            for number in np.flatnonzero(np.bincount(group) > 1)
        ),
    )
    return LapReduction(line, with_default_limits(request), problem, np.arange(tasks))


def _with_seats(line: Line, problem: Problem, today: Plan) -> tuple[Problem, tuple[int, ...], int]:
    """Seat the workers, and add one who can do nothing for each vacant station. Count those too."""
    if line.identical:
        staffed = tuple(n for n, s in enumerate(today.stations) if s.workers or s.tasks)
        return replace(problem, may_close=len(today.stations)), staffed, 0
    reduced = problem.line
    seat = {worker: n for n, s in enumerate(today.stations) for worker in s.workers}
    seats = [seat.get(worker, NEWCOMER) for worker in reduced.workers]
    vacancies = len(today.stations) - sum(own != NEWCOMER for own in seats)
    with_vacancies = changed(
        reduced,
        workers=(*reduced.workers, *(f"vacancy {n + 1}" for n in range(vacancies))),
        ticks=np.pad(reduced.ticks, ((0, 0), (0, vacancies)), constant_values=CANNOT),
    )
    sums = tuple(
        replace(
            own, weights=np.pad(own.weights, ((0, 0), (0, vacancies * (own.weights.shape[1] > 1))))
        )
        for own in problem.limits.sums
    )
    order = () if problem.is_todays_order else problem.order
    seated = replace(
        problem, line=with_vacancies, limits=replace(problem.limits, sums=sums), order=order
    )
    return seated, (*seats, *[NEWCOMER] * vacancies), vacancies


def _todays_pieces(
    line: Line, reduced: Line, today: Plan, whole: int
) -> list[tuple[int, int, int]]:
    """List each task with its owners and their parts. A task that has lost a worker moves for free."""
    position = {task: index for index, task in enumerate(line.tasks)}
    column = {name: w for w, name in enumerate(reduced.workers) if name not in line.rules.absent}
    pieces, free = [], set()
    for number, station in enumerate(today.stations):
        owner = number if line.identical else column.get("".join(station.workers[:1]), -1)
        for task in filter(position.__contains__, station.tasks):
            parts = station.share(task) * whole
            pieces.append((position[task], owner, int(parts) if parts.denominator == 1 else -1))
            if owner < 0:
                free.add(position[task])
    return sorted(piece for piece in pieces if piece[0] not in free)
