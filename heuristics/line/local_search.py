"""The Python interface to the shared kernels: one thread's current plan, and the operations on it."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from exactline.contexts.assignment import Assignment, compact, padded
from exactline.contexts.line import LineContext
from exactline.heuristics.line import builder, descent, moves, walks
from exactline.heuristics.line.priorities import Priorities, TaskRule
from exactline.problems import features
from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError
from exactline.runtime.draws import make_state
from exactline.runtime.parameters import parameter
from exactline.runtime.scheduler import Steps, Subsolver
from exactline.search.network import NEVER, network_for

ALL_MOVES = descent.SHIFTS | descent.SWAPS | descent.WORKERS

_COMPARISONS = {"min-difference": builder.DIFFERENCE, "min-ratio": builder.RATIO}
_PYTHON_WORK = 10_000
"""The units of work that an iteration is charged for its time in Python."""
_CACHED_CELLS = 1_000_000
"""The cache of recipes is emptied when their priorities have eight times so many entries."""


@dataclass(frozen=True)
class Effort:
    """The parameter that all these heuristics share."""

    iterations: int = parameter(
        0, "Stop after so many on each thread. 0: at the time limit.", tuned=False
    )


def counted(limits: Effort) -> Iterator[int]:
    """Count a method's iterations, without end if they have no limit."""
    return iter(range(limits.iterations)) if limits.iterations else itertools.count()


SUPPORTS = features.PLAIN
"""These heuristics minimise the cycle time, and know only the rules that fold into the line."""


def on_every_thread(
    method: Callable[["LocalSearch", Any], Steps],
) -> Callable[[LineContext, Any], list[Subsolver]]:
    """Turn a method for one local search into the `subsolvers` function of its module."""

    def subsolvers(context: LineContext, parameters: Any) -> list[Subsolver]:
        lanes = range(context.budget.threads)
        return [Subsolver(method(LocalSearch(context, lane), parameters)) for lane in lanes]

    return subsolvers


class Snapshot(NamedTuple):
    """A copy of a layout's plan, which `LocalSearch.restore` brings back."""

    cycle_time: int
    """At or above the layout's penalty if the plan is not feasible."""
    station: Ints
    worker: Ints


