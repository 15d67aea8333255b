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
"""The largest share of the budget that the annealer may take before the job starts."""
_WORK_PER_PAIR_OF_TASKS = 200_000
"""The annealer's work limit in search steps, divided by the square of the number of tasks."""
_SMALL_LINE = 15
"""The most tasks of a small line. Such a line is soon proven, so it gets a tenth of the annealing."""


class KeepingHelper:
    """Anneals from today's plan before a job with a limit on moves. Otherwise it does nothing."""

    def __init__(self, line: Line, request: Request, budget: Budget) -> None:
        self.line = line
        self.request = request
        self.budget = budget
        self.rebalancer: Rebalancer | None = None

    def give_start(self, job: BalancingJob) -> None:
        """Anneal from today's plan, and make the best plan within the limit on moves the job's start."""
        line = self.line
        request = self.request
        has_open_staff = aim_of(request) is Aim.PRODUCT or (
            line.identical and request.stations is None
        )
        if request.max_moves is None or has_open_staff or request.has_laps_or_shares:
            return
        # Most runs have no plan to keep, and need not load these searches.
        from exactline.solvers.rebalancing.rebalancer import Rebalancer

        with contextlib.suppress(InputError):  # There are too many identical workers to number.
            rebalancer = self.rebalancer = Rebalancer(line, request, self.budget)
            rebalancer.focus = request.max_moves
            most_work: float = _WORK_PER_PAIR_OF_TASKS * len(line.tasks) ** 2
            if len(line.tasks) <= _SMALL_LINE:
                most_work /= 10
            rebalancer.first_sweep(_SHARE, most_work)
            job.context.add_work(rebalancer.clock.work)
            if rebalancer.clock.interrupted:
                job.context.interrupted = True
                job.context.stop()
            if start := rebalancer.curve.within(request.max_moves):
                with credited_to("annealing from today's plan"):
                    job.start_from(rebalancer.named(start))

    def with_moves_that_do(self, result: Result[Plan]) -> Result[Plan]:
        """Add to a result without a plan the fewest moves with which the annealer found one."""
        if result.plan or self.rebalancer is None:
            return result
        line = self.line
        plans = self.rebalancer.curve.plans
        takt = self.request.takt(line.unit)
        enough = (
            k for k, plan in plans.items() if takt is None or plan.cycle_time * line.tick <= takt
        )
        if (moves := next(enough, None)) is None:
            return result
        hint = f"; {counted(moves, 'move')} would do, and exactline rebalance shows all choices"
        return replace(result, reason=Message(result.reason or "", hint))
