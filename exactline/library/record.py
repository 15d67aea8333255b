"""One line of the library, as a frozen value. Every change gives a new one."""

import datetime
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from exactline.library.conditions import NO_CONDITIONS, Conditions
from exactline.library.fitting import Fitted, Renames, fitted
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Rotation, as_plan
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Schedule
from exactline.problems.simulation import Simulation
from exactline.problems.standard_times import Standard, standard_times
from exactline.problems.times import Number
from exactline.solvers.commands.workspace import Workspace

_NOT_FOR_THE_FLOOR = ("periods", "slack", "max_moves", "keep_places", "buffers", "confidence")
"""The options of a scenario that say how to search, and not what holds on the floor."""


def now() -> str:
    """Give the local date and time. Its first ten characters are the date."""
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")


def is_today(moment: str) -> bool:
    return moment[:10] == now()[:10]


@dataclass(frozen=True)
class Scenario:
    """A question about the line, with its plan."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options as a workspace has them, except that they may name what the line no longer has."""
    plan: Plan | Rotation | Schedule | None = None
    verdict: Mapping[str, Any] | None = None
    """The result JSON without its plan, for as long as it is about this plan and this question."""
    hires: Mapping[str, str] = field(default_factory=dict)
    """People who are only in this scenario, each with the worker whose times they have."""
    limits_moves: bool = False
    """Whether the latest search stayed close to today's plan."""
    solved_without: tuple[str, ...] = ()
    """The workers who were absent in the latest search."""
    simulation: Simulation | None = None
    """The plan's simulated output, for as long as it is about this plan and these times."""
    slots: tuple[int | str, ...] = ()
    """The buffers between the stations, if slots were placed. Later simulations keep them."""

    def without_findings(self) -> "Scenario":
        return replace(self, verdict=None, simulation=None)


class Day(NamedTuple):
    """A plan that was accepted."""

    accepted: str
    """The local date and time."""
    away: tuple[str, ...]
    cycle_time: Number | None
    moves: int
    plan: str
    """The plan as JSON text. It is only parsed when it is used again."""

    def renamed(self, renames: Renames) -> "Day":
        plan = renames.plan(as_plan(json.loads(self.plan)))
        return self._replace(away=renames.people(self.away), plan=json.dumps(plan.to_dict()))


class Printed(NamedTuple):
    """The cards that were printed last."""

    when: str
    plan: Plan
    before: Plan | None = None
    """The plan that the floor had until then, so that the same changes can be printed again."""
    outdated: tuple[str, ...] = ()
    """Those who were away, and so still hold the card of an earlier plan."""
    caught_up: tuple[str, ...] = ()
    """Those whose outdated card was replaced by this print."""

    def renamed(self, renames: Renames) -> "Printed":
        plans = renames.plan(self.plan), renames.plan(self.before)
        people = renames.people(self.outdated), renames.people(self.caught_up)
        return Printed(self.when, *plans, *people)


class Origin(NamedTuple):
    """The file that a line came from."""

    name: str = ""
    path: str = ""
    """The file's full path, if `exactline serve` was started with it. An upload has none."""
    digest: str = ""
    """The SHA-256 of the file's content."""


