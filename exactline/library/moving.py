"""Changing a plan by hand. Whether the outcome is allowed is the checker's to say."""

from dataclasses import replace
from fractions import Fraction

from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Station
from exactline.problems.route import with_earliest_laps
from exactline.solvers.commands.workspace import Workspace


class Editor:
    """A workspace's plan, with an empty station behind it for each worker who is here and not in it."""

    def __init__(self, work: Workspace) -> None:
        if not (isinstance(work.plan, Plan) and isinstance(work.problem, Line)):
            raise InputError("there is no plan to edit; solve first")
        self.work = work
        self.line = line = work.line
        self.plan = work.plan.without_loads()
        self.has_laps = bool(work.options.get("u_line")) or work.options.get("laps", 1) != 1
        self._is_u_line = bool(work.options.get("u_line"))
        placed = {worker for station in self.plan.stations for worker in station.workers}
        spare = [w for w in line.workers if w not in placed and w not in line.rules.absent]
        if line.identical:
            spare = [next(str(n) for n in range(len(placed) + 1, 0, -1) if str(n) not in placed)]
        self.stations = [*self.plan.stations, *(Station((worker,), ()) for worker in spare)]
        self._rank = {line.tasks[row]: rank for rank, row in enumerate(line.order)}

    def lifted(self, task: str, source: int | None) -> tuple[list[Station], Fraction]:
        """Take a task off its station, and give the stations with the share that was taken.

        Of a shared task, only the share at the station `source` is taken, if that is given.
        """
        if task not in self._rank:
            raise InputError("there is no such task or station")
        holders = [n for n, station in enumerate(self.stations) if task in station.tasks]
        share = Fraction(1)
        if source is not None and source in holders:
            holders, share = [source], self.stations[source].share(task)
        stations = list(self.stations)
        for n in holders:
            stations[n] = stations[n].only(set(stations[n].tasks) - {task})
        return stations, share

    def joined(self, station: Station, task: str, share: Fraction) -> Station:
        """Give a station with a share of a task added to any that it has."""
        share += station.share(task) if task in station.tasks else 0
        tasks = sorted({*station.tasks, task}, key=self._rank.__getitem__)
        shares = {**station.shares, task: float(share)}
        shares = {name: own for name, own in shares.items() if own < 1}
        workers = station.workers
        return Station(workers, tuple(tasks), laps=station.laps, shares=shares)

    def with_task_at(self, task: str, place: int, source: int | None = None) -> Plan:
        stations, share = self.lifted(task, source)
        if not 0 <= place < len(stations):
            raise InputError("there is no such task or station")
        stations[place] = self.joined(stations[place], task, share)
        return self._plan(stations)

    def with_worker_at(self, worker: str, place: int) -> Plan:
        """Exchange a worker with the first of a station's, or take them to a vacant one.

        The tasks stay where they are.
        """
        is_placed = any(worker in station.workers for station in self.stations)
        if not is_placed or not 0 <= place < len(self.stations):
            raise InputError("there is no such worker or station")
        others = self.stations[place].workers[:1]
        stations = []
        for station in self.stations:
            swapped = (
                (others if w == worker else (worker,) if w in others else (w,))
                for w in station.workers
            )
            stations.append(replace(station, workers=sum(swapped, ())))
        if not others:
            stations[place] = replace(stations[place], workers=(worker,))
        return self._plan(stations)

    def _plan(self, stations: list[Station]) -> Plan:
        """Make a plan without the spare stations that are still empty. In a loop, the laps follow."""
        kept = (s for n, s in enumerate(stations) if n < len(self.plan.stations) or s.tasks)
        plan = Plan(tuple(kept), u_line=self._is_u_line)
        is_round = self.has_laps or self.plan.laps > 1
        return with_earliest_laps(self.line, plan) if is_round else plan
