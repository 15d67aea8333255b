"""Options that are percentages, and the room between stations. Each has one normal form, as text."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

from exactline.problems.errors import InputError, counted, quoted
from exactline.problems.units import parse_amount
from exactline.problems.values import whole_option

Share = str | float | None
"""A text such as "20%", or the number 0.2."""
Spreads = Share | Mapping[str | None, Share] | Iterable[str]
Buffers = int | str | Sequence[int | str] | None

UNLIMITED = "unlimited"
_MOST_SLOTS = 10_000
"""The most slots that a buffer may be given as a number."""
_RANGES = {
    "spread": ("0", "300"),
    "allowance": ("0", "300"),
    "availability": ("1", "100"),
    "on-time": ("50", "99.9999"),
    "confidence": ("50", "99.9"),
}
"""The lowest and the highest percentage that each option takes."""


def parse_share(option: str, given: Share) -> Fraction:
    """Read an option such as "20%" or 0.2 as a fraction of 1, and check its range."""
    text, (low, high) = str(given).strip(), _RANGES[option]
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
    if share is None or not Fraction(low) <= 100 * share <= Fraction(high):
        raise InputError(f"--{option} is {quoted(text)}; give a percentage from {low}% to {high}%")
    return share


def percent(share: Fraction | float) -> str:
    return f"{float(100 * share):.12g}%"


def normal_share(option: str, given: Share) -> str:
    """Check a share, and give it in its normal form, such as "20%"."""
    return percent(parse_share(option, given))


def parse_spreads(given: Spreads) -> dict[str | None, Fraction]:
    """Give the spreads by worker. None stands for the line."""
    entries: list[tuple[str | None, Share]] = []
    if isinstance(given, Mapping):
        entries = list(given.items())
    elif given is not None:
        texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        parts = (str(text).rpartition("=") for text in texts)
        entries = [(name.strip() or None, share) for name, _, share in parts]
    found: dict[str | None, Fraction] = {}
    for name, share in entries:
        if (worker := None if name is None else str(name)) in found:
            whom = quoted(worker) if worker else "the line"
            raise InputError(f"--spread is given twice for {whom}")
        found[worker] = parse_share("spread", share)
    return found


def _any_worker(name: str) -> bool:
    """Accept every worker who has a name."""
    return name != ""


def normal_spreads(*layers: Spreads, keeps: Callable[[str], bool] = _any_worker) -> tuple[str, ...]:
    """Merge spreads into their normal form, such as `("20%", "Ana=40%")`.

    A later layer wins over an earlier one. A worker's spread stays only if `keeps` accepts the
    name.
    """
    found = {name: share for layer in layers for name, share in parse_spreads(layer).items()}
    return tuple(
        f"{name}={percent(found[name])}" if name else percent(found[name])
        for name in sorted(found, key=lambda name: name or "")
        if name is None or keeps(name)
    )


def normal_slots(option: str, given: object) -> int | str:
    """Check the size of a buffer, and give it as a whole number or "unlimited"."""
    if str(given).strip().lower() == UNLIMITED:
        return UNLIMITED
    return whole_option(option, given, 0, _MOST_SLOTS)


def parse_buffers(given: Buffers, stations: int) -> list[int | None]:
    """Give the slots behind each station but the last. None is unlimited."""
    entries = given.split(",") if isinstance(given, str) else given
    entries = list(entries) if isinstance(entries, Iterable) else [entries or 0]
    if len(entries) not in (1, stations - 1):
        raise InputError(
            f"--buffers has {counted(len(entries), 'number')}, but the plan has "
            f"{counted(stations, 'station')} with tasks; give one number, or {stations - 1}"
        )
    slots = [own if isinstance(own := normal_slots("buffers", n), int) else None for n in entries]
    return slots * (stations - 1) if len(slots) == 1 else slots


def room_in_words(slots: Sequence[int | None]) -> str:
    """Describe the buffers between the stations. None is an unlimited one."""
    if not any(own != 0 for own in slots):
        return "no room between the stations"
    if None in slots:
        where = "the stations" if set(slots) == {None} else "some stations"
        return f"unlimited room between {where}"
    if len(set(slots)) == 1:
        return f"{counted(slots[0] or 0, 'slot')} between each two stations"
    return f"{counted(sum(filter(None, slots)), 'slot')} between the stations in all"
