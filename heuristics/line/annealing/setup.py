"""Setting up the annealer for a line, and its first plan."""

from typing import Any

import numpy as np

from exactline.bounds.line.relaxations import worker_prices
from exactline.contexts.assignment import Assignment, compact, padded
from exactline.contexts.line import LineContext
from exactline.heuristics.line.annealing import kernel
from exactline.heuristics.line.annealing.walk import (
    BEST,
    EXACT_TARGET,
    EXCESS_MOVES,
    PENALTY_WEIGHT,
    VIOLATIONS,
    Arcs,
    SideConstraints,
    Terms,
    Walk,
)
from exactline.problems.arrays import Floats, Ints
from exactline.problems.times import CANNOT
from exactline.runtime.draws import make_state
from exactline.search.network import BACK, FRONT, Graph, network_for
from exactline.search.packing import windows_at_any_cycle_time
from exactline.search.tally import make_tally

_UNABLE = 2
"""The time of an impossible task, as a multiple of the longest time. With less, the walk keeps it."""
_WHOLE_DRAFT_TASKS = 120
"""The most tasks of a small line, in `initial_plan`."""
_LEAST_SPREAD = 0.1
"""Where workers hardly differ, energies are measured in this share of a task's time."""


def make_terms(context: LineContext, stations: int, pricing: float) -> Terms:
    """Gather the fixed data of a run with so many stations.

    `pricing` is how far the workers' prices follow the dual values of the assignment LP, from 0 to
    1.
    """
    line = context.line
    network = network_for(context)
    ticks = np.tile(line.ticks, stations) if line.identical else line.ticks
    able = ticks != CANNOT
    unable = float(_UNABLE * ticks.max() + 1)
    times = np.where(able, ticks, unable)
    price = np.ones(ticks.shape[1])
    if pricing and not line.identical:
        for members, own in zip(network.members, worker_prices(network), strict=True):
            price[members] = own
        price = (price / price.mean()).clip(min=0.2) ** pricing
    ranked = np.argsort(np.where(able, times * price, np.inf), axis=1)
    earliest, latest = windows_at_any_cycle_time(network, stations)
    return Terms(
        times=np.ascontiguousarray(times),
        unable=unable,
        longest=float(times.min(axis=1).max()),
        quickest=np.ascontiguousarray(np.c_[ranked, able.sum(axis=1)], np.int32),
        price=price,
        earliest=earliest,
        latest=latest,
        stations=stations,
    )


def _along(graph: Graph, end: int, least: Ints | Floats, extra: Ints | Floats) -> Any:
    """Raise each task's value to that of any task that it follows from an end, plus its extra."""
    values, first, neighbours = least.tolist(), graph.first[end].tolist(), graph.next[end].tolist()
    more = extra.tolist()
    for task in graph.order.tolist()[:: 1 if end == BACK else -1]:
        for other in neighbours[first[task] : first[task + 1]]:
            values[task] = max(values[task], values[other] + more[task])
    return np.array(values)


