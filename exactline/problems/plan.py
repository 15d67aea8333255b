"""A plan: who stands where along the line, and what they do there."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactline.problems.errors import InputError, located, quoted
from exactline.problems.limits import MAX_SHARE, MAX_TASKS
from exactline.problems.times import Number, as_whole

LAP_FORMAT = 5
"""The format version of a file with laps or shares, or with a line's standard times, grades or account.

An earlier release would drop those.
"""

_SHARE_TOLERANCE = Fraction(2, 5 * MAX_SHARE**2)
"""A share this close to a fraction of at most MAX_SHARE parts is taken for it. No two are as close."""


@dataclass(frozen=True)
class Station:
    """One station. Within each lap, its tasks stand in an order that they can be done in."""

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

    laps: Mapping[str, int] = field(default_factory=dict, hash=False, kw_only=True)
    """The lap of each task that is not done on the first."""
    shares: Mapping[str, float] = field(default_factory=dict, hash=False, kw_only=True)
    """The share of the units for each task that is done here for only some of them."""

    def lap(self, task: str) -> int:
        """Give the lap on which a task is done here, counted from 1."""
        return self.laps.get(task, 1)

    def share(self, task: str) -> Fraction:
        """Give the exact share of the units for which a task is done here."""
        return _exact_share(self.shares[task]) if task in self.shares else Fraction(1)

    def only(self, tasks: Collection[str]) -> "Station":
        """Keep the workers, and those of the tasks that are given, with their laps and shares."""
        return Station(
            self.workers,
            tuple(task for task in self.tasks if task in tasks),
            laps={task: lap for task, lap in self.laps.items() if task in tasks},
            shares={task: share for task, share in self.shares.items() if task in tasks},
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in vars(self).items()
            if key == "cycle_time" or (value if key in ("laps", "shares") else value is not None)
        }

    def task_labels(self) -> list[str]:
        """Name each task with its description, and with any lap or share: "T4 (hem) [lap 2, 1/3]"."""
        texts = self.descriptions or {}
        labels = []
        for task in self.tasks:
            label = f"{task} ({texts[task]})" if task in texts else task
            marks = [f"lap {self.laps[task]}"] if task in self.laps else []
            if task in self.shares:
                marks.append(str(self.share(task)))
            labels.append(f"{label} [{', '.join(marks)}]" if marks else label)
        return labels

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


def _exact_share(share: float) -> Fraction:
    written = Fraction(str(share))
    nearest = written.limit_denominator(MAX_SHARE)
    return nearest if abs(nearest - written) <= _SHARE_TOLERANCE else written


@dataclass(frozen=True)
class Plan:
    """The stations as they stand on the floor, from the front of the line to its back."""

    stations: tuple[Station, ...]
    u_line: bool = field(default=False, kw_only=True)
    """Whether lap 2 passes the stations in reverse. Otherwise further laps go round a loop."""

    @property
    def laps(self) -> int:
        """The number of laps that a unit makes."""
        return max((lap for s in self.stations for lap in s.laps.values()), default=1)

    @property
    def shared_tasks(self) -> tuple[str, ...]:
        """The tasks that are split between stations."""
        return tuple(dict.fromkeys(task for s in self.stations for task in s.shares))

    @property
    def parts(self) -> int:
        """The fewest equal parts that all shares are multiples of."""
        return math.lcm(*(s.share(task).denominator for s in self.stations for task in s.shares))

    @property
    def has_laps_or_shares(self) -> bool:
        return any(station.laps or station.shares for station in self.stations)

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
    def efficiency(self) -> float:
        """The share of the cycle for which the workers who have tasks are busy. It needs the loads."""
        work = sum((len(s.workers) or 1) * (s.cycle_time or 0) for s in self.stations)
        paid = self.busy_workers * (self.cycle_time or 0)
        return work / paid if paid else 1.0

    @property
    def last_busy_station(self) -> int:
        """The number of the last station with tasks, counted from 1. It is 0 if none has any."""
        return max((n for n, station in enumerate(self.stations, 1) if station.tasks), default=0)

    def without_loads(self) -> "Plan":
        """Keep only who does what, and where."""
        return replace(self, stations=tuple(s.only(set(s.tasks)) for s in self.stations))

    def to_dict(self) -> dict[str, Any]:
        stations = [station.to_dict() for station in self.stations]
        if not (self.has_laps_or_shares or self.u_line):
            return {"stations": stations}
        return {
            "format": LAP_FORMAT,
            **({"u_line": True} if self.u_line else {}),
            "stations": [{**own, "laps": {}, "shares": {}} | own for own in stations],
        }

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
            if plans[-1].has_laps_or_shares:
                raise InputError("a rotation cannot have laps or shared tasks")
        except InputError as error:
            raise error.at(f"period {number}") from None
    return Rotation(tuple(plans))


def as_plan(value: Any) -> Plan:
    """Take a plan, a result, or either in the shape of the result JSON."""
    value = getattr(value, "plan", value)
    u_line = False
    if isinstance(value, Plan):
        value, u_line = value.stations, value.u_line
    elif isinstance(value, Mapping):
        value, u_line = value.get("stations"), value.get("u_line", False)
    if not isinstance(u_line, bool):
        raise InputError(f'"u_line" is {quoted(u_line)}; give true or false')
    if not isinstance(value, list | tuple):
        raise InputError('there is no plan here: a plan has a list of "stations"')
    stations = tuple(_station(entry, number) for number, entry in enumerate(value, 1))
    return Plan(stations, u_line=u_line)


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

    tasks = names("tasks")
    with located(f"station {number}"):
        laps = {task: parse_lap(task, lap) for task, lap in _by_task(entry, "laps", tasks).items()}
        shares = {
            task: parse_task_share(task, own)
            for task, own in _by_task(entry, "shares", tasks).items()
        }
    return Station(
        names("workers"),
        tasks,
        float(load) if isinstance(load, Decimal) else load,
        laps={task: lap for task, lap in laps.items() if lap > 1},
        shares={task: share for task, share in shares.items() if share < 1},
    )


def _by_task(entry: Mapping[str, Any], key: str, tasks: Collection[str]) -> dict[str, object]:
    given = entry.get(key) or {}
    if not isinstance(given, Mapping):
        raise InputError(f'"{key}" must give a number for each task, by its name')
    if strangers := [task for task in given if str(task) not in tasks]:
        raise InputError(f'"{key}" names {quoted(strangers[0])}, which is not among its tasks')
    return {str(task): value for task, value in given.items()}


def parse_lap(task: str, lap: object) -> int:
    """Check the lap of a task in a plan."""
    text = str(as_whole(lap)).strip().removesuffix(".0")
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MAX_TASKS):
        raise InputError(
            f"the lap of task {quoted(task)} is {quoted(lap)}; give a whole number from 1 to {MAX_TASKS:,}"
        )
    return int(text)


def parse_task_share(task: str, share: object) -> float:
    """Check the share of a task in a plan: a number, or a text such as "1/2" or "50%"."""
    text = str(share).strip().replace(",", ".")
    top, _, bottom = (text[:-1], "", "100") if text.endswith("%") else text.partition("/")
    try:
        value = float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not 0 < value <= 1:
        raise InputError(
            f"the share of task {quoted(task)} is {quoted(share)}; give a share of the units above 0 "
            "and up to 1, such as 0.5"
        )
    return float(_exact_share(value))
