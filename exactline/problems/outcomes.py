"""The parts of a result that only some questions have, and how any output says what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from exactline.problems.rules import NO_RULES, Rules
from exactline.problems.times import Number

RESULT_FORMAT = 1


def provided(assumptions: Sequence[str]) -> str:
    """Give the clause ", if ..." that follows a verdict, or nothing without assumptions."""
    clauses = (sentence[0].lower() + sentence[1:].removesuffix(".") for sentence in assumptions)
    return f", if {', and if '.join(clauses)}" * bool(assumptions)


def passed_over(unused: Sequence[str]) -> str:
    """Give the sentence that follows a verdict if the file has numbers that were not used, or nothing."""
    return f" Not used from the file: {'; '.join(unused)}." * bool(unused)


def about(question: str, assumptions: Sequence[str], unused: Sequence[str] = ()) -> dict[str, Any]:
    """Give the keys by which any JSON output says what it answers."""
    lists = {"assumptions": assumptions, "unused": unused}
    return {"question": question, **{key: list(own) for key, own in lists.items() if own}}


def wall_time(seconds: float | None) -> dict[str, float]:
    return {} if seconds is None else {"wall_seconds": round(seconds, 4)}


@dataclass(frozen=True)
class Outcome:
    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class TaskMove(Outcome):
    """A task that changes its worker or crew or, among identical workers, its station."""

    task: str
    before: str
    after: str

    def to_dict(self) -> dict[str, Any]:
        return {"task": self.task, "from": self.before, "to": self.after}


@dataclass(frozen=True)
class WorkerMove(Outcome):
    """A worker whose station's number changes."""

    worker: str
    before: int
    after: int

    def to_dict(self) -> dict[str, Any]:
        return {"worker": self.worker, "from": self.before, "to": self.after}


@dataclass(frozen=True)
class MachineMove(Outcome):
    """A type of machine that a station needs, and did not have."""

    machine: str
    station: int


@dataclass(frozen=True)
class Tie(Outcome):
    """A further aim, by which plans that tie on the first one were told apart."""

    aim: str
    value: Number
    proven: bool


@dataclass(frozen=True)
class TraceEntry(Outcome):
    """A new incumbent or a new bound, with the run's state just after it."""

    seconds: float
    work: float
    """Millions of search steps so far, as `work_limit` counts them."""
    subsolver: str
    kind: Literal["incumbent", "bound"]
    objective: Number | None
    """None while there is no plan."""
    bound: Number | None
    """None once it is proven that there is no plan."""

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def __str__(self) -> str:
        objective = "-" if self.objective is None else f"{self.objective:.10g}"
        bound = "infeasible" if self.bound is None else f"{self.bound:.10g}"
        figures = f"objective {objective:10}  bound {bound:10}"
        return f"{self.seconds:8.3f} s  {self.kind:9}  {figures}  {self.subsolver}"


@dataclass(frozen=True)
class SolverWork(Outcome):
    """What CP-SAT or HiGHS has done for a result. The counts are 0 if no model had to be solved."""

    backend: str
    variables: int
    constraints: int
    """Those of the largest model, as the back end got it."""
    nodes: int
    """HiGHS's branch-and-bound nodes, or CP-SAT's branches, in all solves."""

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]


@dataclass(frozen=True)
class Conflict(Outcome):
    """A small set of rules, tasks and workers that has no plan by itself."""

    rules: Rules = NO_RULES
    tasks: tuple[str, ...] = ()
    workers: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        rules = [mention.for_terminal() for mention in self.rules.mentions()]
        return {"rules": rules, "tasks": list(self.tasks), "workers": list(self.workers)}


@dataclass(frozen=True)
class DemandOutcome(Outcome):
    """A demand with its takt, and what the plan makes in that working time."""

    units: Number
    takt: Number
    made: Number | None = None
    surplus: Number | None = None
    """Below 0 if the demand is missed."""


@dataclass(frozen=True)
class Today(Outcome):
    """The plan that the line's file holds, and what the result gains over it."""

    cycle_time: Number | None
    """None if somebody in it cannot do their task."""
    workers: int
    valid: bool
    """Whether it keeps the precedences and the rules."""
    gain: float | None = None
    """How much more the result's plan makes, as a share. Below 0 it makes less."""
    workers_saved: int | None = None


@dataclass(frozen=True)
class ProofFile(Outcome):
    """The certificate that a run wrote, or the error in writing it."""

    file: str
    states: int | None = None
    bytes: int | None = None
    error: str | None = None


@dataclass(frozen=True)
class FrontierPoint(Outcome):
    """The best rotation for one slack."""

    slack: float
    mean_cycle_time: Number
    output: float
    """As a share of the fastest plan's."""
    variety: Number
    quality: float | None

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True)
class LapPoint(Outcome):
    """The best plan found for a loop of at most so many laps."""

    laps: int
    status: str
    """As in a result. `optimal` and `infeasible` are proven."""
    objective: Number | None
    bound: Number | None
    cycle_time: Number | None
    units_per_hour: Number | None

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True)
class Loop(Outcome):
    """The loop that would have a plan, where the line as it was asked for has none."""

    laps: int
    """The fewest with which a plan was found."""
    is_fewest_proven: bool
    cycle_time: Number
    """The least that was found with so many laps."""
    units_per_hour: Number | None


@dataclass(frozen=True)
class ScarceSkill(Outcome):
    """Tasks that only a few workers can do, and that by themselves nearly set the cycle time."""

    workers: tuple[str, ...]
    tasks: tuple[str, ...]
    machines: tuple[str, ...]
    cycle_time: Number
    """No plan is faster, since those workers must do those tasks."""

    def to_dict(self) -> dict[str, Any]:
        return {
            key: list(own) if isinstance(own, tuple) else own for key, own in vars(self).items()
        }
