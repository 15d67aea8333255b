"""The floor's rules. Each is declared here, once: its option, its spellings and its wording.

Options, the JSON form, the rules sheet and the conflict finder all follow from the declarations.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, TypedDict

from exactline.problems.errors import InputError, counted, listed, quoted
from exactline.problems.fields import Field, declare, register_fields_of
from exactline.problems.keywords import require_known
from exactline.problems.limits import MAX_TASKS
from exactline.problems.messages import Mention
from exactline.problems.times import Number, as_number
from exactline.problems.units import Amount, parse_amount, parse_duration
from exactline.problems.values import switch_option

Operand = Literal["task", "worker", "machine", "station", "count", "points", "time"]

_NUMBERS = ("count", "points", "time")


@dataclass(frozen=True)
class Rule(Field):
    """A kind of rule. Without operands it is a switch, and with one number a limit. The others repeat."""

    spellings: str = ""
    """The words that start its row in a rules sheet in several languages, beside its name."""
    operands: tuple[Operand, ...] = ()
    is_group: bool = False
    """Whether its one operand stands two or more times."""
    is_single: bool = False
    """Whether there is one group at most, which may then be given as a plain list."""
    needs: str = ""
    """The field of the line that it is about, where a line may lack that."""

    @property
    def is_limit(self) -> bool:
        return len(self.operands) == 1 and self.operands[0] in _NUMBERS

    @property
    def repeats(self) -> bool:
        return bool(self.operands) and not self.is_limit

    def operands_of(self, entry: Any) -> list[tuple[Operand, Any]]:
        """Pair each part of one entry with what it names."""
        if self.is_group:
            return [(self.operands[0], part) for part in entry]
        parts = entry if isinstance(entry, tuple) else [entry]
        return list(zip(self.operands, parts, strict=False))

    def as_arguments(self, entry: Any) -> str:
        parts = (str(part) for _, part in self.operands_of(entry))
        return f"{self.option} {(',' if self.is_group else '=').join(parts)}".rstrip()

    def as_keyword(self, entry: Any) -> str:
        if self.repeats and not self.is_single:
            entry = dict([entry]) if len(self.operands) == 2 else [entry]
        return super().as_keyword(entry)

    def entries(self, given: Any) -> Iterator[Any]:
        """Check what a caller gives for a rule that has operands, in any of the accepted forms."""
        given = given.items() if isinstance(given, Mapping) else given
        if self.is_single and isinstance(given, Iterable) and not isinstance(given, str):
            given = list(given)
            is_plain = given and not any(isinstance(part, list | tuple) for part in given)
            given = [given] if is_plain else given
        for entry in (
            given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        ):
            if len(self.operands) == 1 and not self.is_group:
                yield str(entry)
                continue
            parts = tuple(map(_text, entry)) if isinstance(entry, list | tuple | set) else ()
            if self.is_group and len(set(parts)) < max(len(parts), 2):
                raise self._refusal(
                    entry,
                    f"groups of two or more {'different ' * self.is_single}{self.operands[0]}s",
                )
            if not self.is_group and len(parts) != len(self.operands):
                raise self._refusal(entry, f"pairs of a {' and a '.join(self.operands)}")
            yield tuple(self.value(kind, text) for kind, text in self.operands_of(parts))

    def value(self, operand: Operand, text: str) -> object:
        """Check one part of an entry. A time keeps its unit until the line's is known."""
        option = self.option.removeprefix("--")
        if operand == "time":
            amount = parse_duration(option, text, "s")
            is_plain = amount == parse_duration(option, text, "h")
            return as_number(amount or 0) if is_plain else text
        if operand == "points":
            return as_number(parse_amount(option, text) or 0)
        if operand not in ("station", "count"):
            return text
        ends = [end.strip().removesuffix(".0") for end in text.split("..", operand == "station")]
        numbers = [int(end) if end.isdecimal() and len(end) < 9 else -1 for end in ends]
        lowest = int(operand == "station")
        if not lowest <= numbers[0] <= numbers[-1] <= MAX_TASKS:
            wanted = f"a {operand} is a number from {lowest} to {MAX_TASKS:,}"
            raise InputError(
                f"{self.option} has {quoted(text)}, but {wanted}{', or a range such as 2..3' * lowest}"
            )
        return numbers[0] if numbers[0] == numbers[-1] else f"{numbers[0]}..{numbers[-1]}"

    def _refusal(self, entry: object, wanted: str) -> InputError:
        return InputError(f"{self.option} takes {wanted}, and {quoted(entry)} is not one")


