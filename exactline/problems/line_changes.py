"""Changing a line's data, while it is taken apart into lists. `Line` checks what comes out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from exactline.problems.errors import InputError, listed, located, quoted
from exactline.problems.line_input import MANUAL
from exactline.problems.mix import weighted_mean
from exactline.problems.rules import Rules
from exactline.problems.skills import paced
from exactline.problems.times import MEAN_PLACES, Number, parse_time

Time = Number | Mapping[str, Number] | None
"""A task's time, or None for "cannot do". On a line with product models, a dict gives each model's."""

Table = list[list[Any]]


@dataclass
class LineData:
    """The arguments of `Line`, under its own names."""

    tasks: list[str]
    workers: list[str]
    times: Table
    model_times: dict[str, Table]
    mix: Mapping[str, Number] | None
    precedences: list[tuple[str, str]]
    descriptions: list[Any]
    machines: list[Any]
    strain: list[Any]
    categories: list[Any]
    task_spreads: list[Any]
    rules: Rules

    def arguments(self) -> dict[str, Any]:
        """Give the keywords that build a `Line` from this data."""

        def shaped(table: Table) -> list[Any]:
            return table if self.workers else [row[0] for row in table]

        return {name: value or None for name, value in vars(self).items()} | {
            "times": shaped(self.times),
            "model_times": {m: shaped(own) for m, own in self.model_times.items()} or None,
            "precedences": self.precedences,
        }

    @property
    def _tables(self) -> list[Table]:
        return [self.times, *self.model_times.values()]

    @property
    def _lists_by_task(self) -> list[list[Any]]:
        about = self.descriptions, self.machines, self.strain, self.categories, self.task_spreads
        return [self.tasks, *about, *self._tables]

    @property
    def _lists_by_worker(self) -> list[list[Any]]:
        return [self.workers, *(row for table in self._tables for row in table)]

    def reorder(self, kind: str, order: Sequence[int]) -> None:
        """Put the tasks or the workers, as `kind` says, in the order of these positions."""
        for own in filter(None, self._lists_by_task if kind == "task" else self._lists_by_worker):
            own[:] = [own[position] for position in order]

    def row(self, task: object) -> int:
        return _position(self.tasks, task, "task")

    def column(self, worker: object) -> int:
        if self.workers:
            return _position(self.workers, worker, "worker")
        if worker is not None:
            raise InputError("the workers are identical, so give None in place of a name")
        return 0

    def set_time(self, task: object, worker: object, time: Time) -> None:
        """Set a worker's time for a task.

        A single time is shared out among the product models as their times were before.
        """
        row = self.row(task)
        column = self.column(worker)
        with located(f"task {quoted(task)}"):
            if isinstance(time, Mapping):
                if not self.mix or set(time) != set(self.mix):
                    raise InputError(
                        f"give one time, or one for each model: {listed(self.mix or ())}"
                    )
                by_model = {model: parse_time(time[model]) for model in self.mix}
                new: Decimal | None = weighted_mean(list(by_model.values()), self.mix)
            else:
                new, old = parse_time(time), parse_time(self.times[row][column])
                by_model = {
                    model: _scaled(own[row][column], old, new)
                    for model, own in self.model_times.items()
                }
        self.times[row][column] = new
        for model, own in by_model.items():
            self.model_times[model][row][column] = own

    def add_task(
        self, task: str, times: Time | Mapping[str, Time], about: Mapping[str, Any]
    ) -> None:
        """Append a task. `about` has its entry for each list by task, such as "machines"."""
        if task in self.tasks:
            raise InputError(f"the line already has the task {quoted(task)}")
        for name, value in about.items():
            if (own := getattr(self, name)) or value is not None:
                setattr(self, name, [*(own or [None] * len(self.tasks)), value])
        self.tasks.append(task)
        for table in self._tables:
            table.append([None] * len(table[0]))
        is_by_worker = isinstance(times, Mapping) and self.workers
        everybody: dict[Any, Any] = dict.fromkeys(self.workers, times) or {None: times}
        for worker, time in (dict(times) if is_by_worker else everybody).items():  # type: ignore[arg-type]
            self.set_time(task, worker, time)

    def remove_task(self, task: str) -> None:
        row = self.row(task)
        earlier = [before for before, after in self.precedences if after == task]
        later = [after for before, after in self.precedences if before == task]
        self.precedences = [pair for pair in self.precedences if task not in pair]
        self.precedences += [(before, after) for before in earlier for after in later]
        for by_task in self._lists_by_task:
            del by_task[row : row + 1]
        self.rules = self.rules.without("task", task)
        stock = tuple(entry for entry in self.rules.machines if entry[0] in self.machines)
        self.rules = replace(self.rules, machines=stock)

    def remove_precedence(self, before: str, after: str) -> None:
        if (before, after) not in self.precedences:
            raise InputError(f"the line has no precedence {quoted(before)} before {quoted(after)}")
        self.precedences.remove((before, after))

    def add_worker(self, worker: str, times: Mapping[str, Time], like: object) -> None:
        if not self.workers:
            raise InputError("the workers are identical; stations says how many there are")
        if worker in self.workers:
            raise InputError(f"the line already has the worker {quoted(worker)}")
        source = None if like is None else self.column(like)
        self.workers.append(worker)
        for row in (row for table in self._tables for row in table):
            row.append(None if source is None else row[source])
        for task, time in times.items():
            self.set_time(task, worker, time)

    def remove_worker(self, worker: str) -> None:
        column = self.column(worker)
        if len(self.workers) < 2:
            raise InputError(f"{quoted(worker)} is the line's only worker")
        for by_worker in self._lists_by_worker:
            del by_worker[column]
        self.rules = self.rules.without("worker", worker)

    def set_skill(
        self, worker: str, subject: str, pace: Number | None, standard: "LineData", of: object
    ) -> None:
        """Work out a worker's times from those that the worker `of` has in the `standard`."""
        column = self.column(worker)
        source = standard.column(of)
        with located("pace"):
            percent = parse_time(pace) or None
        for task in self._tasks_on(subject):
            if task not in standard.tasks:
                raise InputError(f"task {quoted(task)} has no standard time; give of=WORKER")
            row = self.row(task)
            known = standard.row(task)
            if percent and standard.times[known][source] is None:
                raise InputError(f"{quoted(of)} cannot do task {quoted(task)}, so sets no pace")
            for table, basis in zip(self._tables, standard._tables, strict=True):
                table[row][column] = paced(basis[known][source], percent)

    def _tasks_on(self, subject: str) -> list[str]:
        """Give the task of this name, or else the tasks on this type of machine."""
        if subject in self.tasks:
            return [subject]
        pairs = zip(self.tasks, self.machines, strict=False)
        if tasks := [task for task, machine in pairs if (machine or MANUAL) == subject]:
            return tasks
        raise InputError(f"the line has no task or type of machine {quoted(subject)}")


def _position(names: Iterable[str], name: object, kind: str) -> int:
    known = list(names)
    if str(name) not in known:
        raise InputError(f"unknown {kind} {quoted(name)}; the {kind}s are {listed(known)}")
    return known.index(str(name))


def _scaled(time: object, old: Decimal | None, new: Decimal | None) -> Decimal | None:
    """Scale a model's time as the mean goes from `old` to `new`. Without an old mean, give `new`."""
    if new is None or not old:
        return new
    return ((parse_time(time) or 0) * new / old).quantize(MEAN_PLACES)
