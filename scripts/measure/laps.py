"""Solve loops, U-lines and lines with shared tasks. Name the parts to run, or none for all.

A conveyor line is compared with the data's own baseline, which runs afterwards for the same time.
"""

import csv
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np

import exactline

from common import options

PROVEN = ("optimal", "infeasible")


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def baseline(data: Path, row: dict[str, str], seconds: float, parts: int) -> float | None:
    """Run the baseline on one core, and give the cycle time of its plan."""
    path = data / "conveyor" / row["file"]
    arguments = [data.parent / "baseline" / "laps.py", path, row["laps"], seconds, parts]
    found = json.loads(subprocess.check_output([sys.executable, *map(str, arguments)]))
    if found["stations"] is None:
        return None
    # Its parts of one task at one station may lie on several laps, so only its loads are taken.
    return exactline.check(exactline.read(path), found).objective


def conveyors(data: Path, seconds: float, **flow: object) -> dict[str, exactline.Result]:
    results = {}
    for row in rows_of(data / "conveyor" / "reference.csv"):
        line = exactline.read(data / "conveyor" / row["file"])
        own = exactline.solve(line, time_limit=seconds, threads=2, **{"laps": row["laps"], **flow})
        results[row["file"]] = own
        print(row["file"], own.status, own.objective, own.bound, own.laps, own.seconds, flush=True)
    planned = [own for own in results.values() if own.plan]
    first = max(next(e.seconds for e in own.trace if e.kind == "incumbent") for own in planned)
    print(
        f"{flow}: {len(planned)} have a plan, {sum(r.status in PROVEN for r in results.values())} proven, "
        f"mean gap {fmean(own.gap for own in planned):.2%}, first plan within {first:.2f} s"
    )
    return results


def against_the_baseline(
    data: Path, seconds: float, parts: int, results: dict[str, exactline.Result]
) -> None:
    rows = rows_of(data / "conveyor" / "reference.csv")
    with ThreadPoolExecutor(2) as pool:
        theirs = list(pool.map(lambda row: baseline(data, row, seconds, parts), rows))
    pairs = [(results[row["file"]].objective, own) for row, own in zip(rows, theirs, strict=True)]
    print("baseline:", theirs)
    ratios = [ours / own for ours, own in pairs if ours and own]
    print(
        f"{parts} parts: only the baseline has a plan on {sum(not a and bool(b) for a, b in pairs)}, "
        f"geometric mean {geometric_mean(ratios):.4f}, worst {max(ratios):.4f}",
        flush=True,
    )


def any_laps(data: Path, seconds: float) -> None:
    conveyors(data, seconds, laps="any")


def own_laps(data: Path, seconds: float) -> None:
    whole, halves = conveyors(data, seconds), conveyors(data, seconds, share=2)
    worse = [
        name for name, own in whole.items() if own.plan and halves[name].objective > own.objective
    ]
    print("worse with shares:", worse)
    against_the_baseline(data, seconds, 1, whole)
    against_the_baseline(data, seconds, 2, halves)


def chains(data: Path, seconds: float) -> None:
    proven = []
    for row in rows_of(data / "chains" / "reference.csv"):
        line = exactline.read(data / "chains" / row["file"])
        own = exactline.solve(
            line, share=row["share"], time_limit=seconds, threads=2, no_polish=True
        )
        if own.status == "optimal" and abs(own.objective - float(row["upper"])) < 1e-8:
            proven.append(own.seconds)
    print(
        f"chains: {len(proven)} proven, in {fmean(proven):.2f} s on average, {max(proven):.2f} s at most"
    )


def u_lines(data: Path, seconds: float) -> None:
    reached = better = proven = 0
    for row in rows_of(data / "salbp" / "u-lines.csv"):
        line = exactline.read(data / "salbp" / "scholl" / row["file"])
        asked = {"cycle_time": row["cycle_time"], "u_line": True, "no_polish": True}
        own = exactline.solve(line, time_limit=seconds, threads=2, **asked)
        reached += own.objective <= int(row["upper"])
        better += own.objective < int(row["upper"])
        proven += own.status == "optimal"
        if own.status != "optimal" or own.objective > int(row["upper"]):
            print(*row.values(), own.objective, own.bound, flush=True)
    print(f"U-lines: {reached} reach the table's value, {better} beat it, {proven} proven")


def large(data: Path, seconds: float) -> None:
    """Solve 1,000 tasks for 100 workers in 5 laps, as generated and with 30% of the skills."""
    import resource

    line = exactline.generate(1000, 100, seed=1)
    is_able = np.random.default_rng(1).random((12, 100))[np.arange(1000) % 12] < 0.3
    sparse = exactline.Line(np.where(is_able & (line.ticks >= 0), line.ticks, np.nan), line.arcs)
    for own in (line, sparse):
        result = exactline.solve(own, laps=5, time_limit=seconds, threads=2)
        first = next(entry.seconds for entry in result.trace if entry.kind == "incumbent")
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(
            f"large: {result.objective}, bound {result.bound}, first plan {first:.2f} s, {megabytes} MB"
        )


def main() -> None:
    parts = {own.__name__: own for own in (large, any_laps, own_laps, chains, u_lines)}
    given = options(__doc__, 10, parts)
    for name in given.parts or parts:
        parts[name](given.data, given.time_limit)


if __name__ == "__main__":
    main()
