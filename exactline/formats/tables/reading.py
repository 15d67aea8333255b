"""The reading: what was made of every sheet, column and row of a file, and why."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from exactline.formats.tables.options import NONE, READING, Assumption, Choice
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.outcomes import RESULT_FORMAT
from exactline.problems.question_words import in_a_row
from exactline.problems.shop import FlowShop

LEFT_OUT = "left out"

FIRST_TASKS = 5
"""How many tasks or jobs a preview of a reading shows."""

_SINGLE_ROLES = {
    "task": "task_column",
    "job": "task_column",
    "predecessors": "predecessor_column",
    "successors": "successor_column",
    "description": "description_column",
    "machine": "machine_column",
    "strain": "strain_column",
    "category": "category_column",
    "spread": "spread_column",
    "variance": "variance_column",
    "station": "station_column",
    "worker name": "worker_name_column",
}
"""The option that gives a column each role, for the roles that are not about times."""
_SCALING_ROLES = {"multiplier": "multiply_by", "divisor": "divide_by"}
"""The option that lists the columns of each role that scales the times."""
_TIME_ROLES = {
    "time": "time_column",
    "worker": "worker_columns",
    "stage": "worker_columns",
    "reading": "mean_columns",
    "model": "mix",
}
"""The option that gives columns each role, for the roles that hold times."""


class Part(NamedTuple):
    """A sheet, a column or a row, with the role that it was given and the reason."""

    place: str
    name: str
    role: str
    why: str

    def for_page(self) -> dict[str, str]:
        return self._asdict() | {"why": Message(self.why).for_page()}


class ReadingSource(Protocol):
    """The loaded file, which can be read again."""

    def corrections(self, reading: "Reading") -> list[Choice]: ...

    def answered(self, reading: "Reading", correction: Choice | None) -> "Reading": ...

    def forget(self) -> int: ...


@dataclass(frozen=True)
class Reading:
    """How a file was read. Only a table has sheets, columns and rows."""

    problem: Line | FlowShop
    sheets: list[Part] = field(default_factory=list)
    columns: list[Part] = field(default_factory=list)
    rows: list[Part] = field(default_factory=list)
    """The rows that were left out."""
    cells: list[list[str]] = field(default_factory=list)
    """The first rows, with a cell for each of the `columns`."""
    assumed: tuple[Assumption, ...] = ()
    """What this reading rests on, until it is confirmed. With none, it is sure."""
    is_remembered: bool = False
    """Whether an earlier answer for the same headings was used."""
    source: ReadingSource | None = field(default=None, repr=False, compare=False)

    def sentences(self) -> list[str]:
        """Say what was read in a few sentences, with the user's own data."""
        problem = self.problem
        if isinstance(problem, FlowShop):
            stages = [f"{time} at {quoted(stage)}" for stage, time in problem.times_of(0).items()]
            return [f"Job {quoted(problem.jobs[0])} takes {in_a_row(stages[:4])}."]
        unit = f" {problem.unit}" if problem.unit else ""
        found = []
        for place, task in enumerate(problem.tasks[:2]):
            times = [(w, problem.time(task, w)) for w in problem.workers or ["Everybody"]]
            able = [(worker, time) for worker, time in times if time is not None]
            if able:
                # Show the first able worker for one task, and the last for the other.
                worker, time = able[0] if place == 0 else able[-1]
                found.append(f"{worker} takes {time}{unit} for {quoted(task)}.")
        found += [f"{quoted(b)} waits for {quoted(a)}." for a, b in problem.precedences[:1]]
        return found

    def corrections(self) -> list[Choice]:
        """List other readings that have been tried, in place of what is assumed."""
        return self.source.corrections(self) if self.source else []

    def confirm(self, correction: Choice | None = None) -> "Reading":
        """Confirm what is assumed, or take one of the `corrections`, and give the new reading.

        The answer is remembered for files with the same headings, until `forget`.
        """
        return self.source.answered(self, correction) if self.source else self

    @staticmethod
    def form() -> dict[str, dict[str, Any]]:
        """Describe each reading option that names no file, with its `label`, for a form."""
        return {
            name: own.to_dict() for name, own in READING.items() if own.label and own.form != "FILE"
        }

    def options_for(self, place: str, role: str) -> dict[str, Any]:
        """Give the reading options that put a column in a role. None takes an option back."""
        old = next((part.role for part in self.columns if part.place == place), None)
        if old is None or role not in (*_SINGLE_ROLES, *_SCALING_ROLES, *_TIME_ROLES, LEFT_OUT):
            raise InputError(f"{quoted(place)} cannot be given the role {quoted(role)}")
        options: dict[str, Any] = {_SINGLE_ROLES[old]: NONE} if old in _SINGLE_ROLES else {}
        if role in _SINGLE_ROLES:
            options[_SINGLE_ROLES[role]] = place
        for own in {old, role} & _SCALING_ROLES.keys():
            alike = [p.place for p in self.columns if (role if p.place == place else p.role) == own]
            options[_SCALING_ROLES[own]] = ",".join(alike) or None
        others = [part for part in self.columns if part.role in _TIME_ROLES and part.place != place]
        if role in _TIME_ROLES:
            kind = role
        elif others:
            kind = others[0].role
        else:
            raise InputError(
                "this is the only column of times; give that role to another one first"
            )
        # Columns that already hold times stay with a new one, unless that is everybody's time.
        places = [] if role == "time" else [part.place for part in others]
        if role == kind:
            places.append(place)
        places = [part.place for part in self.columns if part.place in places]
        if kind == "model" and role != kind and old != kind:
            return options
        value = ",".join(f"{name}=1" if kind == "model" else name for name in places)
        return options | dict.fromkeys(_TIME_ROLES.values()) | {_TIME_ROLES[kind]: value}

    @staticmethod
    def options_of(area: str, roles: Mapping[str, str]) -> dict[str, Any]:
        """Give the reading options for a table in an `area`, with roles for columns by their letters."""
        names = _SINGLE_ROLES | _SCALING_ROLES | _TIME_ROLES
        places: dict[str, list[str]] = {}
        for letter, role in roles.items():
            if role not in names:
                raise InputError(f"column {quoted(letter)} cannot be given the role {quoted(role)}")
            places.setdefault(names[role], []).append(f"column {letter}" + "=1" * (role == "model"))
        options = {name: ",".join(own) for name, own in places.items()}
        if roles:
            options["kind"] = "shop" if "stage" in roles.values() else "line"
        return {"range": area or None, **options}

    def first_tasks(self) -> list[dict[str, Any]]:
        """Give the first few tasks, or jobs, as they were understood."""
        problem = self.problem
        if isinstance(problem, FlowShop):
            return [
                {"job": job, "times": problem.times_of(number)}
                for number, job in enumerate(problem.jobs[:FIRST_TASKS])
            ]
        return [
            {
                "task": task,
                "predecessors": [before for before, after in problem.precedences if after == task],
                "times": {w or "time": problem.time(task, w) for w in problem.workers or [""]},
            }
            for task in problem.tasks[:FIRST_TASKS]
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
            "reading": "assumed" if self.assumed else "sure",
            **{key: [part._asdict() for part in found] for key, found in parts.items()},
            "first_tasks": self.first_tasks(),
            "notes": [Message(note).for_terminal() for note in problem.notes],
            **({"assumptions": list(problem.assumptions)} if problem.assumptions else {}),
            **({"unused": list(problem.unused)} if problem.unused else {}),
        }
