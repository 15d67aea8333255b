"""The request: what is asked of a line. Every door builds one, and every result holds one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypedDict, Unpack

from exactline.problems.errors import InputError, counted
from exactline.problems.fields import Field, declare, register, register_fields_of
from exactline.problems.keywords import require_known
from exactline.problems.limits import MAX_PERIODS, MAX_TASKS, MAX_WORKERS
from exactline.problems.messages import Mention
from exactline.problems.plan import Plan, as_plan
from exactline.problems.rules import NO_RULES, RULES, RuleOptions, Rules
from exactline.problems.units import Amount, normal_amount, normal_time, parse_demand
from exactline.problems.values import Stations, parse_stations, switch_option, whole_option

PlanSource = Plan | Mapping[str, Any] | str | PathLike[str] | object
"""A plan, a result, a dict in the shape of the result JSON, or the path of a file with one."""


class SharedOptions(RuleOptions, total=False):
    """What may be said with any question."""

    demand: str | None
    max_parallel: int | None
    afresh: bool


class TaktOptions(SharedOptions, total=False):
    cycle_time: Amount


class RebalanceOptions(TaktOptions, total=False):
    stations: Stations
    max_moves: int | None
    keep_order: bool


class PlanOptions(RebalanceOptions, total=False):
    """What may be asked of a single plan."""

    keep: PlanSource


class MeanOptions(TypedDict, total=False):
    mean_cycle_time: Amount
    mean_rate: Amount


class RotationOptions(SharedOptions, MeanOptions, total=False):
    """What may be asked of a rotation."""

    periods: int | None
    slack: Amount
    stations: Stations


class RequestOptions(PlanOptions, RotationOptions, total=False):
    """Every field of a request."""


def _whole(low: int, high: int) -> Callable[[str, Any], int]:
    return lambda option, value: whole_option(option, value, low, high)


def _stations(option: str, value: Stations) -> int | str:
    fewest, most = parse_stations(value)
    return fewest if most is None else f"{fewest}..{most}"


def _demand(option: str, value: object) -> str:
    parse_demand(str(value), "s")
    return str(value).strip()


def _slack(option: str, value: Amount) -> Amount:
    if float(slack := normal_amount(option, value)) < 1:
        raise InputError("--slack is a factor of the best cycle time; give 1 or more, such as 1.1")
    return slack


def _rate(option: str, value: Amount) -> Amount:
    if not (rate := normal_amount(option, value)):
        raise InputError("--mean-rate must be above 0")
    return rate


@dataclass(frozen=True, init=False, repr=False)
class Request:
    """What is asked: the aim, the limits, the rules, today's plan and the limit on moves.

    It takes the keywords of `solve` and `rotate`, as in `Request(max_parallel=2, absent=["Ana"])`.
    With none, it asks for the least cycle time. Two requests that ask the same are equal.
    """

    stations: int | str | None = declare(
        Field(
            "Stations",
            "At most M stations, or M identical workers. A..B minimises stations × cycle time.",
            "M",
            _stations,
            example="all workers",
        )
    )
    """At most this many stations. A range, such as "4..7" or `(4, 7)`, minimises stations × cycle time."""
    cycle_time: Amount = declare(
        Field(
            "Cycle time",
            "No load above C, such as 160s. Alone, minimises stations.",
            "C",
            normal_time,
            example="least",
        )
    )
    """Minimise the stations within this cycle time. With `stations`, any plan will do."""
    demand: str | None = declare(
        Field(
            "Demand",
            "Units in a working time, such as 480/8h. It sets the takt.",
            "N/TIME",
            _demand,
            example="480/8h",
        )
    )
    """Units in a working time, such as "480/8h". Its takt acts as `cycle_time` or `mean_cycle_time`."""
    max_parallel: int | None = declare(
        Field(
            "Largest crew",
            "Let up to K workers stand side by side at a station.",
            "K",
            _whole(1, MAX_WORKERS),
            lambda crew: f"crews of up to {crew}" if crew > 1 else "one worker at each station",
            "1",
        )
    )
    """So many workers may stand side by side. Within a takt, the workers with tasks are minimised."""
    periods: int | None = declare(
        Field(
            "Rotation periods",
            "How many periods the rotation has.",
            "T",
            _whole(1, MAX_PERIODS),
            lambda periods: f"a rotation over {counted(periods, 'period')}",
            "none",
        )
    )
    """The periods of a rotation."""
    slack: Amount = declare(
        Field(
            "Rotation slack",
            "The mean cycle time is at most R × the best found. Default 1.1.",
            "R",
            _slack,
            example="1.1",
        )
    )
    """A rotation's mean cycle time is at most this factor of the best found. By default 1.1."""
    mean_cycle_time: Amount = declare(
        Field("Cycle time", "The mean of the periods' cycle times is at most C.", "C", normal_time)
    )
    """The mean of the periods' cycle times is at most this."""
    mean_rate: Amount = declare(Field("", "The mean of 1 / cycle time is at least F.", "F", _rate))
    """The mean of 1 / cycle time is at least this."""
    keep: Plan | None = declare(
        Field(
            "Today's plan",
            "Stay close to this plan. here is the file's own.",
            "PLAN",
            lambda _, plan: as_plan(plan).without_loads(),
        )
    )
    """Today's plan, to stay close to."""
    max_moves: int | None = declare(
        Field(
            "Most tasks to move",
            "At most N tasks change worker from today's plan.",
            "N",
            _whole(0, 1000 * MAX_TASKS),
            lambda moves: f"at most {counted(moves, 'task')} moved",
            "any",
        )
    )
    """At most so many tasks change worker from today's plan."""
    keep_order: bool = declare(
        Field(
            "Keep the workers' order",
            "Workers stay in today's order.",
            parse=switch_option,
            phrase=lambda _: "the workers in today's order",
            default=False,
        )
    )
    """The workers who remain stay in today's order."""
    rules: Rules = NO_RULES
    """The floor's rules. Each may also be given by its own keyword."""

    def __init__(self, *, rules: Rules = NO_RULES, **options: Unpack[RequestOptions]) -> None:
        given: dict[str, Any] = dict(options)
        require_known(given, [*ASKED, *RULES])
        for name, field in ASKED.items():
            value = given.pop(name, None)
            is_set = value is not None and field.parse
            vars(self)[name] = field.parse(field.option[2:], value) if is_set else field.default  # type: ignore[misc]
        vars(self)["rules"] = rules.adding(**given)

    @property
    def limits_moves(self) -> bool:
        return self.max_moves is not None or self.keep_order

    def options(self) -> dict[str, Any]:
        """Give the fields that are set, by keyword, but for the rules."""
        return {n: own for n, f in ASKED.items() if (own := getattr(self, n)) is not f.default}

    def mentions(self) -> Iterator[Mention]:
        """List what is set, with each rule by itself."""
        for name, value in self.options().items():
            yield Mention(name, True if name == "keep" else value)
        yield from self.rules.mentions()

    def __repr__(self) -> str:
        options = self.options() | self.rules.to_dict()
        return f"Request({', '.join(f'{name}={value!r}' for name, value in options.items())})"


ASKED: dict[str, Field] = register_fields_of(Request)

register(
    {
        "afresh": Field(
            "", "Leave out the question that the file holds, but not its rules.", default=False
        )
    }
)
