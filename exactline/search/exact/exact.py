"""The exact station search, which proves plans optimal.

It is a branch, bound and remember search (Sewell and Jacobson, 2012) that fills the line from both
ends. Its bound is a Lagrangian relaxation over convex loads, with subgradient optimisation at every
state. The reduced costs also rule out nearly all children before they are made. Threads that work on
the same feasibility problem share one proof: they share the refuted states, and each avoids the
branch that another is in.
"""

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Ints
from exactline.problems.limits import MAX_TASKS
from exactline.runtime.parameters import parameter
from exactline.search.duals import make_dual_solutions
from exactline.search.exact import kernel
from exactline.search.exact.descent import STEPS_PER_STATE, Descent, Effort, affordable_slots
from exactline.search.exact.journal import NO_JOURNAL
from exactline.search.exact.logbook import Logbook
from exactline.search.exact.memory import make_memory
from exactline.search.exact.path import REFUTED, ExactSpace, Settings, make_path
from exactline.search.feasibility import (
    NoPlan,
    Search,
)
from exactline.search.loads import make_loads
from exactline.search.network import Network
from exactline.search.packing import packing_duals, station_windows
from exactline.search.prices import make_pricing
from exactline.search.zones import open_windows

_MOST_ROOT_ROUNDS = 200
"""The most rounds of subgradient optimisation at the root, whatever the patience."""
_PACKING_DUALS = 8
"""The dual solutions for identical workers. Each further one prunes less, and costs as much."""


@dataclass(frozen=True)
class Parameters:
    pricings: int = parameter(3, "Full pricing rounds at each state.", 1, 100)
    step_length: float = parameter(
        0.18, "The length of a subgradient step, in Polyak steps.", 0.001, 4
    )


class Prover:
    """What the exact searches of one line share.

    With a logbook they use only the rules that a verifier knows: prices, subsets and maximal loads.
    """

    def __init__(
        self,
        network: Network,
        parameters: Parameters,
        lanes: int,
        memory: int,
        logbook: Logbook | None = None,
    ) -> None:
        self.network, self.parameters, self.logbook = network, parameters, logbook
        words = len(network.root(1))
        self.memory = make_memory(network.graph.beyond.shape[2], words, memory // 2)
        self.visiting = np.zeros((lanes, MAX_TASKS + 2), np.int64)
        self.slots = affordable_slots(memory, lanes, words)
        self.capped = [False] * lanes
        """Whether a cap has cut each lane's search short."""
        self.root_prices = np.tile(network.fastest + 0.01, (lanes, 1))

    def prepare(
        self, feasibility: FeasibilityProblem, lane: int, effort: Effort, stop: Ints
    ) -> Generator[int, None, Descent | None]:
        """Set up a search, and optimise the root's prices. None means that the root is refuted."""
        network, logbook = self.network, self.logbook
        if logbook:
            # A proof's states have workers, but no count of stations.
            feasibility = feasibility._replace(stations=int(network.counts.sum()))
        root = network.root(feasibility.stations)
        has_margins = network.graph.limits.variances.size > 0
        # For plain identical workers, fixed bin-packing bounds take the place of the Lagrangian one.
        optimises_prices = network.worker_classes > 1 or has_margins or logbook is not None
        windows = self._windows(feasibility)
        if windows is None:
            return None
        if optimises_prices:
            rows = self.parameters.pricings
            prices = np.zeros((rows, network.tasks), np.int64)
            dual_values = np.zeros((rows, network.worker_classes), np.int64)
        else:
            prices, dual_values = packing_duals(
                network.staff.times[0], feasibility.cycle_time, _PACKING_DUALS
            )
        settings = Settings(
            windows=windows,
            optimises_prices=optimises_prices,
            step_length=self.parameters.step_length,
            steps=min(effort.steps, STEPS_PER_STATE // network.worker_classes),
            children=effort.children,
            by_worker_class=effort.depth_first and network.worker_classes > 1,
            lane=lane,
            visiting=self.visiting,
        )
        slots = min(self.slots, effort.slots(feasibility.stations))
        space = ExactSpace(
            graph=network.graph,
            staff=network.staff_within(windows),
            settings=settings,
            pricing=make_pricing(network.graph, network.worker_classes, feasibility.cycle_time),
            loads=make_loads(network.graph, network.tasks, feasibility.cycle_time),
            memory=self.memory,
            cycle_time=feasibility.cycle_time,
            path=make_path(
                root, network.tasks, network.worker_classes, feasibility.stations, slots
            ),
            journal=logbook.journal(len(prices)) if logbook else NO_JOURNAL,
            stop=stop,
        )
        duals = make_dual_solutions(prices, dual_values.reshape(-1, network.worker_classes))
        descent = Descent(partial(kernel.search, duals), space)
        if optimises_prices and (
            yield from descent.optimise_root(self.root_prices[lane], effort.root_rounds)
        ):
            if logbook:
                logbook.enter_root(space.journal, feasibility.cycle_time)
            return None
        return descent

    def _windows(self, feasibility: FeasibilityProblem) -> Ints | None:
        """Give the station windows, or None if a task has none. A written proof does without them."""
        network = self.network
        if self.logbook is None:
            return station_windows(network, feasibility)
        if network.fastest.max() <= feasibility.cycle_time:
            return open_windows(network.tasks, feasibility.stations)
        self.logbook.enter_longest_task(feasibility.cycle_time)
        return None

    def search(
        self, feasibility: FeasibilityProblem, lane: int, stop: Ints, patience: int = 1
    ) -> Search:
        """Solve a feasibility problem. The caps on each state's enumeration grow with `patience`."""
        descent = yield from self.prepare(
            feasibility, lane, Effort.at(patience, _MOST_ROOT_ROUNDS), stop
        )
        if descent is None:
            return NoPlan.REFUTED

        def on_slice(outcome: int) -> None:
            self.capped[lane] = descent.is_capped
            if self.logbook:
                self.logbook.pass_on()
                if outcome == REFUTED:
                    self.logbook.refuted(feasibility.cycle_time)

        steps = yield from descent.run(on_slice)
        return steps if isinstance(steps, NoPlan) else self.network.assignment(steps)
