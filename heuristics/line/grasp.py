"""GRASP (Moreira, 2011, chapter 6).

Each iteration builds a plan with the three positional-weight rules in turn, from either end, drawing
each task from a restricted candidate list. It then descends through the three shared neighbourhoods.
Where the dissertation raises the cycle time from a lower bound each time, we start just below the
incumbent.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

from exactline.heuristics.line.builder import Recipe
from exactline.heuristics.line.local_search import (
    SUPPORTS,
    Effort,
    LocalSearch,
    counted,
    on_every_thread,
)
from exactline.heuristics.line.priorities import TASK_RULES
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps
from exactline.search.network import BACK, FRONT

__all__ = ["SUPPORTS", "Parameters", "grasp", "subsolvers"]


@dataclass(frozen=True)
class Parameters(Effort):
    alpha: float = parameter(1.0, "The restricted list's share of the range of priorities.", 0, 1)


def grasp(
    local: LocalSearch, parameters: Parameters, bias: Callable[[Recipe], Recipe] | None = None
) -> Steps:
    """Construct and descend in turn. `bias` may change the priorities of each construction."""
    rules = itertools.cycle(
        itertools.product([r for r in TASK_RULES if "weight" in r], (FRONT, BACK))
    )
    if local.load_incumbent():
        local.descend()
    for _, (rule, end) in zip(counted(parameters), rules, strict=False):
        recipe = local.recipe(rule, end, alpha=parameters.alpha)
        local.build_near_incumbent(bias(recipe) if bias else recipe)
        local.descend()
        yield local.take_work()


subsolvers = on_every_thread(grasp)
