"""What a rebalance adds to `solve --keep`: a plan to start from, and how many moves would do."""

import contextlib
from dataclasses import replace
from typing import TYPE_CHECKING

from exactline.problems.errors import InputError, counted
from exactline.problems.messages import Message
from exactline.problems.plan import Plan
from exactline.problems.question import Question, ask
from exactline.problems.result import Result
from exactline.runtime.budget import Budget
from exactline.solvers.balancing import BalancingJob
from exactline.solvers.steps.inquiry import Inquiry, kept_limits

if TYPE_CHECKING:
    from exactline.solvers.rebalancing.rebalancer import Rebalancer

_SHARE = 0.25
"""Of the budget, at most."""
_WORK_PER_PAIR, _SMALL_LINE = 200_000, 15
"""Of two tasks. A small line is soon proven, so it gets a tenth of that."""


class KeepingHelper:
    """It does nothing unless the request limits the moves."""

    def __init__(self, inquiry: Inquiry, budget: Budget) -> None:
        self.inquiry, self.budget = inquiry, budget
        self.rebalancer: Rebalancer | None = None

    def give_start(self, job: BalancingJob) -> None:
        line, request = self.inquiry.line, self.inquiry.request
        question, today = ask(line, request), kept_limits(request)
        is_range = type(question) is not Question and question.cycle_time is None
        if request.max_moves is None or is_range or (line.identical and request.stations is None):
            return
        # Most runs have no plan to keep, and need not load these searches.
        from exactline.solvers.rebalancing.rebalancer import Rebalancer

        with contextlib.suppress(InputError):  # There are too many identical workers to number.
            crew, tasks = request.max_parallel or 1, len(line.tasks)
            own = self.rebalancer = Rebalancer(
                line, question.most_stations, crew, today, self.budget
            )
            own.focus = request.max_moves
            own.first_sweep(_SHARE, _WORK_PER_PAIR * tasks**2 / (10 if tasks <= _SMALL_LINE else 1))
            job.context.add_work(own.clock.work)
            if own.clock.interrupted:
                job.context.interrupted = True
                job.context.stop()
            if start := own.curve.within(request.max_moves):
                job.start_from(own.named(start))

    def with_moves_that_do(self, result: Result[Plan]) -> Result[Plan]:
        if result.plan or self.rebalancer is None:
            return result
        line, plans = self.inquiry.line, self.rebalancer.curve.plans
        takt = ask(line, self.inquiry.request).cycle_time
        enough = (
            k for k, plan in plans.items() if takt is None or plan.cycle_time * line.tick <= takt
        )
        if (moves := next(enough, None)) is None:
            return result
        hint = f"; {counted(moves, 'move')} would do, and exactline rebalance shows all choices"
        return replace(result, reason=Message(result.reason or "", hint))
