"""Comparing the settings of a batch: a paired significance test, and convergence over time."""

import importlib.util
import itertools
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np

from exactline.bench.runs import Row

_POINTS = 120
"""A convergence curve is sampled at so many times, evenly on a logarithmic scale."""
_EARLIEST = 0.001


def setting_of(row: Row) -> str:
    return f"{row['method']} {row['params']}".strip()


def _case_of(row: Row) -> tuple[str, str]:
    return row["instance"], row["question"]


def _best_objectives(rows: Sequence[Row]) -> dict[tuple[str, str], float]:
    """Give the best objective that any run has reached on each case."""
    found = defaultdict(list)
    for row in rows:
        if row["objective"] is not None:
            found[_case_of(row)].append((row["objective"], row["problem"] == "rotation"))
    return {case: (max if own[0][1] else min)(own)[0] for case, own in found.items()}


def primal_gap(objective: float | None, best: float) -> float:
    """Give Berthold's (2013) primal gap: 0 at the best objective, 1 without a plan, and between otherwise."""
    if objective is None:
        return 1.0
    return abs(objective - best) / max(objective, best) if objective != best else 0.0


def paired_tests(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Compare each two settings by Wilcoxon's signed-rank test, on the cases that both have run.

    A case counts once, with its mean primal gap over the seeds, since runs on one case are not
    independent. `p` is two-sided, and `p_holm` is adjusted for the number of pairs (Holm, 1979). Both
    are None without SciPy.
    """
    best, gaps = (
        _best_objectives(rows),
        defaultdict[str, dict[Any, list[float]]](lambda: defaultdict(list)),
    )
    for row in rows:
        if _case_of(row) in best and row["status"] not in ("bound", "error"):
            gaps[setting_of(row)][_case_of(row)].append(
                primal_gap(row["objective"], best[_case_of(row)])
            )
    tests = []
    for first, second in itertools.combinations(gaps, 2):
        cases = [case for case in gaps[first] if case in gaps[second]]
        differences = [round(fmean(gaps[first][c]) - fmean(gaps[second][c]), 12) for c in cases]
        tests.append(
            {
                "first": first,
                "second": second,
                "cases": len(cases),
                "first_better": sum(difference < 0 for difference in differences),
                "second_better": sum(difference > 0 for difference in differences),
                "p": _wilcoxon(differences),
                "p_holm": None,
            }
        )
    ranked, highest = sorted((t for t in tests if t["p"] is not None), key=lambda t: t["p"]), 0.0
    for rank, test in enumerate(ranked):
        highest = test["p_holm"] = max(highest, min((len(ranked) - rank) * test["p"], 1.0))
    return tests


def _wilcoxon(differences: Sequence[float]) -> Any:
    if importlib.util.find_spec("scipy") is None:
        return None
    from scipy.stats import wilcoxon

    unequal = [difference for difference in differences if difference]
    return float(wilcoxon(unequal).pvalue) if unequal else 1.0


def convergence(rows: Sequence[Row]) -> dict[str, tuple[list[float], list[float]]]:
    """Give for each setting some times in seconds, and its runs' mean primal gap at each of them."""
    best = _best_objectives(rows)
    traced = [row for row in rows if row.get("trace") is not None and _case_of(row) in best]
    times = np.geomspace(
        _EARLIEST, max((row["seconds"] for row in traced), default=0) + 2 * _EARLIEST, _POINTS
    )
    curves = defaultdict(list)
    for row in traced:
        incumbents = [entry for entry in row["trace"] if entry["kind"] == "incumbent"]
        gaps = np.array([1, *(primal_gap(e["objective"], best[_case_of(row)]) for e in incumbents)])
        found_by_then = np.searchsorted([entry["seconds"] for entry in incumbents], times, "right")
        curves[setting_of(row)].append(gaps[found_by_then])
    return {name: (times.tolist(), np.mean(own, axis=0).tolist()) for name, own in curves.items()}
