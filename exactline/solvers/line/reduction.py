"""Folding floor rules into a smaller line that methods solve, and unfolding its plans.

Absent workers are dropped, a pinned task becomes impossible for everyone else, and tasks that go
together become one, along with all tasks between them. The other rules become constraints.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from exactline.contexts.assignment import Assignment, compact, in_order, padded, station_loads
from exactline.contexts.problem import Problem
from exactline.contexts.techniques import FOLDING
from exactline.problems.aim import aim_of, station_range
from exactline.problems.arrays import Ints
from exactline.problems.checker import check_plan
from exactline.problems.errors import InputError
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line, changed
from exactline.problems.needs import with_needs
from exactline.problems.plan import Plan, Station
from exactline.problems.request import Request, with_default_limits
from exactline.problems.rules import Rules, zone_of
from exactline.problems.times import CANNOT, as_number
from exactline.solvers.line.station_limits import station_limits
from exactline.solvers.steps.keeping import closable_stations, today_stations


@dataclass(frozen=True)
class Reduction:
    """The way from the user's line and request to the solvers' problem, and back for their plans."""

    original: Line
    request: Request
    """What the checker holds each plan to."""
    problem: Problem
    group: Ints
    """For each of the original's tasks, the task that it has become part of."""

    @property
    def line(self) -> Line:
        return self.problem.line

    def assignment(self, plan: Plan, option: str) -> Assignment:
        """Convert a user's plan with one worker at each station. `option` names it in an error."""
        plan = self.accept(plan, option)
        stations = list(plan.stations)
        while not stations[-1].tasks:
            stations.pop()
        names = self.line.workers
        idle = iter(
            w
            for w in range(len(names))
            if all(names[w] not in s.workers for s in stations if s.tasks)
        )
        kept = [s for s in stations if s.tasks or self.problem.numbered]
        workers = [names.index(s.workers[0]) if s.tasks and names else next(idle, 0) for s in kept]
        return Assignment(self.stations_of(kept), np.array(workers))

    def accept(self, plan: Plan, option: str) -> Plan:
        """Check a user's plan, whatever loads it states and however it orders a station's tasks."""
        plan = self._in_working_order(plan.without_loads())
        if not (verdict := check_plan(self.original, plan, self.request)):
            raise InputError(f"the {option} plan is not valid: {'; '.join(verdict.violations[:3])}")
        if self.original.rules.at and self.original.workers and not self.request.keep_places:
            for number, station in enumerate(plan.stations[: plan.last_busy_station], 1):
                if not station.workers:
                    raise InputError(
                        f"the {option} plan leaves station {number} vacant, which only --keep-places does"
                    )
        return plan

    def _in_working_order(self, plan: Plan) -> Plan:
        rank = {self.original.tasks[task]: place for place, task in enumerate(self.original.order)}
        stations = (
            replace(s, tasks=tuple(sorted(s.tasks, key=lambda task: rank.get(task, 0))))
            for s in plan.stations
        )
        return Plan(tuple(stations))

    def stations_of(self, stations: Sequence[Station]) -> Ints:
        place = {task: number for number, s in enumerate(stations) for task in s.tasks}
        found = np.zeros(len(self.line.tasks), np.int64)
        found[self.group] = [place[task] for task in self.original.tasks]
        return found

    def plan(self, assignment: Assignment, stations: int) -> Plan:
        """Name an assignment. Idle workers fill up to so many stations, at the end or by a given order."""
        if self.problem.numbered:
            assignment = assignment._replace(
                workers=assignment.workers[: assignment.stations.max() + 1]
            )
        else:
            assignment = compact(assignment)
        assignment = in_order(padded(self.line, assignment, stations), self.problem.searched_order)
        loads = station_loads(self.line, assignment).tolist()
        crews = assignment.workers[:, None].tolist()
        if self.problem.may_close:
            empty = np.setdiff1d(np.arange(len(crews)), assignment.stations)
            idle_workers = max(stations - (len(crews) - len(empty)), 0)
            for closed in empty[idle_workers:]:
                crews[closed] = []
        return self.named(assignment.stations, crews, loads)

    def named(
        self, stations: Ints, crews: Sequence[Sequence[int]], ticks: Sequence[int | Fraction]
    ) -> Plan:
        """Name a plan, and pass it through the checker. Identical workers are numbered in turn."""
        numbers, names = itertools.count(1), self.line.workers
        staffed = [
            Station(
                tuple(names[worker] if names else str(next(numbers)) for worker in crew),
                (),
                as_number(time * self.line.tick),
            )
            for crew, time in zip(crews, ticks, strict=True)
        ]
        plan = self._with_tasks(staffed, stations)
        if not (verdict := check_plan(self.original, plan, self.request)):
            raise AssertionError(f"a method made a plan that fails the checker: {verdict}")
        return with_needs(self.original, plan)

    def _with_tasks(self, staffed: Sequence[Station], stations: Ints) -> Plan:
        tasks: list[list[str]] = [[] for _ in staffed]
        for task in self.original.order:
            tasks[stations[self.group[task]]].append(self.original.tasks[task])
        pairs = zip(staffed, tasks, strict=True)
        return Plan(tuple(Station(s.workers, tuple(own), s.cycle_time) for s, own in pairs))


