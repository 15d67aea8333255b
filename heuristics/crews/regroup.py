"""Large neighbourhood search with crews: re-solving consecutive stations with the beam search.

Such a stretch of stations is called a run. Its workers and the idle ones are free to form any
crews. For a rotation, rewards steer the beam to the pairs of a task and a worker that are still
lacking.
"""

import itertools
import math
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactline.contexts.assignment import Assignment
from exactline.contexts.crew_assignment import CrewAssignment, station_times, with_crews
from exactline.contexts.crews import CrewContext, CrewLine
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.scheduler import Steps
from exactline.search.beam.beam import beam
from exactline.search.beam.crews import Crews, crew_beam
from exactline.search.beam.kernel import UNIT
from exactline.search.beam.scoring import plain
from exactline.search.feasibility import SETUP_WORK
from exactline.search.network import NEVER, Network, make_network, part_of_graph, times_of

_WHOLE_SHARE = 0.3
"""How often the whole line is re-solved. That regroups more, and takes longer than a run."""
_FULL_WIDTH_PAIRS = 2500
"""On a run with more pairs of a task and a worker, the beam narrows to keep its time."""
_FIRST_WIDTH = 8
"""The beam's width in the first attempt, in states. It is low, so that early attempts are quick."""
_WIDENING = 4
"""The states that the width grows by with each attempt."""
_MOST_WIDTH = 2000
"""The width at which the beam stops growing."""
_PRECISION = 1 << 20
"""Times are scaled up until the cycle time is about this, so that rounding a crew's times costs little."""
_MOST_WORKERS = 24
"""About the most workers in a run with crews. A line with no more can be re-solved whole."""
_CREWS_OF_A_SIZE = 200
"""The most crews of each size that the beam tries. If there are more, they are sampled."""


@dataclass(frozen=True)
class Aim:
    """What a run of stations is re-solved for."""

    cycle_time: Fraction
    wanted: Floats | None = None
    """By task and worker: the reward, where 1 is worth as much as a task's mean share of the work."""
    only_wanted: bool = False
    """Whether to rule out the other pairs, wherever a task has any wanted one."""
    saves_workers: bool = False
    """Whether to take the plan with the fewest workers."""
    most_idle: int = _MOST_WORKERS
    """So many of the idle workers may join."""


