"""A line: its tasks, their precedences, and each worker's time for each task."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.problems.errors import InputError, counted, listed, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.limits import require_size
from exactline.problems.line_changes import LineData, Time
from exactline.problems.line_input import (
    arcs_of,
    machines_of,
    order_of,
    spreads_of,
    strain_of,
    table_of,
    texts_of,
    ticks_of,
)
from exactline.problems.mix import Mix, mix_of
from exactline.problems.plan import Plan, Rotation, as_plan
from exactline.problems.request import VARIATION, Request
from exactline.problems.rules import Rules
from exactline.problems.shares import Share, Spreads, normal_spreads, parse_spreads
from exactline.problems.skills import paced
from exactline.problems.times import CANNOT, Number, as_number, rounding_assumption, rounding_note
from exactline.problems.units import parse_duration, parse_unit

_SOURCES = {
    "machines": "a column of machines",
    "strain": "a column of strain in numbers",
    "mix": "product models (--mix)",
}
"""What a user must supply for each attribute of a line that a rule may need."""


class Timing(NamedTuple):
    """How the times vary under one request."""

    spreads: Mapping[str | None, Fraction]
    """Each worker's standard deviation as a share of a time.

    The key None stands for the tasks that have no spread of their own.
    """
    z: Fraction
    """The number of standard deviations that count as part of a load."""
    grain: Fraction = Fraction(1)
    """Each task's (z standard deviations) squared is rounded up to a multiple of this power of two.

    It is about 1e-14 of the largest possible sum, so such sums are exact in floating point, in any
    order. The searches, the models and the checker then agree on every margin to the tick.
    """


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Line:
    """An assembly line to balance.

    Args:
        times: A row of worker times for each task, as lists or an array, or a dict
            `{task: {worker: time}}`. None, NaN, infinity or a missing key means that the worker
            cannot do the task. One number in place of each row means identical workers.
        precedences: Pairs `(before, after)`, or a networkx graph. A string is a task's name. An
            integer is a key of `times` if that is a dict, and otherwise a position counted from 0.
        tasks: Task names. By default the keys of `times`, or "1", "2" and so on.
        workers: Worker names, likewise.
        cycle_time: The cycle time to ask about when no question is given.
        stations: The station count to ask about when no question is given.
        rules: Floor rules that always hold for this line, as a dict of the keywords of `solve`.
        unit: "s", "min" or "h", the unit of the times. A demand needs it.
        descriptions: Free text for each task, as a list or a dict by task.
        machines: Each task's type of machine, likewise. Blank or "manual" means none.
        strain: Each task's ergonomic points for one unit, likewise.
        mix: The weight of each product model. `times` are then the means over that mix.
        model_times: For each of these models, its own times in the form of `times`.
        skills_by_machine: Whether workers are trained on types of machine, rather than on tasks.
        categories: Each task's kind of work, such as "value-adding" or "waste", as a list or a dict.
        today: The plan by which the line runs today. Results say what they gain over it.
        task_spreads: Each task's standard deviation as a share of its time, such as 0.2, as a list
            or a dict. None leaves it to `spread`.
        spread: The line's own value for this field of `Request`. An option of a call wins over it.
        allowance: The line's own allowance, in the same way as `spread`.
        availability: The line's own availability, in the same way as `spread`.
    """

    tasks: tuple[str, ...]
    workers: tuple[str, ...]
    """The workers' names. Empty when the workers are identical."""
    precedences: tuple[tuple[str, str], ...]
    cycle_time: Number | None
    stations: int | None
    rules: Rules
    unit: str | None
    descriptions: tuple[str, ...]
    """A text for each task, or empty if there are none. `machines` and `strain` are laid out alike."""
    machines: tuple[str, ...]
    strain: tuple[Number, ...]
    skills_by_machine: bool
    categories: tuple[str, ...]
    today: Plan | None
    task_spreads: tuple[float | None, ...]
    spread: tuple[str, ...] | None
    allowance: str | None
    availability: str | None
    notes: tuple[str, ...]
    """What a user should know about how the line was read."""
    assumptions: tuple[str, ...]
    """What every result for this line rests on, and its file does not show."""
    unused: tuple[str, ...]
    """The columns, rows and sheets of the file that hold numbers, and that the line makes no use of."""
    saved_request: Request | None
    """What the workspace that the line was read from asks, beside the rules."""

    # The form that the rest of the package computes with. It is not part of the public interface.
    ticks: Ints = field(repr=False)
    """Times by task and worker as multiples of `tick`, or CANNOT. Identical workers: one column."""
    tick: Fraction
    """The time that one tick stands for, in the line's unit."""
    mix: Mix | None
    arcs: tuple[tuple[int, int], ...]
    """The precedences by the tasks' positions, the earlier task first."""
    order: tuple[int, ...]
    """The tasks' positions in a topological order: every task comes after its predecessors."""
    stands_for_all: bool
    """Whether the only worker may be no more than a heading over everybody's times."""
    standard: "Line | None"
    """The standard times, where the workers' times were worked out from their skills."""
    levels: Mapping[str, Number]
    """The percent of standard pace for each grade, where skills are given as grades."""
    timing: Timing | None
    """How the times vary under a request. `as_worked` sets it."""
    variances: Floats | None = field(repr=False)
    """(z standard deviations) squared, by task and worker like `ticks`.

    Only the line that methods solve under `--on-time` has them.
    """

    @checked_keywords
    def __init__(
        self,
        times: Any,
        precedences: Any = (),
        *,
        tasks: Iterable[object] | None = None,
        workers: Iterable[object] | None = None,
        cycle_time: Number | None = None,
        stations: int | None = None,
        rules: Rules | Mapping[str, Any] | None = None,
        unit: str | None = None,
        descriptions: Any = None,
        machines: Any = None,
        strain: Any = None,
        mix: Mapping[str, Number] | str | None = None,
        model_times: Mapping[str, Any] | None = None,
        skills_by_machine: bool = False,
        categories: Any = None,
        today: object = None,
        task_spreads: Any = None,
        spread: Spreads = None,
        allowance: Share = None,
        availability: Share = None,
    ) -> None:
        own = Request(spread=spread, allowance=allowance, availability=availability)
        keyed = isinstance(times, Mapping)
        task_names, worker_names, rows = table_of(times, tasks, workers)
        ticks, tick, places = ticks_of(rows, task_names, worker_names)
        arcs = arcs_of(precedences, task_names, by_position=not keyed)
        rules = rules if isinstance(rules, Rules) else Rules().adding(**(rules or {}))
        vars(self).update(
            tasks=task_names,
            workers=worker_names,
            precedences=tuple((task_names[a], task_names[b]) for a, b in arcs),
            cycle_time=cycle_time,
            stations=stations,
            rules=rules,
            notes=rounding_note(places),
            assumptions=rounding_assumption(places),
            unused=(),
            saved_request=None,
            stands_for_all=False,
            standard=None,
            levels={},
            ticks=ticks,
            tick=tick,
            arcs=arcs,
            order=order_of(arcs, task_names),
            unit=parse_unit(unit),
            descriptions=texts_of(descriptions, task_names, "descriptions"),
            machines=machines_of(machines, task_names),
            strain=strain_of(strain, task_names),
            mix=mix_of(mix, model_times, task_names, worker_names),
            skills_by_machine=bool(skills_by_machine),
            categories=texts_of(categories, task_names, "categories"),
            today=None if today is None else as_plan(today).without_loads(),
            task_spreads=spreads_of(task_spreads, task_names),
            timing=None,
            variances=None,
            **{name: getattr(own, name) for name in VARIATION},
        )
        _require_rules_fit(self)
        require_spread_names(self.spread, self.workers)

    @property
    def machine_types(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, self.machines)))

    @property
    def identical(self) -> bool:
        """Whether each task has a single time, whoever does it."""
        return not self.workers

    @property
    def times(self) -> list[list[Number | None]]:
        """A row for each task with each worker's time, None where they cannot do it."""
        number = {t: as_number(t * self.tick) for t in np.unique(self.ticks).tolist()}
        return [[None if t == CANNOT else number[t] for t in row] for row in self.ticks.tolist()]

    def time(self, task: str, worker: str = "") -> Number | None:
        """Give a worker's time for a task, or None if they cannot do it."""
        is_named = self.workers and not self.stands_for_all
        ticks = self.ticks[self.tasks.index(task), self.workers.index(worker) if is_named else 0]
        return None if ticks == CANNOT else as_number(int(ticks) * self.tick)

    def with_time(self, task: str, worker: str | None, time: Time) -> "Line":
        """Copy the line with one time changed. None as the time means that the worker cannot do it.

        Among identical workers, the worker is None. With product models, give a dict of their
        times, or one mean time that is shared out as before.
        """
        return edited(self, lambda data: data.set_time(task, worker, time))

    @checked_keywords
    def with_task(
        self,
        task: str,
        times: Time | Mapping[str, Time],
        *,
        after: Iterable[str] | str = (),
        before: Iterable[str] | str = (),
        description: str | None = None,
        machine: str | None = None,
        strain: Number | None = None,
        category: str | None = None,
    ) -> "Line":
        """Copy the line with one more task. `times` is everybody's time, or a dict by worker."""
        about = {
            "descriptions": description,
            "machines": machine,
            "strain": strain,
            "categories": category,
            "task_spreads": None,
        }

        def add(data: LineData) -> None:
            data.add_task(str(task), times, about)
            data.precedences += [(other, str(task)) for other in _names(after)]
            data.precedences += [(str(task), other) for other in _names(before)]

        return edited(self, add)

    def without_task(self, task: str) -> "Line":
        """Copy the line without a task and its rules. What came before it stays before what followed."""
        return edited(self, lambda data: data.remove_task(str(task)))

    def with_precedence(self, before: str, after: str) -> "Line":
        """Copy the line with one task waiting for another."""
        return edited(self, lambda data: data.precedences.append((str(before), str(after))))

    def without_precedence(self, before: str, after: str) -> "Line":
        """Copy the line without one of its `precedences`."""
        return edited(self, lambda data: data.remove_precedence(str(before), str(after)))

    @checked_keywords
    def with_worker(
        self, worker: str, times: Mapping[str, Time] | None = None, *, like: str | None = None
    ) -> "Line":
        """Copy the line with one more worker, who has these times by task.

        They cannot do the other tasks, or do them `like` a worker of the line.
        """
        return edited(self, lambda data: data.add_worker(str(worker), times or {}, like))

    def without_worker(self, worker: str) -> "Line":
        """Copy the line without a worker and the rules about them."""
        return edited(self, lambda data: data.remove_worker(str(worker)))

    @checked_keywords
    def with_skill(
        self, worker: str, subject: str, pace: Number | None, *, of: str | None = None
    ) -> "Line":
        """Copy the line with a worker's new pace for a task, a type of machine, or "manual".

        The pace is in percent of standard, and None or 0 means that they cannot do it. Only a line
        that was read with a skill table knows its standard times. Otherwise, `of` names the worker
        whose times count as 100 percent.
        """
        standard = self.standard if of is None and pace else self
        if standard is None:
            raise InputError("the line has no standard times; give of=WORKER, whose pace is 100")
        source = of if pace else worker
        return edited(
            self, lambda data: data.set_skill(worker, subject, pace, standard._data(), source)
        )

    def _data(self) -> LineData:
        return LineData(
            tasks=list(self.tasks),
            workers=list(self.workers),
            times=self.times,
            model_times=self.mix.times() if self.mix else {},
            mix=self.mix.weights if self.mix else None,
            precedences=list(self.precedences),
            descriptions=list(self.descriptions),
            machines=list(self.machines),
            strain=list(self.strain),
            categories=list(self.categories),
            task_spreads=list(self.task_spreads),
            rules=self.rules,
        )

    def __repr__(self) -> str:
        staff = "identical workers" if self.identical else counted(len(self.workers), "worker")
        arcs = counted(len(self.arcs), "precedence")
        return f"<Line: {counted(len(self.tasks), 'task')}, {staff}, {arcs}>"


