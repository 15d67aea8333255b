"""Picking a plan from a pool for each period (Moreira, 2011, section 7.2.2; Araújo et al., 3.3).

A plan may be picked more than once. Costs are rounded down, so no choice is lost.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactline.contexts.crews import TimedAssignment
from exactline.contexts.rotation import MeanDemand
from exactline.models.program import Program, Values, holds
from exactline.problems.arrays import Ints

_COST_SCALE = 10**6


class PoolModel:
    """How often each plan of a pool is used, for the fewest pairs of a worker and a task left undone."""

    def __init__(
        self, program: Program, pool: Sequence[TimedAssignment], demand: MeanDemand, sizes: Ints
    ) -> None:
        self.program, self.pool, periods = program, pool, demand.periods
        self.periods = periods
        self._choices: list[list[int]] = []
        """By period and plan. They exist only once a constraint refers to one period."""
        self.picked = [program.variable(f"plan_{n + 1}") for n in range(len(pool))]
        self.uses = [program.variable(f"uses_{n + 1}", 0, periods) for n in range(len(pool))]
        for picked, uses in zip(self.picked, self.uses, strict=True):
            program.row("picked", [(1, uses), (-1, picked)], 0)
        program.row("periods", [(1, uses) for uses in self.uses], periods, periods)
        self._add_output(demand)
        pairs = np.array([timed.pairs.ravel() for timed in pool])
        # Pairs that the same plans cover count as one variable.
        covers: Counter[tuple[int, ...]] = Counter()
        weights = np.repeat(sizes, pool[0].pairs.shape[1])
        for pair in np.flatnonzero(pairs.any(axis=0)):
            covers[tuple(np.flatnonzero(pairs[:, pair]).tolist())] += int(weights[pair])
        objective = [(int(weights.sum()), program.true)]
        for plans, count in covers.items():
            ever = program.variable("ever", relaxed=True)
            program.clause("ever", [~ever, *(self.picked[plan] for plan in plans)])
            objective.append((-count, ever))
        program.objective, program.lp_level = objective, 1

    def _add_output(self, demand: MeanDemand) -> None:
        costs = [demand.cost(timed.cycle_time) for timed in self.pool]
        spread = max(costs) - min(costs)
        whole = all(cost.denominator == 1 for cost in costs) and spread <= _COST_SCALE
        scale = 1 if whole or not spread else _COST_SCALE / spread
        if scale != 1:
            self.program.approximates(
                "Each plan's cycle time or rate is rounded to a millionth of their range, in its favour."
            )
        terms = [
            (math.floor((cost - min(costs)) * scale), u)
            for cost, u in zip(costs, self.uses, strict=True)
        ]
        room = (demand.limit - demand.periods * min(costs)) * scale
        self.program.row("output", terms, high=min(math.floor(room), demand.periods * _COST_SCALE))

    def _choices_in(self, period: int) -> list[int]:
        program, plans = self.program, range(len(self.pool))
        if not self._choices:
            self._choices = [
                [program.variable(f"plan_{n + 1}_in_{t + 1}") for n in plans]
                for t in range(self.periods)
            ]
            for choices in self._choices:
                program.count("one_plan", choices, 1, 1)
            for plan in plans:
                program.row(
                    "uses",
                    [(-1, self.uses[plan]), *((1, own[plan]) for own in self._choices)],
                    0,
                    0,
                )
        return self._choices[period]

    def doing(self, task: int, worker: int, period: int) -> list[int]:
        """List the literals of which one is true if the worker does the task in the period."""
        choices = zip(self.pool, self._choices_in(period), strict=True)
        return [choice for timed, choice in choices if timed.pairs[task, worker]]

    def cycle_time(self, period: int) -> list[tuple[Fraction, int]]:
        choices = zip(self.pool, self._choices_in(period), strict=True)
        return [(timed.cycle_time, choice) for timed, choice in choices]

    def suggest(self, chosen: Sequence[TimedAssignment]) -> None:
        for timed, picked, uses in zip(self.pool, self.picked, self.uses, strict=True):
            self.program.suggest(uses, chosen.count(timed))
            self.program.suggest(picked, timed in chosen)

    def decode(self, values: Values) -> list[TimedAssignment]:
        if self._choices:
            return [self.pool[[holds(values, c) for c in own].index(True)] for own in self._choices]
        return [
            s
            for s, uses in zip(self.pool, self.uses, strict=True)
            for _ in range(round(values[uses]))
        ]

    def cut_off(self, chosen: Sequence[TimedAssignment]) -> None:
        """Rule out one choice that only the rounding let through."""
        fewer = []
        for timed, times in Counter(chosen).items():
            fewer.append(self.program.variable("fewer"))
            terms = [(1, self.uses[self.pool.index(timed)])]
            self.program.row("fewer", terms, high=times - 1, only_if=fewer[-1])
        self.program.clause("too_slow", fewer)
