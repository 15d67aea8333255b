"""Column generation over stations.

Give each task a price, and each worker and each machine in stock a value. If no station gains, and the
tasks cost more than all workers and machines are worth, then there is no plan. An LP over the stations
found so far suggests the prices. It is never trusted: only the search for a gaining station proves.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from exactline.bounds.line.relaxations import worker_prices
from exactline.bounds.stations import kernel
from exactline.bounds.stations.master import Column, Duals, Master
from exactline.problems.arrays import Ints
from exactline.runtime.scheduler import SLICE
from exactline.search.bits import pack, unpack
from exactline.search.feasibility import NoPlan
from exactline.search.network import NEVER, Network
from exactline.search.prices import simple_limits

MOST_TASKS = 300
"""With more, the LP alone takes longer than a usual time limit."""
_SMOOTHING = 0.7
"""Prices move only part of the way to the LP's, which jump about."""
_FIRST_STEPS, _MOST_STEPS = 2000, 2_000_000
"""For the loads of one longest task."""
_MARGIN = 1e-6
"""Of the workers' worth. A proof has so much to spare, which is far above any rounding error."""


class Candidate(NamedTuple):
    """A station that a plan might have."""

    tasks: tuple[int, ...]
    crew: tuple[int, ...]


class StationBound:
    """The stations and prices carry over from one trial to the next."""

    def __init__(self, network: Network, crew: int, stop: Ints) -> None:
        graph, worker_classes = (
            network.graph,
            np.repeat(np.arange(network.worker_classes), network.counts),
        )
        order = np.argsort(-network.fastest, kind="stable")
        self.task_at, self.worker_at = order, np.hstack(network.members)
        self.stations: dict[Candidate, Column] = {}
        times = network.staff.times[worker_classes][:, order].T
        self.times = np.ascontiguousarray(np.where(times == NEVER, np.inf, times))
        (tasks, workers), limits = self.times.shape, simple_limits(graph)
        limits = limits._replace(machines=limits.machines[order], weights=limits.weights[order])
        beyond = pack(unpack(graph.beyond, tasks)[:, order][:, :, order])
        self.subproblem = kernel.Subproblem(
            uses=self.times.copy(),
            beyond=beyond,
            limits=limits,
            prices=np.zeros(tasks),
            values=np.zeros(workers),
            rents=np.zeros(len(graph.limits.stock)),
            prospects=np.zeros((tasks + 1, workers)),
            loads=np.zeros((tasks + 2, workers + 1)),
            hulls=np.zeros((tasks + 2, 3, beyond.shape[2]), np.int64),
            frames=np.zeros((tasks + 2, 4), np.int64),
            gains=np.zeros(workers),
            ranked=np.zeros(workers, np.int64),
            picks=np.zeros(crew, np.int64),
            found_tasks=np.zeros(tasks + 1, np.int64),
            found_crew=np.zeros(crew + 1, np.int64),
            stop=stop,
        )
        values = worker_prices(network)[worker_classes] + 1e-9
        values *= workers / values.sum()
        prices = (self.times * values).min(axis=1)
        prices *= workers / max(prices.sum(), 1e-9)
        self.duals = Duals(prices, values, np.zeros(len(graph.limits.stock)), np.zeros(1))
        self.master = Master(self.duals, graph.limits.stock, limits.machines)

    def search(self, cycle_time: float, workers: int) -> Generator[int, None, NoPlan]:
        """Try to refute that so many workers can keep a cycle time in ticks."""
        subproblem, master, most_steps = self.subproblem, self.master, _FIRST_STEPS
        subproblem.uses[:] = self.times / max(cycle_time, 1e-9) + 1e-15
        master.ask(cycle_time, workers)
        while not subproblem.stop[0] and most_steps <= _MOST_STEPS:
            slack = master.slack(self.duals)
            is_complete, found = yield from self._add_stations(max(slack, 0), most_steps)
            if is_complete and not found and slack > 2 * _MARGIN * len(subproblem.values):
                return NoPlan.REFUTED
            most_steps *= 1 if found or is_complete else 4
            suggested, work = master.solve()
            yield work
            if suggested is None or master.slack(suggested) < 4 * _MARGIN * len(subproblem.values):
                break
            pairs = zip(self.duals, suggested, strict=True)
            self.duals = Duals._make(
                _SMOOTHING * old + (1 - _SMOOTHING) * new for old, new in pairs
            )
        return NoPlan.GAVE_UP

    def add(self, stations: Iterable[Candidate]) -> None:
        """Take in stations that another search has met."""
        task_rank, worker_rank = np.argsort(self.task_at), np.argsort(self.worker_at)
        for station in [station for station in stations if station not in self.stations]:
            self._enter(task_rank[list(station.tasks)], worker_rank[list(station.crew)])

    def _enter(self, tasks: Ints, crew: Ints) -> None:
        own = self.task_at[tasks], self.worker_at[crew]
        station = Candidate._make(tuple(sorted(part.tolist())) for part in own)
        if station not in self.stations:
            cycle_time = 1 / (1 / (self.times[tasks][:, crew].sum(axis=0) + 1e-300)).sum()
            self.stations[station] = self.master.add(tasks, crew, float(cycle_time))

    def least_wasteful(self, cycle_time: float) -> list[Candidate]:
        """Rank the stations by their reduced cost in the latest trial, as far as the line can spare it."""
        duals, _ = self.master.solve()
        if duals is None:
            return []
        flat, spare = np.concatenate(duals), _MARGIN - self.master.slack(duals)
        waste = {
            station: -float(flat[column.rows] @ column.amounts)
            for station, column in self.stations.items()
            if column.cycle_time <= cycle_time
        }
        return sorted((s for s, lost in waste.items() if lost <= spare), key=waste.__getitem__)

    def _add_stations(
        self, slack: float, most_steps: int
    ) -> Generator[int, None, tuple[bool, int]]:
        """Find gaining stations. Say whether the search was complete, and count them.

        The workers' values are first raised by nearly all that the slack allows. A search that then
        finds nothing is still a proof, and it ends much sooner.
        """
        subproblem, duals, hires = self.subproblem, self.duals, self.master.hires
        extra = max(slack - _MARGIN * len(subproblem.values), 0) / hires
        subproblem.prices[:], subproblem.rents[:] = duals.prices, duals.rents
        subproblem.values[:] = duals.values + duals.hire + extra + 1e-12
        surplus = (subproblem.prices[:, None] - subproblem.values * subproblem.uses).clip(min=0)
        subproblem.prospects[:-1] = np.cumsum(surplus[::-1], axis=0)[::-1]
        is_complete, found, work = True, 0, 0
        for first in range(len(subproblem.prices)):
            steps = kernel.best_station(subproblem, first, most_steps)
            is_complete &= steps != kernel.CUT_SHORT
            work += 3000 + (most_steps if steps < 0 else steps) * (20 + len(subproblem.values))
            if size := subproblem.found_tasks[-1]:
                self._enter(
                    subproblem.found_tasks[:size],
                    subproblem.found_crew[: subproblem.found_crew[-1]],
                )
                found += 1
            if work > SLICE:
                yield work
                work = 0
        yield work
        return is_complete, found
