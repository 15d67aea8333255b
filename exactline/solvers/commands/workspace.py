"""A problem with its options, a plan and today's plan: what the browser works on, and saves."""

import contextlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactline.formats.files import read, read_workspace
from exactline.formats.saving import require_writable, save
from exactline.formats.tables.options import HERE
from exactline.formats.workspace_json import SAVED_FIELDS, format_workspace
from exactline.problems import search_settings  # noqa: F401 (it declares the field time_limit)
from exactline.problems.choices import Rebalancing
from exactline.problems.errors import InputError, counted
from exactline.problems.fields import FIELDS
from exactline.problems.keywords import require_known
from exactline.problems.line import (
    Line,
    as_planned,
    changed,
    own_variation,
    require_spread_names,
    with_rules,
)
from exactline.problems.plan import Plan, Rotation, as_plan
from exactline.problems.request import (
    VARIATION,
    Request,
    ShiftOptions,
    flow_of,
    with_default_limits,
)
from exactline.problems.result import Result
from exactline.problems.rules import NO_RULES, RULES
from exactline.problems.shop import FlowShop, Schedule
from exactline.problems.simulation import Simulation
from exactline.problems.times import as_number
from exactline.problems.units import parse_amount
from exactline.problems.values import whole_option
from exactline.solvers.commands.check import review
from exactline.solvers.steps.settling import plan_request, rotation_request, with_todays_flow

# The solvers take a second to import, so each method imports its own. A library opens without them.
if TYPE_CHECKING:
    from exactline.problems.advice import Advice
    from exactline.solvers.steps.job import Callback

_FEW_MOVES = 5
"""The limit on moves when few moves are asked for, and the options have no limit of their own."""
_KEPT_AS_TEXT = ("stations", "cycle_time", "demand")
"""The options that are stored as text, since they may hold a range or a unit."""


