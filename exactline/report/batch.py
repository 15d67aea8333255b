"""Batches and tunings as people read them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exactline.formats.saving import save
from exactline.problems.texts import escaped
from exactline.report.terminal import print_table, say
from exactline.report.words import number

_FACTORS = (1, 2, 4, 10, 100)
_COLUMNS = {
    "runs": ("Runs", "d"),
    "plans": ("Plans", "d"),
    "proven": ("Proven", "d"),
    "reached": ("Reached", "d"),
    "better": ("Better", "d"),
    "deviation": ("Deviation", ".2%"),
    "bound_share": ("Bound/upper", ".1%"),
    "mean_seconds": ("Mean s", ".3f"),
    "most_seconds": ("Most s", ".2f"),
}


def print_row(row: Mapping[str, Any], done: int, total: int) -> None:
    outcome = (
        row["error"]
        or f"{number(row['objective'])}, bound {number(row['bound'])}, {row['seconds']:.2f} s"
    )
    parts = (row["instance"], row["question"], row["method"], row["params"], row["status"], outcome)
    say(f"[{done}/{total}] {' '.join(filter(None, parts))}", stderr=True)


def print_summary(summary: Mapping[str, Any]) -> None:
    for setting in dict.fromkeys(group["setting"] for group in summary["groups"]):
        rows = [
            [
                group["group"],
                *(
                    "-" if group[k] is None else format(group[k], f)
                    for k, (_, f) in _COLUMNS.items()
                ),
            ]
            for group in summary["groups"]
            if group["setting"] == setting
        ]
        say(setting, "bold")
        print_table(["Group", *(name for name, _ in _COLUMNS.values())], rows, range(1, 10))
    if len(summary["profile"]) > 1:
        say(
            "Performance profile: cases in which the best plan was reached within a factor of the fastest",
            "bold",
        )
        rows = [
            [setting, *(f"{_within(ratios, factor):.0%}" for factor in _FACTORS)]
            for setting, ratios in summary["profile"].items()
        ]
        print_table(["Setting", *(f"{factor}x" for factor in _FACTORS)], rows, range(1, 6))
    for error in summary["errors"]:
        say(f"Failed: {error}", "red")
    for case in summary["contradictions"]:
        say(f"Contradicts the reference table: {case}", "red")


def _within(ratios: list[float | None], factor: float) -> float:
    return sum(ratio is not None and ratio <= factor for ratio in ratios) / len(ratios)


def save_profile(path: Path, summary: Mapping[str, Any]) -> None:
    from exactline.report.charts import format_figure, line_chart

    ratios = [ratio for found in summary["profile"].values() for ratio in found if ratio]
    factors = sorted({1.0, *ratios, 2 * max(ratios, default=1)})
    curves = {
        escaped(setting): (factors, [_within(found, factor) for factor in factors])
        for setting, found in summary["profile"].items()
    }
    figure = line_chart(curves, "Time, as a factor of the fastest", "Share of cases", steps=True)
    figure.axes[0].set_xscale("log")
    save(path, format_figure(figure, path.suffix[1:].lower()))


def print_trial(done: int, score: float, params: Mapping[str, Any]) -> None:
    values = " ".join(
        f"{name}={v:.4g}" if isinstance(v, float) else f"{name}={v}" for name, v in params.items()
    )
    say(f"Trial {done}: {score:.4f}  {values}", stderr=True)


def print_tuning(outcome: Mapping[str, Any], path: Path) -> None:
    report = outcome["report"]
    print_table(["Parameter", "Value"], outcome["params"].items())
    count, change = len(report["tuned_on"]), report["tuning_score"] - 1
    say(f"On the {count} instances tuned on: {change:+.2%} against the defaults.")
    if report["held_out"]:
        count, change = len(report["held_out"]), report["held_out_score"] - 1
        say(f"On the {count} held out: {change:+.2%}. Below 0 is better.")
    else:
        say("No instance was held out, so this gain may not carry over.")
    say(f"Use these parameters with --config {path}")
