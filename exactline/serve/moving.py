"""Changing a plan by hand. Whether the change is allowed is the checker's to say."""

from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from exactline import InputError, Line, Plan, Station


class Editor:
    """A plan, with an empty station behind it for each worker who is present and not in it."""

    def __init__(self, line: Line, plan: Plan, absent: Any) -> None:
        placed = {worker for station in plan.stations for worker in station.workers}
        spare = [worker for worker in line.workers if worker not in placed and worker not in absent]
        if line.identical:
            spare = [next(str(n) for n in range(len(placed) + 1, 0, -1) if str(n) not in placed)]
        self.line = line
        self.given = len(plan.stations)
        self.stations = [Station(s.workers, s.tasks) for s in plan.stations]
        self.stations += [Station((worker,), ()) for worker in spare]

    @cached_property
    def _rank(self) -> dict[str, int]:
        """Each task's position in a topological order of the precedences."""
        sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(self.line.tasks, ()))
        for before, after in self.line.precedences:
            sorter.add(after, before)
        return {task: place for place, task in enumerate(sorter.static_order())}

    def with_task_at(self, task: str, place: int) -> Plan:
        if task not in self._rank or not 0 <= place < len(self.stations):
            raise InputError("there is no such task or station")
        stations = [
            Station(s.workers, tuple(t for t in s.tasks if t != task)) if task in s.tasks else s
            for s in self.stations
        ]
        tasks = sorted([*stations[place].tasks, task], key=self._rank.__getitem__)
        stations[place] = Station(stations[place].workers, tuple(tasks))
        return self._plan(stations)

    def with_worker_at(self, worker: str, place: int) -> Plan:
        """Exchange a worker with the first of a station's. The tasks stay where they are."""
        is_placed = any(worker in station.workers for station in self.stations)
        if not is_placed or not 0 <= place < len(self.stations):
            raise InputError("there is no such worker or station")
        if not self.stations[place].workers:
            raise InputError("that station has nobody to change places with; solve again")
        other = self.stations[place].workers[0]
        swap = {worker: other, other: worker}
        return self._plan(
            [Station(tuple(swap.get(w, w) for w in s.workers), s.tasks) for s in self.stations]
        )

    def _plan(self, stations: list[Station]) -> Plan:
        """Make a plan of the stations, leaving out the spare ones that are still empty."""
        return Plan(tuple(s for n, s in enumerate(stations) if n < self.given or s.tasks))
