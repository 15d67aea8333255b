"""Tabu search, minimalist and extended (Moreira, 2011, chapter 5).

It takes the best of all shifts, task swaps and worker swaps that is not tabu. Broken precedences
and impossible tasks are allowed at penalty weights that double while they last and halve otherwise.
The extended variant polishes each new incumbent, and alternates intensification with diversification.
Ours adds a little of the total work to the cost, since most moves leave the cycle time as it is, and
starts a new run from a random plan when one ends.
"""

import itertools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.heuristics.line import builder, constructive, descent
from exactline.heuristics.line import tabu_kernel as kernel
from exactline.heuristics.line.local_search import (
    ALL_MOVES,
    SUPPORTS,
    Effort,
    LocalSearch,
    on_every_thread,
)
from exactline.heuristics.line.priorities import TASK_RULES, TaskRule
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import SLICE, Steps
from exactline.search.network import BACK, FRONT
from exactline.search.packing import station_windows

__all__ = ["SUPPORTS", "Parameters", "search", "subsolvers"]

_WORKER_DEPENDENT_RULES = TASK_RULES[-5:]
"""The task rules whose priorities depend on the worker at the station."""
_COMPARING_RULES: tuple[TaskRule, ...] = ("min-difference", "min-ratio")
"""The task rules that compare a worker with the best other one."""
_MOST_POLISHED_SWAPS = 20
"""How many swaps of two workers are rebuilt for each new incumbent."""


@dataclass(frozen=True)
class Parameters(Effort):
    variant: Literal["extended", "minimalist"] = parameter("extended", "Which of the paper's two.")
    run_length: int = parameter(20_000, "Iterations in a run.", 1)
    phase_length: int = parameter(3_000, "Iterations before it intensifies or diversifies.", 1)
    task_tenure: float = parameter(
        0.25, "How long a task may not return, in iterations per task.", 0, 100
    )
    worker_tenure: float = parameter(0.5, "The same for a worker.", 0, 100)
    penalty: float = parameter(60.0, "The first price of a fault, in ticks.")
    work_weight: float = parameter(
        0.3, "The total work's weight in the cost. The paper has 0.", 0, 10
    )


def search(local: LocalSearch, parameters: Parameters) -> Steps:
    yield from constructive.start(local)
    left = parameters.iterations or np.inf
    while left > 0:
        length = int(min(parameters.run_length, left))
        yield from _run(local, parameters, length)
        left -= length
        local.build_near_incumbent(
            local.recipe("max-followers", int(local.random.integers(2)), alpha=1)
        )


def _run(local: LocalSearch, parameters: Parameters, length: int) -> Steps:
    """Make one run of `length` iterations from the current plan, with an empty memory."""
    context = local.context
    layout = local.layout
    tasks = local.network.tasks
    memory = kernel.make_memory(layout)
    extended = parameters.variant == "extended"
    status = memory.status
    phases = itertools.cycle(itertools.product((1, -1), ("tasks", "workers")))
    windows = station_windows(local.network, FeasibilityProblem(context.objective, layout.stations))
    memory.windows[:] = (0, layout.stations - 1) if windows is None else windows[FRONT]
    status[kernel.BEST] = min(local.cycle_time, context.ceiling)
    status[kernel.TASK_TENURE] = parameters.task_tenure * tasks + 1
    status[kernel.WORKER_TENURE] = parameters.worker_tenure * tasks + 1
    memory.weights[kernel.FOR_PRECEDENCE] = parameters.penalty
    memory.weights[kernel.FOR_IMPOSSIBLE] = parameters.penalty
    memory.weights[kernel.FOR_WORK] = parameters.work_weight
    memory.weights[kernel.FOR_WAITING] = 0.1 * context.objective / tasks
    while (done := int(status[kernel.ITERATION])) < length:
        phase_end = (done // parameters.phase_length + 1) * parameters.phase_length
        until = min(done + SLICE // tasks**2 + 1, phase_end, length)
        best = context.objective
        below = layout.penalty if context.pool else best
        if kernel.iterate(layout, local.graph, memory, until, below, local.stop):
            local.report()
            if extended and local.cycle_time < best:
                yield from _polish(local)
        if extended and status[kernel.ITERATION] == phase_end:
            _restart_by_frequency(local, memory, *next(phases))
        yield local.take_work()


def _rebuild(local: LocalSearch, rules: tuple[TaskRule, ...], low: float, high: float) -> bool:
    """Keep the workers' order, and take the best plan that the rules build for it (algorithm 5)."""
    best = None
    for rule, end in itertools.product(rules, (FRONT, BACK)):
        if local.build(local.recipe(rule, end, builder.FIXED_ORDER), low, high, 0.03):
            local.report()
            best = local.save()
            high = local.cycle_time - 1
    if best:
        local.restore(best)
    return best is not None


def _polish(local: LocalSearch) -> Steps:
    """Rebuild for this order of workers and for nearby ones, then descend (section 5.5)."""
    best = local.save()
    places = range(local.layout.stations)
    swaps = [
        (a, b) for a, b in itertools.combinations(places, 2) if b - a <= 400 // len(places) ** 2 + 1
    ]
    if local.network.worker_classes == 1:
        swaps = []
    # The swap (0, 0) keeps the order as it is.
    for a, b in [(0, 0), *swaps[:_MOST_POLISHED_SWAPS]]:
        local.restore(best)
        local.layout.worker[[a, b]] = local.layout.worker[[b, a]]
        if _rebuild(
            local,
            TASK_RULES if a == b else _COMPARING_RULES,
            best.cycle_time - 1,
            best.cycle_time - 1,
        ):
            best = min(best, local.save(), key=lambda plan: plan.cycle_time)
        yield local.take_work()
    local.restore(best)
    local.descend(ALL_MOVES | descent.CHAINS)


def _restart_by_frequency(
    local: LocalSearch, memory: kernel.TabuMemory, sign: int, what: str
) -> None:
    """Intensify (sign 1) or diversify (-1): put tasks or workers where they were most or least often."""
    layout = local.layout
    if what == "tasks":
        for task in local.graph.order:
            earlier = local.graph.next[
                BACK, local.graph.first[BACK, task] : local.graph.first[BACK, task + 1]
            ]
            first = layout.station[earlier].max(initial=memory.windows[task, 0])
            last = max(first, memory.windows[task, 1])
            layout.station[task] = (
                first + (sign * memory.task_visits[task, first : last + 1]).argmax()
            )
        local.refresh()
    else:
        for place in range(layout.stations):
            chosen = place + (sign * memory.worker_visits[layout.worker[place:], place]).argmax()
            layout.worker[[place, chosen]] = layout.worker[[chosen, place]]
        _rebuild(
            local, _WORKER_DEPENDENT_RULES, local.context.objective, 2 * local.context.objective
        )
    local.descend(ALL_MOVES | descent.CHAINS)


subsolvers = on_every_thread(search)