class Regrouper:
    """One thread's means to choose a run of stations and to re-solve it."""

    def __init__(self, crew_line: CrewLine, random: np.random.Generator, stop: Ints) -> None:
        self.crew_line = crew_line
        self.random = random
        self.stop = stop
        self.times = times_of(crew_line.line)

    def run_around(self, plan: CrewAssignment, station: int, whole: float) -> range:
        """Draw a run around a station: a few stations, or with the probability `whole` as many as can be."""
        count = int(plan.stations.max()) + 1
        most = _MOST_WORKERS if self.crew_line.crew > 1 else count
        size = min(most if self.random.random() < whole else int(self.random.integers(2, 8)), count)
        first = min(max(station - int(self.random.integers(size)), 0), count - size)
        return range(first, first + size)

    def solve(
        self, plan: CrewAssignment, run: range, aim: Aim, width: int
    ) -> Generator[int, None, CrewAssignment | None]:
        """Re-solve a run with its own workers and the idle ones."""
        line = self.crew_line.line
        problem = self.crew_line.problem
        random = self.random
        tasks = np.flatnonzero((plan.stations >= run.start) & (plan.stations < run.stop))
        idle = np.flatnonzero(plan.posts > plan.stations.max())
        room = min(aim.most_idle, self.crew_line.most_workers - len(plan.posts) + len(idle))
        idle = random.permutation(idle)[:room] if len(idle) > room else idle
        workers = np.append(
            np.flatnonzero((plan.posts >= run.start) & (plan.posts < run.stop)), idle
        )
        yield 5 * SETUP_WORK
        if len(tasks) == 0:
            return None
        times = self.times[workers][:, tasks]
        wanted = np.zeros(times.shape) if aim.wanted is None else aim.wanted.T[workers][:, tasks]
        rewards = np.ascontiguousarray(wanted * UNIT * min(len(workers) / len(tasks), 1), np.int64)
        ranges = np.tile([0, len(workers) - 1], (len(plan.stations), 1))
        for task, first, last in problem.zones:
            ranges[task] = first - run.start, last - run.start
        outside = np.nonzero(plan.pairs() & ~np.isin(np.arange(len(ranges)), tasks)[:, None])
        limits = problem.limits.among(tasks, problem.limits.in_use(*outside).sum(axis=0))
        graph, singles = part_of_graph(line, tasks, limits), [[n] for n in range(len(workers))]
        noise = random.uniform(0.9, 1.1, len(tasks))
        end = int(random.integers(2))
        width = max(min(width, width * _FULL_WIDTH_PAIRS // times.size), 1)
        # Only the serial beam knows the stations' numbers, so it takes its turn where they matter.
        if self.crew_line.crew > 1 and not (problem.zones and random.random() < 0.5):
            scale = max(_PRECISION // math.ceil(aim.cycle_time + 1), 1)
            network = make_network(
                graph,
                np.where(times < NEVER, times.clip(max=NEVER // scale) * scale, NEVER),
                singles,
                workers=workers,
            )
            crews = [
                self._crews(network, rewards, size)
                for size in range(1, min(self.crew_line.crew, len(workers)) + 1)
            ]
            limit = math.floor(aim.cycle_time * scale)
            found = yield from crew_beam(
                network, crews, limit, end, (width + 3) // 4, noise, self.stop, aim.saves_workers
            )
        else:
            feasibility = FeasibilityProblem(math.floor(aim.cycle_time), len(workers))
            if aim.only_wanted:
                times[
                    (wanted == 0) & ((wanted > 0) & (times <= feasibility.cycle_time)).any(axis=0)
                ] = NEVER
            network = make_network(
                graph, times, singles, ranges[tasks] if problem.zones else None, workers=workers
            )
            scoring = plain(network, feasibility)
            scoring = scoring._replace(weights=scoring.weights * noise, rewards=rewards)
            serial = yield from beam(network, feasibility, end, width, scoring, self.stop)
            found = with_crews(serial, len(workers)) if isinstance(serial, Assignment) else None
        return _spliced(plan, run, tasks, workers, found) if found else None

    def _crews(self, network: Network, rewards: Ints, size: int) -> Crews:
        """List the crews of a size, or a sample of them. Shares follow the workers' speeds."""
        if math.comb(network.worker_classes, size) <= max(_CREWS_OF_A_SIZE, network.worker_classes):
            members = np.array(list(itertools.combinations(range(network.worker_classes), size)))
        else:
            members = (
                self.random.random((_CREWS_OF_A_SIZE, network.worker_classes))
                .argsort(axis=1)[:, :size]
                .copy()
            )
        times = network.staff.times[members]
        able = (times < NEVER).all(axis=1, keepdims=True)
        times = np.where(able, times, 0)
        rates = 1 / (times.sum(axis=2, keepdims=True) + 1e-9)
        blended = ((rates / rates.sum(axis=1, keepdims=True)) ** 2 * times).sum(axis=1)
        crew_times = np.where(able[:, 0], np.ceil(blended - 1e-7).astype(np.int64), NEVER)
        return Crews(members, crew_times, rewards[members].sum(axis=1))


def _spliced(
    plan: CrewAssignment, run: range, tasks: Ints, workers: Ints, found: CrewAssignment
) -> CrewAssignment:
    """Put the new stations in the run's place. Workers who were not needed go to the end."""
    size = int(found.stations.max()) + 1
    stations, posts = (np.where(old >= run.stop, old + size - len(run), old) for old in plan)
    stations[tasks] = run.start + found.stations
    posts[workers] = np.where(found.posts < size, run.start + found.posts, 3 * len(posts))
    return CrewAssignment(stations, posts)


def improve(context: CrewContext, lane: int) -> Steps:
    """Re-solve the stations around a bottleneck to below the cycle time, with ever wider beams."""
    random = context.random(4000 + lane)
    current = None
    regrouper = Regrouper(context.crew_line, random, context.stop_flag)
    for attempt in itertools.count():
        if context.incumbent and (current is None or context.objective < current.cycle_time):
            current = context.incumbent
        yield SETUP_WORK
        if current:
            times = station_times(context.crew_line.line, current.assignment)
            slowest = int(
                random.choice([s for s, time in enumerate(times) if time == current.cycle_time])
            )
            run = regrouper.run_around(current.assignment, slowest, _WHOLE_SHARE)
            aim = Aim(current.cycle_time * Fraction(1 - 10 ** random.uniform(-4, -0.5)))
            found = yield from regrouper.solve(
                current.assignment, run, aim, min(_FIRST_WIDTH + _WIDENING * attempt, _MOST_WIDTH)
            )
            timed = context.offer(found) if found else None
            current = timed if timed and timed.cycle_time <= current.cycle_time else current