def _text(part: object) -> str:
    """Spell a range of stations as the option does, in whatever form it comes."""
    if isinstance(part, range) and part:
        part = part[0], part[-1]
    return "..".join(map(str, part)) if isinstance(part, list | tuple) else str(part)


def zone_of(at: int | str) -> tuple[int, int]:
    """Give the first and the last station that a task may be at."""
    ends = str(at).split("..")
    return int(ends[0]), int(ends[-1])


def called(operand: Operand, part: object) -> str:
    """Say a part of a rule in a sentence, where a bare number would not be taken for a name."""
    if operand in ("task", "worker") and str(part).isdecimal():
        return f"{operand} {part}"
    return str(part).replace("..", " to ") if operand == "station" else str(part)


def _declare(
    label: str,
    help: str,
    phrase: str | Callable[[Any], str],
    spellings: str,
    *operands: Operand,
    **more: Any,
) -> Any:
    """A phrase that is text has a {} for each operand."""

    def filled_in(entry: Any) -> str:
        parts = [called(kind, part) for kind, part in rule.operands_of(entry)]
        return str(phrase).format(*[" and ".join(parts)] if rule.is_group else parts)

    form = "A,B" if more.get("is_group") else "=".join(map(str.upper, operands))
    words = phrase if callable(phrase) else filled_in
    rule = Rule(label, help, form, phrase=words, spellings=spellings, operands=operands, **more)
    default = () if rule.repeats else None if rule.is_limit else False
    return declare(replace(rule, default=default, is_repeated=rule.repeats))


class RuleOptions(TypedDict, total=False):
    """The keyword arguments that `solve`, `rotate`, `check` and others take for floor rules."""

    absent: Iterable[object] | str
    pin: Mapping[Any, object] | Iterable[Sequence[object]]
    at: Mapping[Any, object] | Iterable[Sequence[object]]
    together: Iterable[Sequence[object]]
    apart: Iterable[Sequence[object]]
    everyone_works: bool
    max_machines: int | None
    machines: Mapping[Any, int] | Iterable[Sequence[object]]
    max_strain: Amount
    max_mean_strain: Amount
    max_model_load: Amount
    worker_order: Iterable[object]


