"""Column generation over stations.

Each task has a price, and each worker and each machine in stock a dual value. A station's *gain* is
its negated reduced cost: the prices of its tasks, less the values of its crew and their machines. If
no station has a positive gain, and Σ prices > Σ values of all workers and machines, then there is no
plan. The restricted master problem only suggests the duals. The proof is the complete search of the
pricing subproblem.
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
"""The most tasks for this bound. With more, the LP alone takes longer than a usual time limit."""
_SMOOTHING = 0.7
"""Dual smoothing: the weight of the previous duals against the master's, which oscillate."""
_FIRST_STEPS, _MOST_STEPS = 2000, 2_000_000
"""The first and the highest cap on the nodes of pricing, for the loads of one longest task."""
_MARGIN = 1e-6
"""What a proof must have to spare, for each worker. Values are about 1, so it is far above rounding."""


class Candidate(NamedTuple):
    """A station that a plan might have."""

    tasks: tuple[int, ...]
    crew: tuple[int, ...]


class StationBound:
    """The bound for one line. Its columns and duals carry over between feasibility problems."""

    def __init__(self, network: Network, crew: int, stop: Ints) -> None:
        graph = network.graph
        worker_classes = np.repeat(np.arange(network.worker_classes), network.counts)
        # In here, the tasks are numbered from the longest, and the workers class by class.
        order = np.argsort(-network.fastest, kind="stable")
        self.task_at = order
        self.worker_at = np.hstack(network.members)
        self.stations: dict[Candidate, Column] = {}
        times = network.staff.times[worker_classes][:, order].T
        self.times = np.ascontiguousarray(np.where(times == NEVER, np.inf, times))
        tasks, workers = self.times.shape
        limits = simple_limits(graph)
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
        self.duals = Duals(
            prices=prices, values=values, rents=np.zeros(len(graph.limits.stock)), hire=np.zeros(1)
        )
        self.master = Master(self.duals, graph.limits.stock, limits.machines)

    def search(self, cycle_time: float, workers: int) -> Generator[int, None, NoPlan]:
        """Try to refute that so many workers can keep a cycle time in ticks."""
        subproblem = self.subproblem
        master = self.master
        most_steps = _FIRST_STEPS
        subproblem.uses[:] = self.times / max(cycle_time, 1e-9) + 1e-15
        master.ask(cycle_time, workers)
        while not subproblem.stop[0] and most_steps <= _MOST_STEPS:
            violation = master.violation(self.duals)
            is_complete, found = yield from self._add_stations(max(violation, 0), most_steps)
            if is_complete and not found and violation > 2 * _MARGIN * len(subproblem.values):
                return NoPlan.REFUTED
            if not found and not is_complete:
                most_steps *= 4
            suggested, work = master.solve()
            yield work
            # Further columns can only lower the master's optimum, so no proof can follow.
            if suggested is None or master.violation(suggested) < 4 * _MARGIN * len(
                subproblem.values
            ):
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
        station = Candidate(
            tasks=tuple(sorted(self.task_at[tasks].tolist())),
            crew=tuple(sorted(self.worker_at[crew].tolist())),
        )
        if station not in self.stations:
            cycle_time = 1 / (1 / (self.times[tasks][:, crew].sum(axis=0) + 1e-300)).sum()
            self.stations[station] = self.master.add(tasks, crew, float(cycle_time))

    def least_wasteful(self, cycle_time: float) -> list[Candidate]:
        """List by reduced cost the stations that a plan could have under the master's latest duals."""
        duals, _ = self.master.solve()
        if duals is None:
            return []
        flat = np.concatenate(duals)
        spare = _MARGIN - self.master.violation(duals)
        waste = {
            station: -float(flat[column.rows] @ column.amounts)
            for station, column in self.stations.items()
            if column.cycle_time <= cycle_time
        }
        return sorted((s for s, lost in waste.items() if lost <= spare), key=waste.__getitem__)

    def _add_stations(
        self, violation: float, most_steps: int
    ) -> Generator[int, None, tuple[bool, int]]:
        """Solve the pricing subproblem. Say whether its search was complete, and count the new columns.

        The workers' values are first raised by nearly all that the violation allows. A search that
        then finds nothing is still a proof, and it ends much sooner.
        """
        subproblem = self.subproblem
        duals = self.duals
        hires = self.master.hires
        extra = max(violation - _MARGIN * len(subproblem.values), 0) / hires
        subproblem.prices[:], subproblem.rents[:] = duals.prices, duals.rents
        subproblem.values[:] = duals.values + duals.hire + extra + 1e-12
        surplus = (subproblem.prices[:, None] - subproblem.values * subproblem.uses).clip(min=0)
        subproblem.prospects[:-1] = np.cumsum(surplus[::-1], axis=0)[::-1]
        is_complete = True
        found = work = 0
        for first in range(len(subproblem.prices)):
            steps = kernel.best_station(subproblem, first, most_steps)
            if steps == kernel.CUT_SHORT:
                is_complete = False
                steps = most_steps
            work += 3000 + steps * (20 + len(subproblem.values))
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
