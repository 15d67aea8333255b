"""What a run found."""

from dataclasses import dataclass
from typing import Any, Literal

from exactline.problems.plan import Plan
from exactline.problems.times import Number

RESULT_FORMAT = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Result:
    """The best plan, a valid bound, and whether they are proven to meet."""

    problem: str
    method: str
    status: Status
    """`optimal` and `infeasible` are proven. `unknown` means no plan and no proof."""
    objective: Number | None
    bound: Number | None
    """No plan has a lower objective. None when the line is infeasible."""
    seconds: float
    plan: Plan | None
    reason: str | None = None
    """Why there is no plan."""
    interrupted: bool = False
    """Whether Ctrl-C ended the run."""

    @property
    def gap(self) -> float | None:
        """The most that a better plan could save, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return (self.objective - self.bound) / self.objective if self.objective else 0.0

    def to_dict(self) -> dict[str, Any]:
        """Give the result in the shape of the result JSON."""
        stations = [
            {"workers": list(s.workers), "tasks": list(s.tasks), "cycle_time": s.cycle_time}
            for s in (self.plan.stations if self.plan else ())
        ]
        return {
            "format": RESULT_FORMAT,
            "problem": self.problem,
            "method": self.method,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 4),
            **({"reason": self.reason} if self.reason else {}),
            **({"interrupted": True} if self.interrupted else {}),
            "stations": stations,
        }

    def __str__(self) -> str:
        if self.plan is None:
            return f"{self.status}: {self.reason}"
        head = f"{self.status}: objective {self.objective}, bound {self.bound}"
        rows = (
            f"{number:>4}  {', '.join(s.workers)} ({s.cycle_time}): {', '.join(s.tasks)}"
            for number, s in enumerate(self.plan.stations, 1)
        )
        return "\n".join([f"{head}, {self.seconds:.2f} s", *rows])
