"""What a rebalance adds to `solve --keep`: a plan to start from, and how many moves would do."""

import contextlib
from dataclasses import replace
from typing import TYPE_CHECKING

from exactline.problems.aim import Aim, aim_of
from exactline.problems.errors import InputError, counted
from exactline.problems.line import Line
from exactline.problems.messages import Message
from exactline.problems.plan import Plan
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.solvers.balancing import BalancingJob

if TYPE_CHECKING:
    from exactline.solvers.rebalancing.rebalancer import Rebalancer

_SHARE = 0.25
"""The most of the budget that the annealer may take before the job starts."""
_WORK_PER_PAIR_OF_TASKS = 200_000
"""The most work that it may do, in search steps, for each square of the number of tasks."""
_SMALL_LINE = 15
"""A line of up to so many tasks is soon proven, so the annealer gets a tenth of that work."""


class KeepingHelper:
    """Anneals from today's plan before a job with a limit on moves. Otherwise it does nothing."""

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        self.line, self.request, self.budget = line, request, budget
        self.rebalancer: Rebalancer | None = None

    def give_start(self, job: BalancingJob) -> None:
        line, request = self.line, self.request
        has_open_staff = aim_of(request) is Aim.PRODUCT or (
            line.identical and request.stations is None
        )
        if request.max_moves is None or has_open_staff:
            return
        # Most runs have no plan to keep, and need not load these searches.
        from exactline.solvers.rebalancing.rebalancer import Rebalancer

        with contextlib.suppress(InputError):  # There are too many identical workers to number.
            own = self.rebalancer = Rebalancer(line, request, self.budget)
            tasks = len(line.tasks)
            own.focus = request.max_moves
            own.first_sweep(
                _SHARE, _WORK_PER_PAIR_OF_TASKS * tasks**2 / (10 if tasks <= _SMALL_LINE else 1)
            )
            job.context.add_work(own.clock.work)
            if own.clock.interrupted:
                job.context.interrupted = True
                job.context.stop()
            if start := own.curve.within(request.max_moves):
                with credited_to("annealing from today's plan"):
                    job.start_from(own.named(start))

    def with_moves_that_do(self, result: Result[Plan]) -> Result[Plan]:
        if result.plan or self.rebalancer is None:
            return result
        line, plans = self.line, self.rebalancer.curve.plans
        takt = self.request.takt(line.unit)
        enough = (
            k for k, plan in plans.items() if takt is None or plan.cycle_time * line.tick <= takt
        )
        if (moves := next(enough, None)) is None:
            return result
        hint = f"; {counted(moves, 'move')} would do, and exactline rebalance shows all choices"
        return replace(result, reason=Message(result.reason or "", hint))
