"""A batch in figures: deviation, proofs and times by group, a performance profile and paired tests."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

from exactline.bench.comparison import paired_tests, setting_of
from exactline.bench.runs import Row

_TOLERANCE = 1e-9
_INSTANT = 0.01
"""Times below this many seconds count as equal."""


def summarise(rows: Sequence[Row]) -> dict[str, Any]:
    groups = []
    for setting, own in _by(rows, setting_of).items():
        by_group = _by(own, lambda row: row["group"])
        by_group |= {"all": own} if len(by_group) > 1 else {}
        groups += [
            {"setting": setting, "group": name, **_figures(part)} for name, part in by_group.items()
        ]
    return {
        "format": 1,
        "groups": groups,
        "profile": _profile(rows),
        "comparisons": paired_tests(rows),
        "contradictions": [_label(row) for row in rows if _contradicts(row)],
        "errors": [f"{_label(row)}: {row['error']}" for row in rows if row["error"]],
    }


def _by(rows: Sequence[Row], key: Callable[[Row], Any]) -> dict[Any, list[Row]]:
    parts = defaultdict(list)
    for row in rows:
        parts[key(row)].append(row)
    return parts


def _label(row: Row) -> str:
    return f"{row['instance']} {row['question']}".strip()


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _figures(rows: Sequence[Row]) -> dict[str, Any]:
    deviations = [row["deviation"] for row in rows if row["deviation"] is not None]
    bounded = [row for row in rows if row["bound"] is not None and row["upper"]]
    return {
        "runs": len(rows),
        "plans": sum(row["objective"] is not None for row in rows),
        "proven": sum(row["status"] in ("optimal", "infeasible") for row in rows),
        "reached": sum(deviation <= _TOLERANCE for deviation in deviations) if deviations else None,
        "better": sum(deviation < -_TOLERANCE for deviation in deviations) if deviations else None,
        "deviation": _mean(deviations),
        "bound_share": _mean([row["bound"] / row["upper"] for row in bounded]),
        "mean_seconds": _mean([row["seconds"] for row in rows]),
        "most_seconds": max((row["seconds"] or 0 for row in rows), default=0),
    }


def _contradicts(row: Row) -> bool:
    """Whether a plan beats a known bound, or a bound rules out a known plan."""
    low, high = row["bound"], row["objective"]
    if row["problem"] == "rotation":
        low, high = high, low
    elif row["status"] == "infeasible":
        return row["upper"] is not None
    return (None not in (low, row["upper"]) and low > row["upper"] + _TOLERANCE) or (
        None not in (high, row["lower"]) and high < row["lower"] - _TOLERANCE
    )


def _profile(rows: Sequence[Row]) -> dict[str, list[float | None]]:
    """After Dolan and Moré (2002): for each setting and case, its time over the fastest time.

    What is timed is reaching the best objective that any setting reached. None means never.
    """
    ratios: dict[str, list[float | None]] = defaultdict(list)
    for rivals in _by(
        rows, lambda row: (row["instance"], row["question"], str(row["seed"]))
    ).values():
        found = [row["objective"] for row in rivals if row["objective"] is not None]
        if found:
            best = max(found) if any(row["problem"] == "rotation" for row in rivals) else min(found)
            times = {
                setting_of(r): max(r["found_after"], _INSTANT)
                for r in rivals
                if r["objective"] == best
            }
            for setting in map(setting_of, rivals):
                ratios[setting].append(
                    times[setting] / min(times.values()) if setting in times else None
                )
    return dict(ratios)