@dataclass(frozen=True)
class Workspace:
    """A problem with what is asked of it, the plan at hand, and today's plan.

    Its `options` are the rules and the question, by the keywords of `solve` and `rotate`. The
    problem itself holds neither, so that each of them can be taken back.
    """

    problem: Line | FlowShop
    options: Mapping[str, Any] = field(default_factory=dict)
    plan: Plan | Rotation | Schedule | None = None
    today: Plan | None = None

    @classmethod
    def open(
        cls, path: str | os.PathLike[str], problem: Line | FlowShop | None = None
    ) -> "Workspace":
        """Open a saved workspace, or any other file. Give `problem` if the file has been read already."""
        return cls._of(problem or read(path), read_workspace(path))

    @classmethod
    def of(cls, problem: Line | FlowShop) -> "Workspace":
        """Start on a line or a shop. Its rules, its question and its variation become the options."""
        return cls._of(problem, {})

    @classmethod
    def _of(cls, problem: Line | FlowShop, saved: Mapping[str, Any]) -> "Workspace":
        options = dict(saved.get("options", {}))
        if isinstance(problem, Line):
            asked = {"stations": problem.stations, "cycle_time": problem.cycle_time}
            if problem.identical and problem.today and not any(asked.values()):
                asked = dict(plan_request(problem, None, {})[1].options())
            options = (
                own_variation(problem) | (options if saved else asked) | problem.rules.to_dict()
            )
            unset = dict.fromkeys(("stations", "cycle_time", "saved_request", *VARIATION))
            problem = changed(problem, rules=NO_RULES, **unset)
        plan = review(problem, saved["plan"]).plan if "plan" in saved else None
        today = as_plan(saved["today"]) if "today" in saved else None
        if isinstance(problem, Line) and problem.today and not saved:
            plan = review(problem).plan
            today = problem.today
            flow = flow_of(with_todays_flow(Request(), today))
            options = {
                name: own for name, own in flow.items() if (name, own) != ("laps", 1)
            } | options
        return cls(problem, {}, plan, today).with_options(**options)

    def whole_problem(self) -> Line | FlowShop:
        """Give the problem with its rules and its variation, as a file of its own would hold it."""
        if not isinstance(self.problem, Line):
            return self.problem
        own = {name: self.options.get(name) for name in VARIATION}
        return changed(self.line, saved_request=None, **own)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one JSON file, which is also a line for `solve` and a plan for `check`."""
        require_writable(Path(path), [".json"])
        problem = self.problem
        options = {k: v for k, v in self.options.items() if k not in RULES}
        if isinstance(problem, Line):
            request = self._given()
            takt = request.takt(problem.unit)
            problem = changed(
                self.line,
                cycle_time=None if takt is None else as_number(takt),
                stations=request.stations if isinstance(request.stations, int) else None,
            )
        save(Path(path), format_workspace(problem, options, self.plan, self.today))

    def with_options(self, **given: Any) -> "Workspace":
        """Check and set options. None or "" takes one back, and a demand replaces a cycle time."""
        require_known(given, self._names())
        options = dict(self.options)
        for name, rival in (("demand", "cycle_time"), ("cycle_time", "demand")):
            if given.get(name):
                options.pop(rival, None)
        for name, rival in (("laps", "u_line"), ("u_line", "laps")):
            if given.get(name) and rival not in given:
                options.pop(rival, None)
        options = {
            k: v for k, v in (options | given).items() if v not in (None, "") and v is not False
        }
        if "time_limit" in options:
            seconds = parse_amount("time-limit", str(options["time_limit"]))
            options["time_limit"] = as_number(seconds or 0)
        if isinstance(self.problem, Line):
            request = replace(self, options=options)._given()
            request.takt(self.problem.unit)
            require_spread_names(request.spread, self.problem.workers)
            for name in options.keys() & SAVED_FIELDS:
                value = getattr(request, name)
                options[name] = str(value) if name in _KEPT_AS_TEXT else value
            options = {name: value for name, value in options.items() if name not in RULES}
            options |= with_rules(self.problem, **request.rules.to_dict()).rules.to_dict()
        return replace(self, options=options)

    def form(self) -> dict[str, dict[str, Any]]:
        """Describe each option that may be set, with its `label` and an `example`, for a form."""
        return {name: FIELDS[name].to_dict() for name in self._names()}

    def _names(self) -> tuple[str, ...]:
        """List the options that may be set. A flow shop has only the time limit."""
        if isinstance(self.problem, Line):
            return (*SAVED_FIELDS, *RULES, "time_limit")
        return ("time_limit",)

    def _given(self, **more: Any) -> Request:
        """Return the options as a request, before any defaults are worked in."""
        options = {name: value for name, value in self.options.items() if name != "time_limit"}
        return Request(**options | more)

    def _asking(self, few_moves: bool | None = None) -> Any:
        """Give the problem as it would be read from this workspace's file."""
        if not isinstance(self.problem, Line):
            return self.problem
        request = self._given(keep=self.today)
        if few_moves:
            moves = _FEW_MOVES if request.max_moves is None else request.max_moves
            request = replace(request, periods=None, max_moves=moves)
        elif few_moves is False or self.today is None:
            request = replace(request, max_moves=None, keep_order=False, keep_places=False)
        line = with_rules(self.problem, **request.rules.to_dict())
        return changed(line, saved_request=replace(request, rules=NO_RULES))

    @property
    def line(self) -> Line:
        """The line with its rules, and with identical workers if the plan takes them so."""
        return as_planned(with_rules(self._asking()), self.plan)

    def request(self, few_moves: bool | None = None) -> Request:
        """Give what `solve` would ask. A result is stale exactly when its own request differs."""
        line = self._asking(few_moves)
        if not isinstance(line, Line):
            return Request()
        rotates = line.saved_request is not None and line.saved_request.periods is not None
        if rotates:
            return rotation_request(line, None, {})[1]
        return plan_request(line, None, {}, ShiftOptions)[1]

    def review(self) -> Result[Any]:
        """Check the plan against the options, and compare it with today's."""
        plan = self.plan
        periods = self.options.get("periods")
        if isinstance(plan, Plan):
            plan = plan.without_loads()
        elif isinstance(plan, Rotation):
            plan = Rotation(tuple(period.without_loads() for period in plan.periods))
        # The options say how the line is laid out, so here a missing one is a limit too.
        limits = {}
        if isinstance(plan, Plan) and plan.has_laps_or_shares:
            limits = flow_of(with_default_limits(self._given()))
        found = review(self._asking(), plan, today=self.today, **limits)
        if not isinstance(plan, Rotation) or periods in (None, len(plan.periods)):
            return found
        fault = (
            f"the rotation has {counted(len(plan.periods), 'period')}, and {periods} are asked for"
        )
        return replace(found, status="unknown", violations=(fault, *found.violations), details={})

    def solve(
        self, few_moves: bool | None = None, on_progress: "Callback | None" = None
    ) -> Result[Any]:
        """Balance, rotate or schedule, as the problem and the options have it.

        It starts from the plan at hand if that answers the question, so the result is never worse.

        Args:
            few_moves: By default, a limit on moves holds if the options have one and there is a plan
                of today. True asks for a single plan within that limit, or within 5 moves. False
                leaves the limit out.
            on_progress: As for `solve`.
        """
        from exactline.solvers.commands.schedule import schedule
        from exactline.solvers.commands.solve import solve

        run = solve if isinstance(self.problem, Line) else schedule
        search = partial(run, self._asking(few_moves), on_progress=on_progress, **self._search())
        if self.plan is not None:
            with contextlib.suppress(InputError):  # The plan does not fit the question.
                return search(start=self.plan)
        return search()

    def rebalance(
        self,
        on_progress: "Callback | None" = None,
        on_choices: Callable[[Rebalancing], object] | None = None,
    ) -> Rebalancing:
        """Find the best cycle time for each number of moves away from today's plan, as `rebalance` does."""
        from exactline.solvers.commands.rebalance import rebalance

        today = HERE if self.today is None else self.today
        options = self._search()
        options |= {name: bool(self.options.get(name)) for name in ("keep_order", "keep_places")}
        line = self._asking(few_moves=False)
        return rebalance(line, today, on_progress=on_progress, on_choices=on_choices, **options)

    def simulate(
        self, place_buffers: int | str | None = None, buffers: Sequence[int | str] | None = None
    ) -> Simulation:
        """Run the plan on an unpaced line, with the options' buffers, those given, or so many placed."""
        from exactline.solvers.commands.simulate import simulate

        if self.plan is None:
            raise InputError("there is no plan yet; solve first")
        slots = (
            None if place_buffers is None else whole_option("place-buffers", place_buffers, 0, 100)
        )
        return simulate(
            self._asking(few_moves=False), self.plan, buffers=buffers, place_buffers=slots
        )

    def advise(self, trainings: int | None = None) -> "Advice":
        """Find what each absence costs, which training helps most, and the best set of so many."""
        from exactline.solvers.commands.advise import advise

        return advise(self._asking(), trainings=trainings, **self._search())

    def _search(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name == "time_limit"}