class LocalSearch:
    """One thread's current plan, which it constructs, perturbs, improves and offers to the context."""

    def __init__(self, context: LineContext, lane: int) -> None:
        self.context = context
        self.lane = lane
        self.random = context.random(1000 + lane)
        self.network = network = network_for(context)
        self.graph, self.stop = network.graph, context.stop_flag
        times = network.staff.times.T
        penalty = 1 << int(np.where(times < NEVER, times, 0).max(axis=1).sum()).bit_length()
        if penalty * network.tasks >= NEVER:
            raise InputError("the times have too many digits for this method; use --method=auto")
        worker = np.repeat(
            np.arange(network.worker_classes), network.counts.clip(max=context.stations)
        )
        self.layout = moves.Layout(
            times=np.ascontiguousarray(times.clip(max=penalty)),
            penalty=penalty,
            stations=context.stations,
            station=np.zeros(network.tasks, np.int64),
            worker=worker,
            loads=np.zeros((len(worker), network.worker_classes), np.int64),
            load=np.zeros(len(worker), np.int64),
            window=np.zeros((network.tasks, 2), np.int64),
            rng=make_state(self.random),
            work=np.zeros(1, np.int64),
        )
        self.scratch = builder.make_scratch(network.staff.ranking)
        self.priorities = Priorities(network)
        self._recipes: dict[tuple[TaskRule, int], builder.Recipe] = {}
        self._class_of = {
            worker: worker_class
            for worker_class, members in enumerate(network.members)
            for worker in members
        }

    @property
    def cycle_time(self) -> int:
        return int(self.layout.load.max())

    @property
    def feasible(self) -> bool:
        return self.cycle_time < self.layout.penalty

    def recipe(
        self, rule: TaskRule, end: int, worker_rule: int = builder.LOWER_BOUND, alpha: float = 0
    ) -> builder.Recipe:
        """Give the rules for a construction by a task rule, from one end of the line."""
        if self.layout.times.size * len(self._recipes) > _CACHED_CELLS * 8:
            self._recipes.clear()
        if (rule, end) not in self._recipes:
            priorities, growth = self.priorities.of(rule, end)
            self._recipes[rule, end] = builder.Recipe(
                priorities=priorities, growth=growth, end=end, worker_rule=0, alpha=0.0
            )
        recipe = self._recipes[rule, end]._replace(worker_rule=worker_rule, alpha=float(alpha))
        if rule in _COMPARISONS:
            return recipe._replace(
                priorities=np.zeros_like(recipe.priorities), comparison=_COMPARISONS[rule]
            )
        return recipe

    def build(
        self, recipe: builder.Recipe, low: float, high: float = np.inf, rise: float = 0.005
    ) -> bool:
        """Build at the first cycle time that works. Steps are one tick, or finer than `rise`."""
        high = int(min(high, self.context.longest_cycle))
        low = min(max(int(low), self.context.starting_bound), high)
        built = builder.build(
            self.layout, self.graph, recipe, self.scratch, low, high, rise, self.stop
        )
        self.refresh()
        return built

    def build_near_incumbent(self, recipe: builder.Recipe) -> bool:
        """Build in coarse steps from a little below the incumbent, which keeps repeated starts quick."""
        if self.context.incumbent is None:
            return self.build(recipe, self.context.starting_bound, rise=0.5)
        best = self.context.objective
        return self.build(recipe, 0.95 * best, 1.5 * best, 0.03) or self.build(
            recipe, 2 * best, rise=0.5
        )

    def refresh(self) -> None:
        moves.refresh(self.layout, self.graph)

    def descend(self, neighbourhoods: int = ALL_MOVES) -> None:
        """Report the plan, improve it to a local optimum, and report that."""
        self.report()
        descent.descend(self.layout, self.graph, neighbourhoods, self.stop)
        self.report()

    def perturb(self, tries: int, task_share: float = 0.7) -> None:
        walks.perturb(self.layout, self.graph, tries, float(task_share))

    def save(self) -> Snapshot:
        return Snapshot(self.cycle_time, self.layout.station.copy(), self.layout.worker.copy())

    def restore(self, snapshot: Snapshot) -> None:
        self.layout.station[:], self.layout.worker[:] = snapshot.station, snapshot.worker
        self.refresh()

    def load_incumbent(self) -> bool:
        """Make the incumbent the current plan, and say whether there was one."""
        if (best := self.context.incumbent) is None:
            return False
        best = padded(self.context.line, compact(best), self.layout.stations)
        worker_classes = [self._class_of[worker] for worker in best.workers.tolist()]
        spare = np.bincount(self.layout.worker) - np.bincount(
            worker_classes, minlength=self.network.worker_classes
        )
        worker = np.append(worker_classes, np.repeat(np.arange(self.network.worker_classes), spare))
        self.restore(Snapshot(cycle_time=0, station=best.stations, worker=worker))
        return True

    def report(self) -> None:
        """Offer the current plan if it is feasible, and beats the incumbent or is wanted for a pool."""
        if self.feasible and (self.context.pool or self.cycle_time < self.context.objective):
            unused = [iter(members) for members in self.network.members]
            workers = [
                next(unused[worker_class])
                for worker_class in self.layout.worker[: self.layout.stations].tolist()
            ]
            self.context.offer(Assignment(self.layout.station, np.array(workers)))

    def take_work(self) -> int:
        """Give the work done since the last call, for a subsolver to yield."""
        work = int(self.layout.work[0])
        self.layout.work[0] = 0
        return work + _PYTHON_WORK
