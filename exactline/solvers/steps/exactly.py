"""Solving models whose rounding admits too much, so that each solution needs an exact check."""

from collections.abc import Callable
from typing import Any, Protocol

from exactline.models.backends.session import Backend, session_for, whole
from exactline.models.program import Program, Values
from exactline.runtime.context import Context
from exactline.runtime.scheduler import Steps


class RoundedModel(Protocol):
    program: Program

    def decode(self, values: Values) -> Any: ...

    def cut_off(self, solution: Any, /) -> None: ...


def solve_exactly(
    context: Context[Any, int],
    model: RoundedModel,
    accept: Callable[[Any], bool],
    backend: Backend,
    proves: bool,
    seconds: float,
    threads: int | None,
) -> Steps:
    """Solve, and solve again for as long as solutions that fail the exact check are cut off."""
    deadline = context.seconds + seconds
    while not context.stopped and context.seconds < deadline:
        failed: list[Any] = []

        def found(values: Values, failed: list[Any] = failed) -> None:
            if not accept(solution := model.decode(values)):
                failed.append(solution)

        def proved(bound: float) -> None:
            context.raise_bound(whole(bound, context.ceiling))

        session = session_for(
            context,
            found,
            proved if proves else None,
            seconds=deadline - context.seconds,
            threads=threads,
        )
        yield session.solve(model.program, backend).spent
        if not failed:
            return
        for solution in failed:
            model.cut_off(solution)
