"""How real times differ from a line's own, and the room between its stations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactline.problems.errors import InputError, counted, listed, quoted
from exactline.problems.fields import Field, register
from exactline.problems.line import Line
from exactline.problems.units import parse_amount
from exactline.problems.values import whole_option

Share = str | float | None
"""A text such as "20%", or the number 0.2."""
Spreads = Share | Mapping[str | None, Share] | Iterable[str]
Buffers = int | str | Sequence[int | str] | None

UNLIMITED = "unlimited"
_MOST_SLOTS = 10_000

# The command line has these under "Variation". Declaring them lets messages name their keywords.
register(
    {
        name: Field("", "", "VALUE")
        for name in ("spread", "allowance", "availability", "place_buffers")
    }
)


@dataclass(frozen=True)
class Variation:
    spreads: Mapping[str | None, Fraction]
    """Standard deviations as shares of a task's time, by worker. None stands for all others."""
    allowance: Fraction
    availability: Fraction

    def spread_of(self, worker: str) -> Fraction:
        return self.spreads.get(worker, self.spreads.get(None, Fraction(0)))

    def in_words(self) -> list[str]:
        found = [
            f"a spread of {_percent(share)}{f' for {worker}' if worker else ''}"
            for worker, share in self.spreads.items()
        ]
        found += [f"an allowance of {_percent(self.allowance)}"] * bool(self.allowance)
        return found + [f"{_percent(self.availability)} availability"] * (self.availability < 1)


def _percent(share: Fraction) -> str:
    return f"{float(100 * share):.6g}%"


def variation_of(line: Line, spread: Spreads, allowance: Share, availability: Share) -> Variation:
    running = _share("availability", 1 if availability is None else availability, 1)
    if not running:
        raise InputError("--availability must be above 0%")
    return Variation(_spreads(line, spread), _share("allowance", allowance or 0, 3), running)


def _share(option: str, given: Share, most: int) -> Fraction:
    text = str(given).strip()
    try:
        share = parse_amount(option, text.removesuffix("%").strip())
    except InputError:
        share = None
    if share is not None and text.endswith("%"):
        share /= 100
    elif share is not None and share > 1:
        raise InputError(
            f"--{option} is {quoted(text)}; write a percentage with its sign, as {text}%"
        )
    if share is None or share > most:
        raise InputError(
            f"--{option} is {quoted(text)}; give a percentage from 0% to {100 * most}%"
        )
    return share


def _spreads(line: Line, given: Spreads) -> dict[str | None, Fraction]:
    entries: list[tuple[str | None, Share]] = []
    if isinstance(given, Mapping):
        entries = list(given.items())
    elif given is not None:
        texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        parts = (str(text).rpartition("=") for text in texts)
        entries = [(name.strip() or None, share) for name, _, share in parts]
    found: dict[str | None, Fraction] = {}
    for name, share in entries:
        worker = None if name is None else str(name)
        if worker is not None and worker not in line.workers:
            staff = (
                f"the workers are {listed(line.workers)}" if line.workers else "they have no names"
            )
            raise InputError(f"--spread names the unknown worker {quoted(worker)}; {staff}")
        if worker in found:
            raise InputError(
                f"--spread is given twice for {quoted(worker) if worker else 'the line'}"
            )
        found[worker] = _share("spread", share, 3)
    return found


def parse_buffers(given: Buffers, stations: int) -> list[int | None]:
    """Give the slots behind each station but the last. None is unlimited."""
    entries = given.split(",") if isinstance(given, str) else given
    entries = list(entries) if isinstance(entries, Iterable) else [entries or 0]
    if len(entries) not in (1, stations - 1):
        raise InputError(
            f"--buffers has {counted(len(entries), 'number')}, but the plan has "
            f"{counted(stations, 'station')} with tasks; give one number, or {stations - 1}"
        )
    slots = [
        None if str(n).strip().lower() == UNLIMITED else whole_option("buffers", n, 0, _MOST_SLOTS)
        for n in entries
    ]
    return slots * (stations - 1) if len(slots) == 1 else slots
