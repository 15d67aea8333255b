"""Rebalancing a line after any change, from the plan that it has today."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from exactline.formats.files import plan_or_path
from exactline.formats.tables.options import HERE
from exactline.problems.choices import Choice, Rebalancing
from exactline.problems.errors import InputError, counted
from exactline.problems.keywords import checked_keywords
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line, as_planned
from exactline.problems.messages import Mention, Message
from exactline.problems.outcomes import Conflict
from exactline.problems.plan import Plan, as_plan, as_rotation
from exactline.problems.question_words import under_conditions
from exactline.problems.request import PlanSource, RebalanceOptions, Request
from exactline.problems.result import Result, Status
from exactline.problems.search_settings import BudgetOptions, split_off_search
from exactline.problems.shop import FlowShop
from exactline.problems.times import as_number
from exactline.runtime.budget import make_budget
from exactline.solvers.balancing import job_for, parts_of, with_reason
from exactline.solvers.laps import ways_out
from exactline.solvers.laps.job import name_with_flow
from exactline.solvers.rebalancing.base import BaseRebalancer
from exactline.solvers.rebalancing.laps import LapRebalancer
from exactline.solvers.rebalancing.rebalancer import Rebalancer
from exactline.solvers.rebalancing.remedies import remedies
from exactline.solvers.rebalancing.today import changes_since
from exactline.solvers.steps.job import Callback
from exactline.solvers.steps.keeping import with_moves
from exactline.solvers.steps.reporting import Reporter
from exactline.solvers.steps.settling import (
    require_places_fit,
    settled,
    with_todays_flow,
    without_defaults,
)

USUAL_SECONDS = 10
"""The default time limit of a rebalance, in seconds."""
_NEAR_BEST = Fraction(105, 100)
"""Without a takt, the fewest moves are recommended that come within this factor of the best cycle time."""
_MOST_CHOICES_TIMES_TASKS = 30_000
"""The limit on choices × tasks. Checking each choice takes time, so those that gain least are left out."""
_REMEDY_SECONDS = 0.5
"""The seconds for each feasibility problem that tests a remedy."""


class Options(RebalanceOptions, BudgetOptions, total=False):
    pass


@checked_keywords
def rebalance(
    line: Line | FlowShop,
    today: PlanSource = HERE,
    request: Request | None = None,
    *,
    on_progress: Callback | None = None,
    on_choices: Callable[[Rebalancing], object] | None = None,
    **options: Unpack[Options],
) -> Rebalancing:
    """Find the best cycle time for each number of moves away from today's plan, and recommend one.

    Args:
        line: The line as it is now.
        today: A plan, a result or the path of one. By default, the line's own. It need not be valid,
            and may name tasks and workers who are no longer in the line.
        request: The rules and limits. By default, those of the line's file.
        on_progress: Called on this thread with the recommended result so far. Return True to stop.
        on_choices: Likewise, with all the choices so far.
        **options: The rules, `max_parallel`, `keep_order` and `keep_places`.
            By default, crews may be as large as
            today's, and identical workers are as many as today. So are the laps and the shares.
            A `demand` or a `cycle_time` decides
            what is recommended, and `max_moves` which choice is the `result`. The `time_limit` is 10 s.
    """
    search, asked = split_off_search({"time_limit": USUAL_SECONDS, **options})
    if as_rotation(given := plan_or_path(today, line)):
        raise InputError("today's plan is a rotation; give the plan of one period")
    plan = as_plan(given).without_loads()
    line, request = _settled(line, plan, request, asked)
    changes = changes_since(line, plan)
    # The plan keeps its dropped tasks, so that whoever had only those keeps a place in the order.
    kind = LapRebalancer if request.has_laps_or_shares else Rebalancer
    rebalancer = kind(line, request, make_budget(search))
    report = _Report(rebalancer, request)

    def tell() -> bool:
        stops = on_progress and on_progress(report.recommended().result) is True
        so_far = on_choices and on_choices(replace(report.whole(), today=plan, changes=changes))
        return bool(stops or so_far is True)

    if on_progress or on_choices:
        rebalancer.watch = lambda: report.if_changed(tell)
    rebalancer.run()
    return replace(report.whole(), today=plan, changes=changes)


def _settled(
    line: Any, today: Plan, request: Request | None, asked: dict[str, Any]
) -> tuple[Line, Request]:
    """Work out the line and the request. Today's plan gives the defaults for crews and stations."""
    line = as_planned(line, today) if isinstance(line, Line) else line
    accepted = RebalanceOptions.__annotations__.keys()
    most_moves = asked.get("max_moves")
    asked = asked | {"keep": today, "max_moves": MAX_TASKS}
    if isinstance(request, Request):
        most_moves = request.max_moves if most_moves is None else most_moves
        request = replace(request, keep=None, buffers=None, confidence=None)
    line, request = settled(line, request, asked, accepted, may_be_several=False)
    request = with_todays_flow(request, today)
    if isinstance(request.stations, str):
        raise InputError("for a rebalance, --stations is one number, not a range")
    crew = max(len(station.workers) for station in today.stations) if today.stations else 1
    stations = request.stations or None
    if stations is None and line.identical:
        standing = sum(len(s.workers) or bool(s.tasks) for s in today.stations)
        stations = (standing if request.keep_places else today.busy_workers) or None
    request = replace(request, max_parallel=request.max_parallel or crew or 1)
    request = replace(request, stations=stations, max_moves=most_moves)
    require_places_fit(line, request)
    return line, without_defaults(request)


