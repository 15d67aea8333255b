"""A line: its tasks, their precedences, and each worker's time for each task."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, counted
from exactline.problems.limits import require_size
from exactline.problems.line_input import (
    arcs_of,
    machines_of,
    order_of,
    strain_of,
    table_of,
    texts_of,
    ticks_of,
)
from exactline.problems.mix import Mix, mix_of
from exactline.problems.rules import Rules
from exactline.problems.times import CANNOT, Number, as_number
from exactline.problems.units import parse_duration, parse_unit

_SOURCES = {
    "machines": "a column of machines",
    "strain": "a column of strain in numbers",
    "mix": "product models (--mix)",
}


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
    """

    tasks: tuple[str, ...]
    workers: tuple[str, ...]
    """Empty when the workers are identical."""
    precedences: tuple[tuple[str, str], ...]
    cycle_time: Number | None
    stations: int | None
    rules: Rules
    unit: str | None
    descriptions: tuple[str, ...]
    """One for each task, or none at all. So it is with `machines` and `strain`."""
    machines: tuple[str, ...]
    strain: tuple[Number, ...]
    skills_by_machine: bool
    notes: tuple[str, ...]
    """What a user should know about how the line was read."""

    # The form that the rest of the package computes with. It is not part of the public interface.
    ticks: Ints = field(repr=False)
    """Times by task and worker as multiples of `tick`, or CANNOT. Identical workers: one column."""
    tick: Fraction
    mix: Mix | None
    arcs: tuple[tuple[int, int], ...]
    order: tuple[int, ...]
    """Every task after its predecessors."""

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
    ) -> None:
        keyed = isinstance(times, Mapping)
        task_names, worker_names, rows = table_of(times, tasks, workers)
        ticks, tick, places = ticks_of(rows, task_names, worker_names)
        arcs = arcs_of(precedences, task_names, by_position=not keyed)
        rounded = f"Times have more digits than fit, and were rounded to {places} decimal places."
        rules = rules if isinstance(rules, Rules) else Rules().adding(**(rules or {}))
        vars(self).update(
            tasks=task_names,
            workers=worker_names,
            precedences=tuple((task_names[a], task_names[b]) for a, b in arcs),
            cycle_time=cycle_time,
            stations=stations,
            rules=rules,
            notes=() if places is None else (rounded,),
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
        )
        _require_rules_fit(self)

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
        ticks = self.ticks[
            self.tasks.index(task), self.workers.index(worker) if self.workers else 0
        ]
        return None if ticks == CANNOT else as_number(int(ticks) * self.tick)

    def __repr__(self) -> str:
        staff = "identical workers" if self.identical else counted(len(self.workers), "worker")
        arcs = counted(len(self.arcs), "precedence")
        return f"<Line: {counted(len(self.tasks), 'task')}, {staff}, {arcs}>"


def changed(line: Line, **fields: Any) -> Line:
    """Copy a line with other values in some fields, which the caller keeps consistent."""
    other = copy.copy(line)
    vars(other).update(fields)
    if "arcs" in fields:
        pairs = tuple((other.tasks[a], other.tasks[b]) for a, b in other.arcs)
        vars(other).update(precedences=pairs, order=order_of(other.arcs, other.tasks))
    return other


def with_rules(line: Line, **options: Any) -> Line:
    """Add floor rules to a line's own."""
    if not isinstance(line, Line):
        raise InputError("expected a Line; exactline.read(path) makes one from a file")
    rules = line.rules.adding(**options)
    line = line if rules == line.rules else changed(line, rules=rules)
    _require_rules_fit(line)
    return line


def for_one_plan(line: Line, **options: Any) -> Line:
    """Add floor rules where there is no rotation. The line's own cap on mean strain then rests."""
    if options.get("max_mean_strain") is not None:
        raise InputError("--max-mean-strain is for rotate; --max-strain caps a single plan")
    return with_rules(line, **options)


def _require_rules_fit(line: Line) -> None:
    for rule, _ in line.rules.entries():
        if rule.needs and not getattr(line, rule.needs):
            raise InputError(f"{rule.option} needs {_SOURCES[rule.needs]}, and the line has none")
    line.rules.require_names(line.tasks, line.workers, line.machine_types)
    parse_duration("max-model-load", line.rules.max_model_load, line.unit)


def part_of(line: Line, rows: Sequence[int], arcs: Iterable[tuple[int, int]]) -> Line:
    """Keep some tasks, with these precedences among them."""
    columns = {
        name: tuple(values[row] for row in rows if values)
        for name in ("tasks", "descriptions", "machines", "strain")
        for values in [getattr(line, name)]
    }
    mix = line.mix and replace(line.mix, ticks=line.mix.ticks[:, rows])
    return changed(line, **columns, ticks=line.ticks[list(rows)], mix=mix, arcs=tuple(arcs))


def with_staff(line: Line, count: int) -> Line:
    """Give so many identical workers numbers for names."""
    require_size(workers=count)
    mix = line.mix and replace(line.mix, ticks=np.tile(line.mix.ticks, count))
    workers = tuple(str(number + 1) for number in range(count))
    return changed(line, workers=workers, ticks=np.tile(line.ticks, count), mix=mix)
