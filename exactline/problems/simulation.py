"""What a simulation found. Every figure is an estimate."""

import math
from dataclasses import dataclass
from typing import Any

from exactline.problems.errors import counted
from exactline.problems.messages import Message
from exactline.problems.outcomes import RESULT_FORMAT, Outcome, about
from exactline.problems.times import Number


@dataclass(frozen=True)
class StationUse(Outcome):
    """How a station's workers spend the running time, in shares that add up to 1."""

    station: int
    workers: tuple[str, ...]
    tasks: tuple[str, ...]
    busy: float
    blocked: float
    starved: float


@dataclass(frozen=True)
class ShiftOutcome(Outcome):
    """A demand, the mean output in its working time, and the share of the shifts that meet it."""

    units: Number
    made: float | None
    chance: float | None
    chance_low: float | None = None
    """The lower end of a 95% confidence interval for `chance`."""
    chance_high: float | None = None
    """The upper end of a 95% confidence interval for `chance`."""
    shifts: int | None = None
    """How many whole shifts were simulated."""

    def chance_in_words(self) -> str:
        """Give the chance with its confidence interval, whose ends are rounded outwards."""
        chance = self.chance or 0.0
        steps = 10_000 if max(chance, self.chance_high or 0) >= 0.999 and chance > 0.99 else 1000
        said = f"{round(chance * steps) * 100 / steps:g}% of the shifts"
        if self.chance_low is None or self.chance_high is None:
            return said
        low = math.floor(self.chance_low * steps) * 100 / steps
        high = math.ceil(self.chance_high * steps) * 100 / steps
        basis = counted(self.shifts, "shift") if self.shifts else "part of a shift"
        interval = f"{low:g}% to {high:g}%, " if low < high else ""
        return f"{said} ({interval}from {basis})"


@dataclass(frozen=True)
class Placement(Outcome):
    """One more slot, behind a station."""

    after_station: int
    interval: float
    gain: float
    """The output that this slot adds, as a share of the output without it."""


@dataclass(frozen=True)
class Simulation(Outcome):
    """The output to expect from a plan on an unpaced line."""

    interval: float
    """The long-run mean time between units, while the line runs."""
    interval_error: float
    """Half the width of a 95% confidence interval for `interval`."""
    cycle_time: Number
    """The plan's cycle time."""
    units_per_hour: float | None
    """The output in an hour of working time, after availability. None if the line has no unit."""
    buffers: tuple[int | str, ...]
    """The slots between each two stations with tasks, or "unlimited"."""
    stations: tuple[StationUse, ...]
    bottleneck: int
    """The number of the station that limits the output: the busiest in the line's slowest section."""
    demand: ShiftOutcome | None
    placements: tuple[Placement, ...]
    """With `place_buffers`: the slots in the order in which they were placed."""
    units: int
    """How many units were simulated, after a warm-up."""
    seconds: float
    unit: str | None
    question: str
    assumptions: tuple[str, ...]
    wall_seconds: float | None = None
    notes: tuple[str, ...] = ()
    """What was left open, such as slots that were not placed in the time."""
    interrupted: bool = False
    """Whether Ctrl-C ended the run."""
    unused: tuple[str, ...] = ()
    """As in a result."""

    def to_dict(self) -> dict[str, Any]:
        own = {key: value for key, value in vars(self).items() if value not in (None, ())}
        if not self.interrupted:
            del own["interrupted"]
        if self.notes:
            own["notes"] = [Message(note).for_page() for note in self.notes]
        own |= {"buffers": list(self.buffers), "stations": [s.to_dict() for s in self.stations]}
        if self.demand:
            own["demand"] = self.demand.to_dict()
        if self.placements:
            own["placements"] = [p.to_dict() for p in self.placements]
        return {
            "format": RESULT_FORMAT,
            **own,
            **about(self.question, self.assumptions, self.unused),
        }