@dataclass(frozen=True)
class Rules:
    """The rules of one line, by the names of tasks and workers. They are true when there are any."""

    absent: tuple[str, ...] = _declare(
        "Who is absent", "This worker is away.", "{} absent", "absent ausente abwesend", "worker"
    )
    """Workers who are away, as `["Ana"]`."""
    pin: tuple[tuple[str, str], ...] = _declare(
        "Give a task to a worker",
        "This worker does this task.",
        "{} done by {}",
        "pin pinned fixar fijar affecter zuordnen",
        "task",
        "worker",
    )
    """Tasks with the only worker who may do them, as `{"saw": "Ana"}`."""
    at: tuple[tuple[str, int | str], ...] = _declare(
        "Keep a task at stations",
        "This task is at this station, from 1, or in a range such as 2..3.",
        "{} at station {}",
        "at station zone zona estacao estacion poste",
        "task",
        "station",
    )
    """Tasks with their station or range of stations, as `{"oil": 2, "pack": (3, 4)}`."""
    together: tuple[tuple[str, ...], ...] = _declare(
        "Keep tasks together",
        "These tasks share a station.",
        "{} together",
        "together juntas juntos ensemble zusammen",
        "task",
        is_group=True,
    )
    """Groups of tasks that share a station, as `[("saw", "sand")]`."""
    apart: tuple[tuple[str, ...], ...] = _declare(
        "Keep tasks apart",
        "These tasks do not share a station.",
        "{} apart",
        "apart separadas separados separees getrennt",
        "task",
        is_group=True,
    )
    """Groups of tasks of which no two share a station."""
    everyone_works: bool = _declare(
        "Everyone works", "Nobody is left idle.", "everyone at work", "everyone todos tous alle"
    )
    """Whether every worker who is present must have a task."""
    max_machines: int | None = _declare(
        "Machine types for each worker",
        "No worker uses more types of machine.",
        lambda most: f"at most {counted(most, 'type')} of machine for each worker",
        "",
        "count",
        needs="machines",
    )
    """No worker uses more types of machine."""
    machines: tuple[tuple[str, int], ...] = _declare(
        "Stock",
        "At most so many workers use this type of machine.",
        lambda entry: counted(entry[1], f"{entry[0]} machine"),
        "machine stock maquinas maschinen",
        "machine",
        "count",
        needs="machines",
    )
    """The stock of each type of machine, as `{"overlock": 3}`."""
    max_strain: Number | None = _declare(
        "Most strain at a station",
        "No station's strain adds up to more.",
        "a strain of at most {} at each station",
        "",
        "points",
        needs="strain",
    )
    """No station's strain adds up to more."""
    max_mean_strain: Number | None = _declare(
        "Most mean strain in a rotation",
        "In a rotation, no worker's mean strain is higher.",
        "a mean strain of at most {} for each worker",
        "",
        "points",
        needs="strain",
    )
    """In a rotation, no worker's mean strain is higher."""
    max_model_load: Number | str | None = _declare(
        "Most load of one model",
        "With --mix: no single model's load at a station is higher.",
        "a load of at most {} for any one model",
        "",
        "time",
        needs="mix",
    )
    """No single product model's load at a station is higher."""
    worker_order: tuple[tuple[str, ...], ...] = _declare(
        "Order of the workers",
        "These workers stand in this order, as far as they have tasks.",
        lambda workers: f"the workers in the order {', '.join(workers)}",
        "",
        "worker",
        is_group=True,
        is_single=True,
    )
    """Workers who stand in this order, given as `["Ana", "Bo"]` and kept as one group."""

    def __bool__(self) -> bool:
        return self != Rules()

    def adding(self, **options: Any) -> "Rules":
        """Add rules, in any of the forms of `RuleOptions`. A limit or a stock replaces the old one."""
        values: dict[str, Any] = {}
        require_known(options, RULES)
        for name, given in options.items():
            known, rule = getattr(self, name), RULES[name]
            if rule.is_limit:
                text = str(as_number(given) if isinstance(given, Fraction) else given)
                values[name] = known if given is None else rule.value(rule.operands[0], text)
            elif rule.repeats:
                entries = dict.fromkeys([*known, *rule.entries(given or ())])
                if rule.is_single and len(entries) > 1:
                    both = " and ".join(quoted(",".join(entry)) for entry in list(entries)[:2])
                    raise InputError(f"{rule.option} has both {both}; give one order for all")
                is_stock = rule.operands[-1] == "count"
                values[name] = tuple(dict(list(entries)).items() if is_stock else entries)
            else:
                values[name] = switch_option(rule.option[2:], given) or known
        return replace(self, **values)

    def entries(self) -> Iterator[tuple[Rule, Any]]:
        for name, value in self.to_dict().items():
            yield from (
                (RULES[name], entry) for entry in (value if RULES[name].repeats else [value])
            )

    def mentions(self) -> list[Mention]:
        return [Mention(rule.name, entry) for rule, entry in self.entries()]

    def without(self, operand: Operand, name: str) -> "Rules":
        """Take a task or a worker out of the rules, and drop those that then say nothing."""
        kept = NO_RULES
        for rule, entry in self.entries():
            parts = rule.operands_of(entry)
            rest = tuple(part for kind, part in parts if (kind, part) != (operand, name))
            if len(rest) == len(parts) or (rule.is_group and len(rest) > 1):
                entry = rest if rule.is_group else entry
                kept = kept.adding(**{rule.name: [entry] if rule.repeats else entry})
        return kept

    def each(self) -> Iterator["Rules"]:
        """Give every rule by itself, as the conflict finder strikes them out."""
        for rule, entry in self.entries():
            yield Rules(**{rule.name: (entry,) if rule.repeats else entry})  # type: ignore[arg-type]

    def named(self, operand: Operand) -> list[str]:
        """List the tasks, or the workers, that the rules are about."""
        parts = (part for rule, entry in self.entries() for part in rule.operands_of(entry))
        return [name for kind, name in parts if kind == operand]

    def require_names(
        self, tasks: Sequence[str], workers: Sequence[str], machines: Sequence[str]
    ) -> None:
        """Refuse rules about tasks, workers or machines that the line does not have."""
        if not workers and self.named("worker"):
            options = "--worker-order needs" if self.worker_order else "--absent and --pin need"
            raise InputError(
                f"{options} workers with names; where workers are identical, use --stations and --at"
            )
        known = {"task": tasks, "worker": workers, "machine": machines}
        for rule, entry in self.entries():
            for kind, name in rule.operands_of(entry):
                if kind in known and name not in known[kind]:
                    cause = f"unknown {kind} {quoted(name)}; the {kind}s are {listed(known[kind])}"
                    raise InputError(Mention(rule.name, entry), f": {cause}")

    def to_dict(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if value or (value is not None and RULES[name].is_limit)
        }

    def __str__(self) -> str:
        return " ".join(rule.as_arguments(entry) for rule, entry in self.entries())


RULES: dict[str, Rule] = register_fields_of(Rules)
NO_RULES = Rules()