def usual_times(terms: Terms) -> Floats:
    """Give each task's time for a worker who is quicker than three in four."""
    tasks = np.arange(len(terms.times))
    usual = terms.quickest[tasks, terms.quickest[:, -1] // 4]
    return np.asarray(terms.times[tasks, usual] * terms.price[usual])


def energy_scale(terms: Terms) -> float:
    """Give what a task's usual time is above its best, which is what moves gain and lose."""
    usual = usual_times(terms).mean()
    best = (terms.times * terms.price).min(axis=1).mean()
    return float(max(usual - best, _LEAST_SPREAD * usual, 0.1))


def initial_plan(
    context: LineContext, terms: Terms, random: np.random.Generator, draft: Assignment | None = None
) -> Assignment:
    """Spread every chain of tasks evenly along the line, or start from today's plan if there is one.

    On a small line, a draft is taken whole. On a large one only its order of the workers is, since a
    greedy draft crowds the chains together, which a walk does not undo there.
    """
    graph = network_for(context).graph
    problem = context.problem
    sizes = usual_times(terms) + 1
    draft = draft and warm_start(context, terms, draft)
    if draft and len(sizes) <= _WHOLE_DRAFT_TASKS and problem.allow(draft):
        return draft
    workers = draft.workers.copy() if draft else random.permutation(len(terms.price))
    before, after = (_along(graph, end, sizes, sizes) - sizes / 2 for end in (BACK, FRONT))
    order = np.argsort(before / (before + after))
    stations = np.zeros(len(order), np.int64)
    stations[order] = (sizes[order].cumsum() - sizes[order] / 2) / sizes.sum() * terms.stations
    if problem.order and not (problem.kept or problem.is_todays_order):
        workers[np.isin(workers, problem.order)] = problem.order
    elif problem.kept or problem.order:
        owners = [] if problem.kept_by_station else [owner for _, owner in problem.kept]
        workers = np.array(list(dict.fromkeys([*problem.order, *owners, *range(len(workers))])))
        stations[:] = 0
        for task, owner in problem.kept:
            stations[task] = owner if problem.kept_by_station else np.argmax(workers == owner)
    stations = _along(graph, BACK, stations.clip(terms.earliest, terms.latest), 0 * stations)
    return Assignment(stations, workers)


def warm_start(context: LineContext, terms: Terms, plan: Assignment) -> Assignment | None:
    """Give a plan a position for every worker, as a walk needs. Give None if it has too many stations."""
    plan = plan if context.problem.numbered else compact(plan)
    if plan.stations.max() >= terms.stations:
        return None
    if context.line.identical:
        return Assignment(plan.stations, np.arange(terms.stations))
    return padded(context.line, plan, len(terms.price))


def _side_constraints(context: LineContext, terms: Terms) -> SideConstraints | None:
    """Set up the counters for the penalised constraints, or give None if the problem has none."""
    problem = context.problem
    if not (problem.limits or problem.kept or problem.fewest_working):
        return None
    stays = np.zeros(terms.times.shape if problem.kept else (0, 0), np.int32)
    for task, owner in problem.kept:
        stays[task, owner : owner + 1] += 1
    tally = make_tally(network_for(context).graph.limits, len(terms.price))
    variances = np.zeros((0, 0))
    if context.line.variances is not None:
        variances = np.broadcast_to(context.line.variances, terms.times.shape)
    return SideConstraints(
        tally=tally,
        stays=stays,
        fills_all=problem.fewest_working >= terms.stations,
        variances=np.array(variances, order="C"),
        variance=np.zeros(len(terms.price)),
    )


def make_walk(
    context: LineContext, terms: Terms, start: Assignment, random: np.random.Generator
) -> Walk:
    """Build the annealer's state for a starting plan that keeps the precedences."""
    graph = network_for(context).graph
    tasks, workers = terms.times.shape
    constraints = _side_constraints(context, terms)
    walk = Walk(
        graph=Arcs(graph.first.astype(np.int32), graph.next.astype(np.int32)),
        terms=terms,
        constraints=constraints,
        worker=np.zeros(tasks, np.int32),
        tasks=np.zeros((workers, tasks), np.int32),
        size=np.zeros(workers, np.int32),
        slot=np.zeros(tasks, np.int32),
        station=np.argsort(start.workers).astype(np.int32),
        worker_at=start.workers.astype(np.int32),
        load=np.zeros(workers),
        weight=terms.price.copy(),
        # A trade moves a task at most four times, and a push adds a few steps.
        journal=np.zeros((4 * tasks + 100, 2), np.int32),
        levels=np.zeros(6),
        counts=np.zeros(4, np.int64),
        rng=make_state(random),
    )
    walk.counts[EXCESS_MOVES] = len(context.problem.kept) - context.problem.max_moves
    walk.counts[VIOLATIONS] = terms.stations if constraints and constraints.fills_all else 0
    kernel.assign_all(walk, walk.worker_at[start.stations])
    walk.levels[BEST] = np.inf
    walk.levels[EXACT_TARGET] = max(walk.load.sum() / terms.stations, 1)
    walk.levels[PENALTY_WEIGHT] = energy_scale(terms)
    return walk
