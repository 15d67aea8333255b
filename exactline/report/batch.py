"""Batches and tunings as people read them."""

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from exactline.formats.grids.delimited import format_rows
from exactline.formats.saving import save
from exactline.problems.errors import counted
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
_HEADINGS = [heading for heading, _ in _COLUMNS.values()]
_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def print_row(row: Mapping[str, Any], done: int, total: int) -> None:
    outcome = (
        row["error"]
        or f"{number(row['objective'])}, bound {number(row['bound'])}, {row['seconds']:.2f} s"
    )
    parts = (row["instance"], row["question"], row["method"], row["params"], row["status"], outcome)
    say(f"[{done}/{total}] {' '.join(filter(None, parts))}", stderr=True)


def _figures(group: Mapping[str, Any]) -> list[str]:
    return [
        "-" if group[key] is None else format(group[key], spec)
        for key, (_, spec) in _COLUMNS.items()
    ]


def _comparisons(summary: Mapping[str, Any]) -> list[list[str]]:
    """Give the paired tests as a table under a header."""
    rows = [["First", "Second", "Cases", "First better", "Second better", "p", "p (Holm)"]]
    for test in summary["comparisons"]:
        counts = (str(test[key]) for key in ("cases", "first_better", "second_better"))
        chances = ("-" if test[key] is None else f"{test[key]:.3g}" for key in ("p", "p_holm"))
        rows.append([test["first"], test["second"], *counts, *chances])
    return rows


def print_summary(summary: Mapping[str, Any]) -> None:
    for setting in dict.fromkeys(group["setting"] for group in summary["groups"]):
        own = (group for group in summary["groups"] if group["setting"] == setting)
        say(setting, "bold")
        print_table(
            ["Group", *_HEADINGS],
            [[group["group"], *_figures(group)] for group in own],
            range(1, 10),
        )
    if summary["comparisons"]:
        say(
            "Paired tests of the objective (Wilcoxon's signed ranks, two-sided, each case once)",
            "bold",
        )
        header, *tests = _comparisons(summary)
        print_table(header, tests, range(2, 7))
        if summary["comparisons"][0]["p"] is None:
            say('The p-values need SciPy: in the Exactline folder, run pip install ".[bench]"')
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


def _step_chart(curves: Mapping[str, Any], across: str, up: str) -> Any:
    """Draw a curve for each setting. A legend would by itself leave out a name that starts with _."""
    from exactline.report.charts import line_chart

    figure = line_chart(curves, across, up, steps=True)
    if len(lines := figure.axes[0].lines) > 1:
        legend = figure.axes[0].legend(lines, [" "] * len(lines))
        for text, line in zip(legend.get_texts(), lines, strict=True):
            text.set_text(str(line.get_label()))
    return figure


def save_profile(path: Path, summary: Mapping[str, Any]) -> None:
    from exactline.report.charts import format_figure

    ratios = [ratio for found in summary["profile"].values() for ratio in found if ratio]
    factors = sorted({1.0, *ratios, 2 * max(ratios, default=1)})
    curves = {
        escaped(setting): (factors, [_within(found, factor) for factor in factors])
        for setting, found in summary["profile"].items()
    }
    figure = _step_chart(curves, "Time, as a factor of the fastest", "Share of cases")
    figure.axes[0].set_xscale("log")
    save(path, format_figure(figure, path.suffix[1:].lower()))


def save_convergence(
    path: Path,
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]],
    rows: Sequence[Mapping[str, Any]],
) -> None:
    """Draw each setting's mean primal gap over time, and say if some runs had no trace to draw."""
    from exactline.report.charts import format_figure

    if untraced := sum(row["trace"] is None and row["objective"] is not None for row in rows):
        logging.getLogger("exactline").warning(
            f"The chart of convergence lacks {counted(untraced, 'earlier run')}; --traces keeps them for it."
        )
    in_percent = {
        escaped(name): (times, [100 * gap for gap in gaps])
        for name, (times, gaps) in curves.items()
    }
    figure = _step_chart(in_percent, "Seconds", "Mean gap to the best plan found (%)")
    figure.axes[0].set_xscale("log")
    figure.axes[0].set_yscale("symlog", linthresh=1)
    figure.axes[0].set_ylim(-0.05, 120)
    figure.axes[0].yaxis.set_major_formatter("{x:g}")
    save(path, format_figure(figure, path.suffix[1:].lower()))


def save_table(path: Path, summary: Mapping[str, Any]) -> None:
    """Write the summary by group as LaTeX, Markdown or CSV. The first two also hold the paired tests."""
    groups, header = summary["groups"], ["Setting", "Group", *_HEADINGS]
    if path.suffix.lower() == ".csv":
        keys = ["setting", "group", *_COLUMNS]
        return save(path, format_rows([keys, *([group[key] for key in keys] for group in groups)]))
    tables = [[header, *([group["setting"], group["group"], *_figures(group)] for group in groups)]]
    if summary["comparisons"]:
        tables.append(_comparisons(summary))
    formatted = _latex_table if path.suffix.lower() == ".tex" else _markdown_table
    return save(path, "\n".join(map(formatted, tables)))


def _latex_table(rows: Sequence[Sequence[str]]) -> str:
    """Give a plain `tabular`, which needs no package. Its first two columns are text."""
    header, *body = (
        " & ".join(escaped(cell).translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
        for row in rows
    )
    opening = rf"\begin{{tabular}}{{ll{'r' * (len(rows[0]) - 2)}}}"
    return "\n".join(
        [opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""]
    )


def _markdown_table(rows: Sequence[Sequence[str]]) -> str:
    header, *body = (
        "| "
        + " | ".join(re.sub(r"([\\`*_<>\[\]|&$~])", r"\\\1", escaped(cell)) for cell in row)
        + " |"
        for row in rows
    )
    return "\n".join([header, "| --- | --- |" + " ---: |" * (len(rows[0]) - 2), *body, ""])


def print_trial(done: int, score: float, params: Mapping[str, Any]) -> None:
    values = " ".join(
        f"{name}={v:.4g}" if isinstance(v, float) else f"{name}={v}" for name, v in params.items()
    )
    say(f"Trial {done}: {score:.4f}  {values}", stderr=True)


def print_tuning(outcome: Mapping[str, Any], path: Path) -> None:
    report = outcome["report"]
    if outcome["params"]:
        print_table(["Parameter", "Value"], outcome["params"].items())
    else:
        say("No trial was better than the defaults.")
    count, change = len(report["tuned_on"]), report["tuning_score"] - 1
    say(f"On the {count} instances tuned on: {change:+.2%} against the defaults.")
    if report["held_out"]:
        count, change = len(report["held_out"]), report["held_out_score"] - 1
        say(f"On the {count} held out: {change:+.2%}. Below 0 is better.")
    else:
        say("No instance was held out, so this gain may not carry over.")
    method = f"--method {outcome['method']} " if ":" in outcome["method"] else ""
    say(f"Use these parameters with {method}--config {path}")
