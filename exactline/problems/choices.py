"""What a rebalance offers: a plan for each number of moves that is worth it. And a plan with its request."""

from dataclasses import dataclass
from typing import Any

from exactline.problems.messages import Message
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.times import Number

_OF_A_CHOICE = (
    "objective",
    "bound",
    "gap",
    "status",
    "units_per_hour",
    "demand",
    "stations",
    "laps",
    "u_line",
)
"""The keys of the result JSON that are repeated for each choice."""


@dataclass(frozen=True)
class PosedPlan:
    """A plan in any form, with the request that it was found for, where that is known."""

    plan: Any
    request: Request | None


@dataclass(frozen=True)
class Choice:
    """The best plan that was found for a number of moves."""

    moves: int
    """The number of moves, as `max_moves` counts them.

    New tasks, and those of a station that lost a worker, are free.
    """
    result: Result[Plan]
    """The result, with the `plan`, the `bound` and `status` for so many moves, and the `moves` by name.
    """

    @property
    def plan(self) -> Plan | None:
        """The plan of `result`, so that a choice serves wherever a plan is taken."""
        return self.result.plan

    @property
    def objective(self) -> Number:
        """The cycle time."""
        return self.result.objective or 0

    def to_dict(self) -> dict[str, Any]:
        whole = self.result.to_dict()
        return {
            "moves": self.moves,
            **{key: whole[key] for key in _OF_A_CHOICE if key in whole},
            "task_moves": whole.get("moves", []),
            "worker_moves": whole.get("worker_moves", []),
            "machine_moves": whole.get("machine_moves", []),
        }


@dataclass(frozen=True)
class Rebalancing:
    """The curve of moves against output."""

    choices: tuple[Choice, ...]
    """The plans on offer, by rising moves and strictly falling cycle time."""
    recommended: int | None
    """The index of the first choice that meets the demand, or of the last if none does. Without a
    demand, that of the first within 5% of the last."""
    is_fewest_proven: bool
    """Whether it is proven that no plan has fewer moves than the first choice."""
    result: Result[Plan]
    """The recommended choice's result, or with `max_moves` the best within that limit.

    If there is no plan, it has a `reason`.
    """
    today: Plan
    """Today's plan, from which the moves are counted."""
    changes: tuple[str, ...] = ()
    """The tasks and workers that the line has gained or lost since today's plan."""
    remedies: tuple[str, ...] = ()
    """The changes that would give a plan, where there is none."""
    outdated_cards: tuple[str, ...] = ()
    """Workers who hold the card of a plan before `today`. They get a new one in any case."""

    @property
    def plan(self) -> Plan | None:
        """The plan of `result`, so that a rebalancing serves wherever a plan is taken."""
        return self.result.plan

    @property
    def fewest_moves(self) -> int | None:
        """The moves of the first choice, or None if there is no choice."""
        return self.choices[0].moves if self.choices else None

    def to_dict(self) -> dict[str, Any]:
        """Give the result JSON of `result`, with the curve added."""
        return {
            **self.result.to_dict(),
            "choices": [choice.to_dict() for choice in self.choices],
            "fewest_moves": {"value": self.fewest_moves, "proven": self.is_fewest_proven},
            "recommended": self.recommended,
            "changes": list(self.changes),
            "remedies": [Message(remedy).for_page() for remedy in self.remedies],
        }
