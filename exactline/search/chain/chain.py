"""The subsolvers for a line whose tasks form a chain: beams, the exact search, and its bound.

The problem is that of Pereira and Ritt (2023). The method is our own: `reach.py` shows that a plan is
an order of the workers, and `kernel.py` bounds and searches those orders.
"""

from collections.abc import Generator
from functools import cached_property

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.assignment import Assignment
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.problems.features import Feature
from exactline.runtime.scheduler import SLICE, Steps, Subsolver
from exactline.search.chain import kernel
from exactline.search.chain.beam import beam
from exactline.search.chain.reach import Chain, cut_evenly, fill_reaches, is_chain, make_chain
from exactline.search.exact.logbook import LOGBOOKS
from exactline.search.exact.memory import make_memory
from exactline.search.feasibility import (
    SETUP_WORK,
    NoPlan,
    Search,
    ascend,
    attempt,
    descend,
    tighten,
)
from exactline.search.network import BACK, FRONT, network_for

SUPPORTS = techniques.GREEDY_REACH.supports

_AT_A_STATE = kernel.Tuning(rounds=10, step_length=1.0, cooling=0.8, overshoot=0.05, momentum=0.6)
_AT_THE_ROOT = kernel.Tuning(rounds=20, step_length=1.0, cooling=0.9, overshoot=0.05, momentum=0.6)
_FIRST_ROOT_CALLS, _LATER_ROOT_CALLS = 6, 2
"""How often the root is tuned, each time with steps half as long. Later roots start from the last one."""
_FIRST_WIDTH = 16
_BEAM_BYTES = 64
"""What a beam needs for each of its places and each worker class."""
_MOST_CELLS = 5_000_000
"""The most positions × stations. Each search has tables of that size, which only shares can exceed."""
_FINEST_STRIDE = 10_000
"""The root bound is found to within itself / this."""


def has_bound(context: LineContext) -> bool:
    """Whether the line is a chain that these searches can bound.

    With one worker class and whole tasks the station search is as quick, and a written proof has no
    place for them.
    """
    parts = context.problem.parts
    return (
        techniques.WORKER_PRICES.holds_for(context.features)
        and is_chain(context.line)
        and (network_for(context).worker_classes > 1 or parts > 1)
        and len(context.line.tasks) * parts * context.stations <= _MOST_CELLS
        and context not in LOGBOOKS
    )


def can_solve(context: LineContext) -> bool:
    """Whether these searches also know all of the problem's rules."""
    knows_limits = not {Feature.SHARES, Feature.APART} <= context.features
    return context.features <= SUPPORTS and knows_limits and has_bound(context)


