"""A card for each worker: their tasks lap by lap, whom the unit comes from, and where it goes next."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from exactline.problems.line import Line
from exactline.problems.plan import Plan, Rotation
from exactline.problems.route import Stop, stops
from exactline.problems.times import Number
from exactline.report.palette import colour

_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth", 6: "sixth", 10: "tenth"}


@dataclass(frozen=True)
class CardTask:
    """One row of a worker's card."""

    name: str
    description: str
    machine: str
    time: Number | None
    """The time that this worker takes for one piece, or None if they cannot do the task."""
    category: str
    share: float
    turn: str
    """For a shared task: which pieces are this worker's, and who does the others."""


@dataclass(frozen=True)
class Visit:
    """What a worker does on one lap."""

    lap: str
    """What the lap is called. It is empty on a straight line."""
    before: str
    after: str
    tasks: list[CardTask]


@dataclass(frozen=True)
class Post:
    """A worker's place in one plan."""

    period: int | None
    station: int
    colour: str
    beside: tuple[str, ...]
    visits: list[Visit]

    @property
    def tasks(self) -> list[CardTask]:
        return [task for visit in self.visits for task in visit.tasks]

    @property
    def total(self) -> Number:
        """The mean time for one piece."""
        return sum((task.time or 0) * task.share for task in self.tasks)


NO_STATION = Post(period=None, station=0, colour="#BBBBBB", beside=(), visits=[])
"""The card of somebody who has lost their station."""


def lap_name(plan: Plan, lap: int) -> str:
    if plan.laps == 1:
        return ""
    return ("Way out", "Way back")[lap - 1] if plan.u_line and lap <= 2 else f"Lap {lap}"


def own_pieces(plan: Plan, number: int, task: str) -> str:
    """Say which pieces a station does of a shared task. The stations take theirs in turn, from the front."""
    shares = {n: s.share(task) for n, s in enumerate(plan.stations, 1) if task in s.tasks}
    whole = math.lcm(*(share.denominator for share in shares.values()))
    first = 1 + int(whole * sum(share for n, share in shares.items() if n < number))
    count = int(whole * shares[number])
    if count == 1 and whole in _ORDINALS:
        return f"every {_ORDINALS[whole]} piece (no. {first}, {first + whole}, …)"
    numbers = f"{first} to {first + count - 1}" if count > 1 else str(first)
    return f"{count} of every {whole} pieces (no. {numbers})"


def _turn(plan: Plan, number: int, task: str) -> str:
    if task not in plan.stations[number - 1].shares:
        return ""
    others = (
        w
        for n, s in enumerate(plan.stations, 1)
        if n != number and task in s.tasks
        for w in s.workers
    )
    return f"{own_pieces(plan, number, task)}, shared with {', '.join(others)}"


def _neighbour(plan: Plan, here: Stop, other: Stop | None) -> str:
    """Name the stop before or after one, with its station and its lap where there are several laps."""
    if other is None:
        return ""
    names = (
        "yourself"
        if other.station == here.station
        else ", ".join(plan.stations[other.station - 1].workers)
    )
    if plan.laps == 1:
        return names
    lap = f", {lap_name(plan, other.lap).lower()}" if other.lap != here.lap else ""
    return f"{names} (station {other.station}{lap})"


def worker_cards(
    line: Line, plan: Plan | Rotation, absent: Collection[str] = ()
) -> dict[str, list[Post]]:
    periods = dict(enumerate(plan.periods, 1)) if isinstance(plan, Rotation) else {0: plan}
    cards: dict[str, list[Post]] = {}
    for period, own in periods.items():
        for worker, post in posts_of(line, own, period or None).items():
            cards.setdefault(worker, []).append(post)
    return {w: posts for w, posts in cards.items() if w not in (*absent, *line.rules.absent)}


def posts_of(
    line: Line, plan: Plan, period: int | None = None, is_timed: bool = True
) -> dict[str, Post]:
    """Give all that each worker's card says of one plan. Without the times, it may name any workers."""
    descriptions, machines = (
        dict(zip(line.tasks, texts, strict=False)) for texts in (line.descriptions, line.machines)
    )
    posts = {
        worker: Post(
            period, number, colour(number - 1), tuple(w for w in s.workers if w != worker), []
        )
        for number, s in enumerate(plan.stations, 1)
        for worker in s.workers
    }
    route = stops(plan)
    for before, stop, after in zip([None, *route], route, [*route[1:], None], strict=False):
        station = plan.stations[stop.station - 1]
        names = [task for task in station.tasks if station.lap(task) == stop.lap]
        for worker in station.workers:
            tasks = [
                CardTask(
                    name=task,
                    description=descriptions.get(task, ""),
                    machine=machines.get(task, ""),
                    time=line.time(task, worker) if is_timed else None,
                    category=(station.categories or {}).get(task, ""),
                    share=station.shares.get(task, 1),
                    turn=_turn(plan, stop.station, task),
                )
                for task in names
            ]
            giver, taker = (_neighbour(plan, stop, other) for other in (before, after))
            posts[worker].visits.append(Visit(lap_name(plan, stop.lap), giver, taker, tasks))
    return posts
