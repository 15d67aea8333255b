"""A card for each worker: their tasks in order, and who stands before and after them."""

from collections.abc import Collection
from dataclasses import dataclass

from exactline.problems.line import Line
from exactline.problems.plan import Plan, Rotation
from exactline.problems.times import Number
from exactline.report.palette import colour


@dataclass(frozen=True)
class CardTask:
    """One row of a worker's card."""

    name: str
    description: str
    machine: str
    time: Number | None
    """The time that this worker takes, or None if they cannot do the task."""
    category: str


@dataclass(frozen=True)
class Post:
    """A worker's place in one plan."""

    period: int | None
    station: int
    colour: str
    before: tuple[str, ...]
    beside: tuple[str, ...]
    after: tuple[str, ...]
    tasks: list[CardTask]

    @property
    def total(self) -> Number:
        return sum(task.time or 0 for task in self.tasks)


def worker_cards(
    line: Line, plan: Plan | Rotation, absent: Collection[str] = ()
) -> dict[str, list[Post]]:
    descriptions, machines = (
        dict(zip(line.tasks, texts, strict=False)) for texts in (line.descriptions, line.machines)
    )
    periods = dict(enumerate(plan.periods, 1)) if isinstance(plan, Rotation) else {0: plan}
    cards: dict[str, list[Post]] = {}
    for period, own in periods.items():
        for index, station in enumerate(own.stations):
            earlier, later = (
                [s.workers for s in side if s.tasks] or [()]
                for side in (own.stations[:index], own.stations[index + 1 :])
            )
            for worker in station.workers:
                tasks = [
                    CardTask(
                        name=task,
                        description=descriptions.get(task, ""),
                        machine=machines.get(task, ""),
                        time=line.time(task, worker),
                        category=(station.categories or {}).get(task, ""),
                    )
                    for task in station.tasks
                ]
                beside = tuple(other for other in station.workers if other != worker)
                post = Post(
                    period=period or None,
                    station=index + 1,
                    colour=colour(index),
                    before=earlier[-1],
                    beside=beside,
                    after=later[0],
                    tasks=tasks,
                )
                cards.setdefault(worker, []).append(post)
    return {w: posts for w, posts in cards.items() if w not in (*absent, *line.rules.absent)}
