"""What a user has asked of CP-SAT or HiGHS for one run, and what the back end has done in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass
class SolverSettings:
    backend: str | None = None
    """The back end that the method uses, if the user has chosen a method with one."""
    options: Mapping[str, object] = field(default_factory=dict)
    """The back end's own, by its own names."""
    log: bool = False
    """Whether the back end's log goes to standard error."""

    variables: int = 0
    constraints: int = 0
    """The size of the largest model so far, as the back end got it."""
    nodes: int = 0
    """In all solves so far: HiGHS's branch-and-bound nodes, or CP-SAT's branches."""

    def note_size(self, variables: int, constraints: int) -> None:
        self.variables, self.constraints = max(
            (self.variables, self.constraints), (variables, constraints)
        )
