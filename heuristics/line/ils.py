"""Iterated local search (Leite, Soares and Ferreira, 2025, section 4), with their tuned values.

A plan from ranked positional weights is perturbed, improved by shifts and swaps of tasks, and
accepted as in simulated annealing. The perturbation grows while nothing improves, and the search
restarts when nothing is accepted. The paper may overrun its time by a fifth while it improves; here
that applies to `patience`, and never to the time limit. Its known optimum is our `target`.
"""

import math
from collections import deque
from dataclasses import dataclass
from fractions import Fraction

from exactline.heuristics.line import builder, descent
from exactline.heuristics.line.local_search import (
    SUPPORTS,
    Effort,
    LocalSearch,
    Snapshot,
    counted,
    on_every_thread,
)
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps
from exactline.search.network import FRONT

__all__ = ["SUPPORTS", "Parameters", "subsolvers"]

_TASK_MOVES = descent.SHIFTS | descent.SWAPS


@dataclass(frozen=True)
class Parameters(Effort):
    cooling: float = parameter(0.9265, "The temperature's factor at each iteration.", 0, 1)
    temperature: float = parameter(0.0543, "At first, as a share of the cycle time.", 0, 100)
    strength: int = parameter(1, "Tens of random moves in a perturbation, at first.", 1, 1000)
    max_strength: int = parameter(5, "The most that the strength grows to.", 1, 1000)
    strengthen_after: int = parameter(133, "Iterations without improvement before it grows.", 1)
    restart_after: int = parameter(
        938, "Iterations without an accepted change before a restart.", 1
    )
    task_share: float = parameter(0.7, "The share of random moves that shift a task.", 0, 1)
    target: float = parameter(0.0, "Stop within 0.01% of this cycle time.", 0, 10**12, tuned=False)
    patience: float = parameter(
        0.0, "Stop after so many seconds, or 20% more while improving.", tuned=False
    )


def ils(local: LocalSearch, parameters: Parameters) -> Steps:
    context = local.context
    current = _start(local, fresh=not local.load_incumbent())
    temperature = initial = parameters.temperature * min(current.cycle_time, context.ceiling)
    strength = parameters.strength
    unimproved = 0
    unchanged = 0
    recent = deque[bool](maxlen=50)
    for _ in counted(parameters):
        local.perturb(10 * strength, parameters.task_share)
        local.descend(_TASK_MOVES)
        worsening = local.cycle_time - current.cycle_time
        if worsening <= 0 or worsening < -temperature * math.log(1 - local.random.random()):
            current = local.save()
            unchanged = 0 if worsening else unchanged + 1
        else:
            local.restore(current)
            unchanged += 1
        recent.append(worsening < 0)
        temperature = temperature * parameters.cooling
        unimproved = 0 if worsening < 0 else unimproved + 1
        if unimproved >= parameters.strengthen_after:
            strength = min(strength + 1, max(parameters.max_strength, strength))
            unimproved = 0
        if unchanged >= parameters.restart_after or not local.feasible:
            current = _start(local, fresh=True)
            temperature = initial
            strength = parameters.strength + 1
            unchanged = 0
        if context.incumbent and context.objective * context.line.tick <= Fraction(
            parameters.target * 1.0001
        ):
            context.stop()
        if 0 < parameters.patience * (1.2 if sum(recent) > 5 else 1) < context.seconds:
            return
        yield local.take_work()


def _start(local: LocalSearch, fresh: bool) -> Snapshot:
    """Descend from the current plan, or if `fresh` from a new one, and give the local optimum.

    A new plan is built by positional weight with the workers in a random order. If that fails, the
    worker rule chooses the order.
    """
    if fresh:
        local.random.shuffle(local.layout.worker)
        if not local.build_near_incumbent(
            local.recipe("max-weight-mean", FRONT, builder.FIXED_ORDER)
        ):
            local.build_near_incumbent(local.recipe("max-weight-mean", FRONT, alpha=0.5))
    local.descend(_TASK_MOVES)
    return local.save()


subsolvers = on_every_thread(ils)
