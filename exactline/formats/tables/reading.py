"""The reading: what was made of every sheet, column and row of a file, and why."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactline.problems.line import Line
from exactline.problems.result import RESULT_FORMAT
from exactline.problems.shop import FlowShop

LEFT_OUT = "left out"

_FIRST_TASKS = 5


class Part(NamedTuple):
    """A sheet, a column or a row."""

    place: str
    name: str
    role: str
    why: str


@dataclass(frozen=True)
class Reading:
    """How a file was read. Only a table has sheets, columns and rows."""

    problem: Line | FlowShop
    sheets: list[Part] = field(default_factory=list)
    columns: list[Part] = field(default_factory=list)
    rows: list[Part] = field(default_factory=list)
    """The rows that were left out."""

    def first_tasks(self) -> list[dict[str, Any]]:
        """Give the first few tasks, or jobs, as they were understood."""
        problem = self.problem
        if isinstance(problem, FlowShop):
            return [
                {"job": job, "times": problem.times_of(number)}
                for number, job in enumerate(problem.jobs[:_FIRST_TASKS])
            ]
        return [
            {
                "task": task,
                "predecessors": [before for before, after in problem.precedences if after == task],
                "times": {w or "time": problem.time(task, w) for w in problem.workers or [""]},
            }
            for task in problem.tasks[:_FIRST_TASKS]
        ]

    def to_dict(self) -> dict[str, Any]:
        problem = self.problem
        sizes: dict[str, Any] = (
            {"kind": "shop", "jobs": len(problem.jobs)}
            if isinstance(problem, FlowShop)
            else {"kind": "line", "tasks": len(problem.tasks), "workers": list(problem.workers)}
            | {"precedences": len(problem.arcs)}
        )
        parts = {"sheets": self.sheets, "columns": self.columns, "rows_left_out": self.rows}
        return {
            "format": RESULT_FORMAT,
            **sizes,
            **{key: [part._asdict() for part in found] for key, found in parts.items()},
            "first_tasks": self.first_tasks(),
            "notes": list(problem.notes),
        }
