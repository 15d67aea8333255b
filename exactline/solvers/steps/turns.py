"""An integer model's turns among the subsolvers of a portfolio.

A back end cannot be paused. So it starts again in each turn, from the latest incumbent and bound, and
each turn is twice as long as the last.
"""

from collections.abc import Callable
from typing import Any

from exactline.problems.errors import InputError
from exactline.runtime import clock
from exactline.runtime.context import Context
from exactline.runtime.scheduler import SLICE, Steps


def model_in_turns(
    module: str, context: Context[Any, Any], threads: int = 1, seconds: float = 1.0
) -> Steps:
    """Run the `model` method of the named module. It is loaded late, since CP-SAT is slow to import."""
    model = clock.load(module)
    while not context.stopped:
        try:
            yield from model.improve(context, model.Parameters(warm_start=False), threads, seconds)
        except InputError:
            return  # The line is too large for a model, and the others go on alone.
        seconds *= 2


def in_turns(context: Context[Any, Any], solve: Callable[[float], Steps]) -> Steps:
    """Take turns on a single thread. With more threads, the model keeps one to the end."""
    seconds = 1.0 if context.budget.threads == 1 else context.seconds_left
    while not context.stopped:
        yield from solve(seconds)
        seconds *= 2
        yield SLICE
