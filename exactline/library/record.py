"""One line of the library, as a frozen value. Every change gives a new one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from exactline.library.fitting import Fitted, Renames, fitted
from exactline.problems.errors import InputError
from exactline.problems.line import Line
from exactline.problems.plan import Plan, Rotation
from exactline.problems.result import Result
from exactline.problems.shop import FlowShop, Schedule
from exactline.problems.times import Number
from exactline.solvers.commands.workspace import Workspace

Standard = list[list[Number]]
"""Each task's standard time, for each product model or just once."""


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


class Day(NamedTuple):
    """A plan that was accepted."""

    accepted: str
    """The local date and time."""
    away: tuple[str, ...]
    cycle_time: Number | None
    moves: int
    plan: str
    """The plan as JSON text. It is only parsed when it is used again."""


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
    standard: Standard | None = None
    """The standard times, if people's times follow from them and from their skills."""
    current: int = 0
    """The index of the scenario that the page shows."""
    in_force: int = 0
    """The index of the scenario whose rules and demand hold on the floor."""
    usual: Plan | None = None
    today: Plan | None = None
    before: Plan | None = None
    """The plan that today's has replaced."""
    away: tuple[str, ...] = ()
    staff: int | None = None
    """How many identical workers are here today."""
    history: tuple[Day, ...] = ()
    origin: Origin = field(default_factory=Origin)
    id: int = 0
    revision: int = 0

    @property
    def line(self) -> Line:
        if not isinstance(self.problem, Line):
            raise InputError("this is for lines, and a flow shop is open")
        return self.problem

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

    def with_problem(
        self,
        problem: Line | FlowShop,
        standard: Standard | None,
        renames: Renames,
        keeps_proofs: bool,
    ) -> "Record":
        """Return the record with other data, keeping its rules and plans under their new names.

        The scenarios' verdicts are dropped, unless `keeps_proofs` is set and nothing is renamed.
        """
        scenarios = tuple(
            replace(
                own,
                options=renames.options(own.options),
                plan=renames.plan(own.plan),
                hires={hire: renames.workers.get(like, like) for hire, like in own.hires.items()},
                verdict=own.verdict if keeps_proofs and not any(renames) else None,
            )
            for own in self.scenarios
        )
        plans = {name: renames.plan(getattr(self, name)) for name in ("usual", "today", "before")}
        away = tuple(renames.workers.get(worker, worker) for worker in self.away)
        return replace(
            self, problem=problem, standard=standard, scenarios=scenarios, away=away, **plans
        )

    @cached_property
    def floor(self) -> Workspace:
        """The line as it is staffed today. Its plan is today's, and its `today` the one before."""
        own = self.scenarios[self.in_force if self.usual else self.current]
        left_out = ("periods", "slack", "max_moves", "buffers", "confidence")
        options = {name: value for name, value in own.options.items() if name not in left_out}
        plan = self.today or (own.plan if isinstance(own.plan, Plan) else None)
        options["absent"] = [worker for worker in self.away if worker in self.line.workers]
        options["stations"] = (
            (self.staff or (plan and plan.busy_workers)) if self.line.identical else None
        )
        return fitted(self.problem, own.hires, options, plan, self.before).work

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
        standard=standard_of(work.problem),
        usual=work.today,
        today=work.today,
        origin=origin or Origin(),
    )


def standard_of(problem: Line | FlowShop) -> Standard | None:
    """Give the standard times of a line with identical workers, or of one that was read with skills."""
    if not isinstance(problem, Line):
        return None
    line = problem if problem.identical else problem.standard
    if line is None or line.tasks != problem.tasks:
        return None
    tables = line.mix.times().values() if line.mix else [line.times]
    return [[times[0] or 0 for times in models] for models in zip(*tables, strict=True)]
