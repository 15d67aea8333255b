"""Dives: the exact search's states in cyclic best-first order, to find plans.

Depth-first order stays under its first mistake for long. Here each depth keeps a queue, and the
depths take turns to expand their state with the most slack (Kao, Sewell and Jacobson, 2009). A
state costs a hundred times as much as in the beam, but its prices see the precedences.
"""

import heapq
import itertools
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
_NODE_BYTES = 700
_PYTHON_WORK = 10_000


class _Node(NamedTuple):
    step: Step
    parent: "_Node | None"
    prices: Floats
    at_front: int


def improve(context: LineContext, prover: Prover, lane: int, memory: int) -> Steps:
    """Dive below the best plan, for longer after each miss."""
    most = min(memory // (_NODE_BYTES + prover.network.tasks), 200_000)
    return tighten(
        context,
        lambda feasibility, effort: dive(
            prover, feasibility, lane, 4 * effort, most, context.stop_flag
        ),
    )


def dive(
    prover: Prover, feasibility: FeasibilityProblem, lane: int, rounds: int, most: int, stop: Ints
) -> Search:
    """Cycle through the depths so many times, or until the most states are queued."""
    network = prover.network
    descent = yield from prover.prepare(feasibility, lane, _EFFORT, stop)
    if descent is None:
        return NoPlan.REFUTED
    root = _Node(
        Step(0, FRONT, descent.path.states[0].copy()), None, descent.path.inherited[0].copy(), 0
    )
    queues: list[list[tuple[int, int, _Node]]] = [[] for _ in range(feasibility.stations + 1)]
    queues[0].append((0, 0, root))
    seen, tickets, work = set[bytes](), itertools.count(1), 0
    for _ in range(rounds):
        if not any(queues) or len(seen) > most:
            break
        for depth, queue in enumerate(queues):
            if not queue:
                continue
            node = heapq.heappop(queue)[2]
            children = _children(descent, node, depth)
            if children is None:
                yield work
                return network.assignment(_path(node))
            for rank, child in children:
                if (key := child.step.state.tobytes()) not in seen:
                    seen.add(key)
                    heapq.heappush(queues[depth + 1], (-rank, next(tickets), child))
            work += descent.take_work() + _PYTHON_WORK
            if work > SLICE:
                yield work
                work = 0
    yield work
    return NoPlan.GAVE_UP


def _children(descent: Descent, node: _Node, depth: int) -> list[tuple[int, _Node]] | None:
    """Give a state's best children with their ranks, or None if it has no task left."""
    path = descent.path
    path.states[depth], path.inherited[depth] = node.step.state, node.prices
    path.status[DEPTH], path.frames[depth - 1, TOP] = depth, 0
    path.frames[depth, AT_FRONT] = node.at_front
    if descent.enter() == FOUND:
        return None
    keys, end = path.ranking[: path.frames[depth, OPEN]], int(path.frames[depth, END])
    slots, prices = keys & SLOT_MASK, path.prices[depth + 1].copy()
    at_front = node.at_front + (end == FRONT)
    return [
        (key >> SLOT_BITS, _Node(Step(worker_class, end, state), node, prices, at_front))
        for key, worker_class, state in zip(
            keys.tolist(), path.worker_classes[slots].tolist(), path.children[slots], strict=True
        )
    ]


def _path(node: _Node) -> list[Step]:
    steps = []
    while node.parent is not None:
        steps.append(node.step)
        node = node.parent
    return steps[::-1]
