"""What the rebalancers share: the budget, the curve that they fill, and how a run is watched."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request, flow_of
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.solvers.crews.job import CrewJob
from exactline.solvers.line.job import LineJob
from exactline.solvers.rebalancing.curve import Curve, Point


class BaseRebalancer(ABC):
    """Fills the `Curve` for a request's plan of today, its stations, and its crews or its laps.

    The request's takt and its limit on moves are ignored, since the curve answers for all of them.
    """

    curve: Curve
    tick: Fraction
    """What 1 is on the curve, in the line's unit."""

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        self.line = line
        self.crew = request.max_parallel or 1
        self.clock = Context[None, int](budget, 0)
        self.request = Request(
            stations=request.stations,
            max_parallel=self.crew,
            keep=request.keep,
            keep_order=request.keep_order,
            keep_places=request.keep_places,
            **flow_of(request),
        )
        self.watch: Callable[[], bool] = lambda: False
        """A callback that runs every few milliseconds on the calling thread. If it returns True,
        the search stops.
        """
        self.refuted: LineJob | CrewJob | None = None
        """The job that has proven that there is no plan at all."""

    @abstractmethod
    def run(self) -> None:
        """Search until every point of the curve is proven, or the budget is spent."""

    @abstractmethod
    def named(self, point: Point) -> Plan:
        """Turn a point into a plan, checked against the user's own line and its number of moves."""

    @property
    def _goes_on(self) -> bool:
        clock = self.clock
        curve = self.curve
        is_done = curve.is_settled(curve.most_moves) and not curve.unsettled()
        has_budget = clock.seconds_left > 0 and clock.work < clock.budget.work
        return has_budget and not (clock.stopped or is_done)

    def _budget(self, share: float) -> Budget:
        clock = self.clock
        work = share * max(clock.budget.work - clock.work, 0)
        return replace(clock.budget, seconds=share * clock.seconds_left, work=work)

    def _watching(self, context: Context[Any, Any]) -> Callable[[], None]:
        def watch() -> None:
            if self.watch():
                self.clock.stop()
                context.stop()

        return watch

    def _account_for(self, context: Context[Any, Any]) -> None:
        """Charge a finished search's work to the rebalance, and pass on an interruption."""
        self.clock.work += context.work
        if context.interrupted:
            self.clock.interrupted = True
            self.clock.stop()

    def without_limit_on_moves(self, keeps_order: bool = True) -> Request:
        """Return the request for any number of moves. It keeps today's plan only for the workers'
        order or their places.
        """
        if keeps_order and self.request.limits_moves:
            return self.request
        return replace(self.request, keep=None, keep_order=False, keep_places=False)
