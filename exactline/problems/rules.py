"""The floor's rules: who is absent, and what must or must not go where."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.limits import MAX_TASKS


class RuleOptions(TypedDict, total=False):
    """The keyword arguments that `solve`, `rotate`, `check` and others take for floor rules."""

    absent: Iterable[object] | str
    pin: Mapping[Any, object] | Iterable[Sequence[object]]
    at: Mapping[Any, int] | Iterable[Sequence[object]]
    together: Iterable[Sequence[object]]
    apart: Iterable[Sequence[object]]
    everyone_works: bool


@dataclass(frozen=True)
class Rules:
    """Rules by the names of tasks and workers. They are true when there are any."""

    absent: tuple[str, ...] = ()
    pin: tuple[tuple[str, str], ...] = ()
    """Tasks, each with the worker who must do it."""
    at: tuple[tuple[str, int], ...] = ()
    """Tasks, each with its station, counted from 1."""
    together: tuple[tuple[str, ...], ...] = ()
    """Groups of tasks that share a station."""
    apart: tuple[tuple[str, ...], ...] = ()
    """Groups of tasks of which no two share a station."""
    everyone_works: bool = False

    def __bool__(self) -> bool:
        return self != Rules()

    def adding(self, **options: Any) -> "Rules":
        """Add rules, in any of the forms of `RuleOptions`."""
        names = [field.name for field in fields(self)]
        for name in options:
            if name not in names:
                raise InputError(
                    f"there is no option {quoted(name)}; the rules are {listed(names)}"
                )
        absent = options.get("absent") or ()
        absent = (
            absent if isinstance(absent, Iterable) and not isinstance(absent, str) else [absent]
        )
        everyone_works = options.get("everyone_works") or False
        if everyone_works not in (True, False):
            raise InputError(f"everyone_works is {quoted(everyone_works)}; give true or false")
        return Rules(
            _joined(self.absent, map(str, absent)),
            _joined(self.pin, _groups(options, "pin", "pairs of a task and a worker")),
            _joined(
                self.at, map(_numbered, _groups(options, "at", "pairs of a task and a station"))
            ),
            _joined(self.together, _groups(options, "together", "groups of two or more tasks")),
            _joined(self.apart, _groups(options, "apart", "groups of two or more tasks")),
            self.everyone_works or bool(everyone_works),
        )

    def require_names(self, tasks: Sequence[str], workers: Sequence[str]) -> None:
        """Refuse rules about tasks or workers that the line does not have."""
        if not workers and (self.absent or self.pin):
            raise InputError(
                "--absent and --pin need workers with names; "
                "where workers are identical, use --stations and --at"
            )
        for rule in self.each():
            about = [pair[0] for pair in rule.pin + rule.at], *rule.together, *rule.apart
            people = [*rule.absent, *(worker for _, worker in rule.pin)]
            for kind, names, known in (
                ("task", [task for group in about for task in group], tasks),
                ("worker", people, workers),
            ):
                if unknown := [name for name in names if name not in known]:
                    problem = f"unknown {kind} {quoted(unknown[0])}"
                    raise InputError(f"{rule}: {problem}; the {kind}s are {listed(known)}")

    def each(self) -> Iterator["Rules"]:
        """Give every rule by itself."""
        for name, value in self.to_dict().items():
            for entry in [True] if value is True else value:
                yield Rules().adding(**{name: entry if entry is True else [entry]})

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}

    def __str__(self) -> str:
        options = [
            *(f"--absent {worker}" for worker in self.absent),
            *(f"--pin {task}={worker}" for task, worker in self.pin),
            *(f"--at {task}={station}" for task, station in self.at),
            *(f"--together {','.join(tasks)}" for tasks in self.together),
            *(f"--apart {','.join(tasks)}" for tasks in self.apart),
            *["--everyone-works"] * self.everyone_works,
        ]
        return " ".join(options)


def _joined(known: Iterable[Any], new: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys([*known, *new]))


def _groups(options: Mapping[str, Any], name: str, wanted: str) -> Iterator[tuple[str, ...]]:
    given = options.get(name) or ()
    given = given.items() if isinstance(given, Mapping) else given
    for group in given if isinstance(given, Iterable) else [given]:
        names = tuple(map(str, group)) if isinstance(group, list | tuple | set) else ()
        if (
            (len(names) != 2)
            if wanted.startswith("pairs")
            else (len(set(names)) < max(len(names), 2))
        ):
            raise InputError(f"--{name} takes {wanted}, and {quoted(group)} is not one")
        yield names


def _numbered(pair: tuple[str, ...]) -> tuple[str, int]:
    task, station = pair[0], pair[1].removesuffix(".0")
    if not (station.isdecimal() and len(station) < 9 and 1 <= int(station) <= MAX_TASKS):
        raise InputError(f"--at {task}={station}: a station is a number from 1 to {MAX_TASKS:,}")
    return task, int(station)