class ChainProver:
    """One subsolver's searches, from one end. It keeps its multipliers and its memory between them."""

    def __init__(self, context: LineContext, end: int, memory: int = 0) -> None:
        self.context, self.network, self.end = context, network_for(context), end
        parts = context.problem.parts
        in_order = (self.network.graph.order[:, None] * parts + np.arange(parts)).ravel()
        self.parts = in_order[:: 1 if end == FRONT else -1]
        """Each part of a shared task is one more position. These are their places in an assignment."""
        self.bytes = memory
        self.last: kernel.Space | None = None
        self.last_cycle_time = 0

    @cached_property
    def chain(self) -> Chain:
        problem = self.context.problem
        limits = problem.limits.by_part(problem.parts)
        return make_chain(self.network, limits, self.parts // problem.parts)

    def root(
        self, feasibility: FeasibilityProblem
    ) -> Generator[int, None, kernel.Space | Assignment | NoPlan]:
        """Tune the root's multipliers, and give the root, unless that has answered the question."""
        network, last = self.network, self.last
        reaches = np.zeros((len(self.parts) + 1, network.worker_classes), np.int32)
        fill_reaches(self.chain, feasibility.cycle_time, reaches)
        # What is refuted at one cycle time is refuted at every lower one.
        if last and feasibility.cycle_time <= self.last_cycle_time:
            memory = last.memory
        else:
            words = len(network.root(1)) - network.graph.beyond.shape[2]
            memory = make_memory(0, words, self.bytes)
        space = kernel.make_space(network, reaches, feasibility.stations, memory)
        if last:
            space.multipliers[0] = last.multipliers[0]
        self.last, self.last_cycle_time = space, feasibility.cycle_time
        yield SETUP_WORK + 4 * reaches.size
        for call in range(_LATER_ROOT_CALLS if last else _FIRST_ROOT_CALLS):
            space.status[kernel.IS_BOUNDED] = 0
            tuning = _AT_THE_ROOT._replace(step_length=_AT_THE_ROOT.step_length / 2**call)
            if answer := (yield from self._call(space, tuning, 0)):
                return answer
        return space

    def _call(
        self, space: kernel.Space, tuning: kernel.Tuning, work: int
    ) -> Generator[int, None, Assignment | NoPlan | None]:
        space.status[kernel.WORK] = 0
        outcome = kernel.search(space, tuning, work)
        yield int(space.status[kernel.WORK])
        if outcome == kernel.FOUND:
            return self._plan(space.order[: space.status[kernel.STATIONS_USED]])
        return NoPlan.REFUTED if outcome == kernel.REFUTED else None

    def _plan(self, order: Ints) -> Assignment:
        """Give the best plan with this order of worker classes."""
        ends = np.zeros(len(order), np.int64)
        cut_evenly(self.chain, order, self.last_cycle_time, ends)
        stations = np.zeros(len(self.parts), np.int64)
        stations[self.parts] = np.searchsorted(ends, np.arange(len(self.parts)), side="right")
        unused = [iter(members) for members in self.network.members]
        workers = np.array([next(unused[worker_class]) for worker_class in order])
        if self.end == BACK:
            return Assignment(len(order) - 1 - stations, workers[::-1])
        return Assignment(stations, workers)

    def bound(self, feasibility: FeasibilityProblem) -> Search:
        """Try to answer a feasibility problem at the root alone."""
        root = yield from self.root(feasibility)
        return NoPlan.GAVE_UP if isinstance(root, kernel.Space) else root

    def beam(self, feasibility: FeasibilityProblem, effort: int) -> Search:
        root = yield from self.root(feasibility)
        if not isinstance(root, kernel.Space):
            return root
        widest = self.context.budget.memory // 8 // (_BEAM_BYTES * self.network.worker_classes)
        order = yield from beam(root, max(min(_FIRST_WIDTH * effort, widest), 1))
        return NoPlan.GAVE_UP if order is None else self._plan(order)

    def search(self, feasibility: FeasibilityProblem, *_: object) -> Search:
        """Solve a feasibility problem. No cap ever cuts this search short."""
        root = yield from self.root(feasibility)
        if not isinstance(root, kernel.Space):
            return root
        while not (answer := (yield from self._call(root, _AT_A_STATE, SLICE))):
            pass
        return answer


def _prover(context: LineContext, lane: int) -> ChainProver:
    memory = context.budget.memory // (2 * (context.budget.threads + 1))
    return ChainProver(context, BACK if lane % 2 else FRONT, memory)


def improve(context: LineContext, lane: int) -> Steps:
    """Run ever wider beams below the incumbent. Even lanes fill the line from the front."""
    return tighten(context, ChainProver(context, BACK if lane % 2 else FRONT).beam)


def prove(context: LineContext, lane: int) -> Steps:
    """Look for a plan just below the incumbent, until there provably is none."""
    return descend(context, _prover(context, lane), lane)


def at_the_root(context: LineContext, prover: ChainProver | None = None) -> Steps:
    """Raise the bound as far as the root's multipliers can, by bisection."""
    prover = prover or ChainProver(context, FRONT)
    stride = context.bound // 2 + 1
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 2)
        target = context.bound + stride
        for feasibility in context.feasibility_problems(target):
            yield from attempt(context, feasibility, prover.bound(feasibility))
        if context.bound > target:
            stride += stride // 2 + 1
        elif stride <= context.bound // _FINEST_STRIDE:
            return
        else:
            stride //= 4
        yield SETUP_WORK


def raise_bound(context: LineContext) -> Steps:
    """Raise the bound at the root, and then by branching."""
    prover = _prover(context, 0)
    yield from at_the_root(context, prover)
    yield from ascend(context, prover, 0)


def subsolvers(context: LineContext, head_start: float = 4 * SLICE) -> list[Subsolver]:
    """Give the whole method. The beams go first, since a proof needs a good incumbent."""
    lanes = context.budget.threads
    beams = [
        Subsolver(improve(context, lane), 0.3, fades=True, name="chain beam") for lane in range(2)
    ]
    proofs = [
        Subsolver(prove(context, lane), 1 / lanes, spent=head_start, name="chain search")
        for lane in range(lanes)
    ]
    return [*beams, *proofs, Subsolver(raise_bound(context), 0.25, name="worker prices")]
