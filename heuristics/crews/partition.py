"""The exact step with crews: choosing a plan from all the stations that the annealer has met.

It is set partitioning, in which each task is at one chosen station and each worker at one at most. Stations
from different plans may fit no common order. Each cycle among the chosen ones is then cut off, and the
model is solved again.
"""

import math
import threading
from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from exactline.bounds.stations.ascent import applies_to, bound_for
from exactline.bounds.stations.bound import Candidate
from exactline.contexts.crew_assignment import CrewAssignment
from exactline.contexts.crews import CrewContext
from exactline.contexts.takt import TaktContext
from exactline.heuristics.crews.annealing import energy
from exactline.heuristics.crews.annealing.kernel import Walk
from exactline.models.backends.session import WORK_PER_SECOND, Backend, session_for
from exactline.models.program import Program, holds
from exactline.runtime.scheduler import Steps
from exactline.search.feasibility import limited

_MOST_KEPT = 6000
"""The most stations that the pool keeps. The oldest go first."""
_QUICK_SOLVE = WORK_PER_SECOND // 20
"""The work that a finished solve is charged under a work limit, where time must not count."""
_WARM = 0.3
"""The share of a cooling after which its stations are pooled."""


class StationPool:
    """Valid stations with their cycle times, from all threads."""

    def __init__(self, context: CrewContext | TaktContext) -> None:
        self.context = context
        self.lock = threading.Lock()
        self.times: dict[Candidate, float] = {}

    @property
    def slowest(self) -> float:
        """The longest cycle time that a better plan may have."""
        context = self.context
        if isinstance(context, TaktContext):
            return float(context.takt)
        return float(context.objective) * (1 - 1e-9)

    @property
    def most_workers(self) -> int:
        context = self.context
        fewer = context.objective - 1 if isinstance(context, TaktContext) else np.inf
        return int(min(context.crew_line.most_workers, len(context.crew_line.line.workers), fewer))

    def collect(self, walk: Walk, done: float) -> None:
        """Pool the walk's feasible stations that are fast enough for a better plan."""
        if done <= _WARM:
            return
        layout = walk.layout
        times = walk.figures[: len(walk.layout.place), energy.TIME]
        tallies = walk.tallies[: len(times)]
        is_fit = tallies[:, energy.OPEN] & ~tallies[:, energy.BROKEN] & (times <= self.slowest)
        with self.lock:
            for station in np.flatnonzero(is_fit):
                rows = layout.tasks[station], layout.crew[station]
                found = Candidate._make(tuple(sorted(row[: row[-1]].tolist())) for row in rows)
                self.times[found] = times[station]

    def useful(self) -> dict[Candidate, float]:
        """Drop the stations that have become too slow, and the oldest of too many. Give the rest."""
        with self.lock:
            slowest = self.slowest
            newest = list(self.times.items())[-_MOST_KEPT:]
            self.times = {station: time for station, time in newest if time <= slowest}
            return dict(self.times)


def recombine(pool: StationPool, backend: Backend, seconds: float, size: int) -> Steps:
    """Look for a better plan among the `size` stations that waste least at the LP's prices."""
    context = pool.context
    stations = list(pool.useful())
    allowed = int(seconds * WORK_PER_SECOND)
    if stations and applies_to(context.crew_line):
        # The LP adds the stations that fit those of the pool, and says which are worth a try.
        relaxation, slowest = bound_for(context), pool.slowest
        relaxation.add(stations)
        yield from limited(relaxation.search(slowest, pool.most_workers), allowed // 2)
        stations = relaxation.least_wasteful(slowest)
    stations = stations[:size]
    covered = {task for station in stations for task in station.tasks}
    if len(covered) < len(context.crew_line.line.tasks):
        return
    program, chosen = _program(pool, stations)
    while not context.stopped and allowed > 0:
        session = session_for(context, seconds=allowed / WORK_PER_SECOND, threads=1)
        if must_repeat := math.isfinite(context.budget.work):
            session.seconds = context.seconds_left
            session.work = allowed
        values = session.solve(program, backend).values
        is_cut_short = values is None and session.bound < math.inf
        spent = (allowed if is_cut_short else _QUICK_SOLVE) if must_repeat else session.spent
        allowed -= spent
        yield spent
        if values is None:
            return
        picked = [station for station in stations if holds(values, chosen[station])]
        try:
            if context.offer(_in_order(context, picked)):
                return
            conflict = picked  # They break a rule about the line as a whole.
        except CycleError as error:
            conflict = [picked[number] for number in error.args[1][1:]]
        loads = {station.tasks for station in conflict}
        alike = [chosen[station] for station in stations if station.tasks in loads]
        program.count("cycle", alike, 0, len(loads) - 1)


def _program(pool: StationPool, stations: list[Candidate]) -> tuple[Program, dict[Candidate, int]]:
    """Build the set partitioning model, and give it with each station's binary variable."""
    crew_line = pool.context.crew_line
    program = Program()
    chosen = {station: program.variable(f"station{n}") for n, station in enumerate(stations)}
    with_task, with_worker = defaultdict(list), defaultdict(list)
    for station, variable in chosen.items():
        for task in station.tasks:
            with_task[task].append(variable)
        for worker in station.crew:
            with_worker[worker].append(variable)
    for task in range(len(crew_line.line.tasks)):
        program.count("task", with_task[task], 1, 1)
    for variables in with_worker.values():
        program.count("worker", variables, 0, 1)
    staff = [(len(station.crew), variable) for station, variable in chosen.items()]
    program.row("hands", staff, crew_line.problem.fewest_working, pool.most_workers)
    program.count("stations", chosen.values(), 0, crew_line.most_stations)
    limits = crew_line.problem.limits
    for tasks, stock in zip(map(set, limits.tasks_on), limits.stock.tolist(), strict=True):
        users = [
            term for station, term in zip(chosen, staff, strict=True) if tasks & {*station.tasks}
        ]
        if stock >= 0:
            program.at_most("stock", users, stock)
    program.lp_level = 2
    return program, chosen


def _in_order(context: CrewContext | TaktContext, picked: Sequence[Candidate]) -> CrewAssignment:
    """Line stations up by the precedences. Raises `CycleError` if there is no such order."""
    line = context.crew_line.line
    home = {task: number for number, station in enumerate(picked) for task in station.tasks}
    sorter = TopologicalSorter[int](dict.fromkeys(range(len(picked)), ()))
    for before, after in line.arcs:
        if home[before] != home[after]:
            sorter.add(home[after], home[before])
    stations, posts = np.zeros(len(line.tasks), np.int64), np.full(len(line.workers), len(picked))
    for place, number in enumerate(sorter.static_order()):
        stations[list(picked[number].tasks)], posts[list(picked[number].crew)] = place, place
    return CrewAssignment(stations, posts)
