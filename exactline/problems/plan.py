"""A plan: who stands where along the line, and what they do there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from exactline.problems.errors import InputError, quoted
from exactline.problems.times import Number


@dataclass(frozen=True)
class Station:
    """One station. Its tasks stand in an order that they can be done in."""

    workers: tuple[str, ...]
    tasks: tuple[str, ...]
    cycle_time: Number | None = None
    """The load, or for workers side by side the time between units. It may be left out."""

    # What follows from the tasks, where the line has it. A plan that is read needs none of it.
    descriptions: Mapping[str, str] | None = field(default=None, compare=False, repr=False)
    machines: tuple[str, ...] | None = field(default=None, compare=False, repr=False)
    strain: Number | None = field(default=None, compare=False, repr=False)
    model_loads: Mapping[str, Number] | None = field(default=None, compare=False, repr=False)
    """Each product model's load. For workers side by side, it is the highest of theirs."""
    categories: Mapping[str, str] | None = field(default=None, compare=False, repr=False)
    """Each task's kind of work."""
    category_shares: Mapping[str, float] | None = field(default=None, compare=False, repr=False)
    """The share of the load for each of the line's categories."""

    def to_dict(self) -> dict[str, Any]:
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in vars(self).items()
            if value is not None or key == "cycle_time"
        }

    def task_labels(self) -> list[str]:
        texts = self.descriptions or {}
        return [f"{task} ({texts[task]})" if task in texts else task for task in self.tasks]

    def needs(self) -> dict[str, object]:
        """Give the machines, the strain, the categories' shares and the models' loads, by heading."""
        found: dict[str, object] = {}
        if self.machines is not None:
            found["machines"] = ", ".join(self.machines)
        if self.strain is not None:
            found["strain"] = self.strain
        for category, share in (self.category_shares or {}).items():
            found[f"share of {category}"] = f"{share:.0%}"
        return found | {
            f"load of {model}": load for model, load in (self.model_loads or {}).items()
        }


@dataclass(frozen=True)
class Plan:
    """The stations from the front of the line to its back."""

    stations: tuple[Station, ...]

    @property
    def cycle_time(self) -> Number | None:
        """The highest of the stations' cycle times, if they are stated."""
        times = [station.cycle_time for station in self.stations]
        return None if None in times else max(filter(None, times), default=0)

    @property
    def busy_workers(self) -> int:
        """The number of workers who have tasks. A station that names none counts as one."""
        return sum(len(station.workers) or 1 for station in self.stations if station.tasks)

    @property
    def last_busy_station(self) -> int:
        """The number of the last station with tasks, counted from 1. It is 0 if none has any."""
        return max((n for n, station in enumerate(self.stations, 1) if station.tasks), default=0)

    def without_loads(self) -> "Plan":
        """Keep only who does what, and where."""
        return Plan(tuple(Station(s.workers, s.tasks) for s in self.stations))

    def to_dict(self) -> dict[str, Any]:
        return {"stations": [station.to_dict() for station in self.stations]}

    def rows(self) -> list[list[object]]:
        """Lay the plan out as a table under a header."""
        rows: list[list[object]] = [["station", "workers", "cycle time", "tasks"]]
        if self.stations:
            rows[0] += self.stations[0].needs()
        for number, s in enumerate(self.stations, 1):
            tasks = ", ".join(s.task_labels())
            rows.append([number, ", ".join(s.workers), s.cycle_time, tasks, *s.needs().values()])
        return rows


@dataclass(frozen=True)
class Rotation:
    """A plan for each period."""

    periods: tuple[Plan, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"periods": [{"cycle_time": p.cycle_time, **p.to_dict()} for p in self.periods]}

    def rows(self) -> list[list[object]]:
        return [["period", *self.periods[0].rows()[0]]] + [
            [number, *row] for number, plan in enumerate(self.periods, 1) for row in plan.rows()[1:]
        ]

    def coverage(self) -> dict[str, dict[str, list[int]]]:
        """For each worker, the tasks that they get to do and the periods in which they do."""
        done: dict[str, dict[str, list[int]]] = {}
        for number, plan in enumerate(self.periods, 1):
            for station in plan.stations:
                for worker in station.workers:
                    tasks = done.setdefault(worker, {})
                    for task in station.tasks:
                        tasks.setdefault(task, []).append(number)
        return done


def as_rotation(value: Any) -> Rotation | None:
    """Take a rotation in any of the forms that `as_plan` takes, or give None if it is not one."""
    value = getattr(value, "plan", value)
    periods = (
        value.get("periods") if isinstance(value, Mapping) else getattr(value, "periods", None)
    )
    if periods is None:
        return None
    if not isinstance(periods, list | tuple) or not periods:
        raise InputError('there is no plan here: "periods" must list a plan for each period')
    plans = []
    for number, period in enumerate(periods, 1):
        try:
            plans.append(as_plan(period))
        except InputError as error:
            raise error.at(f"period {number}") from None
    return Rotation(tuple(plans))


def as_plan(value: Any) -> Plan:
    """Take a plan, a result, or either in the shape of the result JSON."""
    value = getattr(value, "plan", value)
    if isinstance(value, Plan):
        value = value.stations
    elif isinstance(value, Mapping):
        value = value.get("stations")
    if not isinstance(value, list | tuple):
        raise InputError('there is no plan here: a plan has a list of "stations"')
    return Plan(tuple(_station(entry, number) for number, entry in enumerate(value, 1)))


def _station(entry: object, number: int) -> Station:
    """Check and read one station, from a `Station` or from its entry in the result JSON."""
    if isinstance(entry, Station):
        entry = vars(entry)
    if not isinstance(entry, Mapping) or "tasks" not in entry:
        raise InputError(f'station {number} must be like {{"workers": [...], "tasks": [...]}}')
    load = entry.get("cycle_time")
    if load is not None and (isinstance(load, bool) or not isinstance(load, int | float | Decimal)):
        raise InputError(f"station {number}: the cycle_time {quoted(load)} is not a number")

    def names(key: str) -> tuple[str, ...]:
        values = entry.get(key, ())
        if not isinstance(values, list | tuple) or any(
            value is None or isinstance(value, list | dict) for value in values
        ):
            raise InputError(f'station {number}: "{key}" must be a list of names')
        return tuple(map(str, values))

    return Station(
        names("workers"), names("tasks"), float(load) if isinstance(load, Decimal) else load
    )
