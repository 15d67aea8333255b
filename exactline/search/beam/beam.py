"""The beam: the station search that finds plans.

It fills the line from one end, and keeps after each station only the states with the least work
left. A beam that never had to drop a state is a proof. Beam search for this problem goes back to
Blum and Miralles (2011); ours enumerates whole loads where they sample tasks.
"""

from dataclasses import dataclass
from typing import NamedTuple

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

# Caps on the enumeration of one worker's loads. Higher ones find better loads, more slowly.
_ITEMS = 48  # Candidate tasks for any load,
_ITEMS_PER_TASK = 4  # and so many more for each task of a mean load.
_STEPS = 1000  # Steps for any enumeration,
_STEPS_PER_ITEM = 20  # so many more for each candidate,
_STEPS_PER_STATE = 4  # and for each unit of the beam's width,
_MOST_STEPS = 10**6  # up to this total.

_PACKING_DUALS = 5
"""The dual solutions of bin packing that prune for identical workers. Each is tested on every load."""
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


class _Kept(NamedTuple):
    """The states that one level has kept, best first."""

    states: Ints
    parents: Ints
    worker_classes: Ints


class _Finish(NamedTuple):
    """Where the beam has a state without tasks. The greatest of these has earned most."""

    earned: int
    stations: int
    slot: int


SUPPORTS = techniques.MAXIMAL_LOADS.supports


def subsolvers(context: LineContext, parameters: Parameters) -> list[Subsolver]:
    """Give each thread a beam, alternately from the front and from the back."""
    lanes = max(context.budget.threads, 2)
    return [
        Subsolver(improve(context, parameters, lane, context.budget.memory // lanes))
        for lane in range(lanes)
    ]


def improve(context: LineContext, parameters: Parameters, lane: int, memory: int) -> Steps:
    """Aim below the incumbent: by shorter strides after a miss, and at last with a wider beam."""
    network = network_for(context)
    end = FRONT if lane % 2 == 0 else BACK
    scorings = vary(network, parameters.second_share, end, context.random(lane), lane // 2)

    def search(feasibility: FeasibilityProblem, effort: int) -> Search:
        width = min(parameters.width * effort, parameters.max_width)
        width = min(width, width_within(memory, network, feasibility.stations))
        items = first_items(context, network, feasibility)
        scoring = scorings(feasibility)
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
    """Give the `items` for a beam: all tasks if a first plan may need most in one load, or else 0.

    With 0, a load has the usual number of candidates, which is far faster.
    """
    loose = feasibility.cycle_time > max(_LOOSE * context.bound, network.fastest.sum() // 4)
    return network.tasks if loose and context.incumbent is None else 0


def candidates(tasks: int, stations: int) -> int:
    """Say how many tasks a load is chosen from."""
    return _ITEMS + _ITEMS_PER_TASK * tasks // stations


def width_within(memory: int, network: Network, stations: int) -> int:
    """Give the widest beam that fits into so many bytes."""
    # Each level keeps a state's words, its parent and its worker class. The rest is working space.
    bytes_per_state = 8 * (len(network.root(1)) + 2)
    return max(memory // (bytes_per_state * (stations + 3) + 100), 1)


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
    graph = network.graph
    root = network.root(feasibility.stations)
    windows = station_windows(network, feasibility)
    if windows is None:
        return NoPlan.REFUTED
    items = min(max(items, candidates(network.tasks, feasibility.stations) + width), network.tasks)
    steps = min(_STEPS + _STEPS_PER_ITEM * items + _STEPS_PER_STATE * width, _MOST_STEPS)
    loads = make_loads(graph, items, feasibility.cycle_time)
    space = kernel.BeamSpace(
        graph=graph,
        staff=network.staff_within(windows),
        scoring=scoring,
        duals=_duals(network, feasibility),
        loads=loads,
        scratch=kernel.make_scratch(network.tasks, network.worker_classes, len(root)),
        windows=windows,
        end=end,
        steps=steps,
        stop=stop,
    )
    parents = root[None]
    earned = np.zeros(1, np.int64)
    levels: list[_Kept] = []
    finishes: list[_Finish] = []
    while len(parents) > 0 and len(levels) < feasibility.stations:
        level = kernel.make_level(width, len(root))
        done = 0
        while done < len(parents):
            loads.status[WORK] += SETUP_WORK // 4
            done = kernel.extend(space, parents, earned, done, level, len(levels))
            if loads.status[WORK] > SLICE or stop[0]:
                yield int(loads.status[WORK])
                loads.status[WORK] = 0
        # With the best parents first, the next level fills early and its threshold prunes more.
        slots = np.sort(level.ranking[: level.status[kernel.KEPT]]) & kernel.SLOT_MASK
        parents, earned = level.states[slots], level.earned[slots]
        levels.append(_Kept(parents, level.parents[slots], level.worker_classes[slots]))
        has_tasks = parents[:, : graph.beyond.shape[2]].any(axis=1)
        for slot in np.flatnonzero(~has_tasks).tolist():
            finishes.append(_Finish(earned=int(earned[slot]), stations=len(levels), slot=slot))
        if level.status[kernel.FINISHED]:
            break
    yield int(loads.status[WORK])
    if not finishes:
        return NoPlan.GAVE_UP if loads.status[TRUNCATED] else NoPlan.REFUTED
    best = max(finishes)
    return _trace(network, levels[: best.stations], best.slot, end)


def _duals(network: Network, feasibility: FeasibilityProblem) -> DualSolutions:
    """Give the bin-packing bounds for identical workers, but for total work, which the beam tests."""
    if network.worker_classes > 1:
        return make_dual_solutions(
            np.zeros((0, network.tasks), np.int64), np.zeros((0, 1), np.int64)
        )
    prices, dual_values = packing_duals(
        network.staff.times[0], feasibility.cycle_time, _PACKING_DUALS
    )
    return make_dual_solutions(prices[1:], dual_values[1:, None])


def _trace(network: Network, levels: list[_Kept], slot: int, end: int) -> Assignment:
    """Follow the parents from a slot of the last level back to the root, and give that plan."""
    path = []
    for level in reversed(levels):
        path.append(Step(level.worker_classes[slot], end, level.states[slot]))
        slot = level.parents[slot]
    return network.assignment(path[::-1])
