"""The checker's part for the way of a unit: each task's shares, its laps, and the precedences.

Like the rest of the checker, it works from names and uses no solver code.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactline.problems.errors import counted, quoted
from exactline.problems.line import Line
from exactline.problems.plan import Plan
from exactline.problems.request import Request


class _Moment(NamedTuple):
    """When a station does a task, or its share of one. Moments compare as a unit meets them."""

    lap: int
    passed: int
    """The stations that the unit has passed on this lap."""
    position: int
    """The task's place in the station's list."""
    station: int


def coverage(line: Line, plan: Plan, request: Request) -> Iterator[str]:
    """Check that each task is done exactly once for every unit, and is shared only as allowed."""
    shares: dict[str, list[Fraction]] = {task: [] for task in line.tasks}
    for number, station in enumerate(plan.stations, 1):
        for task in station.tasks:
            if task in shares:
                shares[task].append(station.share(task))
            else:
                yield f"station {number} has the unknown task {quoted(task)}"
        for task, count in Counter(station.tasks).items():
            if count > 1 and task in station.shares:
                yield f"station {number} lists task {quoted(task)} {count} times"
    for task, own in shares.items():
        if not own:
            yield f"task {quoted(task)} is at no station"
        elif min(own) == 1 and len(own) > 1:
            yield f"task {quoted(task)} is assigned {len(own)} times"
        elif sum(own) != 1:
            yield f"the shares of task {quoted(task)} add up to {float(sum(own)):.6g}, and not to 1"
        elif request.share == 1 and len(own) > 1:
            yield f"task {quoted(task)} is shared, and tasks must stay whole"
        elif request.share and any(request.share % share.denominator for share in own):
            found = " and ".join(map(str, own))
            yield f"task {quoted(task)} has the shares {found}, and a task has {request.share} equal parts"
    if request.max_shared is not None and len(plan.shared_tasks) > request.max_shared:
        yield f"the plan shares {counted(len(plan.shared_tasks), 'task')}, and may share {request.max_shared}"


def precedences(line: Line, plan: Plan, request: Request) -> Iterator[str]:
    """Check the number of laps, and that all of each task is done before any of one that waits for it."""
    is_u_line = request.u_line or (plan.u_line and request.laps is None)
    most_laps = 2 if is_u_line else request.laps
    if isinstance(most_laps, int) and plan.laps > most_laps:
        limit = "a U-line has 2" if is_u_line else f"may take {most_laps}"
        yield f"the plan takes {plan.laps} laps, and {limit}"
    moments: dict[str, list[_Moment]] = {}
    for number, station in enumerate(plan.stations, 1):
        for position, task in enumerate(station.tasks):
            lap = station.lap(task)
            passed = len(plan.stations) - number if is_u_line and lap == 2 else number - 1
            moments.setdefault(task, []).append(_Moment(lap, passed, position, number))
    for before, after in line.precedences:
        if before not in moments or after not in moments:
            continue
        late, early = max(moments[before]), min(moments[after])
        if late < early:
            continue
        if late.lap != early.lap:
            where = f"they are on laps {late.lap} and {early.lap}"
        elif late.station == early.station:
            where = f"station {late.station} lists it later"
        else:
            where = f"they are at stations {late.station} and {early.station}"
            if plan.laps > 1:
                where += f" on lap {late.lap}"
        yield f"task {quoted(before)} must come before task {quoted(after)}, but {where}"
