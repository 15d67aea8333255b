"""Limits on what one worker may hold, beside the time.

A limit on a sum gives tasks weights, and caps them: strain, a product model's load, or 1 for each of
the tasks that must be apart. Another limit caps the types of machine. All of these are hereditary: a
part of an allowed load is allowed. A stock of machines is different, since the workers share it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Floats, Ints
from exactline.problems.features import Feature, Features

UNLIMITED = -1
"""The stock of a type of machine that never runs out."""


@dataclass(frozen=True, eq=False)
class SumLimit:
    """A knapsack constraint on each worker's load: the weights of its tasks add up to `cap` at most."""

    feature: Feature
    tasks: Ints
    weights: Ints
    """For each of these tasks, by worker. A single column holds for all workers."""
    cap: int

    @property
    def counts_whole(self) -> bool:
        """Whether a worker's parts of a task weigh as one, however many they are."""
        return self.feature is Feature.APART

    def terms(self, worker: int) -> list[tuple[int, int]]:
        """Pair the tasks with their weights for a worker."""
        own = self.weights[:, min(worker, self.weights.shape[1] - 1)]
        return list(zip(self.tasks.tolist(), own.tolist(), strict=True))


class LimitArrays(NamedTuple):
    """The limits for kernels. Task t has the entries from `first[t]` up to `first[t + 1]`."""

    first: Ints
    limit: Ints
    """By entry: the number of the limit on a sum that it belongs to."""
    weight: Ints
    """By entry and worker, or with a single column."""
    caps: Ints
    machines: Ints
    most_machines: int
    stock: Ints
    variances: Floats
    """By column of the weights, and by task. Without `--on-time` the rows are empty."""
    any: bool
    """Whether there is any limit at all."""


@dataclass(frozen=True, eq=False)
class StationLimits:
    """All limits on a worker's load beside the cycle time. It is false if there are none."""

    sums: tuple[SumLimit, ...] = ()
    machines: Ints | None = None
    """By task: a mask with bit k set if it needs machine type k. None if no rule is about machines."""
    most_machines: int = 64
    stock: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """By type: how many workers may use it, or UNLIMITED."""
    variances: Floats | None = None
    """The variances of the line's times under `--on-time`, by task and worker."""

    def __bool__(self) -> bool:
        return bool(self.features)

    @cached_property
    def features(self) -> Features:
        """The features that set these limits."""
        found = {limit.feature for limit in self.sums}
        if self.machines is not None:
            is_stocked = (self.stock != UNLIMITED).any()
            if is_stocked:
                found.add(Feature.MACHINE_STOCK)
            if self.most_machines < len(self.stock) or not is_stocked:
                found.add(Feature.MAX_MACHINES)
        if self.variances is not None:
            found.add(Feature.ON_TIME)
        return frozenset(found)

    @cached_property
    def tasks_on(self) -> list[list[int]]:
        """List the tasks of each type of machine."""
        masks = self.machines if self.machines is not None else np.zeros(0, np.int64)
        return [np.flatnonzero(masks >> bit & 1).tolist() for bit in range(len(self.stock))]

    def in_use(self, tasks: Ints, holders: Ints) -> Ints:
        """Give a 0 or 1 by holder and type of machine, where each of the holders does their task."""
        masks = np.zeros(holders.max(initial=0) + 1, np.int64)
        if self.machines is not None:
            np.bitwise_or.at(masks, holders, self.machines[tasks])
        return np.asarray(masks[:, None] >> np.arange(len(self.stock)) & 1)

    def allow(self, tasks: Ints, holders: Ints, workers: Ints) -> bool:
        """Check pairs of a task, or a part of one, and its holder: a station, or one worker of a crew."""
        for limit in self.sums:
            rows = np.searchsorted(limit.tasks, tasks).clip(max=len(limit.tasks) - 1)
            weights = limit.weights[rows, workers.clip(max=limit.weights.shape[1] - 1)]
            weights = weights * (limit.tasks[rows] == tasks)
            counted: Ints | slice = slice(None)
            if limit.counts_whole:
                counted = np.unique(tasks * (holders.max() + 1) + holders, return_index=True)[1]
            if np.bincount(holders[counted], weights[counted]).max() > limit.cap:
                return False
        if self.machines is None:
            return True
        used = self.in_use(tasks, holders)
        is_stocked = (self.stock == UNLIMITED) | (used.sum(axis=0) <= self.stock)
        return bool(is_stocked.all() and used.sum(axis=1).max() <= self.most_machines)

    def able_alone(self, is_able: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Narrow a table by task and worker to where the task, by itself, keeps to the limits."""
        is_able = is_able.copy()
        for limit in self.sums:
            is_able[limit.tasks] &= limit.weights <= limit.cap
        if self.machines is not None:
            needs = self.machines[:, None] >> np.arange(len(self.stock)) & 1
            needs_too_many = needs.sum(axis=1) > self.most_machines
            needs_unstocked = needs @ (self.stock == 0) > 0
            is_able[needs_too_many | needs_unstocked] = False
        return is_able

    def by_part(self, parts: int) -> "StationLimits":
        """Relax the limits to those under which each of so many parts of a task counts by itself."""
        if parts == 1:
            return self
        return replace(self, sums=tuple(own for own in self.sums if not own.counts_whole))

    def among(self, tasks: Ints, taken: Ints | int = 0) -> "StationLimits":
        """Keep to some tasks, in rising order, while so many machines are taken by the others."""
        sums = []
        for limit in self.sums:
            kept = np.isin(limit.tasks, tasks)
            own = replace(
                limit, tasks=np.searchsorted(tasks, limit.tasks[kept]), weights=limit.weights[kept]
            )
            if kept.any():
                sums.append(own)
        stock = np.where(self.stock == UNLIMITED, UNLIMITED, (self.stock - taken).clip(min=0))
        machines = None if self.machines is None else self.machines[tasks]
        variances = None if self.variances is None else self.variances[tasks]
        return StationLimits(
            sums=tuple(sums),
            machines=machines,
            most_machines=self.most_machines,
            stock=stock,
            variances=variances,
        )

    def arrays(self, tasks: int) -> LimitArrays:
        """Convert the limits to the arrays that kernels take, for a line with so many tasks."""
        columns = max((limit.weights.shape[1] for limit in self.sums), default=1)
        variances = np.zeros((columns, 0)) if self.variances is None else self.variances.T.copy()
        columns = len(variances)
        none = np.zeros(0, np.int64)
        task = np.concatenate([none, *(limit.tasks for limit in self.sums)])
        number = np.repeat(
            np.arange(len(self.sums)), [len(limit.tasks) for limit in self.sums] or none
        )
        weights = (np.broadcast_to(s.weights, (len(s.tasks), columns)) for s in self.sums)
        order = np.argsort(task, kind="stable")
        return LimitArrays(
            first=np.searchsorted(task[order], np.arange(tasks + 1)),
            limit=number[order],
            weight=np.ascontiguousarray(np.vstack([none.reshape(0, columns), *weights])[order]),
            caps=np.array([limit.cap for limit in self.sums], np.int64),
            machines=np.zeros(tasks, np.int64) if self.machines is None else self.machines,
            most_machines=self.most_machines,
            stock=self.stock,
            variances=variances,
            any=bool(self),
        )


NO_LIMITS = StationLimits()
