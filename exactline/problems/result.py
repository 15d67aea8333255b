"""What a run found."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, Protocol, TypeVar

from exactline.problems.times import Number

RESULT_FORMAT = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Printable(Protocol):
    def to_dict(self) -> dict[str, Any]: ...

    def rows(self) -> list[list[object]]: ...


PlanType = TypeVar("PlanType", bound=Printable, covariant=True)

_PLAN_KEYS = {"rotation": "periods", "flowshop": "operations"}


@dataclass(frozen=True)
class Result(Generic[PlanType]):
    """The best plan, a valid bound, and whether they are proven to meet."""

    problem: str
    method: str
    status: Status
    """`optimal` and `infeasible` are proven. `unknown` means no plan and no proof."""
    objective: Number | None
    bound: Number | None
    """No plan has a better objective. None when there is provably no plan."""
    seconds: float
    plan: PlanType | None
    reason: str | None = None
    """Why there is no plan."""
    interrupted: bool = False
    """Whether Ctrl-C ended the run."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Further figures that only some questions have, by their names in the result JSON."""

    @property
    def gap(self) -> float | None:
        """The most that a better plan could gain, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / self.objective if self.objective else 0.0

    def to_dict(self) -> dict[str, Any]:
        """Give the result in the shape of the result JSON."""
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
            **self.details,
            **(
                self.plan.to_dict() if self.plan else {_PLAN_KEYS.get(self.problem, "stations"): []}
            ),
        }

    def _headline(self) -> str:
        if self.plan is None:
            return f"{self.status}: {self.reason}"
        return (
            f"{self.status}: objective {self.objective}, bound {self.bound}, {self.seconds:.2f} s"
        )

    def __str__(self) -> str:
        rows = [list(map(str, row)) for row in (self.plan.rows() if self.plan else [])]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n".join([self._headline(), *table])

    def _repr_html_(self) -> str:
        """Show the result as a table in a notebook."""
        rows = (
            "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in row) + "</tr>"
            for number, row in enumerate(self.plan.rows() if self.plan else [])
            for tag in ["td" if number else "th"]
        )
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self._headline())}</p>'
            f"<table>{''.join(rows)}</table></div>"
        )
