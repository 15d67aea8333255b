"""Dives: the exact search's states in cyclic best-first order, to find plans.

Depth-first order stays under its first mistake for long. Here each depth keeps a queue, and the
depths take turns to expand their state with the most slack (Kao, Sewell and Jacobson, 2009). A
state costs a hundred times as much as in the beam, but its prices see the precedences.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.scheduler import SLICE, Steps
from exactline.search.exact.descent import Descent, Effort
from exactline.search.exact.exact import Prover
from exactline.search.exact.path import AT_FRONT, DEPTH, END, FOUND, OPEN, SLOT_BITS, SLOT_MASK, TOP
from exactline.search.feasibility import NoPlan, Search, tighten
from exactline.search.network import FRONT, Step

_EFFORT = Effort(root_rounds=3, steps=20_000, children=32, depth_first=False)
"""A dive proves nothing, so it keeps few children, and spends little on finding them."""
_NODE_BYTES = 700
"""About the memory that a queued state takes as Python objects, beside its share of the prices."""
_MOST_NODES = 200_000
"""The most states that one dive queues, however much memory there is."""
_PYTHON_WORK = 10_000
"""The units of work charged for the Python around the expansion of one state."""


class _Node(NamedTuple):
    step: Step
    parent: "_Node | None"
    prices: Floats
    at_front: int


class _Entry(NamedTuple):
    """A node in a queue. The best rank comes first, and among equals the earliest arrival."""

    negated_rank: int
    arrival: int
    node: _Node


def improve(context: LineContext, prover: Prover, lane: int, memory: int) -> Steps:
    """Dive below the incumbent, for longer after each miss."""
    return tighten(
        context,
        lambda feasibility, effort: dive(
            prover, feasibility, lane, 4 * effort, memory, context.stop_flag
        ),
    )


def dive(
    prover: Prover,
    feasibility: FeasibilityProblem,
    lane: int,
    rounds: int,
    memory: int,
    stop: Ints,
    blurred: Callable[[int], int] = lambda rank: rank,
) -> Search:
    """Cycle through the depths so many times, or until the queues fill so many bytes.

    Args:
        blurred: Gives the rank by which a state is queued, to randomise the dive.
    """
    most = min(memory // (_NODE_BYTES + prover.network.tasks), _MOST_NODES)
    network = prover.network
    descent = yield from prover.prepare(feasibility, lane, _EFFORT, stop)
    if descent is None:
        return NoPlan.REFUTED
    root = _Node(
        step=Step(worker_class=0, end=FRONT, state=descent.path.states[0].copy()),
        parent=None,
        prices=descent.path.inherited[0].copy(),
        at_front=0,
    )
    queues: list[list[_Entry]] = [[] for _ in range(feasibility.stations + 1)]
    queues[0].append(_Entry(negated_rank=0, arrival=0, node=root))
    seen: set[bytes] = set()
    arrivals = itertools.count(1)
    work = 0
    for _ in range(rounds):
        if not any(queues) or len(seen) > most:
            break
        for depth, queue in enumerate(queues):
            if not queue:
                continue
            node = heapq.heappop(queue).node
            children = _children(descent, node, depth)
            if children is None:
                yield work
                return network.assignment(_path(node))
            for rank, child in children:
                if (key := child.step.state.tobytes()) not in seen:
                    seen.add(key)
                    heapq.heappush(queues[depth + 1], _Entry(-blurred(rank), next(arrivals), child))
            work += descent.take_work() + _PYTHON_WORK
            if work > SLICE:
                yield work
                work = 0
    yield work
    return NoPlan.GAVE_UP


def _children(descent: Descent, node: _Node, depth: int) -> list[tuple[int, _Node]] | None:
    """Give a state's best children with their ranks, or None if it has no task left."""
    path = descent.path
    path.states[depth] = node.step.state
    path.inherited[depth] = node.prices
    path.status[DEPTH] = depth
    # The path holds no other state's children, so these start at the first slot.
    path.frames[depth - 1, TOP] = 0
    path.frames[depth, AT_FRONT] = node.at_front
    if descent.enter() == FOUND:
        return None
    keys = path.ranking[: path.frames[depth, OPEN]]
    ranks, slots = keys >> SLOT_BITS, keys & SLOT_MASK
    end = int(path.frames[depth, END])
    prices = path.prices[depth + 1].copy()
    at_front = node.at_front + 1 if end == FRONT else node.at_front
    return [
        (rank, _Node(Step(worker_class, end, state), parent=node, prices=prices, at_front=at_front))
        for rank, worker_class, state in zip(
            ranks.tolist(), path.worker_classes[slots].tolist(), path.children[slots], strict=True
        )
    ]


def _path(node: _Node) -> list[Step]:
    steps = []
    while node.parent is not None:
        steps.append(node.step)
        node = node.parent
    return steps[::-1]
