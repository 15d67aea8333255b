"""Today's plan as somebody wrote it, held against the line as it is now."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterator

from exactline.problems.errors import InputError, listed, located, quoted
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.solvers.steps.keeping import require_whole_shares

_LIKE_A_SLIP = 0.85
"""The `difflib` similarity, from 0 to 1, from which an unknown name is taken for a misspelling."""


def changes_since(line: Line, today: Plan) -> tuple[str, ...]:
    """Say in sentences how the line differs from today's plan. A plan that makes no sense is refused."""
    _require_sense(line, today)
    tasks = [task for station in today.stations for task in station.tasks]
    workers = [w for station in today.stations for w in station.workers if not line.identical]
    return (
        *_differences("task", tasks, line.tasks, ("dropped", "new")),
        *_differences("worker", workers, line.workers, ("gone", "new or back"), line.rules.absent),
    )


def _require_sense(line: Line, today: Plan) -> None:
    """Refuse a plan that repeats a name, has a station without a worker, or is of another line."""
    kinds = ("tasks",) if line.identical else ("tasks", "workers")
    for kind in kinds:
        places = [(name, n) for n, s in enumerate(today.stations, 1) for name in getattr(s, kind)]
        for name, count in Counter(name for name, _ in places).items():
            if count > 1 and not (kind == "tasks" and name in today.shared_tasks):
                first, second = [number for own, number in places if own == name][:2]
                where = f"at stations {first} and {second}"
                if first == second:
                    where = f"twice at station {first}"
                raise InputError(f"today's plan has the {kind[:-1]} {quoted(name)} {where}")
    with located("today's plan"):
        require_whole_shares(today)
    for number, station in enumerate(today.stations, 1):
        if station.tasks and not station.workers and not line.identical:
            raise InputError(
                f"today's plan has no worker at station {number}, for {listed(station.tasks)}"
            )
    if not any(set(station.tasks) & set(line.tasks) for station in today.stations):
        raise InputError(
            f"today's plan has none of the line's tasks, such as {quoted(line.tasks[0])}"
        )


def _differences(
    kind: str,
    planned: list[str],
    present: tuple[str, ...],
    states: tuple[str, str],
    absent: Collection[str] = (),
) -> Iterator[str]:
    """Name the tasks or workers that are only in the plan, and those that are only in the line.

    `states` has the words for those two groups. A name that seems to be misspelt is refused.
    """
    in_plan, in_line = set(planned), set(present)
    gone = [name for name in planned if name not in in_line]
    new = [name for name in present if name not in in_plan]
    for name in gone[:100]:
        # Names with other numbers, as S01 and S10, are other names.
        alike = {own.casefold(): own for own in new if _numbers(own) == _numbers(name)}
        for match in difflib.get_close_matches(name.casefold(), alike, 1, _LIKE_A_SLIP):
            raise InputError(
                f"today's plan has the {kind} {quoted(name)}, and the line has {quoted(alike[match])}; "
                f"correct the plan, or take {quoted(name)} out of it if they are not the same"
            )
    for names, state in zip((gone, [n for n in new if n not in absent]), states, strict=True):
        if names:
            noun = f"{kind}s" if len(names) > 1 else kind
            yield f"Taken as {state}: the {noun} {listed(names)}."


def _numbers(name: str) -> list[int]:
    return [int(digits[-18:]) for digits in re.findall(r"\d+", name)]
