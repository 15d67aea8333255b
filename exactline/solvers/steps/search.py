"""`Search`, through which a user's function takes part in a run as one more subsolver.

The function is plain blocking code, so it gets a thread of its own. That thread runs only while the
scheduler has resumed its subsolver, and hands back after each slice of work. A run with one thread and
a work limit therefore repeats exactly, and a function that never stops can be left behind.
"""

import threading
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from exactline.problems.checker import Verdict, check_plan, check_rotation
from exactline.problems.errors import InputError, counted
from exactline.problems.features import Features
from exactline.problems.line import Line
from exactline.problems.plan import as_plan, as_rotation
from exactline.problems.request import Request, with_default_limits
from exactline.problems.shop import FlowShop, as_schedule
from exactline.problems.shop_checker import check_schedule
from exactline.problems.times import Number
from exactline.runtime.attribution import credited_to
from exactline.runtime.context import Context
from exactline.runtime.scheduler import SLICE, Steps, Subsolver

FAILED_METHOD = "exactline_method"
"""The attribute of an exception that holds the name of the user's method that raised it."""

_WORK_PER_POLL = 1_000
"""What reading `stopped` counts as, in search steps."""
_WORK_PER_OPERATION = 4_000
"""What `offer` counts as for each task or operation that the checker goes through."""
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 1.0
"""After the stop, the function has so long to offer its last plan and return."""


class Host(Protocol):
    """What a `Search` needs of the job that it is part of."""

    invalid_offer: str | None

    @property
    def context(self) -> Context[Any, Any]: ...

    @property
    def features(self) -> Features: ...

    def as_asked(self) -> tuple[Line | FlowShop, Request]: ...

    def start_from(self, plan: Any) -> None: ...

    def named(self, incumbent: Any, /) -> Any: ...

    def in_units(self, objective: Any, /) -> Number: ...


class _Abandoned(BaseException):
    """Unwinds a function that goes on after its run has ended."""


class Search:
    """What a method of your own works with. It is handed one, and makes none.

    Example:
        ```python
        def greedy(search: exactline.Search) -> None:
            while not search.stopped:
                search.offer(build_a_plan(search.line, search.rng))

        exactline.solve(line, method=greedy, time_limit=5)
        ```
    """

    line: Any
    """The `Line`, with its rules and with any allowance in its times. For `schedule`, the `FlowShop`."""
    request: Request
    """What is asked. For a rotation, a slack is worked out as `mean_cycle_time`."""
    params: Mapping[str, Any]
    """The `params` of the call. A text that spells a number, true or false is converted."""
    rng: np.random.Generator
    """Random numbers that depend on the seed alone."""

    def __init__(self, host: Host, params: Mapping[str, object], turns: "_Turns") -> None:
        self.line, self.request = host.as_asked()
        self.params, self.rng = dict(params), host.context.random(0)
        self._host, self._context, self._turns = host, host.context, turns
        self._named: tuple[object, Any] = None, None

    @property
    def incumbent(self) -> Any:
        """The best `Plan`, `Rotation` or `Schedule` so far, or None."""
        if (incumbent := self._context.incumbent) is not self._named[0]:
            self._named = incumbent, self._host.named(incumbent)
        return self._named[1]

    @property
    def objective(self) -> Number | None:
        """The incumbent's objective, or None. A rotation's variety is maximised, and all else minimised."""
        context = self._context
        return None if context.incumbent is None else self._host.in_units(context.objective)

    @property
    def bound(self) -> Number:
        """No plan has a better objective than this."""
        return self._host.in_units(self._context.bound)

    @property
    def stopped(self) -> bool:
        """Whether the budget is spent, the incumbent is proven optimal, or the user has interrupted."""
        self._turns.charge(_WORK_PER_POLL)
        return self._context.stopped or self._turns.is_released

    def offer(self, plan: object) -> Verdict:
        """Check a plan, keep it if it is valid and better than the incumbent, and give the verdict.

        Args:
            plan: A `Plan`, a `Rotation` or a `Schedule`, as the problem asks; a result that holds
                one; or a dict in the shape of the result JSON.
        """
        self._turns.require_running()
        verdict, size = self._check(plan)
        if verdict and self._may_improve(verdict):
            try:
                self._host.start_from(plan)
            except InputError as error:
                verdict = Verdict((str(error).replace("start ", ""),), verdict.objective)
        if not verdict:
            self._host.invalid_offer = verdict.violations[0]
        self._turns.charge(_WORK_PER_OPERATION * size)
        return verdict

    def _check(self, plan: object) -> tuple[Verdict, int]:
        """Give the checker's verdict, and the number of tasks or operations that it went through."""
        if isinstance(self.line, FlowShop):
            schedule = as_schedule(plan)
            return check_schedule(self.line, schedule), len(schedule.operations)
        request = with_default_limits(self.request)
        if request.periods is None:
            return check_plan(self.line, as_plan(plan), request), len(self.line.tasks)
        if (rotation := as_rotation(plan)) is None:
            raise InputError('a method for a rotation offers a Rotation, or a dict with "periods"')
        verdict, periods = check_rotation(self.line, rotation, request), len(rotation.periods)
        if periods != request.periods:
            fault = f"the rotation has {counted(periods, 'period')}, and needs {request.periods}"
            verdict = Verdict((fault, *verdict.violations), verdict.objective)
        return verdict, len(self.line.tasks) * periods

    def _may_improve(self, verdict: Verdict) -> bool:
        """Spare a plan that is plainly worse the way into the solvers' arrays."""
        request, objective = self.request, self.objective
        has_takt = request.cycle_time is not None or request.demand is not None
        if objective is None or verdict.objective is None:
            return True
        if request.periods is not None:
            return verdict.objective > objective
        return has_takt or isinstance(request.stations, str) or verdict.objective <= objective


