"""The incumbent and the lower bound for each number of moves away from today's plan."""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactline.problems.arrays import Floats
from exactline.runtime.faults import Fault


class Point(NamedTuple):
    """A valid plan by position, with crews or with laps as the rebalancer has it."""

    assignment: Any
    cycle_time: Fraction
    moves: int


class Curve:
    """The trade-off between moves and cycle time, in ticks, as all threads of a rebalance know it.

    A plan with k moves is also feasible under any higher limit, and a lower bound for k moves also
    holds under any lower limit. A bound of `no_plan` means that the limit is infeasible.
    """

    def __init__(
        self,
        measure: Callable[[Any], Point | None],
        most_moves: int,
        longest_cycle: int,
        fault: Fault,
    ) -> None:
        """`measure` turns an assignment into a point, or gives None if it breaks a rule."""
        self.measure = measure
        self.fault = fault
        self.lock = threading.Lock()
        self.most_moves = most_moves
        self.plans: dict[int, Point] = {}
        """The nondominated plans, by rising number of moves and so by falling cycle time.

        The dict is replaced and never changed, so readers need no lock.
        """
        self._bounds = [Fraction(0)] * (self.most_moves + 1)
        self.no_plan = Fraction(longest_cycle + 1)

    def offer(self, assignment: Any) -> None:
        """Enter an assignment if it is feasible and not dominated, and drop the plans that it
        dominates.
        """
        if (timed := self.measure(assignment)) is None:
            return
        moves = timed.moves
        with self.lock:
            if timed.cycle_time < self._bounds[moves]:
                self.fault.report(self._bounds[moves], timed.cycle_time)
            if timed.cycle_time < self.cycle_time(moves):
                kept = {
                    own: plan
                    for own, plan in self.plans.items()
                    if own < moves or plan.cycle_time < timed.cycle_time
                }
                self.plans = dict(sorted({**kept, moves: timed}.items()))

    def raise_bound(self, moves: int, bound: Fraction) -> None:
        """Enter a lower bound on the cycle time for `moves`, and so for every smaller number."""
        with self.lock:
            for fewer in range(moves + 1):
                self._bounds[fewer] = max(self._bounds[fewer], min(bound, self.no_plan))
            if self._bounds[moves] > self.cycle_time(moves):
                self.fault.report(self._bounds[moves], self.cycle_time(moves))

    def bound(self, moves: int) -> Fraction:
        """Return the lower bound on the cycle time with at most `moves` moves."""
        return Fraction(0) if self.fault else self._bounds[min(moves, self.most_moves)]

    def within(self, moves: int) -> Point | None:
        """Return the incumbent with at most `moves` moves."""
        return next((plan for own, plan in reversed(self.plans.items()) if own <= moves), None)

    def cycle_time(self, moves: int) -> Fraction:
        return plan.cycle_time if (plan := self.within(moves)) else self.no_plan

    def cycle_times(self) -> Floats:
        """Return the incumbent's cycle time for each number of moves, or infinity where there is none."""
        times = np.full(self.most_moves + 1, np.inf)
        for moves, plan in self.plans.items():
            times[moves:] = float(plan.cycle_time)
        return times

    def is_settled(self, moves: int) -> bool:
        return self.bound(moves) >= self.cycle_time(moves)

    def unsettled(self) -> list[int]:
        """List the numbers of moves at which the bound does not yet meet the incumbent.

        The list starts one below the fewest moves of any plan found, and ends below the most.
        """
        plans = list(self.plans)
        span = range(max(plans[0] - 1, 0), plans[-1]) if plans else range(0)
        return [moves for moves in span if not self.is_settled(moves)]
