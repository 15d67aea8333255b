"""The plans that any case of an advice has met, as far as they are valid on the line as it is."""

from fractions import Fraction
from typing import NamedTuple

from exactline.problems.checker import check_plan, with_loads
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request, with_default_limits
from exactline.problems.times import Number


class Known(NamedTuple):
    """A checked plan, with its cycle time and the workers who have tasks in it."""

    plan: Plan
    cycle_time: Number
    busy: frozenset[str]


class KnownPlans:
    """A pool of feasible plans, from which each case of an advice takes the best that suits it."""

    def __init__(self, line: Line, layout: Request) -> None:
        self.line = line
        self.request = with_default_limits(layout)
        self.plans = list[Known]()

    def add(self, plan: Plan | None) -> None:
        """Add a plan if it passes the checker on the line as it is."""
        if not plan:
            return
        plan = plan.without_loads()
        verdict = check_plan(self.line, plan, self.request)
        if verdict and verdict.objective is not None:
            self.add_checked(with_loads(self.line, plan))

    def add_checked(self, plan: Plan) -> None:
        """Add a plan with its loads that has passed the checker under the line's rules, or stricter ones."""
        busy = frozenset(w for station in plan.stations if station.tasks for w in station.workers)
        self.plans.append(Known(plan=plan, cycle_time=plan.cycle_time or 0, busy=busy))

    def _without(self, absent: str | None) -> list[Known]:
        """List the plans that do not need the `absent` worker.

        Where a rule names stations by number, even an idle worker may be needed to hold one.
        """
        is_numbered = bool(self.line.rules.at)
        return [
            known
            for known in self.plans
            if absent not in known.busy
            and not (is_numbered and any(absent in s.workers for s in known.plan.stations))
        ]

    def fastest(self, absent: str | None = None) -> Known | None:
        return min(self._without(absent), key=lambda known: known.cycle_time, default=None)

    def leanest(self, takt: Fraction, absent: str | None = None) -> Known | None:
        """Give the plan that keeps a takt with the fewest workers."""
        keeping = (known for known in self._without(absent) if known.cycle_time <= float(takt))
        return min(keeping, key=lambda known: len(known.busy), default=None)