class _Turns:
    """Passes control to and fro between the scheduler and the thread of a user's function."""

    def __init__(self) -> None:
        self.work = 0
        self.users_turn, self.schedulers_turn = threading.Semaphore(0), threading.Semaphore(0)
        self.is_released = False
        """Whether the run has stopped, so that the function no longer waits for its turn."""
        self.is_abandoned = False

    def charge(self, work: int) -> None:
        """On the user's thread: count work, and wait for the next turn once a slice is full."""
        self.require_running()
        self.work += work
        if self.work >= SLICE and not self.is_released:
            self.schedulers_turn.release()
            self.users_turn.acquire()

    def require_running(self) -> None:
        if self.is_abandoned:
            raise _Abandoned


def user_subsolver(
    name: str, function: Callable[[Search], object], host: Host, params: Mapping[str, object]
) -> Subsolver:
    return Subsolver(_take_turns(name, function, host, params), name=name)


def _take_turns(
    name: str, function: Callable[[Search], object], host: Host, params: Mapping[str, object]
) -> Steps:
    turns, context, failures = _Turns(), host.context, list[BaseException]()
    search, has_ended = Search(host, params, turns), threading.Event()

    def run() -> None:
        turns.users_turn.acquire()
        try:
            with credited_to(name):
                returned = function(search)
                if hasattr(returned, "__next__") or hasattr(returned, "__await__"):
                    raise InputError("a method is a plain function that calls search.offer(plan)")
        except _Abandoned:
            pass
        except KeyboardInterrupt:
            context.interrupted = True
            context.stop()
        except BaseException as failure:
            setattr(failure, FAILED_METHOD, name)
            failures.append(failure)
        finally:
            has_ended.set()
            turns.schedulers_turn.release()

    threading.Thread(target=run, daemon=True, name=f"method {name}").start()
    try:
        while not (has_ended.is_set() or context.stopped):
            turns.users_turn.release()
            while not (turns.schedulers_turn.acquire(timeout=_POLL_SECONDS) or context.stopped):
                pass
            if failures:
                break
            work, turns.work = turns.work, 0
            yield work
    finally:
        turns.is_released = True
        turns.users_turn.release()
        has_ended.wait(_GRACE_SECONDS)
        turns.is_abandoned = True
        if failures:
            raise failures[0]
