"""A line: its tasks, their precedences, and each worker's time for each task."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any

import numpy as np

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, TaskError, counted, quoted
from exactline.problems.limits import require_size
from exactline.problems.rules import Rules
from exactline.problems.times import CANNOT, DistinctTimes, Number, as_number, to_ticks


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
    """

    tasks: tuple[str, ...]
    workers: tuple[str, ...]
    """Empty when the workers are identical."""
    precedences: tuple[tuple[str, str], ...]
    cycle_time: Number | None
    stations: int | None
    rules: Rules
    notes: tuple[str, ...]
    """What a user should know about how the line was read."""

    # The form that the rest of the package computes with. It is not part of the public interface.
    ticks: Ints = field(repr=False)
    """Times by task and worker as multiples of `tick`, or CANNOT. Identical workers: one column."""
    tick: Fraction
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
    ) -> None:
        keyed = isinstance(times, Mapping)
        task_names, worker_names, rows = _table(times, tasks, workers)
        ticks, tick, places = _ticks(rows, task_names, worker_names)
        arcs = _arcs(precedences, task_names, by_position=not keyed)
        rounded = f"Times have more digits than fit, and were rounded to {places} decimal places."
        rules = rules if isinstance(rules, Rules) else Rules().adding(**(rules or {}))
        rules.require_names(task_names, worker_names)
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
            order=_order(arcs, task_names),
        )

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
        vars(other).update(precedences=pairs, order=_order(other.arcs, other.tasks))
    return other


def with_rules(line: Line, **options: Any) -> Line:
    """Add floor rules to a line's own."""
    if not isinstance(line, Line):
        raise InputError("expected a Line; exactline.read(path) makes one from a file")
    rules = line.rules.adding(**options)
    rules.require_names(line.tasks, line.workers)
    return line if rules == line.rules else changed(line, rules=rules)


def _table(
    times: Any, tasks: Iterable[object] | None, workers: Iterable[object] | None
) -> tuple[tuple[str, ...], tuple[str, ...], list[Sequence[object]]]:
    """Bring any accepted form of times to task names, worker names and rows."""
    if hasattr(times, "columns"):
        raise InputError("times is a data frame; exactline.read(frame) reads one")
    if not _is_row(times):
        raise InputError("times must be a list, a dict or an array with an entry for each task")
    require_size(tasks=len(times))
    if len(times) == 0:
        raise InputError("the line has no tasks")
    if isinstance(times, Mapping):
        if tasks is not None:
            raise InputError("the keys of times name the tasks already; leave out tasks")
        tasks, times = list(times), list(times.values())
    rows = list(times)
    task_names = _names(tasks, len(rows), "task")
    for task, row in enumerate(rows):
        if (_is_row(row), isinstance(row, Mapping)) != (
            _is_row(rows[0]),
            isinstance(rows[0], Mapping),
        ):
            cause = "has its times in another form than the first task"
            raise TaskError(f"task {quoted(task_names[task])} {cause}", task)
    if not _is_row(rows[0]):
        if workers is not None:
            raise InputError("workers are named, but each task has a single time")
        return task_names, (), [[time] for time in rows]
    if isinstance(rows[0], Mapping):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        workers = keys if workers is None else list(workers)
        require_size(workers=len(workers))
        if strangers := [key for key in keys if key not in workers]:
            raise InputError(f"times has the worker {quoted(strangers[0])}, who is not in workers")
        rows = [[row.get(key) for key in workers] for row in rows]
    require_size(workers=len(rows[0]))
    if len(rows[0]) == 0:
        raise InputError("the line has no workers")
    return task_names, _names(workers, len(rows[0]), "worker"), rows


def _is_row(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes)


