"""What a run found."""

import html
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, Generic, Literal, Protocol, TypeVar

from exactline.problems.messages import Message
from exactline.problems.outcomes import (
    RESULT_FORMAT,
    Conflict,
    DemandOutcome,
    FrontierPoint,
    LapPoint,
    Loop,
    MachineMove,
    Outcome,
    ProofFile,
    ScarceSkill,
    SolverWork,
    TaskMove,
    Tie,
    Today,
    TraceEntry,
    WorkerMove,
    passed_over,
    provided,
    wall_time,
)
from exactline.problems.request import Request
from exactline.problems.simulation import Simulation
from exactline.problems.times import Number

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Printable(Protocol):
    def to_dict(self) -> dict[str, Any]: ...

    def rows(self) -> list[list[object]]: ...


PlanType = TypeVar("PlanType", bound=Printable, covariant=True)

_PLAN_KEYS = {"rotation": "periods", "flowshop": "operations"}


@dataclass(frozen=True)
class Result(Generic[PlanType]):
    """The best plan, a valid bound, and whether they are proven to meet."""

    problem: str
    """The problem's name in the literature, such as "alwabp-2"."""
    method: str
    status: Status
    """`optimal` and `infeasible` are proven. `unknown` means no plan and no proof."""
    objective: Number | None
    """What the question minimises or, for a rotation, the variety."""
    bound: Number | None
    """No plan has a better objective. None when there is provably no plan."""
    seconds: float
    plan: PlanType | None
    reason: str | None = None
    """Why there is no plan."""
    interrupted: bool = False
    """Whether Ctrl-C ended the run."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """The further figures below once more, as the result JSON has them."""

    _: KW_ONLY
    request: Request = field(default_factory=Request)
    """What was asked, with the line's own rules and saved question worked in."""
    question: str = ""
    """What was solved, in a plain sentence."""
    assumptions: tuple[str, ...] = ()
    """What the result rests on, and the file does not show."""
    unused: tuple[str, ...] = ()
    """The columns, rows and sheets of the file that hold numbers and were not used."""
    fault: str | None = None
    """Set if a bound of ours proved false. The plan is valid, but the result then claims nothing."""

    wall_seconds: float | None = field(default=None, compare=False)
    """All the time that the call took, loading and compiling included."""
    trace: tuple[TraceEntry, ...] = field(default=(), compare=False, repr=False)
    """Each new incumbent and bound, with its time and the subsolver that found it."""

    # Further figures. Each is None, or empty, where the question does not have it.
    unit: str | None = None
    """Of the times."""
    takt: Number | None = None
    """The cycle time that was asked for, or that meets the demand."""
    units_per_hour: Number | None = None
    """The plan's output, where the unit is known."""
    demand: DemandOutcome | None = None
    """Whether the demand is met, and by how much."""
    simulation: Simulation | None = None
    """With `buffers` or `confidence`: what the plan makes when times vary."""
    today: Today | None = None
    """The line's own plan of today, and the gain over it."""
    max_parallel: int | None = None
    """The largest crew that was tried."""
    laps: int | None = None
    """With laps or shares: the number of laps that the plan takes."""
    scarce_skill: ScarceSkill | None = None
    """With laps or shares: the work that few can do, if it sets the pace."""
    loop: Loop | None = None
    """Where there is no plan: the number of laps that would give one."""
    lap_curve: tuple[LapPoint, ...] | None = None
    """Laps against output, if `solve` was asked for it."""
    moves: tuple[TaskMove, ...] | None = None
    """The tasks that moved from today's plan."""
    worker_moves: tuple[WorkerMove, ...] | None = None
    """The workers whose station's number changes."""
    machine_moves: tuple[MachineMove, ...] | None = None
    """The types of machine that a station needs, and did not have in today's plan."""
    ties: tuple[Tie, ...] = ()
    """How plans that tie on the objective were told apart."""
    violations: tuple[str, ...] = ()
    """What is wrong with a plan that was given to `review`."""
    conflict: Conflict | None = None
    """What makes the question infeasible."""
    best_cycle_time: Number | None = None
    """The least that was found, in a rotation or where a takt is out of reach."""
    proof: ProofFile | None = None
    """The certificate that was asked for."""
    solver: SolverWork | None = None
    """For a method with a back end: the model's size, and the nodes."""
    statistics: Mapping[str, int] | None = None
    """A matheuristic's `orders`, and how many of them `improved`, were `refuted` or stayed `unfinished`."""
    own_objective: Literal["minimised", "maximised"] | None = None
    """Set if `objective` and `bound` are those of an expression given to a `Model`."""
    sources: tuple[str, ...] | None = None
    """For a rotation from a pool: the method that each period's plan came from."""
    quality: float | None = None
    """A rotation's Q: 0 for one plan throughout, and 1 for the most that a serial line can reach."""
    mean_cycle_time: Number | None = None
    """Over a rotation's periods."""
    mean_rate: float | None = None
    """The mean of 1 / cycle time over a rotation's periods."""
    mean_cycle_time_limit: Number | None = None
    """What the rotation had to stay within."""
    mean_rate_limit: float | None = None
    """What the rotation had to reach."""
    mean_strain: Mapping[str, Number] | None = None
    """Each worker's, over a rotation's periods."""
    frontier: tuple[FrontierPoint, ...] | None = None
    """Variety against output, if `rotate` was asked for it."""
    bounds: Mapping[str, Number] | None = None
    """A flow shop's quick bounds, by name."""

    def __post_init__(self) -> None:
        """Spell the further figures out in `details`."""
        always = {"violations"} if self.method == "given" else set()
        if self.problem == "rotation" and self.plan:
            always |= {"mean_cycle_time"} if always else {"quality", "mean_rate"}
        found = {
            f.name: _as_json(value)
            for f in fields(self)
            if f.kw_only and f.name not in ("request", "wall_seconds", "trace")
            for value in [getattr(self, f.name)]
            if value != f.default or f.name in always
        }
        if rules := [mention.for_terminal() for mention in self.request.mentions()]:
            found["rules"] = rules
        object.__setattr__(self, "details", {**self.details, **found})

    @property
    def gap(self) -> float | None:
        """The most that a better plan could gain, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / (abs(self.objective) or abs(self.bound) or 1)

    def to_dict(self) -> dict[str, Any]:
        """Give the result in the shape of the result JSON."""
        return {
            "format": RESULT_FORMAT,
            "problem": self.problem,
            "method": self.method,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 4),
            **wall_time(self.wall_seconds),
            **({"reason": Message(self.reason).for_page()} if self.reason else {}),
            **({"interrupted": True} if self.interrupted else {}),
            **self.details,
            **(
                self.plan.to_dict() if self.plan else {_PLAN_KEYS.get(self.problem, "stations"): []}
            ),
        }

    def _headline(self) -> str:
        status = self.status + provided(self.assumptions)
        if self.plan is None:
            return f"{status}: {self.reason}"
        return f"{status}: objective {self.objective}, bound {self.bound}, {self.seconds:.2f} s"

    def __str__(self) -> str:
        rows = [list(map(str, row)) for row in (self.plan.rows() if self.plan else [])]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        remarks = filter(None, [passed_over(self.unused).strip(), self.question])
        return "\n".join([self._headline(), *remarks, *table])

    def _repr_html_(self) -> str:
        """Show the result as a table in a notebook."""
        rows = (
            "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in row) + "</tr>"
            for number, row in enumerate(self.plan.rows() if self.plan else [])
            for tag in ["td" if number else "th"]
        )
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self._headline())}</p>'
            f"<p>{html.escape(self.question + passed_over(self.unused))}</p>"
            f"<table>{''.join(rows)}</table></div>"
        )


def _as_json(value: object) -> object:
    if isinstance(value, tuple):
        return list(map(_as_json, value))
    return value.to_dict() if isinstance(value, Outcome) else value
