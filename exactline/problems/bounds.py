"""Lower bounds as a user gets them: each with a name and a reason."""

from dataclasses import dataclass, field
from typing import Any

from exactline.problems.outcomes import RESULT_FORMAT, about, wall_time
from exactline.problems.request import Request
from exactline.problems.times import Number


@dataclass(frozen=True)
class Bound:
    """One bound, and why it holds."""

    name: str
    value: Number | None
    """The bound, or None if it proves that there is no plan."""
    seconds: float
    reason: str


@dataclass(frozen=True)
class Bounds:
    """Every bound that was reached in the time."""

    problem: str
    entries: tuple[Bound, ...]
    seconds: float
    interrupted: bool = False
    unit: str | None = None
    """The unit of the bounds, if they are times and the line has a unit."""
    request: Request = field(default_factory=Request)
    question: str = ""
    """What the bounds are about, in a plain sentence."""
    assumptions: tuple[str, ...] = ()
    wall_seconds: float | None = field(default=None, compare=False)
    unused: tuple[str, ...] = ()

    @property
    def bounds(self) -> dict[str, Number | None]:
        """Each bound's value by its name."""
        return {entry.name: entry.value for entry in self.entries}

    @property
    def bound(self) -> Number | None:
        """The highest of the bounds. None means that there is provably no plan."""
        values = list(self.bounds.values())
        return None if None in values else max(filter(None, values), default=0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "problem": self.problem,
            **about(self.question, self.assumptions, self.unused),
            **({"unit": self.unit} if self.unit else {}),
            **({"status": "infeasible"} if self.bound is None else {}),
            "bound": self.bound,
            "bounds": self.bounds,
            "seconds": round(self.seconds, 4),
            **wall_time(self.wall_seconds),
            "details": [
                vars(entry) | {"seconds": round(entry.seconds, 4)} for entry in self.entries
            ],
        }