def edited(line: Line, change: Callable[[LineData], None]) -> Line:
    """Copy a line with a change to its data, and check what comes out."""
    data = line._data()
    change(data)
    new = Line(**data.arguments(), unit=line.unit, skills_by_machine=line.skills_by_machine)
    kept = (
        "cycle_time",
        "stations",
        "notes",
        "unused",
        "saved_request",
        "standard",
        "levels",
        "today",
    )
    return changed(
        new,
        **{name: getattr(line, name) for name in (*kept, "allowance", "availability")},
        spread=normal_spreads(line.spread, keeps=lambda worker: worker in new.workers) or None,
        assumptions=tuple(dict.fromkeys(line.assumptions + new.assumptions)),
        stands_for_all=line.stands_for_all and new.workers == line.workers,
    )


def _names(given: Iterable[str] | str) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def changed(line: Line, **fields: Any) -> Line:
    """Copy a line with other values in some fields, which the caller keeps consistent."""
    other = copy.copy(line)
    vars(other).update(fields)
    if "arcs" in fields:
        pairs = tuple((other.tasks[a], other.tasks[b]) for a, b in other.arcs)
        vars(other).update(precedences=pairs, order=order_of(other.arcs, other.tasks))
    return other


def with_rules(line: object, **options: Any) -> Line:
    """Add floor rules to a line's own."""
    if not isinstance(line, Line):
        raise InputError("expected a Line; exactline.read(path) makes one from a file")
    rules = line.rules.adding(**options)
    ruled = line if rules == line.rules else changed(line, rules=rules)
    _require_rules_fit(ruled)
    return ruled


