"""From a run to its result, and to the callback on the way."""

from collections.abc import Callable
from typing import Any

from exactline.problems.result import Result, Status
from exactline.runtime.context import Context

Callback = Callable[[Result[Any]], object]

NOT_FOUND = "no plan was found within the limits; allow more time, or use --method auto"


def status_of(context: Context[Any, Any]) -> Status:
    proven = context.bound >= context.objective
    if context.best is None:
        return "infeasible" if proven else "unknown"
    return "optimal" if proven else "feasible"


def watcher(
    context: Context[Any, Any], report: Callable[[], Result[Any]], on_progress: Callback | None
) -> Callable[[], None]:
    """Make a function that calls back if the plan or the bound has changed since the last time."""
    reported: tuple[object, object] | None = None
    rest_until = 0.0

    def watch() -> None:
        nonlocal reported, rest_until
        due = context.stopped or context.seconds >= rest_until
        if on_progress and due and reported != (context.objective, context.bound):
            reported, started = (context.objective, context.bound), context.seconds
            try:
                result = report()
                # Checking a large plan takes time, which the search needs more.
                rest_until = started + 10 * (context.seconds - started)
                if on_progress(result) is True:
                    context.stop()
            except KeyboardInterrupt:
                context.interrupted = True
                context.stop()

    return watch
