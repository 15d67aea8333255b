"""The beam: the station search that finds plans.

It fills the line from one end, and keeps after each station only the states with the least work
left. A beam that never had to drop a state is a proof. Beam search for this problem goes back to
Blum and Miralles (2011); ours enumerates whole loads where they sample tasks.
"""

from dataclasses import dataclass

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.beam import kernel
from exactline.search.beam.scoring import plain, vary
from exactline.search.duals import DualSolutions, make_dual_solutions
from exactline.search.feasibility import SETUP_WORK, NoPlan, Search, tighten
from exactline.search.loads import TRUNCATED, WORK, make_loads
from exactline.search.network import BACK, FRONT, Network, Step, network_for
from exactline.search.packing import packing_duals, station_windows

# A load is chosen from so many tasks, in so many steps. More finds better loads, more slowly.
_ITEMS, _ITEMS_PER_TASK = 48, 4
_STEPS, _STEPS_PER_ITEM, _STEPS_PER_STATE, _MOST_STEPS = 1000, 20, 4, 10**6
_PACKING_DUALS = 5
_LOOSE = 10
"""A cycle time of so many times the bound is loose, and one load may need any task."""


@dataclass(frozen=True)
class Parameters:
    width: int = parameter(1, "States kept at first. It doubles after each failure.", 1)
    max_width: int = parameter(
        2**22, "The most states kept, memory permitting.", 1, 2**22, tuned=False
    )
    second_share: float = parameter(
        kernel.SECOND_SHARE, "The weight of a task's second fastest worker in the score.", 0, 1
    )


SUPPORTS = techniques.MAXIMAL_LOADS.supports


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    """Give each thread a beam, alternately from the front and from the back."""
    lanes = max(context.budget.threads, 2)
    return [
        Subsolver(improve(context, parameters, lane, context.budget.memory // lanes))
        for lane in range(lanes)
    ]


def improve(context: LineContext, parameters: Parameters, lane: int, memory: int) -> Steps:
    """Aim below the best plan: by shorter strides after a miss, and at last with a wider beam."""
    network, end = network_for(context), (FRONT, BACK)[lane % 2]
    scorings = vary(network, parameters.second_share, end, context.random(lane), lane // 2)

    def search(feasibility: FeasibilityProblem, effort: int) -> Search:
        width = min(parameters.width * effort, parameters.max_width)
        width = min(width, width_within(memory, network, feasibility.stations))
        items, scoring = first_items(context, network, feasibility), scorings(feasibility)
        return beam(network, feasibility, end, width, scoring, context.stop_flag, items)

    return tighten(context, search)


def first_plan(context: LineContext, widest: int = 8) -> Steps:
    """Find a fair plan with narrow beams from both ends, and leave all proofs to the caller."""
    network = network_for(context)

    def search(feasibility: FeasibilityProblem, effort: int) -> Search:
        items = first_items(context, network, feasibility)
        for end in (FRONT, BACK):
            found = yield from beam(
                network,
                feasibility,
                end,
                effort,
                plain(network, feasibility),
                context.stop_flag,
                items,
            )
            if isinstance(found, Assignment):
                return found
        return NoPlan.GAVE_UP

    return tighten(context, search, widest)


def first_items(context: LineContext, network: Network, feasibility: FeasibilityProblem) -> int:
    """Open a load to all tasks, which is slow, if a first plan may need most of the line in one."""
    loose = feasibility.cycle_time > max(_LOOSE * context.bound, network.fastest.sum() // 4)
    return network.tasks if loose and context.incumbent is None else 0


def candidates(tasks: int, stations: int) -> int:
    """Say how many tasks a load is chosen from."""
    return _ITEMS + _ITEMS_PER_TASK * tasks // stations


def width_within(memory: int, network: Network, stations: int) -> int:
    """Give the widest beam that fits into so many bytes."""
    return max(memory // (8 * (len(network.root(1)) + 2) * (stations + 3) + 100), 1)


def beam(
    network: Network,
    feasibility: FeasibilityProblem,
    end: int,
    width: int,
    scoring: kernel.Scoring,
    stop: Ints,
    items: int = 0,
) -> Search:
    """Run one beam. With rewards, it returns the plan that earns most.

    `items` raises the number of candidate tasks for a load.
    """
    graph, staff, root = network.graph, network.staff, network.root(feasibility.stations)
    windows = station_windows(network, feasibility)
    if windows is None:
        return NoPlan.REFUTED
    items = min(max(items, candidates(network.tasks, feasibility.stations) + width), network.tasks)
    steps = min(_STEPS + _STEPS_PER_ITEM * items + _STEPS_PER_STATE * width, _MOST_STEPS)
    loads, duals = make_loads(graph, items, feasibility.cycle_time), _duals(network, feasibility)
    scratch = kernel.make_scratch(network.tasks, network.worker_classes, len(root))
    space = kernel.BeamSpace(
        graph, staff, scoring, duals, loads, scratch, windows, end, steps, stop
    )
    parents, earned = root[None], np.zeros(1, np.int64)
    levels: list[tuple[Ints, Ints, Ints]] = []
    best: tuple[int, int, int] | None = None
    while len(parents) > 0 and len(levels) < feasibility.stations:
        level, done = kernel.make_level(width, len(root)), 0
        while done < len(parents):
            loads.status[WORK] += SETUP_WORK // 4
            done = kernel.extend(space, parents, earned, done, level, len(levels))
            if loads.status[WORK] > SLICE or stop[0]:
                yield int(loads.status[WORK])
                loads.status[WORK] = 0
        # With the best parents first, the next level fills early and its threshold bites.
        slots = np.sort(level.ranking[: level.status[kernel.KEPT]]) & kernel.SLOT_MASK
        parents, earned = level.states[slots], level.earned[slots]
        levels.append((parents, level.parents[slots], level.worker_classes[slots]))
        for slot in np.flatnonzero(~parents[:, : graph.beyond.shape[2]].any(axis=1)).tolist():
            best = max(best or (-1, 0, 0), (int(earned[slot]), len(levels), slot))
        if level.status[kernel.FINISHED]:
            break
    yield int(loads.status[WORK])
    if best is None:
        return NoPlan.GAVE_UP if loads.status[TRUNCATED] else NoPlan.REFUTED
    return _trace(network, levels[: best[1]], best[2], end)


def _duals(network: Network, feasibility: FeasibilityProblem) -> DualSolutions:
    if network.worker_classes > 1:
        return make_dual_solutions(
            np.zeros((0, network.tasks), np.int64), np.zeros((0, 1), np.int64)
        )
    prices, dual_values = packing_duals(
        network.staff.times[0], feasibility.cycle_time, _PACKING_DUALS
    )
    return make_dual_solutions(prices[1:], dual_values[1:, None])


def _trace(
    network: Network, levels: list[tuple[Ints, Ints, Ints]], slot: int, end: int
) -> Assignment:
    path = []
    for states, parents, worker_classes in reversed(levels):
        path.append(Step(worker_classes[slot], end, states[slot]))
        slot = parents[slot]
    return network.assignment(path[::-1])