def _require_rules_fit(line: Line) -> None:
    """Refuse rules that name unknown tasks, workers or machines, or need data that the line lacks."""
    for rule, _ in line.rules.entries():
        if rule.needs and not getattr(line, rule.needs):
            raise InputError(f"{rule.option} needs {_SOURCES[rule.needs]}, and the line has none")
    line.rules.require_names(line.tasks, line.workers, line.machine_types)
    parse_duration("max-model-load", line.rules.max_model_load, line.unit)


def own_variation(line: Line) -> dict[str, Any]:
    """Give the spread, the allowance and the availability, as far as the line has its own."""
    return {name: value for name in VARIATION if (value := getattr(line, name))}


def require_spread_names(spread: Spreads, workers: Sequence[str]) -> None:
    """Refuse a spread for a worker who is not among `workers`."""
    for worker in filter(None, parse_spreads(spread)):
        if worker not in workers:
            staff = f"the workers are {listed(workers)}" if workers else "they have no names"
            raise InputError(f"--spread names the unknown worker {quoted(worker)}; {staff}")


def part_of(line: Line, rows: Sequence[int], arcs: Iterable[tuple[int, int]]) -> Line:
    """Copy a line with only the tasks at `rows`, and with `arcs` as the precedences among them."""
    columns: dict[str, tuple[Any, ...]] = {}
    for name in ("tasks", "descriptions", "machines", "strain", "categories", "task_spreads"):
        values = getattr(line, name)
        columns[name] = tuple(values[row] for row in rows) if values else ()
    mix = replace(line.mix, ticks=line.mix.ticks[:, rows]) if line.mix else None
    return changed(line, **columns, ticks=line.ticks[list(rows)], mix=mix, arcs=tuple(arcs))


