"""From a request with laps or shares to the solvers' problem, and from their pieces back to a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from exactline.contexts.assignment import longest_load
from exactline.contexts.laps import LapProblem
from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_PARTS
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Station
from exactline.problems.request import ANY_LAPS, Request, with_default_limits
from exactline.problems.route import with_earliest_laps
from exactline.solvers.line.reduction import Reduction, groups_of, problem_of

_EXACT_FLOATS = 2**53


@dataclass(frozen=True)
class LapReduction(Reduction):
    """No tasks are merged here, since those between two that go together may be on another lap."""

    problem: LapProblem

    def _in_working_order(self, plan: Plan) -> Plan:
        return with_earliest_laps(self.original, replace(plan, u_line=self.problem.u_line))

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
    laps = request.laps or (2 if request.u_line else 1)
    straight = replace(straight, kept=tuple((task, owner) for task, owner, _ in pieces))
    problem = LapProblem(
        **{field.name: getattr(straight, field.name) for field in fields(straight)},
        kept_parts=tuple(own for _, _, own in pieces),
        laps=tasks if laps == ANY_LAPS else int(laps),
        u_line=request.u_line,
        max_shared=request.max_shared,
        together=tuple(
            tuple(np.flatnonzero(group == number).tolist())
            for number in np.flatnonzero(np.bincount(group) > 1)
        ),
    )
    return LapReduction(line, with_default_limits(request), problem, np.arange(tasks))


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
