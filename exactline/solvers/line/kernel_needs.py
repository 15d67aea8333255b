"""Which kernels `auto` needs for a serial line, by the names of their drills."""

import math

from exactline.contexts.line import LineContext
from exactline.runtime import compilers, kernel_cache

PROVABLE_TASKS = 110
"""Up to this size, the annealer only helps the exact search."""
_WORTH_COMPILING = 4
"""Seconds. The annealer takes longest to compile, so a line that is settled sooner does without it."""


def drills_for(context: LineContext) -> list[str]:
    is_large = len(context.line.tasks) > PROVABLE_TASKS
    return [_annealing(context)] * is_large + ["exact search", "beam"]


def when_to_anneal(context: LineContext) -> float:
    """Give the seconds before which the annealer stays out. Under a work limit, the cache has no say."""
    is_cheap = math.isfinite(context.budget.work) or compilers.is_done(_annealing(context))
    return 0 if is_cheap else _WORTH_COMPILING


def note_annealer(context: LineContext) -> None:
    """Say that the annealer's kernels have been compiled in this process."""
    kernel_cache.note(_annealing(context))


def _annealing(context: LineContext) -> str:
    rules = context.constraints
    return (
        "annealing with rules"
        if rules.limits or rules.kept or rules.fewest_working
        else "annealing"
    )
