"""A hybrid flow shop, and a schedule for it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.times import Number, as_number


@dataclass(frozen=True, eq=False)
class Machine:
    """One machine of a stage. All its times are in ticks."""

    name: str
    times: Ints
    """Each job's processing time, or CANNOT."""
    release: int = 0
    """The time from which the machine is available."""
    setup: Ints | None = None
    """The setup times: `setup[i + 1, j]` for job j after job i, and `setup[0, j]` if j is the first."""
    anticipatory: NDArray[np.bool_] | None = None
    """Whether each setup may be done before its job arrives, indexed like `setup`."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A stage of a shop: machines side by side, or else a buffer with `slots` places."""

    name: str
    machines: tuple[Machine, ...]
    transport: int = 0
    slots: int = 0
    implied: bool = False
    """Whether this is a buffer that the file does not mention. Schedules then leave it out too."""
    skipped_by: frozenset[int] = frozenset()
    """Jobs that go round this stage. It then has unlimited buffers before and after it."""


@dataclass(frozen=True, eq=False, repr=False)
class FlowShop:
    """Jobs that pass through stages in order. `exactline.read` makes one from a file or a dict."""

    jobs: tuple[str, ...]
    stages: tuple[Stage, ...]
    tick: Fraction
    notes: tuple[str, ...] = ()
    """What a user should know about how the shop was read."""
    assumptions: tuple[str, ...] = ()
    """What every result for this shop rests on, and its file does not show."""
    unused: tuple[str, ...] = ()
    """The columns, rows and sheets of the file that hold numbers, and that the shop makes no use of."""

    def times_of(self, job: int) -> dict[str, Number | None]:
        """Give a job's least time at each stage that has machines."""
        ticks = {s.name: [int(m.times[job]) for m in s.machines] for s in self.stages if s.machines}
        return {
            name: as_number(min(t for t in own if t >= 0) * self.tick)
            for name, own in ticks.items()
        }

    def __repr__(self) -> str:
        stages = counted(sum(not stage.implied for stage in self.stages), "stage")
        return f"<FlowShop: {counted(len(self.jobs), 'job')}, {stages}>"


@dataclass(frozen=True)
class Operation:
    """A job is processed from `start` to `end`, and blocks the machine until `leave`."""

    job: str
    stage: str
    machine: str
    start: Number
    end: Number
    leave: Number


_FIELDS = [field.name for field in fields(Operation)]
_TIME_FIELDS = ("start", "end", "leave")


@dataclass(frozen=True)
class Schedule:
    """A shop's operations. Those of each machine stand in the order in which it does them."""

    operations: tuple[Operation, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"operations": [dict(vars(operation)) for operation in self.operations]}

    def rows(self) -> list[list[object]]:
        return [list(_FIELDS), *(list(vars(operation).values()) for operation in self.operations)]


def as_schedule(value: Any) -> Schedule:
    """Take a schedule, a result, or either in the shape of the result JSON."""
    value = getattr(value, "plan", value)
    entries = (
        value.get("operations")
        if isinstance(value, Mapping)
        else getattr(value, "operations", None)
    )
    if not isinstance(entries, list | tuple):
        raise InputError('there is no schedule here: a schedule has a list of "operations"')
    operations = []
    for number, entry in enumerate(entries, 1):
        entry = vars(entry) if isinstance(entry, Operation) else entry
        if not isinstance(entry, Mapping) or not set(_FIELDS) <= set(entry):
            raise InputError(f"operation {number} must have the fields {', '.join(_FIELDS)}")
        for key in _TIME_FIELDS:
            if type(entry[key]) not in (int, float) or not abs(entry[key]) < 1e300:
                raise InputError(f"operation {number}: {key} is {quoted(entry[key])}, not a number")
        operations.append(
            Operation(
                job=str(entry["job"]),
                stage=str(entry["stage"]),
                machine=str(entry["machine"]),
                start=entry["start"],
                end=entry["end"],
                leave=entry["leave"],
            )
        )
    return Schedule(tuple(operations))
