"""Priority-rule construction (Moreira, 2011, chapter 4).

For a cycle time, each station tries every worker left with the tasks that a task rule picks, and a
worker rule chooses among them. The cycle time rises from a lower bound until all tasks fit. There
are 16 task rules, 3 worker rules and 2 directions. Above 400 ticks we rise in steps of 0.5%.
The difference and ratio rules compare a worker with the best *other* worker who is still free, where
the dissertation compares with the best of all. The lower-bound rule weighs in the second fastest
worker, as the beam does.
"""

import itertools
from dataclasses import dataclass
from typing import Literal

from exactline.heuristics.line import builder
from exactline.heuristics.line.local_search import (
    SUPPORTS,
    Effort,
    LocalSearch,
    counted,
    on_every_thread,
)
from exactline.heuristics.line.priorities import TASK_RULES, TaskRule
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps
from exactline.search.network import BACK, FRONT

__all__ = ["SUPPORTS", "Parameters", "construct", "start", "subsolvers"]

WorkerRule = Literal["max-tasks", "min-best-assignment", "min-lower-bound"]
_WORKER_RULES: dict[WorkerRule, int] = {
    "max-tasks": builder.MOST_TASKS,
    "min-best-assignment": builder.BEST_ASSIGNMENT,
    "min-lower-bound": builder.LOWER_BOUND,
}
_ENDS = {"forward": FRONT, "backward": BACK}


@dataclass(frozen=True)
class Parameters(Effort):
    task_rule: Literal["all", TaskRule] = parameter("all", "Which available task goes next.")
    worker_rule: Literal["all", WorkerRule] = parameter("all", "Which worker takes the station.")
    direction: Literal["all", "forward", "backward"] = parameter(
        "all", "Which end is filled first."
    )
    second_share: float = parameter(
        0.4, "In min-lower-bound, the weight of the second fastest time. The paper has 0.", 0, 1
    )


def construct(local: LocalSearch, parameters: Parameters, shared: bool = True) -> Steps:
    """Try each combination of rules, the likeliest first. Threads can share them out."""
    context = local.context
    task_rules = sorted(
        TASK_RULES, key=lambda rule: not rule.startswith(("min-d", "min-r", "max-w"))
    )
    combinations = [
        (task_rule, _ENDS[direction], _WORKER_RULES[worker_rule])
        for worker_rule, task_rule, direction in itertools.product(
            reversed(_WORKER_RULES), task_rules, _ENDS
        )
        if parameters.task_rule in ("all", task_rule)
        and parameters.worker_rule in ("all", worker_rule)
        and parameters.direction in ("all", direction)
    ]
    own = combinations[local.lane :: context.budget.threads] if shared else combinations
    for _, combination in zip(counted(parameters), own, strict=False):
        recipe = local.recipe(*combination)._replace(second_share=float(parameters.second_share))
        if context.incumbent is None and local.build(recipe, 2 * context.starting_bound, rise=1.0):
            local.report()
        if local.build(
            recipe,
            context.starting_bound,
            context.ceiling if context.pool else context.objective - 1,
        ):
            local.report()
        yield local.take_work()


def start(local: LocalSearch) -> Steps:
    """Load the incumbent into the local search. If there is none, construct one first."""
    if local.context.incumbent is None:
        rules = Parameters(
            iterations=max(min(32, 2_000_000 // local.layout.times.size // 10), 1),
            worker_rule="min-lower-bound",
        )
        yield from construct(local, rules, shared=False)
    while not local.load_incumbent():
        # Where many tasks are impossible, every greedy rule can reach a dead end.
        local.build_near_incumbent(
            local.recipe("max-followers", int(local.random.integers(2)), alpha=1)
        )
        local.perturb(len(local.layout.worker), task_share=0)
        local.descend()
        yield local.take_work()


subsolvers = on_every_thread(construct)
