"""A problem with its options, a plan and today's plan: what the browser works on, and saves."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from exactline.formats.files import read, read_workspace
from exactline.formats.saving import require_writable, save
from exactline.formats.workspace_json import format_workspace
from exactline.problems.errors import InputError, quoted
from exactline.problems.limits import MAX_PERIODS, MAX_TASKS, MAX_WORKERS
from exactline.problems.line import Line, changed, with_rules
from exactline.problems.plan import Plan, Rotation, as_plan
from exactline.problems.question import parse_stations, whole_option
from exactline.problems.result import Result
from exactline.problems.rules import RULES, Rules
from exactline.problems.shop import FlowShop, Schedule
from exactline.problems.times import as_number
from exactline.problems.units import parse_amount, takt_or
from exactline.solvers.commands.check import review

_COUNTS = {
    "max_parallel": (1, MAX_WORKERS),
    "periods": (1, MAX_PERIODS),
    "max_moves": (0, MAX_TASKS),
}
_LIMITS = ("stations", "cycle_time", "demand", "max_parallel")
_OTHERS = ("slack", "keep_order", "time_limit")
_FEW_MOVES = 5


@dataclass(frozen=True)
class Workspace:
    """Its `options` are the rules and the question, by the keywords of `solve` and `rotate`.

    The problem itself holds neither, so that each of them can be taken back.
    """

    problem: Any
    options: Mapping[str, Any] = field(default_factory=dict)
    plan: Plan | Rotation | Schedule | None = None
    today: Plan | None = None

    @classmethod
    def open(
        cls, path: str | os.PathLike[str], problem: Line | FlowShop | None = None
    ) -> "Workspace":
        """Open a saved workspace, or any other file. Give `problem` if the file has been read already."""
        problem, saved = problem or read(path), read_workspace(path)
        options = dict(saved.get("options", {}))
        if isinstance(problem, Line):
            asked = {"stations": problem.stations, "cycle_time": problem.cycle_time}
            options = (options if saved else asked) | problem.rules.to_dict()
            problem = changed(problem, rules=Rules(), stations=None, cycle_time=None)
        plan = review(problem, saved["plan"]).plan if "plan" in saved else None
        today = as_plan(saved["today"]) if "today" in saved else None
        return cls(problem, {}, plan, today).with_options(**options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one JSON file, which is also a line for `solve` and a plan for `check`."""
        require_writable(Path(path), [".json"])
        problem, options = self.problem, {k: v for k, v in self.options.items() if k not in RULES}
        if isinstance(problem, Line):
            takt = takt_or(
                "cycle-time", options.get("cycle_time"), options.get("demand"), problem.unit
            )
            count, most = (
                parse_stations(options["stations"]) if "stations" in options else (None, None)
            )
            problem = changed(
                with_rules(problem, **self._only(*RULES)),
                cycle_time=None if takt is None else as_number(takt),
                stations=None if most else count,
            )
        save(Path(path), format_workspace(problem, options, self.plan, self.today))

    def with_options(self, **given: Any) -> "Workspace":
        """Check and set options. None or "" takes one back, and a demand replaces a cycle time."""
        options = dict(self.options)
        for name, rival in (("demand", "cycle_time"), ("cycle_time", "demand")):
            if given.get(name):
                options.pop(rival, None)
        options = {
            k: v for k, v in (options | given).items() if v not in (None, "") and v is not False
        }
        known = (
            (*RULES, *_COUNTS, *_LIMITS, *_OTHERS)
            if isinstance(self.problem, Line)
            else ("time_limit",)
        )
        for name, value in options.items():
            if name not in known:
                raise InputError(f"there is no option {quoted(name)} for this problem")
            if name in _COUNTS:
                number = int(value) if str(value).isdecimal() and len(str(value)) < 9 else value
                options[name] = whole_option(name.replace("_", "-"), number, *_COUNTS[name])
            elif name in ("slack", "time_limit"):
                options[name] = as_number(parse_amount(name.replace("_", "-"), str(value)) or 0)
            elif name not in RULES:
                options[name] = bool(value) if name == "keep_order" else str(value)
        if isinstance(self.problem, Line):
            takt_or(
                "cycle-time", options.get("cycle_time"), options.get("demand"), self.problem.unit
            )
            parse_stations(options.get("stations", 1))
            rules = {name: options.pop(name) for name in RULES if name in options}
            options |= with_rules(self.problem, **rules).rules.to_dict()
        return replace(self, options=options)

    def _only(self, *names: str) -> dict[str, Any]:
        return {name: self.options[name] for name in names if name in self.options}

    def _conditions(self, rotates: bool) -> dict[str, Any]:
        """Give the limits and the rules. In a rotation, the cycle time is a mean."""
        found = self._only(*_LIMITS, *RULES)
        if not rotates:
            found.pop("max_mean_strain", None)
        elif "cycle_time" in found:
            found["mean_cycle_time"] = found.pop("cycle_time")
        return found

    def review(self) -> Result[Any]:
        """Check the plan against the options, and compare it with today's."""
        conditions = self._conditions(isinstance(self.plan, Rotation))
        return review(self.problem, self.plan, today=self.today, **conditions)

    def solve(
        self, few_moves: bool = False, on_progress: Callable[[Result[Any]], object] | None = None
    ) -> Result[Any]:
        """Balance, rotate or schedule, as the problem and the options have it."""
        import exactline

        rotates = "periods" in self.options and not few_moves
        arguments: dict[str, Any] = (
            self._conditions(rotates) | self._only("time_limit") | {"on_progress": on_progress}
        )
        if isinstance(self.problem, FlowShop):
            return exactline.schedule(self.problem, **arguments)
        if rotates:
            return exactline.rotate(self.problem, **arguments | self._only("periods", "slack"))
        if few_moves:
            arguments |= {"keep": self.today, "max_moves": _FEW_MOVES}
            arguments |= self._only("max_moves", "keep_order")
        return exactline.solve(self.problem, **arguments)

    def advise(self) -> Any:
        import exactline

        arguments = self._conditions(False) | self._only("time_limit")
        arguments.pop("stations", None)
        return exactline.advise(self.problem, **arguments)
