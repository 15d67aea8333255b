"""The request: what is asked of a line. Every front end builds one, and every result holds one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from dataclasses import field as data_field
from fractions import Fraction
from os import PathLike
from typing import Any, TypedDict, Unpack

from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.fields import Field, declare, register, register_fields_of
from exactline.problems.keywords import require_known
from exactline.problems.limits import MAX_PERIODS, MAX_SHARE, MAX_TASKS, MAX_WORKERS
from exactline.problems.messages import Mention
from exactline.problems.plan import Plan, as_plan
from exactline.problems.rules import NO_RULES, RULES, RuleOptions, Rules
from exactline.problems.shares import (
    Share,
    Spreads,
    normal_share,
    normal_slots,
    normal_spreads,
    parse_share,
)
from exactline.problems.units import (
    Amount,
    Demand,
    normal_amount,
    normal_time,
    parse_demand,
    takt_or,
)
from exactline.problems.values import Stations, parse_stations, switch_option, whole_option

PlanSource = Plan | Mapping[str, Any] | str | PathLike[str] | object
"""A plan, a result, a dict in the shape of the result JSON, or the path of a file with one."""


ANY_LAPS = "any"
"""The value of `laps` that sets no limit."""


class WorkOptions(RuleOptions, total=False):
    """How the line is worked."""

    allowance: Share
    availability: Share


class SharedOptions(WorkOptions, total=False):
    """What may be said with any question."""

    demand: str | None
    max_parallel: int | None
    afresh: bool


class FlowOptions(TypedDict, total=False):
    """How a unit may pass the stations, and whether tasks may be shared."""

    laps: int | str | None
    u_line: bool
    share: int | None
    max_shared: int | None


class TaktOptions(SharedOptions, FlowOptions, total=False):
    cycle_time: Amount


class RebalanceOptions(TaktOptions, total=False):
    stations: Stations
    max_moves: int | None
    keep_order: bool
    keep_places: bool
    spread: Spreads
    on_time: Share


class PlanOptions(RebalanceOptions, total=False):
    """What may be asked of a single plan."""

    keep: PlanSource


class ShiftOptions(PlanOptions, total=False):
    """What may be asked of a plan that is then simulated."""

    buffers: int | str | None
    confidence: Share


class MeanOptions(TypedDict, total=False):
    mean_cycle_time: Amount
    mean_rate: Amount


class RotationOptions(SharedOptions, MeanOptions, total=False):
    """What may be asked of a rotation."""

    periods: int | None
    slack: Amount
    stations: Stations


class RequestOptions(ShiftOptions, RotationOptions, total=False):
    """Every field of a request."""


def _whole(low: int, high: int) -> Callable[[str, Any], int]:
    """Make the parser of a field that takes a whole number from `low` to `high`."""
    return lambda option, value: whole_option(option, value, low, high)


def _stations(option: str, value: Stations) -> int | str:
    fewest, most = parse_stations(value)
    return fewest if most is None else f"{fewest}..{most}"


def _laps(option: str, value: object) -> int | str:
    if str(value).strip().lower() == ANY_LAPS:
        return ANY_LAPS
    try:
        return whole_option(option, value, 1, MAX_TASKS)
    except InputError:
        raise InputError(
            f"--laps is {quoted(value)}; give a whole number from 1 to {MAX_TASKS:,}, or any"
        ) from None


def _laps_in_words(laps: int | str) -> str:
    if laps == ANY_LAPS:
        return "a loop of any number of laps"
    return "one lap" if laps == 1 else f"a loop of up to {laps} laps"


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
    """The most workers who may stand side by side. Within a takt, the workers with tasks are minimised.
    """
    laps: int | str | None = declare(
        Field(
            "Laps of a loop",
            "A loop: a unit passes the stations in order, up to K times, or any number of times.",
            "K|any",
            _laps,
            _laps_in_words,
            "1",
        )
    )
    """The most times that a unit passes the stations of a loop, or "any"."""
    u_line: bool = declare(
        Field(
            "U-line",
            "A unit passes the stations in order, and then in reverse.",
            parse=switch_option,
            phrase=lambda _: "the stations in a U",
            default=False,
        )
    )
    """A unit passes the stations in order, and then in reverse. The way back is lap 2."""
    share: int | None = declare(
        Field(
            "Parts of a shared task",
            "A task may be split into N equal parts of the units, for different workers.",
            "N",
            _whole(1, MAX_SHARE),
            lambda parts: f"tasks shared in up to {parts} parts" if parts > 1 else "whole tasks",
            "1",
        )
    )
    """A task may be split into so many equal parts of the units, which may go to different workers."""
    max_shared: int | None = declare(
        Field(
            "Most shared tasks",
            "At most K tasks have more than one worker.",
            "K",
            _whole(0, MAX_TASKS),
            lambda tasks: f"at most {counted(tasks, 'task')} shared",
            "any",
        )
    )
    """At most so many tasks have more than one worker."""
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
    keep_places: bool = declare(
        Field(
            "Keep everybody's place",
            "Everybody stays at today's station, with its number.",
            parse=switch_option,
            phrase=lambda _: "everybody at today's station",
            default=False,
        )
    )
    """Everybody who is here and had a station stays there. A vacant one stays empty, or takes a newcomer."""
    allowance: str | None = declare(
        Field(
            "Allowance",
            "Added to every time, for rest and small delays.",
            "P%",
            normal_share,
            lambda share: f"an allowance of {share}",
            "0%",
        )
    )
    """A share that is added to every time, as "15%"."""
    availability: str | None = declare(
        Field(
            "Availability",
            "The share of the working time in which the line runs.",
            "P%",
            normal_share,
            lambda share: f"{share} availability",
            "100%",
        )
    )
    """The share of the working time in which the line runs. It shortens the takt of a demand."""
    spread: tuple[str, ...] | None = declare(
        Field(
            "Spread of the times",
            "A task's standard deviation, as a share of its time.",
            "[WORKER=]P%",
            lambda _, given: normal_spreads(given) or None,
            example="20%, Ana=40%",
            is_repeated=True,
        )
    )
    """Standard deviations as shares of a task's time: "20%" for tasks without their own, and
    "Ana=40%" for all of one worker's. They count with `on_time`, `confidence` or `buffers`."""
    on_time: str | None = declare(
        Field(
            "On time (paced line)",
            "Each station is within the cycle time for this share of the units.",
            "P%",
            normal_share,
            lambda share: f"each station on time for {share} of the units",
            "95%",
        )
    )
    """For a paced line: a load counts as its mean plus z standard deviations, as in "95%"."""
    buffers: int | str | None = declare(
        Field(
            "Buffer slots",
            "Slots between each two stations, or unlimited. The plan is then simulated.",
            "N",
            normal_slots,
            example="0",
        )
    )
    """Slots between each two stations, or "unlimited". The result then has a `simulation`."""
    confidence: str | None = declare(
        Field(
            "Confidence (unpaced line)",
            "Meet the demand in this share of the simulated shifts.",
            "P%",
            normal_share,
            lambda share: f"a confidence of {share}",
            "90%",
        )
    )
    """For an unpaced line: the fewest workers found who meet the demand in this share of the shifts."""
    rules: Rules = NO_RULES
    """The floor's rules. Each may also be given by its own keyword."""
    unused_spread: tuple[str, ...] | None = data_field(default=None, compare=False)
    """In a result: the `spread` that was given but had no bearing on the answer. `simulate` takes it."""

    def __init__(
        self,
        *,
        rules: Rules = NO_RULES,
        unused_spread: tuple[str, ...] | None = None,
        **options: Unpack[RequestOptions],
    ) -> None:
        vars(self)["unused_spread"] = unused_spread
        given: dict[str, Any] = dict(options)
        require_known(given, [*ASKED, *RULES])
        for name, field in ASKED.items():
            value = given.pop(name, None)
            if value is not None and field.parse:
                vars(self)[name] = field.parse(field.option.removeprefix("--"), value)
            else:
                vars(self)[name] = field.default
        vars(self)["rules"] = rules.adding(**given)
        if self.u_line and self.laps is not None:
            raise InputError(
                "--u-line and --laps each say how a unit passes the stations; give one of them"
            )

    @property
    def has_laps_or_shares(self) -> bool:
        """Whether work may return to a station, or a task may be at several."""
        return self.u_line or self.laps not in (None, 1) or self.share not in (None, 1)

    @property
    def limits_moves(self) -> bool:
        return self.max_moves is not None or self.keep_order or self.keep_places

    @property
    def is_simulated(self) -> bool:
        return self.buffers is not None or self.confidence is not None

    @property
    def running_share(self) -> Fraction:
        """The availability as a number."""
        return parse_share("availability", self.availability or 1)

    def wanted(self, unit: str | None) -> Demand | None:
        """Give the demand, with the time for which the line runs."""
        demand = parse_demand(self.demand, unit)
        if demand is None:
            return None
        return Demand(demand.units, demand.time * self.running_share)

    def takt(self, unit: str | None) -> Fraction | None:
        """Give the limit on a single plan's cycle time, in a line's unit."""
        return takt_or("cycle-time", self.cycle_time, self.wanted(unit), unit)

    def mean_takt(self, unit: str | None) -> Fraction | None:
        """Give the limit on a rotation's mean cycle time."""
        return takt_or("mean-cycle-time", self.mean_cycle_time, self.wanted(unit), unit)

    def options(self) -> dict[str, Any]:
        """Give the fields that are set, by keyword, but for the rules."""
        return {n: own for n, f in ASKED.items() if (own := getattr(self, n)) is not f.default}

    def mentions(self) -> Iterator[Mention]:
        """List what is set, with each rule by itself."""
        for name, value in self.options().items():
            for entry in value if ASKED[name].is_repeated else [value]:
                yield Mention(name, True if name == "keep" else entry)
        yield from (Mention("spread", entry) for entry in self.unused_spread or ())
        yield from self.rules.mentions()

    def __repr__(self) -> str:
        options = self.options() | self.rules.to_dict()
        return f"Request({', '.join(f'{name}={value!r}' for name, value in options.items())})"


ASKED: dict[str, Field] = register_fields_of(Request)
"""The fields of a `Request` by name, without the rules."""
FLOW = tuple(FlowOptions.__annotations__)
"""The fields about laps and shares."""
VARIATION = ("spread", "allowance", "availability")
"""The fields that a line may have values of its own for."""
register(
    {
        "place_buffers": Field(
            "Slots to place", "Put N slots where they gain most.", "N", kind=int
        ),
        "afresh": Field(
            "", "Leave out the question that the file holds, but not its rules.", default=False
        ),
    }
)


def with_default_limits(request: Request) -> Request:
    """Spell out what a solver takes for granted, and the checker does not.

    That is one worker at each station, one lap and whole tasks, unless the request allows more.
    """
    return replace(
        request,
        max_parallel=request.max_parallel or 1,
        laps=None if request.u_line else request.laps or 1,
        share=request.share or 1,
    )


def flow_of(request: Request) -> dict[str, Any]:
    """Give the fields about laps and shares that a request has set, by keyword."""
    return {name: value for name, value in request.options().items() if name in FLOW}
