"""Orders of the workers for the matheuristic, and the subproblem that an order leaves."""

from collections.abc import Generator
from typing import Literal

import numpy as np

from exactline.contexts.assignment import Assignment, compact, padded, station_loads
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.models.backends.session import WORK_PER_SECOND, session_for
from exactline.models.line.build import build_line_model
from exactline.models.program import StoppedError
from exactline.problems.arrays import Ints
from exactline.search.beam.beam import beam, first_items
from exactline.search.beam.scoring import plain
from exactline.search.exact import exact
from exactline.search.feasibility import SETUP_WORK, NoPlan, limited
from exactline.search.network import NEVER, make_network, network_for, times_of

Order = tuple[int, ...]
Solver = Literal["search", "cpsat", "highs"]

_PROOF_MEMORY = 50_000_000


def order_of(context: LineContext, plan: Assignment) -> Order:
    plan = plan if context.problem.numbered else compact(plan)
    return tuple(padded(context.line, plan, context.stations).workers[: context.stations].tolist())


def by_workload(context: LineContext, alpha: float, random: np.random.Generator) -> Order:
    """Give each task to one of its fastest workers, and sort the workers by load, up or down."""
    times = times_of(context.line).astype(float)
    able = times < NEVER
    low, high = times.min(axis=0), np.where(able, times, 0).max(axis=0)
    listed = able & (times <= low + alpha * (high - low))
    chosen = (listed * random.random(times.shape)).argmax(axis=0)
    loads = np.bincount(chosen, times[chosen, np.arange(len(chosen))], len(times))
    busiest = np.argsort(-loads, kind="stable")[: context.stations]
    order = np.resize(busiest, context.stations)[:: random.choice([-1, 1])]
    return tuple(order.tolist())


def by_station(
    context: LineContext, alpha: float, width: int, random: np.random.Generator
) -> Generator[int, None, Assignment | None]:
    """Fill station after station with a narrow beam whose scores α blurs, raising the cycle time."""
    network, end = network_for(context), int(random.integers(2))
    cycle_time = context.objective - 1 if context.incumbent else 2 * context.starting_bound
    blur, rise = (
        random.uniform(1 - alpha / 2, 1 + alpha / 2, network.tasks),
        0.02 if context.incumbent else 1,
    )
    while not context.stopped:
        feasibility = FeasibilityProblem(min(cycle_time, context.longest_cycle), context.stations)
        scoring = plain(network, feasibility)
        scoring.weights[:] *= blur
        items = first_items(context, network, feasibility)
        found = yield from beam(network, feasibility, end, width, scoring, context.stop_flag, items)
        if isinstance(found, Assignment):
            return found
        if cycle_time >= context.longest_cycle:
            break
        cycle_time, rise = cycle_time + int(rise * cycle_time) + 1, 2 * rise
    return None


def assign_tasks(
    context: LineContext, order: Order, cutoff: int, solver: Solver, seconds: float
) -> Generator[int, None, Assignment | None]:
    """Find the best plan with this order that is below the cutoff, within so much effort."""
    cutoff = min(cutoff, context.longest_cycle + 1)
    if solver == "search":
        return (yield from _by_search(context, np.array(order), cutoff, seconds * WORK_PER_SECOND))
    try:
        model = build_line_model(context, "station", cutoff - 1, order)
    except StoppedError:
        return None
    session = session_for(
        context, lambda found: context.offer(model.decode(found)), seconds=seconds, threads=1
    )
    yield session.solve(model.program, solver).spent
    plan = model.decode(session.values) if session.values else None
    return plan if plan and station_loads(context.line, plan).max() < cutoff else None


def _by_search(
    context: LineContext, order: Ints, cutoff: int, work: float
) -> Generator[int, None, Assignment | None]:
    graph, times, stop = (
        network_for(context).graph,
        times_of(context.line)[order],
        context.stop_flag,
    )
    network = make_network(
        graph,
        times,
        [[worker] for worker in order.tolist()],
        network_for(context).ranges,
        in_order=True,
    )
    prover, best, stride = exact.Prover(network, exact.Parameters(), 1, _PROOF_MEMORY), None, 1
    while cutoff > context.bound and not context.stopped:
        feasibility = FeasibilityProblem(max(cutoff - stride, context.bound), len(order))
        found = yield from beam(
            network, feasibility, stride.bit_length() % 2, 4, plain(network, feasibility), stop
        )
        if found is NoPlan.GAVE_UP and stride == 1:
            found = yield from limited(prover.search(feasibility, 0, stop), work)
        yield SETUP_WORK
        if isinstance(found, Assignment):
            context.offer(found)
            best, cutoff = found, int(station_loads(context.line, found).max())
            stride = min(2 * stride, cutoff // 2 + 1)
        elif stride == 1:
            break
        else:
            stride = max(stride // 8, 1)
    return best
