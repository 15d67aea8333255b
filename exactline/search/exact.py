"""The exact station search, which proves plans optimal.

It is a branch, bound and remember search (Sewell and Jacobson, 2012) that fills the line from both
ends. Its bound is a Lagrangian relaxation over convex loads, retuned at every state, which also
rules out nearly all children before they are made. Threads that work on the same trial share one
proof: they share the dead states, and each avoids the branch that another is in.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Ints
from exactline.runtime.assignment import Assignment
from exactline.runtime.balancing import Balancing, Trial
from exactline.runtime.parameters import parameter
from exactline.runtime.strands import SLICE, Steps, Strand
from exactline.search import exact_kernel as kernel
from exactline.search.beam import first_plan
from exactline.search.cuts import Cuts, make_cuts
from exactline.search.loads import WORK, Loads, make_loads
from exactline.search.memory import Memory, make_memory
from exactline.search.network import Graph, Network, Staff, Step, network_for
from exactline.search.packing import packing_cuts, station_windows
from exactline.search.prices import Pricing, make_pricing
from exactline.search.trials import SETUP_WORK, NoPlan, Search, attempt, limited

_MOST_PATIENCE = 1 << 20


@dataclass(frozen=True)
class Parameters:
    pricings: int = parameter(5, "Full searches for the dearest loads at each state.", 1, 100)
    step_length: float = parameter(0.18, "The length of a price step, in Polyak steps.", 0.001, 4)


class Effort(NamedTuple):
    """What a search may spend on the root's prices, and on each state's loads."""

    root_rounds: int
    steps: int
    children: int
    depth_first: bool


class Tools(NamedTuple):
    """The leading arguments of the exact search's kernels."""

    graph: Graph
    staff: Staff
    rules: kernel.Rules
    cuts: Cuts
    pricing: Pricing
    loads: Loads
    memory: Memory
    path: kernel.Path

    def enter(self, stop: Ints) -> int:
        """Bound the state at hand and give it its children. If stopped, it stays INCOMPLETE."""
        frame = self.path.frames[self.path.status[kernel.DEPTH]]
        frame[kernel.OPEN], frame[kernel.INCOMPLETE], self.path.status[kernel.ENTERING] = 0, 1, 1
        return kernel.search(*self, kernel.ONE_STATE, stop)

    def take_work(self) -> int:
        """Give the work done since the last call."""
        work = int(self.loads.status[WORK] + self.pricing.work[0])
        self.loads.status[WORK] = self.pricing.work[0] = 0
        return work


