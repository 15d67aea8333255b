"""Checking what a `Line` is made from, in each of the forms that it takes."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any

import numpy as np

from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, TaskError, counted, quoted
from exactline.problems.limits import require_size
from exactline.problems.shares import parse_share
from exactline.problems.times import DistinctTimes, Number, as_number, parse_time, to_ticks

MANUAL = "manual"
"""The name of a machine that stands for no machine."""


def table_of(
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
        if _is_row(row) != _is_row(rows[0]) or isinstance(row, Mapping) != isinstance(
            rows[0], Mapping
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
    """Give `count` distinct names for tasks or workers. By default they are "1", "2" and so on."""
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


def ticks_of(
    rows: list[Sequence[object]], tasks: tuple[str, ...], workers: tuple[str, ...]
) -> tuple[Ints, Fraction, int | None]:
    """Give the times in ticks by task and worker, the tick, and the decimal places if they were
    rounded.
    """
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
            if workers:
                place += f", worker {quoted(workers[len(done)])}"
            cause = error if isinstance(error, InputError) else "a time must be a single number"
            raise TaskError(f"{place}: {cause}", task) from None
        codes[task] = done
    values, tick, places = to_ticks(distinct.times)
    ticks = np.array(values, np.int64)[codes]
    ticks.flags.writeable = False
    return ticks, tick, places


def arcs_of(
    precedences: Any, tasks: tuple[str, ...], by_position: bool
) -> tuple[tuple[int, int], ...]:
    """Give the precedences as sorted pairs of positions.

    An integer among them is a position if `by_position`, and otherwise a name.
    """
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


def order_of(arcs: tuple[tuple[int, int], ...], tasks: tuple[str, ...]) -> tuple[int, ...]:
    """Give the tasks' positions in a topological order, and refuse precedences that form a cycle."""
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


def _by_task(given: Any, tasks: tuple[str, ...], what: str) -> list[Any]:
    """Take a list with an entry for each task, or a dict by task."""
    if isinstance(given, Mapping):
        named = {str(task): value for task, value in given.items()}
        if strangers := named.keys() - set(tasks):
            raise InputError(f"{what} has the unknown task {quoted(min(strangers))}")
        return [named.get(task) for task in tasks]
    if given is not None and (not _is_row(given) or len(given) != len(tasks)):
        raise InputError(f"{what} must have an entry for each of the {len(tasks)} tasks")
    return [] if given is None else list(given)


def texts_of(given: Any, tasks: tuple[str, ...], what: str) -> tuple[str, ...]:
    """Give a text for each task, or nothing if they are all blank."""
    texts = ["" if text is None else str(text) for text in _by_task(given, tasks, what)]
    texts = [text.encode(errors="replace").decode() for text in texts]
    return tuple(texts) if any(texts) else ()


def machines_of(given: Any, tasks: tuple[str, ...]) -> tuple[str, ...]:
    """Give each task's type of machine, with "" for manual work."""
    names = map(str.strip, texts_of(given, tasks, "machines"))
    return tuple("" if name.casefold() == MANUAL else name for name in names)


def strain_of(given: Any, tasks: tuple[str, ...]) -> tuple[Number, ...]:
    """Give each task's ergonomic points. A blank is 0."""
    points = []
    for task, cell in enumerate(_by_task(given, tasks, "strain")):
        try:
            points.append(as_number(Fraction(parse_time(cell) or 0)))
        except InputError:
            cause = f"the strain {quoted(cell)} is not a number of 0 or more"
            raise TaskError(f"task {quoted(tasks[task])}: {cause}", task) from None
    return tuple(points)


def spreads_of(given: Any, tasks: tuple[str, ...]) -> tuple[float | None, ...]:
    """Give each task's own spread as a share, or nothing if no task has one."""
    shares: list[float | None] = []
    for task, cell in enumerate(_by_task(given, tasks, "task_spreads")):
        try:
            is_text = isinstance(cell, str) or cell is None
            share = cell if is_text else f"{100 * float(cell):.12g}%"
            shares.append(
                None if share in (None, "", "nan%") else float(parse_share("spread", share))
            )
        except (InputError, TypeError):
            cause = f"the spread {quoted(cell)} is not a share of its time from 0% to 300%"
            raise TaskError(f"task {quoted(tasks[task])}: {cause}", task) from None
    return tuple(shares) if any(share is not None for share in shares) else ()
