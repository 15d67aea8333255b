"""Large neighbourhood search: re-solving a few stations of a plan, with their workers free.

A window is a run of stations around a critical one, plus a few from anywhere on the line, whose
workers can then change places with those of the run. Its tasks form a small line of their own: each
keeps to the stations that its neighbours outside the window leave it.
"""

from collections.abc import Generator

import numpy as np

from exactline.contexts.assignment import Assignment, compact, padded, station_loads
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems import features
from exactline.problems.arrays import Ints
from exactline.runtime.scheduler import SLICE, Steps
from exactline.search.beam.beam import beam
from exactline.search.beam.scoring import plain
from exactline.search.exact import exact
from exactline.search.feasibility import SETUP_WORK, Answer, NoPlan, limited
from exactline.search.network import Network, make_network, part_of_graph, times_of
from exactline.search.zones import zone_ranges

_EXACT_MEMORY = 20_000_000
"""The bytes that the exact search may use on one window."""
_EXACT_WORK = 2 * SLICE
"""The units of work after which the exact search gives a window up."""
_GAIN_SHARE = 0.8
"""The share of windows that aim lower. The others keep their level, so the plan keeps changing."""
_EXACT_SHARE = 0.25
"""The share of the beam's misses that the exact search, which is far slower, tries again."""
_SHRINK = -0.3
"""The change in the windows' size after a success, in stations."""
_GROW = 0.05
"""The change after a failure. Larger windows gain more often, and take longer."""
_NOISE = 0.4
"""The noise in choosing far stations. Without it, the same ones would be chosen each time."""
_MOST_STATIONS = 16
"""The size at which the windows stop growing."""


SUPPORTS = features.HEREDITARY - features.OTHER_AIMS


class Windows:
    """One thread's plan, which it improves window by window."""

    def __init__(self, context: LineContext, lane: int, size: int = 5) -> None:
        self.context = context
        self.random = context.random(2000 + lane)
        self.line = context.line
        self.size = self.least_size = float(size)
        self.arcs = np.array(self.line.arcs, np.int64).reshape(-1, 2)
        self.times = times_of(self.line)

    def improve(self, plan: Assignment, failures: int) -> Generator[int, None, Assignment]:
        """Relieve critical stations until so many windows in a row have failed."""
        context = self.context
        line = self.line
        failed = 0
        plan = plan if context.problem.numbered else compact(plan)
        plan = padded(line, plan, max(len(line.workers), context.stations))
        while failed < failures and not context.stopped:
            loads = station_loads(line, plan)
            chosen = self._choose(plan, loads)
            level = int(loads[chosen].max()) - (self.random.random() < _GAIN_SHARE)
            found = yield from self._solve(plan, chosen, level)
            if isinstance(found, Assignment):
                plan = found
                context.offer(plan)
            if level < loads.max():
                failed = 0 if isinstance(found, Assignment) else failed + 1
                self.size += _SHRINK if isinstance(found, Assignment) else _GROW
                self.size = min(max(self.size, self.least_size), _MOST_STATIONS)
            yield 5 * SETUP_WORK
        return plan

    def _choose(self, plan: Assignment, loads: Ints) -> Ints:
        """Draw the stations of a window around a critical station, in the order of the line."""
        random = self.random
        stations = self.context.stations
        size = min(int(self.size + random.integers(-1, 2)), stations)
        critical = int(random.choice(np.flatnonzero(loads == loads.max())))
        run = max(int(random.integers(size // 2, size + 1)), 1)
        first = min(max(critical - int(random.integers(run)), 0), stations - run)
        chosen = np.arange(first, first + run)
        # The others are drawn by how fast their workers would be at the critical station's tasks.
        own = self.times[:, plan.stations == critical].clip(max=loads.max() + 1).sum(axis=1)
        merit = (own[plan.workers[:stations]] + loads[:stations]) * random.uniform(
            1 - _NOISE, 1 + _NOISE, stations
        )
        merit[chosen] = np.inf
        return np.sort(np.append(chosen, np.argsort(merit)[: size - run]))

    def _solve(
        self, plan: Assignment, chosen: Ints, cycle_time: int
    ) -> Generator[int, None, Answer]:
        """Re-solve a window for a cycle time by beam search, and if that gives up, sometimes exactly."""
        tasks = np.flatnonzero(np.isin(plan.stations, chosen))
        places = np.append(chosen, np.arange(self.context.stations, len(plan.workers))[:4])
        if cycle_time < 0 or len(tasks) == 0:
            return NoPlan.REFUTED
        network = self._network(plan, chosen, tasks, places)
        feasibility = FeasibilityProblem(cycle_time, len(chosen))
        stop = self.context.stop_flag
        end = int(self.random.integers(2))
        scoring = plain(network, feasibility)
        scoring.weights[:] *= self.random.uniform(0.9, 1.1, len(tasks))
        found = yield from beam(network, feasibility, end, 4 * len(chosen), scoring, stop)
        if found is NoPlan.GAVE_UP and self.random.random() < _EXACT_SHARE:
            prover = exact.Prover(network, exact.Parameters(), 1, _EXACT_MEMORY)
            found = yield from limited(prover.search(feasibility, 0, stop), _EXACT_WORK)
        if not isinstance(found, Assignment):
            return found
        stations, workers = plan.stations.copy(), plan.workers.copy()
        stations[tasks] = chosen[found.stations]
        order = np.append(found.workers, np.setdiff1d(np.arange(len(places)), found.workers))
        workers[places] = plan.workers[places[order]]
        return Assignment(stations, workers)

    def _network(self, plan: Assignment, chosen: Ints, tasks: Ints, places: Ints) -> Network:
        local = np.full(len(plan.stations), -1)
        local[tasks] = np.arange(len(tasks))
        before, after = local[self.arcs].T
        rules = self.context.problem
        first, last = zone_ranges(rules.zones, len(plan.stations))[tasks].T
        entering, leaving = (before < 0) & (after >= 0), (before >= 0) & (after < 0)
        np.maximum.at(first, after[entering], plan.stations[self.arcs[entering, 0]])
        np.minimum.at(last, before[leaving], plan.stations[self.arcs[leaving, 1]])
        # From the line's stations to the window's.
        ranges = np.column_stack(
            [np.searchsorted(chosen, first), np.searchsorted(chosen, last, side="right") - 1]
        )
        others = np.flatnonzero(local < 0)
        taken = rules.limits.in_use(others, plan.stations[others]).sum(axis=0)
        graph = part_of_graph(self.line, tasks, rules.limits.among(tasks, taken))
        times = self.times[plan.workers[places]][:, tasks]
        members = [[place] for place in range(len(places))]
        return make_network(graph, times, members, ranges, workers=plan.workers[places])


def improve(context: LineContext, lane: int) -> Steps:
    """Work on a plan of this thread's own, and switch to the incumbent whenever that is better."""
    windows = Windows(context, lane)
    plan = None
    while not context.stopped:
        best = context.incumbent
        if best and (plan is None or context.objective < station_loads(context.line, plan).max()):
            plan = best
        if plan:
            plan = yield from windows.improve(plan, failures=10)
        yield SETUP_WORK