class _Report:
    """Turns the curve into checked results."""

    def __init__(self, rebalancer: BaseRebalancer, request: Request) -> None:
        self.rebalancer = rebalancer
        self.request = request
        self.line = rebalancer.line
        self.takt = request.takt(self.line.unit)
        self._told: object = None
        self._rest_until = 0.0
        self._started = time.perf_counter()

    def if_changed(self, tell: Callable[[], bool]) -> bool:
        """Call back if the curve has changed, but spend no more than a tenth of the time on that."""
        plans = self.rebalancer.curve.plans
        clock = self.rebalancer.clock
        if not plans or plans is self._told or (started := clock.seconds) < self._rest_until:
            return False
        self._told = plans
        stops = tell()
        self._rest_until = started + 10 * (clock.seconds - started)
        return stops

    def recommended(self) -> Choice:
        return self._choice(self._recommended(list(self.rebalancer.curve.plans)))

    def _recommended(self, listed: list[int]) -> int:
        """Return the fewest of the `listed` moves that keep the takt, or come near the best without
        one.
        """
        curve = self.rebalancer.curve
        if self.takt is None:
            enough = _NEAR_BEST * curve.cycle_time(listed[-1])
        else:
            enough = self.takt / self.rebalancer.tick
        return next((moves for moves in listed if curve.cycle_time(moves) <= enough), listed[-1])

    def _result(self, status: Status, moves: int | None, **fields: Any) -> Result[Plan]:
        line = self.line
        clock = self.rebalancer.clock
        request = replace(self.request, max_moves=moves)
        aim = replace(request, demand=None, cycle_time=None)
        if not request.limits_moves:
            request = replace(request, keep=None)
        crews = request.max_parallel
        fields = {"objective": None, "bound": None, "plan": None, **fields}
        problem = "salbp-2" if line.identical else "alwabp-2"
        if crews:
            problem += "-parallel"
        problem = name_with_flow(problem, request)
        result = Result[Plan](
            **fields,
            problem=problem,
            method="rebalance",
            status=status,
            seconds=clock.seconds,
            interrupted=clock.interrupted,
            fault=clock.budget.fault.message,
            max_parallel=crews,
        )
        reporter = Reporter(
            line, request, under_conditions("The least cycle time", line, aim), self._started
        )
        return reporter.answered(with_moves(result, line, self.request.keep))

    def _choice(self, moves: int) -> Choice:
        curve = self.rebalancer.curve
        tick = self.rebalancer.tick
        timed = curve.within(moves)
        bound = curve.bound(moves)
        assert timed
        result = self._result(
            "optimal" if bound >= timed.cycle_time else "feasible",
            moves,
            objective=as_number(timed.cycle_time * tick),
            bound=as_number(bound * tick),
            plan=self.rebalancer.named(timed),
        )
        return Choice(moves, result)

    def _listed(self) -> list[int]:
        """Choose the numbers of moves to show: those that gain most, and those that must be there."""
        curve = self.rebalancer.curve
        most = self.request.max_moves
        listed = list(curve.plans)
        room = max(_MOST_CHOICES_TIMES_TASKS // len(self.line.tasks), 10)
        gains = {k: curve.cycle_time(k - 1) - curve.cycle_time(k) for k in listed}
        within = [moves for moves in listed if most is not None and moves <= most]
        needed = {listed[0], listed[-1], self._recommended(listed), *within[-1:]}
        return sorted(needed | set(sorted(listed, key=gains.__getitem__)[-room:]))

    def whole(self) -> Rebalancing:
        """Return the whole curve as choices. The caller fills in today's plan and its changes."""
        curve = self.rebalancer.curve
        most = self.request.max_moves
        today = Plan(())
        if not curve.plans:
            result, found = self._no_plan()
            return Rebalancing(
                choices=(),
                recommended=None,
                is_fewest_proven=False,
                result=result,
                today=today,
                remedies=found,
            )
        listed = self._listed()
        choices = tuple(map(self._choice, listed))
        best = listed.index(self._recommended(listed))
        is_proven = listed[0] == 0 or curve.is_settled(listed[0] - 1)
        result = choices[best].result
        if most is not None and most >= listed[0]:
            result = self._choice(most).result
        elif most is not None:
            reason = Message(
                "there is no plan with " if curve.is_settled(most) else "no plan was found with ",
                Mention("max_moves", most),
                f"; {counted(listed[0], 'move')} would do",
            )
            status: Status = "infeasible" if curve.is_settled(most) else "unknown"
            result = self._result(status, most, reason=reason)
        return Rebalancing(
            choices=choices,
            recommended=best,
            is_fewest_proven=is_proven,
            result=result,
            today=today,
        )

    def _no_plan(self) -> tuple[Result[Plan], tuple[str, ...]]:
        """Return the result that says why there is no plan, and the remedies that would give one."""
        rebalancer = self.rebalancer
        clock = self.rebalancer.clock
        if (job := rebalancer.refuted) is None or clock.budget.fault:
            cut = (
                "before the search was stopped"
                if clock.stopped
                else "in the time; raise --time-limit"
            )
            return self._result("unknown", None, reason=Message(f"no plan was found {cut}")), ()
        job.context.budget = replace(
            clock.budget, seconds=job.context.seconds + clock.seconds_left / 2
        )
        why = with_reason(job, job.result("auto"))
        if self.request.keep_places and self._has_plan(self.line, keeps_order=False):
            remedy = Message("There is a plan if people change places; leave out --keep-places.")
            return self._result("infeasible", None, reason=why.reason, conflict=why.conflict), (
                remedy,
            )
        found = remedies(self.line, why.conflict or Conflict(), self._has_plan)
        if self.request.keep_order and self._has_plan(self.line, keeps_order=False):
            found.append(Message("There is a plan without ", Mention("keep_order", True), "."))
        result = self._result("infeasible", None, reason=why.reason, conflict=why.conflict)
        left = replace(clock.budget, seconds=clock.seconds_left)
        loop = ways_out.loop_that_would_do(self.line, rebalancer.without_limit_on_moves(), left)
        return ways_out.with_loop(result, loop, self.line.unit), tuple(found)

    def _has_plan(self, line: Line, keeps_order: bool = True) -> bool:
        rebalancer = self.rebalancer
        clock = self.rebalancer.clock
        if clock.interrupted or not clock.seconds_left:
            return False
        budget = replace(clock.budget, seconds=min(clock.seconds_left, _REMEDY_SECONDS))
        job = job_for(line, rebalancer.without_limit_on_moves(keeps_order), budget)
        job.context.enough = lambda: job.context.incumbent is not None
        job.run(parts_of(job).methods.choose("auto"))
        clock.interrupted |= job.context.interrupted
        return job.context.incumbent is not None