class Prover:
    """What the exact searches of one line share."""

    def __init__(self, network: Network, parameters: Parameters, lanes: int, memory: int) -> None:
        self.network, self.parameters = network, parameters
        words = len(network.root(1))
        self.memory = make_memory(network.graph.beyond.shape[2], words, memory // 2)
        self.visiting = np.zeros((lanes, MAX_TASKS + 2), np.int64)
        self.slots = min(max(memory // (2 * lanes * 8 * (words + 2)), 64), kernel.MOST_CHILDREN)
        self.capped = [False] * lanes
        """Whether a cap has cut each lane's search, which then can find a plan but no proof."""
        self.root_prices = np.tile(network.fastest + 0.01, (lanes, 1))

    def prepare(
        self, trial: Trial, lane: int, effort: Effort, stop: Ints
    ) -> Generator[int, None, Tools | None]:
        """Set up a search. None means that the root is dead."""
        network, root = self.network, self.network.root(trial.stations)
        windows = station_windows(network, trial)
        if windows is None:
            return None
        if network.kinds > 1:
            rows = self.parameters.pricings
            prices, tops = (np.zeros((rows, n), np.int64) for n in (network.tasks, network.kinds))
        else:
            prices, tops = packing_cuts(network.staff.times[0], trial.cycle_time, 8)
        rules = kernel.Rules(
            windows,
            network.kinds > 1,
            self.parameters.step_length,
            # One state's enumeration cannot be paused, so its steps must stay well under a second.
            min(effort.steps, 50_000_000 // network.kinds),
            effort.children,
            effort.depth_first and network.kinds > 1,
            lane,
            self.visiting,
        )
        slots = min(self.slots, 4 * (effort.children + 2) * (trial.stations + 1))
        path = kernel.make_path(root, network.tasks, network.kinds, trial.stations, slots)
        self.visiting[lane] = 0
        tools = Tools(
            network.graph,
            network.staff,
            rules,
            make_cuts(prices, tops.reshape(-1, network.kinds)),
            make_pricing(network.graph, network.kinds, trial.cycle_time),
            make_loads(network.graph, network.tasks, trial.cycle_time),
            self.memory,
            path,
        )
        if rules.tuned and (yield from self._tune_root(tools, lane, effort.root_rounds, stop)):
            return None
        return tools

    def _tune_root(
        self, tools: Tools, lane: int, rounds: int, stop: Ints
    ) -> Generator[int, None, bool]:
        """Tune the lane's last prices with ever shorter steps, and say if they prove the root dead."""
        path, least = tools.path, np.inf
        path.inherited[0] = self.root_prices[lane]
        for done in range(rounds):
            rules = tools.rules._replace(children=0, length=0.4 * 0.05 ** (done / rounds))
            tools._replace(rules=rules).enter(stop)
            yield tools.take_work()
            if not path.frames[0, kernel.INCOMPLETE]:
                return True
            if path.frames[0, kernel.SLACK] < least:
                least, self.root_prices[lane] = path.frames[0, kernel.SLACK], path.prices[1]
        path.inherited[0], path.status[kernel.ENTERING] = self.root_prices[lane], 1
        return False

    def search(self, trial: Trial, lane: int, stop: Ints, patience: int = 1) -> Search:
        """Answer a trial. The caps on each state's enumeration grow with `patience`."""
        effort = Effort(min(12 * patience, 200), 200_000 * patience, 5_000 * patience, True)
        tools = yield from self.prepare(trial, lane, effort, stop)
        if tools is None:
            return NoPlan.REFUTED
        outcome = kernel.PAUSED
        while outcome == kernel.PAUSED:
            outcome = kernel.search(*tools, SLICE, stop)
            depth = tools.path.status[kernel.DEPTH]
            self.capped[lane] = bool(tools.path.frames[:depth, kernel.INCOMPLETE].any())
            yield tools.take_work()
        if outcome == kernel.FOUND:
            return self._trace(tools.path)
        return NoPlan.REFUTED if outcome == kernel.REFUTED else NoPlan.GAVE_UP

    def _trace(self, path: kernel.Path) -> Assignment:
        frames = path.frames[: path.status[kernel.DEPTH]]
        return self.network.assignment(
            [Step(f[kernel.KIND], f[kernel.END], path.states[d + 1]) for d, f in enumerate(frames)]
        )


def refuses(context: Balancing) -> str | None:
    return context.constraints.beyond_search


def strands(context: Balancing, parameters: Parameters) -> list[Strand]:
    """Attack the best plan on every thread, and spend a little on raising the bound.

    Unless that settles the line at once, narrow beams find a plan to attack.
    """
    lanes = context.budget.threads
    prover = Prover(network_for(context), parameters, lanes + 1, context.budget.memory)
    descents = [Strand(descend(context, prover, lane), 1 / lanes) for lane in range(lanes)]
    beams = Strand(first_plan(context), 10, spent=50 * SLICE)
    return [*descents, Strand(ascend(context, prover, lanes), 1), beams]


def descend(context: Balancing, prover: Prover, lane: int) -> Steps:
    """Look for a plan just below the best one, until there provably is none."""
    patience = 1
    while not context.stopped:
        for trial in context.trials(context.objective - 1):
            search = prover.search(trial, lane, context.stop_flag, patience)
            if (yield from attempt(context, trial, search)) is NoPlan.GAVE_UP:
                patience = min(4 * patience, _MOST_PATIENCE)
        yield SETUP_WORK


def ascend(context: Balancing, prover: Prover, lane: int) -> Steps:
    """Refute ever higher objectives. Each is far cheaper than the next, so the bound climbs.

    A step that proves too long is given up for a shorter one, with more work allowed.
    """
    patience, stride = 1, context.ceiling
    while not context.stopped:
        stride = min(stride, (context.objective - context.bound) // 4, context.bound // 4)
        target = context.bound + stride
        for trial in context.trials(target):
            search = prover.search(trial, lane, context.stop_flag, min(patience, _MOST_PATIENCE))
            yield from attempt(context, trial, limited(search, 10 * SLICE * patience))
        if context.bound > target:
            stride += stride // 2 + 1
        elif context.objective > target:
            stride, patience = stride // 3, 2 * patience
        yield SETUP_WORK
