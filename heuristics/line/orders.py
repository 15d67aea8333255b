"""Randomised greedy constructions of an order of the workers."""

from collections.abc import Generator

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.assignment import Assignment, compact, in_order, padded
from exactline.contexts.line import LineContext
from exactline.problems.arrays import Floats
from exactline.search.beam.beam import beam, first_items
from exactline.search.beam.scoring import plain
from exactline.search.exact import dives, exact
from exactline.search.network import NEVER, network_for, times_of

Order = tuple[int, ...]
"""Each station's worker."""

_NARROW_GAIN = 25
"""A construction by prices aims at the incumbent, less itself / (this × its width)."""


def order_of(context: LineContext, plan: Assignment) -> Order:
    """Give a plan's order, with idle workers for the stations that it does not use."""
    plan = padded(
        context.line, plan if context.problem.numbered else compact(plan), context.stations
    )
    return tuple(
        in_order(plan, context.problem.searched_order).workers[: context.stations].tolist()
    )


def swapped(order: Order, first: int, second: int) -> Order:
    found = list(order)
    found[first], found[second] = order[second], order[first]
    return tuple(found)


def by_workload(context: LineContext, alpha: float | Floats, random: np.random.Generator) -> Order:
    """Give each task to one of its fastest workers, and sort the workers by load, the busiest first.

    Args:
        alpha: The restricted candidate list's share of the range of a task's times, for all or by task.
    """
    times = times_of(context.line).astype(float)
    able = times < NEVER
    low, high = times.min(axis=0), np.where(able, times, 0).max(axis=0)
    listed = able & (times <= low + alpha * (high - low))
    chosen = (listed * random.random(times.shape)).argmax(axis=0)
    loads = np.bincount(chosen, times[chosen, np.arange(len(chosen))], len(times))
    busiest = np.argsort(-loads, kind="stable")[: context.stations]
    return tuple(np.resize(busiest, context.stations).tolist())


def by_station(
    context: LineContext, alpha: float, width: int, rise: float, random: np.random.Generator
) -> Generator[int, None, Assignment | None]:
    """Choose a worker and a load for station after station, with a beam whose scores α blurs.

    The target is first just below the incumbent. After a failure it grows by the share `rise`, which
    doubles each time.
    """
    network, end = network_for(context), int(random.integers(2))
    target = context.objective - 1 if context.incumbent else 2 * context.starting_bound
    blur = random.uniform(1 - alpha / 2, 1 + alpha / 2, network.tasks)
    while not context.stopped:
        for feasibility in context.feasibility_problems(target):
            scoring = plain(network, feasibility)
            scoring.weights[:] *= blur
            items = first_items(context, network, feasibility)
            found = yield from beam(
                network, feasibility, end, width, scoring, context.stop_flag, items
            )
            if isinstance(found, Assignment):
                context.offer(found)
                return found
        if target >= context.ceiling:
            break
        target, rise = target + int(rise * target) + 1, 2 * rise
    return None


def has_prices(context: LineContext) -> bool:
    """Whether Lagrangian prices tell the workers apart, and a construction by them knows all rules."""
    return (
        techniques.LAGRANGIAN.holds_for(context.features)
        and context.problem.is_hereditary
        and not context.line.identical
    )


def by_prices(
    context: LineContext,
    prover: exact.Prover,
    alpha: float,
    width: int,
    random: np.random.Generator,
) -> Generator[int, None, Assignment | None]:
    """Choose workers and loads by their Lagrangian slack, of which α blurs a share, to beat the incumbent.

    `width` choices are tried at each station. The narrower the construction, the further below the
    incumbent it aims, so that tiny gains come last.
    """
    target = context.objective - 1 - context.objective // (_NARROW_GAIN * width)
    memory = context.budget.memory // (4 * context.budget.threads)

    def blurred(rank: int) -> int:
        return rank - int(alpha * random.random() * abs(rank))

    for feasibility in context.feasibility_problems(max(target, context.bound)):
        found = yield from dives.dive(
            prover, feasibility, 0, width, memory, context.stop_flag, blurred
        )
        if isinstance(found, Assignment):
            context.offer(found)
            return found
    return None
