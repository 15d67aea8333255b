"""The floor's rules. Each is declared here, once: its option, its spellings and its wording.

Options, the JSON form, the rules sheet and the conflict finder all follow from the declarations.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypedDict

from exactline.problems.errors import InputError, listed, quoted
from exactline.problems.limits import MAX_TASKS

Operand = Literal["task", "worker", "station"]


@dataclass(frozen=True)
class Rule:
    """A kind of rule. Without operands it is a switch. Otherwise a line may have many of it."""

    help: str
    spellings: str
    """The words that start its row in a rules sheet, in several languages."""
    operands: tuple[Operand, ...] = ()
    is_group: bool = False
    """Whether its one operand stands two or more times."""
    name: str = ""

    @property
    def option(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def form(self) -> str:
        """How the option's value is written."""
        return "A,B" if self.is_group else "=".join(map(str.upper, self.operands))

    def operands_of(self, entry: Any) -> list[tuple[Operand, Any]]:
        """Pair each part of one entry with what it names."""
        if self.is_group:
            return [(self.operands[0], part) for part in entry]
        parts = entry if isinstance(entry, tuple) else [entry]
        return list(zip(self.operands, parts, strict=False))

    def wording(self, entry: Any) -> str:
        parts = (str(part) for _, part in self.operands_of(entry))
        return f"{self.option} {(',' if self.is_group else '=').join(parts)}".rstrip()

    def entries(self, given: Any) -> Iterator[Any]:
        """Check what a caller gives for a rule that has operands, in any of the accepted forms."""
        given = given.items() if isinstance(given, Mapping) else given
        for entry in (
            given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        ):
            if len(self.operands) == 1 and not self.is_group:
                yield str(entry)
                continue
            parts = tuple(map(str, entry)) if isinstance(entry, list | tuple | set) else ()
            if self.is_group and len(set(parts)) < max(len(parts), 2):
                raise self._refusal(entry, f"groups of two or more {self.operands[0]}s")
            if not self.is_group and len(parts) != len(self.operands):
                raise self._refusal(entry, f"pairs of a {' and a '.join(self.operands)}")
            yield tuple(
                self._value(operand, text, parts) for operand, text in self.operands_of(parts)
            )

    def _value(self, operand: Operand, text: str, entry: tuple[str, ...]) -> object:
        if operand != "station":
            return text
        text = text.removesuffix(".0")
        if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MAX_TASKS):
            raise InputError(
                f"{self.wording(entry)}: a station is a number from 1 to {MAX_TASKS:,}"
            )
        return int(text)

    def _refusal(self, entry: object, wanted: str) -> InputError:
        return InputError(f"{self.option} takes {wanted}, and {quoted(entry)} is not one")


def _declare(help: str, spellings: str, *operands: Operand, is_group: bool = False) -> Any:
    rule = Rule(help, spellings, operands, is_group)
    return field(default=() if operands else False, metadata={"rule": rule})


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
    """The rules of one line, by the names of tasks and workers. They are true when there are any."""

    absent: tuple[str, ...] = _declare("This worker is away.", "absent ausente abwesend", "worker")
    pin: tuple[tuple[str, str], ...] = _declare(
        "This worker does this task.", "pin pinned fixar fijar affecter zuordnen", "task", "worker"
    )
    at: tuple[tuple[str, int], ...] = _declare(
        "This task is at this station, from 1.",
        "at station estacao estacion poste",
        "task",
        "station",
    )
    together: tuple[tuple[str, ...], ...] = _declare(
        "These tasks share a station.",
        "together juntas juntos ensemble zusammen",
        "task",
        is_group=True,
    )
    apart: tuple[tuple[str, ...], ...] = _declare(
        "These tasks do not share a station.",
        "apart separadas separados separees getrennt",
        "task",
        is_group=True,
    )
    everyone_works: bool = _declare("Nobody is left idle.", "everyone todos tous alle")

    def __bool__(self) -> bool:
        return self != Rules()

    def adding(self, **options: Any) -> "Rules":
        """Add rules, in any of the forms of `RuleOptions`."""
        values: dict[str, Any] = {}
        for name, given in options.items():
            if name not in RULES:
                raise InputError(
                    f"there is no option {quoted(name)}; the rules are {listed(RULES)}"
                )
            known, rule = getattr(self, name), RULES[name]
            if rule.operands:
                values[name] = tuple(dict.fromkeys([*known, *rule.entries(given or ())]))
            elif (given or False) in (True, False):
                values[name] = known or bool(given)
            else:
                raise InputError(f"{name} is {quoted(given)}; give true or false")
        return replace(self, **values)

    def entries(self) -> Iterator[tuple[Rule, Any]]:
        for name, value in self.to_dict().items():
            yield from (
                (RULES[name], entry) for entry in (value if RULES[name].operands else [value])
            )

    def each(self) -> Iterator["Rules"]:
        """Give every rule by itself, as the conflict finder strikes them out."""
        for rule, entry in self.entries():
            yield Rules(**{rule.name: (entry,) if rule.operands else entry})  # type: ignore[arg-type]

    def named(self, operand: Operand) -> list[str]:
        """List the tasks, or the workers, that the rules are about."""
        parts = (part for rule, entry in self.entries() for part in rule.operands_of(entry))
        return [name for kind, name in parts if kind == operand]

    def require_names(self, tasks: Sequence[str], workers: Sequence[str]) -> None:
        """Refuse rules about tasks or workers that the line does not have."""
        if not workers and self.named("worker"):
            options = " and ".join(r.option for r in RULES.values() if "worker" in r.operands)
            raise InputError(
                f"{options} need workers with names; where workers are identical, use --stations and --at"
            )
        known = {"task": tasks, "worker": workers}
        for rule, entry in self.entries():
            for kind, name in rule.operands_of(entry):
                if kind in known and name not in known[kind]:
                    cause = f"unknown {kind} {quoted(name)}; the {kind}s are {listed(known[kind])}"
                    raise InputError(f"{rule.wording(entry)}: {cause}")

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}

    def __str__(self) -> str:
        return " ".join(rule.wording(entry) for rule, entry in self.entries())


RULES = {f.name: replace(f.metadata["rule"], name=f.name) for f in fields(Rules)}
