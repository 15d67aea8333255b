"""What `advise` finds: the cost of each absence, and the trainings that help."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from exactline.problems.messages import Message
from exactline.problems.outcomes import RESULT_FORMAT, ScarceSkill, about, wall_time
from exactline.problems.plan import Plan
from exactline.problems.result import Result, Status
from exactline.problems.times import Number


@dataclass(frozen=True)
class Case:
    """The line with one worker absent, or with one trained in a task or on a type of machine."""

    worker: str
    cycle_time: Number | None
    proven: bool
    reason: str | None = None
    task: str | None = None
    time: Number | None = None
    trained_time: Number | None = None
    machine: str | None = None
    meets_takt: bool | None = None
    """Whether a plan keeps the takt. None if there is no takt, or if that was not settled."""
    workers: int | None = None
    """The fewest workers that were found to keep the takt, if there is one."""

    def to_dict(self, keys: Iterable[str]) -> dict[str, Any]:
        values = vars(self) | {"reason": self.reason and Message(self.reason).for_page()}
        return {key: values[key] for key in keys}


@dataclass(frozen=True)
class TrainingPlan:
    """The best set of trainings that was found, when they all count together."""

    trainings: tuple[Case, ...]
    """Each has its `worker`, and its `task` or `machine`. Any that would gain nothing are left out."""
    objective: Number | None
    """The cycle time after them. None if no plan was found."""
    bound: Number | None
    """No set of so many trainings gives a shorter one. None if none gives any plan."""
    status: Status
    plan: Plan | None
    """The plan after the trainings."""

    def to_dict(self) -> dict[str, Any]:
        keys = {False: ("worker", "task", "time", "trained_time"), True: ("worker", "machine")}
        return {
            "trainings": [case.to_dict(keys[bool(case.machine)]) for case in self.trainings],
            "objective": self.objective,
            "bound": self.bound,
            "status": self.status,
            **(self.plan.to_dict() if self.plan else {}),
        }


@dataclass(frozen=True)
class Advice:
    """What each absence costs, and which trainings help."""

    today: Result[Plan]
    """The least cycle time with everybody there, and the `question` that all cases are about."""
    absences: tuple[Case, ...]
    """A case for each worker's absence, the costliest first."""
    trainings: tuple[Case, ...]
    """The trainings found to shorten the cycle by more than 0.1%, the best first."""
    candidates: int
    """How many trainings are possible."""
    settled: int
    """How many of the possible trainings were solved, or proven not to be among the best."""
    interrupted: bool
    takt: Number | None = None
    workers: int | None = None
    """The fewest workers that were found to keep the takt today."""
    scarce_skill: ScarceSkill | None = None
    """The work that few can do, if it sets today's pace."""
    training_plan: TrainingPlan | None = None
    """The best set of trainings, if `advise` was given a number of them."""

    def to_dict(self) -> dict[str, Any]:
        about_takt = () if self.takt is None else ("meets_takt", "workers")
        absent = ("worker", "cycle_time", "proven", "reason", *about_takt)
        trained = ("worker", "cycle_time", "proven", "task", "time", "trained_time", *about_takt)
        figures = self.today.details
        return {
            "format": RESULT_FORMAT,
            **about(self.today.question, self.today.assumptions, self.today.unused),
            **wall_time(self.today.wall_seconds),
            "status": self.today.status,
            **({"fault": self.today.fault} if self.today.fault else {}),
            "cycle_time": self.today.objective,
            **{key: figures[key] for key in ("unit", "units_per_hour", "demand") if key in figures},
            **({"takt": self.takt, "workers": self.workers} if about_takt else {}),
            "absences": [case.to_dict(absent) for case in self.absences],
            "trainings": [
                case.to_dict((*trained, "machine") if case.machine else trained)
                for case in self.trainings
            ],
            "candidates": self.candidates,
            "settled": self.settled,
            **({"scarce_skill": self.scarce_skill.to_dict()} if self.scarce_skill else {}),
            **({"training_plan": self.training_plan.to_dict()} if self.training_plan else {}),
        }