def as_identical(line: Line) -> Line:
    """Take a lone worker who stands for all as everybody, unless a rule is about them."""
    if not line.stands_for_all or line.rules.named("worker"):
        return line
    assumed = (
        f"The workers are taken as identical, each with the times of {quoted(line.workers[0])}."
    )
    return changed(line, workers=(), stands_for_all=False, assumptions=(*line.assumptions, assumed))


def as_planned(line: Line, plan: object) -> Line:
    """Apply `as_identical` to a line if a plan or a rotation for it has other workers than its own."""
    if isinstance(plan, Rotation):
        plans = plan.periods
    elif isinstance(plan, Plan):
        plans = (plan,)
    else:
        return line
    has_others = any(s.workers != line.workers for each in plans for s in each.stations)
    return as_identical(line) if has_others else line


def with_staff(line: Line, count: int) -> Line:
    """Turn a line of identical workers into one with `count` workers, named "1", "2" and so on."""
    require_size(workers=count)
    mix = replace(line.mix, ticks=np.tile(line.mix.ticks, count)) if line.mix else None
    workers = tuple(str(number + 1) for number in range(count))
    return changed(line, workers=workers, ticks=np.tile(line.ticks, count), mix=mix)


def with_paces(
    line: Line,
    workers: Sequence[str],
    paces: Sequence[Sequence[Decimal | None]],
    by_machine: bool,
    notes: Sequence[str],
) -> Line:
    """Give a line of standard times its workers, from their paces by task and worker."""

    def table(standards: list[list[Any]]) -> list[list[Decimal | None]]:
        return [
            [paced(time, pace) for pace in row]
            for (time,), row in zip(standards, paces, strict=True)
        ]

    models = {model: table(own) for model, own in line.mix.times().items()} if line.mix else None
    weights = line.mix.weights if line.mix else None
    rated = Line(
        table(line.times), tasks=line.tasks, workers=workers, mix=weights, model_times=models
    )
    return changed(
        line,
        workers=rated.workers,
        ticks=rated.ticks,
        tick=rated.tick,
        mix=rated.mix,
        skills_by_machine=by_machine,
        standard=line,
        notes=(*line.notes, *notes, *rated.notes),
        assumptions=line.assumptions + rated.assumptions,
    )
