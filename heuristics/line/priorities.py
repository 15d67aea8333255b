"""The sixteen task rules of section 4.1.1 of Moreira (2011). A higher priority goes first."""

from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from exactline.problems.arrays import Floats
from exactline.search.bits import unpack
from exactline.search.network import NEVER, Network

TaskRule = Literal[
    "max-followers", "max-direct-followers",
    "max-fastest", "max-slowest", "max-mean", "min-fastest", "min-slowest", "min-mean",
    "max-weight-fastest", "max-weight-slowest", "max-weight-mean",
    "min-difference", "min-ratio", "max-followers-per-time", "max-direct-followers-per-time",
    "min-rank",
]  # fmt: skip
TASK_RULES: tuple[TaskRule, ...] = get_args(TaskRule)


class Priorities:
    """The task rules' priorities for one line."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.able = network.staff.times < NEVER
        self.times = np.where(self.able, network.staff.times, 0).astype(float)

    def of(self, rule: TaskRule, end: int) -> tuple[Floats, Floats]:
        """Give a rule's priorities by worker class and task, and by task their growth with the cycle time.

        The growth is there because an impossible task counts as taking one cycle time.
        """
        network = self.network
        growth = np.zeros(self.network.tasks)
        direct = np.diff(network.graph.first[end])
        sign = 1 if rule.startswith("max") else -1
        measure = rule[4:]
        if measure.endswith(("fastest", "slowest", "mean")):
            values, growth = self._time(measure.removeprefix("weight-"))
            if measure.startswith("weight"):
                values, growth = (
                    own + self._sum_over_followers(own, end) for own in (values, growth)
                )
        elif "followers" in measure:
            values = (
                direct
                if "direct" in measure
                else self._sum_over_followers(np.ones(network.tasks), end)
            )
            values = values / (self.times + 1e-9) if measure.endswith("time") else values
        elif measure == "difference":
            values = self.times - network.fastest
        elif measure == "ratio":
            values = (self.times + 1e-9) / (network.fastest + 1e-9)
        else:
            values = self._ranks
        priorities = np.array(sign * np.broadcast_to(values, self.times.shape), float, order="C")
        return priorities, np.asarray(sign * growth, float)

    def _time(self, measure: str) -> tuple[Floats, Floats]:
        """Give each task's fastest, slowest or mean time, as a constant and a multiple of the cycle time."""
        unable: Any = np.average(~self.able, axis=0, weights=self.network.counts)
        if measure == "fastest":
            return self.network.fastest.astype(float), 0 * unable
        if measure == "slowest":
            return self.times.max(axis=0) * (unable == 0), 1.0 * (unable > 0)
        return np.average(self.times, axis=0, weights=self.network.counts), unable

    def _sum_over_followers(self, values: Floats, end: int) -> Floats:
        """Add up a value over all the tasks that wait for each task."""
        rows = self.network.graph.beyond[end]
        chunks = np.array_split(rows, len(rows) // 256 + 1)
        return np.concatenate([(unpack(chunk, len(rows)) * values).sum(axis=1) for chunk in chunks])

    @cached_property
    def _ranks(self) -> Floats:
        """By worker class and task: how many classes are faster at the task."""
        columns = self.network.staff.times.T
        return np.array([np.searchsorted(np.sort(column), column) for column in columns], float).T