@dataclass(frozen=True)
class Record:
    """All that the library keeps about one line: its data, its scenarios and its daily plans."""

    name: str
    problem: Line | FlowShop
    """The line or shop, without rules or a question, since those belong to the scenarios."""
    scenarios: tuple[Scenario, ...]
    current: int = 0
    """The index of the scenario that the page shows."""
    in_force: int = 0
    """The index of the scenario that the usual plan came from."""
    as_put_into_force: Scenario | None = None
    """That scenario as it was then. Its rules and its demand hold on the floor."""
    usual: Plan | None = None
    today: Plan | None = None
    before: Plan | None = None
    """The plan that the floor had when today's was accepted."""
    printed: Printed | None = None
    away: tuple[str, ...] = ()
    staff: int | None = None
    """How many identical workers are here today."""
    conditions: Conditions = NO_CONDITIONS
    history: tuple[Day, ...] = ()
    origin: Origin = field(default_factory=Origin)
    id: int = 0
    revision: int = 0

    @property
    def line(self) -> Line:
        if not isinstance(self.problem, Line):
            raise InputError("this is for lines, and a flow shop is open")
        return self.problem

    @cached_property
    def standard(self) -> Standard | None:
        """The standard times, if all workers are alike or their times follow from their skills."""
        times = standard_times(self.problem) if isinstance(self.problem, Line) else None
        return list(filter(None, times)) if times and all(times) else None

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.current]

    @cached_property
    def fitted(self) -> Fitted:
        """The current scenario, as far as it fits the line."""
        return self.fit(self.scenario)

    def fit(self, scenario: Scenario) -> Fitted:
        return fitted(self.problem, scenario.hires, scenario.options, scenario.plan, self.today)

    def with_scenario(self, **changes: Any) -> "Record":
        scenarios = list(self.scenarios)
        scenarios[self.current] = replace(self.scenario, **changes)
        return replace(self, scenarios=tuple(scenarios))

    def with_each_scenario(self, change: Callable[[Scenario], Scenario]) -> "Record":
        """Change all scenarios alike, and also the one that is in force on the floor."""
        return replace(
            self,
            scenarios=tuple(map(change, self.scenarios)),
            as_put_into_force=self.as_put_into_force and change(self.as_put_into_force),
        )

    def with_problem(
        self, problem: Line | FlowShop, renames: Renames, keeps_proofs: bool
    ) -> "Record":
        """Return the record with other data, keeping its rules and plans under their new names.

        The scenarios' findings are dropped, unless `keeps_proofs` is set and nothing is renamed.
        """

        def followed(own: Scenario) -> Scenario:
            return replace(
                own if keeps_proofs and not any(renames) else own.without_findings(),
                options=renames.options(own.options),
                plan=renames.plan(own.plan),
                hires=renames.models_of(own.hires),
            )

        record = replace(self.with_each_scenario(followed), problem=problem)
        if not any(renames):
            return record
        return replace(
            record,
            away=renames.people(self.away),
            conditions=self.conditions._replace(
                borrowed=renames.models_of(self.conditions.borrowed)
            ),
            printed=self.printed and self.printed.renamed(renames),
            history=tuple(day.renamed(renames) for day in self.history),
            **{name: renames.plan(getattr(self, name)) for name in ("usual", "today", "before")},
        )

    @property
    def floor_plan(self) -> Plan | None:
        """The plan that the floor has: the last that was printed, or else the last of an earlier day.

        Every move, card and count under Today is against it.
        """
        if self.printed:
            return self.printed.plan
        has_changed_today = bool(self.history) and is_today(self.history[-1].accepted)
        return (self.before if has_changed_today else None) or self.today or self._first_plan

    @property
    def _first_plan(self) -> Plan | None:
        """Until a plan is put into force, Today makes do with that of the current scenario."""
        return self.scenario.plan if isinstance(self.scenario.plan, Plan) else None

    @property
    def rules_in_force(self) -> Scenario:
        return self.as_put_into_force or self.scenario

    @cached_property
    def floor(self) -> Workspace:
        """The line under today's conditions. Its plan is today's, and its `today` the floor's."""
        own = self.rules_in_force
        plan = self.today or self._first_plan
        hires = {**own.hires, **self.conditions.borrowed}
        options = {k: v for k, v in own.options.items() if k not in _NOT_FOR_THE_FLOOR}
        options = self.conditions.applied(options, self.line, self.usual or plan)
        options["absent"] = [w for w in self.away if w in self.line.workers or w in hires]
        options["stations"] = (
            (self.staff or (plan and plan.busy_workers)) if self.line.identical else None
        )
        return fitted(self.problem, hires, options, plan, self.floor_plan).work

    def result(self) -> Result[Any]:
        """Give the current scenario's plan as checked, with what the solver has claimed for it."""
        work = self.fitted.work
        verdict = self.scenario.verdict
        review = work.review()
        if not verdict or "reason" in verdict or review.violations:
            return review
        claims = ("problem", "method", "status", "objective", "bound", "seconds", "question")
        request = work.request(self.scenario.limits_moves or None)
        return replace(review, **{key: verdict[key] for key in claims}, request=request, details={})


def record_of(name: str, work: Workspace, origin: Origin | None = None) -> Record:
    scenario = Scenario(name="Base", options=work.options, plan=work.plan)
    return Record(
        name=name,
        problem=work.problem,
        scenarios=(scenario,),
        as_put_into_force=scenario if work.today else None,
        usual=work.today,
        today=work.today,
        origin=origin or Origin(),
    )