def _names(given: Iterable[object] | None, count: int, kind: str) -> tuple[str, ...]:
    names = tuple(map(str, range(1, count + 1) if given is None else given))
    if len(names) != count:
        raise InputError(f"there are times for {counted(count, kind)}, but {len(names)} names")
    seen: Counter[str] = Counter()
    for position, name in enumerate(names):
        seen[name] += 1
        if not name.strip():
            problem = f"{kind} number {position + 1} has no name"
        elif seen[name] > 1:
            problem = f"the {kind} {quoted(name)} appears twice; give each its own name"
        elif any("\ud800" <= character <= "\udfff" for character in name):
            problem = f"the name of {kind} number {position + 1} is not valid Unicode"
        else:
            continue
        raise TaskError(problem, position) if kind == "task" else InputError(problem)
    return names


def _ticks(
    rows: list[Sequence[object]], tasks: tuple[str, ...], workers: tuple[str, ...]
) -> tuple[Ints, Fraction, int | None]:
    distinct = DistinctTimes()
    codes = np.empty((len(rows), max(len(workers), 1)), np.int64)
    for task, row in enumerate(rows):
        place = f"task {quoted(tasks[task])}"
        if len(row) != codes.shape[1]:
            found = counted(len(row), "time")
            raise TaskError(f"{place} has {found}, but the first has {codes.shape[1]}", task)
        done: list[int] = []
        try:
            for cell in row:
                done.append(distinct[cell])
        except (InputError, TypeError) as error:
            place += f", worker {quoted(workers[len(done)])}" if workers else ""
            cause = error if isinstance(error, InputError) else "a time must be a single number"
            raise TaskError(f"{place}: {cause}", task) from None
        codes[task] = done
    values, tick, places = to_ticks(distinct.times)
    ticks = np.array(values, np.int64)[codes]
    ticks.flags.writeable = False
    return ticks, tick, places


def _arcs(
    precedences: Any, tasks: tuple[str, ...], by_position: bool
) -> tuple[tuple[int, int], ...]:
    if hasattr(precedences, "is_directed"):
        if not precedences.is_directed():
            raise InputError("the precedence graph has no directions; use a networkx.DiGraph")
        precedences = list(precedences.edges())
    if isinstance(precedences, Mapping | str) or not isinstance(precedences, Iterable):
        raise InputError("precedences must be pairs (before, after) or a networkx graph")
    pairs = list(precedences)
    require_size(arcs=len(pairs))
    position = {name: task for task, name in enumerate(tasks)}

    def find(end: object) -> int | None:
        if by_position and isinstance(end, Integral):
            return int(end) if 0 <= int(end) < len(tasks) else None
        return position.get(str(end))

    arcs = set()
    for pair in pairs:
        if not _is_row(pair) or isinstance(pair, Mapping | set) or len(pair) != 2:
            raise InputError(f"the precedence {quoted(pair)} is not a pair (before, after)")
        before, after = find(pair[0]), find(pair[1])
        if before is None or after is None:
            unknown = pair[0] if before is None else pair[1]
            problem = f"unknown task {quoted(unknown)} in the precedence "
            problem += f"{quoted(pair[0])} before {quoted(pair[1])}"
            if by_position and isinstance(unknown, Integral):
                problem += "; integers are positions counted from 0, and strings are names"
            raise InputError(problem) if after is None else TaskError(problem, after)
        arcs.add((before, after))
    return tuple(sorted(arcs))


def _order(arcs: tuple[tuple[int, int], ...], tasks: tuple[str, ...]) -> tuple[int, ...]:
    if all(before < after for before, after in arcs):
        return tuple(range(len(tasks)))
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(tasks)), ()))
    for before, after in arcs:
        sorter.add(after, before)
    try:
        return tuple(sorter.static_order())
    except CycleError as error:
        cycle = error.args[1]
        names = [quoted(tasks[task]) for task in cycle]
        shown = " -> ".join(names if len(names) <= 30 else [*names[:20], "...", *names[-5:]])
        raise TaskError(f"the precedences form a cycle: {shown}", cycle[0]) from None
