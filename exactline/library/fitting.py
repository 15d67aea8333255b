"""Holding rules and plans against a line that has changed since they were made."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from exactline.problems.errors import InputError, quoted
from exactline.problems.fields import FIELDS
from exactline.problems.line import Line
from exactline.problems.messages import Mention, Message
from exactline.problems.plan import Plan, Rotation, Station
from exactline.problems.rules import RULES
from exactline.problems.shop import FlowShop
from exactline.solvers.commands.workspace import Workspace


class Fitted(NamedTuple):
    """A scenario's workspace, with as much of the scenario as fits the line."""

    work: Workspace
    parked: dict[str, Any]
    """The options, or their entries, that do not fit. They count again once they do."""
    misfits: list[str]
    """Sentences about the parked options, and about the tasks and people that are gone."""


def fitted(
    problem: Line | FlowShop,
    hires: Mapping[str, str],
    options: Mapping[str, Any],
    plan: Any,
    today: Plan | None,
) -> Fitted:
    """Make the workspace of a scenario, setting aside whatever names something that the line lacks."""
    misfits: list[str] = []
    if isinstance(problem, Line):
        for hire, like in hires.items():
            if like in problem.workers and hire not in problem.workers:
                problem = problem.with_worker(hire, like=like)
            elif hire not in problem.workers:
                misfits.append(
                    f"The new hire {quoted(hire)} works like {quoted(like)}, who is gone."
                )
        gone = _tasks_of(plan) - set(problem.tasks)
        misfits += [
            f"The plan had the task {quoted(task)}, which is gone." for task in sorted(gone)[:5]
        ]
        plan, today = _without_gone_tasks(plan, problem), _without_gone_tasks(today, problem)
    work = Workspace(problem, {}, plan, today)
    try:
        return Fitted(work=work.with_options(**options), parked={}, misfits=misfits)
    except InputError:
        return _one_by_one(work, options, misfits)


def _one_by_one(work: Workspace, options: Mapping[str, Any], misfits: list[str]) -> Fitted:
    """Set the options one entry at a time, and park each entry that is refused."""
    parked: dict[str, Any] = {}
    for name, value in options.items():
        is_list = isinstance(value, list | tuple)
        for entry in value if is_list else [value]:
            try:
                more = [*work.options.get(name, ()), entry] if is_list else entry
                work = work.with_options(**{name: more})
            except InputError:
                parked[name] = [*parked.get(name, ()), entry] if is_list else entry
                shown = tuple(entry) if isinstance(entry, list) else entry
                said = Message(Mention(name, shown)).for_page() if name in FIELDS else quoted(name)
                misfits.append(f"Set aside, as the line no longer has what it needs: {said}.")
    return Fitted(work=work, parked=parked, misfits=misfits)


def _periods(plan: Any) -> tuple[Plan, ...]:
    if isinstance(plan, Rotation):
        return plan.periods
    return (plan,) if isinstance(plan, Plan) else ()


def _tasks_of(plan: Any) -> set[str]:
    return {task for own in _periods(plan) for station in own.stations for task in station.tasks}


def _restated(plan: Any, tasks: Mapping[str, str | None], workers: Mapping[str, str]) -> Any:
    """Give a plan without its loads, and with other names. A task whose name is None is left out."""

    def renamed(by_task: Mapping[str, Any]) -> dict[str, Any]:
        return {name: own for task, own in by_task.items() if (name := tasks.get(task, task))}

    def restated(station: Station) -> Station:
        return Station(
            tuple(workers.get(worker, worker) for worker in station.workers),
            tuple(filter(None, (tasks.get(task, task) for task in station.tasks))),
            laps=renamed(station.laps),
            shares=renamed(station.shares),
        )

    periods = tuple(
        replace(own, stations=tuple(map(restated, own.stations))) for own in _periods(plan)
    )
    return (
        replace(plan, periods=periods) if isinstance(plan, Rotation) else next(iter(periods), plan)
    )


def _without_gone_tasks(plan: Any, line: Line) -> Any:
    return _restated(plan, dict.fromkeys(_tasks_of(plan) - set(line.tasks)), {})


class Renames(NamedTuple):
    """The tasks and workers that were renamed, as maps from old names to new ones."""

    tasks: Mapping[str, str]
    workers: Mapping[str, str]

    def plan(self, plan: Any) -> Any:
        return _restated(plan, self.tasks, self.workers) if any(self) else plan

    def people(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(self.workers.get(name, name) for name in names)

    def models_of(self, hires: Mapping[str, str]) -> dict[str, str]:
        """Rename the workers whose times these people have."""
        return dict(zip(hires, self.people(hires.values()), strict=True))

    def options(self, options: Mapping[str, Any]) -> Mapping[str, Any]:
        found = dict(options)
        names = {"task": self.tasks, "worker": self.workers}
        for name in (name for name in options if name in RULES and RULES[name].repeats):
            entries = []
            for entry in options[name]:
                parts = RULES[name].operands_of(entry if isinstance(entry, str) else tuple(entry))
                new = tuple(names.get(kind, {}).get(part, part) for kind, part in parts)
                entries.append(new[0] if isinstance(entry, str) else new)
            found[name] = tuple(entries)
        if options.get("spread"):
            spreads = (entry.rpartition("=") for entry in options["spread"])
            found["spread"] = tuple(self.workers.get(w, w) + sign + own for w, sign, own in spreads)
        return found


NO_RENAMES = Renames(tasks={}, workers={})