def reduce(line: Line, request: Request) -> Reduction:
    """Turn a request for a serial plan into the problem that solvers get."""
    group = groups_of(line, line.arcs)
    problem = problem_of(line, request, group)
    FOLDING.require(problem.features)
    return Reduction(line, with_default_limits(replace(request, max_parallel=1)), problem, group)


def problem_of(line: Line, request: Request, group: Ints, parts: int = 1) -> Problem:
    """Pose the problem in which each task has become part of its `group`, and has so many equal parts."""
    rules, task_of = line.rules, dict(zip(line.tasks, group.tolist(), strict=True))
    reduced = _folded(line, group) if rules else line
    if parts > 1:
        reduced = changed(reduced, tick=line.tick / parts)
    on_a_station = station_limits(line, group, _present(line), parts)
    if on_a_station.variances is not None:
        reduced = changed(reduced, variances=on_a_station.variances)
    fewest_stations, most_stations = station_range(line, request)
    staff, today = fewest_stations if line.identical else len(reduced.workers), request.keep
    return Problem(
        line=reduced,
        aim=aim_of(request),
        fewest_stations=fewest_stations,
        most_stations=most_stations,
        cycle_time=request.takt(line.unit),
        limits=on_a_station,
        zones=tuple(
            (task_of[task], zone_of(at)[0] - 1, zone_of(at)[1] - 1) for task, at in rules.at
        ),
        fewest_working=max(staff, 1) if rules.everyone_works else 0,
        kept=_kept(reduced, line, group, today) if today else (),
        kept_by_station=line.identical,
        max_moves=most_moves(request),
        may_close=closable_stations(line, today),
        order=_order(line, reduced, request),
        is_todays_order=bool(today and request.keep_order),
        parts=parts,
    )


def _order(line: Line, reduced: Line, request: Request) -> tuple[int, ...]:
    """Give the order that the workers who are present must keep."""
    if request.keep and request.keep_order:
        if line.rules.worker_order:
            raise InputError("--keep-order and --worker-order each fix the order; give one of them")
        return today_order(reduced, request.keep)
    named = (worker for workers in line.rules.worker_order for worker in workers)
    return tuple(reduced.workers.index(worker) for worker in named if worker in reduced.workers)


def most_moves(request: Request) -> int:
    """Give the limit on moves as a number, also where there is none."""
    if request.keep is None:
        return 0
    return MAX_TASKS if request.max_moves is None else request.max_moves


def groups_of(line: Line, arcs: Sequence[tuple[int, int]]) -> Ints:
    """Number the sets of tasks that must share a station, if these arcs never lead back up the line.

    Tie the tasks that go together into a cycle. The sets are then the strong components.
    """
    group = np.arange(len(line.tasks))
    if line.rules.together:
        import networkx as nx

        graph = nx.DiGraph(arcs)
        for tasks in line.rules.together:
            nx.add_cycle(graph, map(line.tasks.index, tasks))
        for component in nx.strongly_connected_components(graph):
            group[list(component)] = min(component)
    return np.unique(group, return_inverse=True)[1]


def _present(line: Line) -> list[int]:
    return [w for w, name in enumerate(line.workers) if name not in line.rules.absent] or [0]


def _folded(line: Line, group: Ints) -> Line:
    ticks = line.ticks.copy()
    for task, worker in line.rules.pin:
        ticks[line.tasks.index(task), np.array(line.workers) != worker] = CANNOT
    ticks[:, [line.workers.index(worker) for worker in line.rules.absent]] = CANNOT
    present = _present(line)
    merged, blocked = np.zeros((2, group.max() + 1, len(present)), np.int64)
    np.add.at(merged, group, ticks[:, present])
    np.add.at(blocked, group, ticks[:, present] == CANNOT)
    arcs = {(int(group[a]), int(group[b])) for a, b in line.arcs if group[a] != group[b]}
    return changed(
        line,
        tasks=tuple(line.tasks[task] for task in np.unique(group, return_index=True)[1]),
        workers=tuple(line.workers[worker] for worker in present if line.workers),
        ticks=np.where(blocked, CANNOT, merged),
        arcs=tuple(sorted(arcs)),
        rules=Rules(),
    )


def _kept(reduced: Line, line: Line, group: Ints, plan: Plan) -> tuple[tuple[int, int], ...]:
    """Pair tasks with their owners. Those of a worker who is absent or gone move for free."""
    for number, station in enumerate(plan.stations, 1):
        if len(station.workers) > 1:
            raise InputError(f"--keep: station {number} has several workers, and may have one")
    kept = []
    for task, number in today_stations(line, plan).items():
        crew = plan.stations[number].workers
        if line.identical:
            kept.append((int(group[task]), number))
        elif set(crew) & set(reduced.workers) - set(line.rules.absent):
            kept.append((int(group[task]), reduced.workers.index(crew[0])))
    return tuple(kept)


def today_order(line: Line, plan: Plan) -> tuple[int, ...]:
    """List the workers who have tasks in a plan, and are still there."""
    busy = (worker for station in plan.stations if station.tasks for worker in station.workers)
    return tuple(dict.fromkeys(line.workers.index(w) for w in busy if w in line.workers))
