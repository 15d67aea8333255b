"""The searches that fill the `Curve` of a line with laps or shares.

Each is a run of `auto` under one limit on the moves, and every plan that it meets goes to the curve.
The limits take turns in rounds that grow, from the fewest moves, which CP-SAT proves soonest.
"""

import itertools
from dataclasses import replace
from fractions import Fraction

from exactline.contexts.assignment import Assignment, station_loads
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.runtime.budget import Budget
from exactline.solvers.laps.job import LapJob
from exactline.solvers.rebalancing.base import BaseRebalancer
from exactline.solvers.rebalancing.curve import Curve, Point

_FREE_SHARE = 0.12
"""The share of the budget for the first search, which has no limit on the moves."""
_FIRST_SHARE = 0.03
"""The share of the budget for each limit in the first round. It doubles with each round."""
_SPACING = 1.4
"""In a round, each limit on the moves is at least this factor above the one before."""


class LapRebalancer(BaseRebalancer):
    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        super().__init__(line, request, budget)
        self.job = LapJob(line, self.request, budget)
        self.job.require_support()
        self.problem = self.job.context.problem
        self.tick = self.problem.line.tick
        self.curve = Curve(
            self._measure, self.problem.most_moves, self.job.context.ceiling, budget.fault
        )

    def _measure(self, assignment: Assignment) -> Point:
        """Measure a plan that a context has allowed."""
        cycle_time = int(station_loads(self.problem.line, assignment).max())
        return Point(assignment, Fraction(cycle_time), self.problem.moves(assignment))

    def run(self) -> None:
        curve = self.curve
        self._solve(0, _FIRST_SHARE)
        self._solve(curve.most_moves, _FREE_SHARE)
        for round_ in itertools.count():
            share, last = min(_FIRST_SHARE * 2**round_, 1), -1
            while self._goes_on:
                spaced = max(last + 1, _SPACING * last) if round_ % 2 == 0 else last + 1
                last = next((moves for moves in curve.unsettled() if moves >= spaced), -1)
                if last < 0:
                    break
                self._solve(last, share)
            if not self._goes_on:
                return
            self._solve(curve.most_moves, min(2 * share, 1))

    def _solve(self, moves: int, share: float) -> None:
        """Run `auto` with at most so many moves, for a share of the whole budget."""
        curve, whole = self.curve, self.clock.budget
        if not self._goes_on or curve.is_settled(moves):
            return
        left = self._budget(1)
        seconds, work = min(share * whole.seconds, left.seconds), min(share * whole.work, left.work)
        job = self.job.varied(replace(left, seconds=seconds, work=work), max_moves=moves)
        context = job.context
        context.pool = curve.offer
        context.raise_bound(int(curve.bound(moves)))
        if start := curve.within(moves):
            context.offer(start.assignment)
        elif curve.plans:
            context.hint = next(iter(curve.plans.values())).assignment
        job.run(job.methods.choose("auto"), self._watching(context))
        self._account_for(context)
        curve.raise_bound(moves, Fraction(context.bound))
        if moves == curve.most_moves and context.bound > context.ceiling:
            self.refuted = job

    def named(self, point: Point) -> Plan:
        return self.job.named(self.job.in_todays_order(point.assignment))
