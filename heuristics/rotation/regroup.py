"""The station search with a crew in place of one worker, on a run of one plan's stations.

A crew whose workers take fixed shares α of the units is at most as slow as one worker who takes
Σ α² × time for each task, and exactly that fast at the best shares. So once the workers are grouped,
the crews are ordinary workers to the beam. Rewards steer it to the pairs that a rotation lacks.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactline.problems.line import Ints
from exactline.runtime.assignment import Assignment
from exactline.runtime.balancing import Trial
from exactline.runtime.crews import Crewing, station_times
from exactline.runtime.staffing import Floor, Staffing
from exactline.runtime.strands import Steps
from exactline.search.beam import beam
from exactline.search.beam_kernel import UNIT
from exactline.search.network import NEVER, make_network, part_of_graph, times_of
from exactline.search.prices import Floats
from exactline.search.scoring import plain
from exactline.search.trials import SETUP_WORK

_PRECISION = 1 << 20
_BEAM_STATES = 40_000
"""About the most that a beam's width × tasks × crews may come to, in its narrowest setting."""


@dataclass(frozen=True)
class Aim:
    """What a run of stations is re-solved for."""

    cycle_time: Fraction
    wanted: Floats | None = None
    """By task and worker: the reward, where 1 is worth as much as a task's mean share of the work."""
    only_wanted: bool = False
    """Whether to rule out the other pairs, wherever a task has any wanted one."""


class Regrouper:
    def __init__(self, floor: Floor, random: np.random.Generator, stop: Ints) -> None:
        self.floor, self.random, self.stop = floor, random, stop
        self.times = times_of(floor.line)

    def run_around(self, plan: Crewing, station: int) -> range:
        """Draw a run of stations: mostly a few, and sometimes the whole line."""
        count = int(plan.stations.max()) + 1
        size = count if self.random.random() < 0.15 else min(int(self.random.integers(2, 8)), count)
        first = min(max(station - int(self.random.integers(size)), 0), count - size)
        return range(first, first + size)

    def solve(
        self, plan: Crewing, run: range, aim: Aim, regroup: int, width: int
    ) -> Generator[int, None, Crewing | None]:
        """Re-solve a run with its own and the idle workers, after so many changes to its crews."""
        line, rules, random = self.floor.line, self.floor.rules, self.random
        tasks = np.flatnonzero((plan.stations >= run.start) & (plan.stations < run.stop))
        posts = [*run, *range(int(plan.stations.max()) + 1, int(plan.posts.max()) + 1)]
        crews = self._regrouped(
            [np.flatnonzero(plan.posts == post).tolist() for post in posts], regroup
        )
        yield 5 * SETUP_WORK
        if len(tasks) == 0:
            return None
        scale = max(_PRECISION // math.ceil(aim.cycle_time + 1), 1) if self.floor.crew > 1 else 1
        times = np.array([self._crew_times(plan, crew, tasks, scale) for crew in crews])
        trial = Trial(math.floor(aim.cycle_time * scale), len(crews))
        rewards = np.zeros((0, len(tasks)))
        if aim.wanted is not None:
            rewards = np.array([aim.wanted[tasks][:, crew].sum(axis=1) for crew in crews])
            if aim.only_wanted:
                times[
                    (rewards == 0) & ((rewards > 0) & (times <= trial.cycle_time)).any(axis=0)
                ] = NEVER
        ranges = np.tile([0, len(crews) - 1], (len(plan.stations), 1))
        for task, station in rules.fixed:
            ranges[task] = station - run.start
        graph = part_of_graph(line, tasks, rules.apart)
        network = make_network(
            graph, times, [[c] for c in range(len(crews))], ranges[tasks] if rules.fixed else None
        )
        rewards = (rewards * UNIT * min(len(crews) / len(tasks), 1)).astype(np.int64)
        scoring = plain(network, trial)._replace(rewards=np.ascontiguousarray(rewards))
        scoring.weights[:] *= random.uniform(0.9, 1.1, len(tasks))
        width = max(min(width, width * _BEAM_STATES // (16 * times.size)), 1)
        found = yield from beam(network, trial, int(random.integers(2)), width, scoring, self.stop)
        return _spliced(plan, run, tasks, crews, found) if isinstance(found, Assignment) else None

    def _regrouped(self, crews: list[list[int]], changes: int) -> list[list[int]]:
        """Move random workers to other crews, or to a station of their own."""
        for _ in range(changes * (self.floor.crew > 1)):
            source, target = (crews[index] for index in self.random.integers(len(crews), size=2))
            if source is target or len(target) >= self.floor.crew or not source:
                crews.append(target := [])
            if source:
                target.append(source.pop(self.random.integers(len(source))))
        return [crew for crew in crews if crew]

    def _crew_times(self, plan: Crewing, crew: list[int], tasks: Ints, scale: int) -> Ints:
        """Take shares from the tasks that the crew's workers have now, and round times up."""
        times = self.times[crew][:, tasks]
        able = (times < NEVER).all(axis=0)
        own = able & np.isin(plan.stations[tasks], plan.posts[crew])
        rates = 1 / (times[:, own if own.any() else able].sum(axis=1) + 1e-9)
        weighted = ((rates / rates.sum())[:, None] ** 2 * np.where(able, times, 0)).sum(
            axis=0
        ) * scale
        return np.where(able, np.ceil(weighted - 1e-7).astype(np.int64), NEVER)


def _spliced(
    plan: Crewing, run: range, tasks: Ints, crews: list[list[int]], found: Assignment
) -> Crewing:
    """Put the new stations in the run's place. Crews that were not needed go to the end."""
    growth = int(found.stations.max()) + 1 - len(run)
    stations, posts = (np.where(old >= run.stop, old + growth, old) for old in plan)
    stations[tasks] = run.start + found.stations
    for crew in crews:
        posts[crew] = 3 * len(posts)
    for station, crew in enumerate(found.workers[: found.stations.max() + 1].tolist()):
        posts[crews[crew]] = run.start + station
    return Crewing(stations, posts)


def improve(context: Staffing, lane: int) -> Steps:
    """Regroup the workers around a bottleneck, so that all of those stations become faster."""
    random, current = context.random(4000 + lane), None
    regrouper = Regrouper(context.floor, random, context.stop_flag)
    while not context.stopped:
        if context.best and (current is None or context.objective < current.cycle_time):
            current = context.best
        yield SETUP_WORK
        if current:
            times = station_times(context.floor.line, current.crewing)
            slowest = int(
                random.choice([s for s, time in enumerate(times) if time == current.cycle_time])
            )
            run = regrouper.run_around(current.crewing, slowest)
            aim = Aim(current.cycle_time * Fraction(1 - 10 ** random.uniform(-5, -1)))
            found = yield from regrouper.solve(
                current.crewing, run, aim, int(random.integers(4)), 32
            )
            shift = context.offer(found) if found else None
            current = shift if shift and shift.cycle_time <= current.cycle_time else current
