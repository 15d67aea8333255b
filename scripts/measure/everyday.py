"""Solve the everyday lines: those with crews against the baseline, and the serial ones for their proofs."""

import csv
import json
import os
import subprocess
import sys
from statistics import geometric_mean, mean

import exactline

from common import options

given = options(__doc__, 30)
folder = given.data / "everyday"
with (folder / "reference.csv").open() as file:
    rows = list(csv.DictReader(file))


def baseline(row: dict[str, str], line: exactline.Line) -> float:
    """Run the program that BASELINE names, or else take the table's value."""
    if "BASELINE" not in os.environ:
        return float(row["baseline"])
    command = [sys.executable, os.environ["BASELINE"], folder / row["file"], "3", "30"]
    return exactline.check(line, json.loads(subprocess.check_output(command))).objective


ratios, gaps = {"auto": [], "auto, 3 s": [], "matheuristic": []}, []
for row in (row for row in rows if row["baseline"]):
    line = exactline.read(folder / row["file"])
    results = (
        exactline.solve(line, max_parallel=3, time_limit=given.time_limit),
        exactline.solve(line, max_parallel=3, time_limit=3),
        exactline.solve(line, max_parallel=3, time_limit=given.time_limit, method="matheuristic"),
    )
    rival = baseline(row, line)
    gaps.append(results[0].gap)
    for own, result in zip(ratios.values(), results, strict=True):
        own.append(result.objective / rival)
    figures = [rival, *(result.objective for result in results), results[0].bound]
    print(row["file"], *(f"{figure:.3f}" for figure in figures), flush=True)
for name, own in ratios.items():
    print(f"{name}: {geometric_mean(own):.4f} of the baseline, at most {max(own):.4f}")
print(f"mean gap {mean(gaps):.2%}")

serial = []
for row in (row for row in rows if not row["baseline"]):
    takt = row["options"].removeprefix("--cycle-time ") or None
    line = exactline.read(folder / row["file"])
    serial.append(result := exactline.solve(line, cycle_time=takt, time_limit=given.time_limit))
    print(row["file"], result.objective, result.bound, f"{result.seconds:.1f} s", flush=True)
proven = sum(result.status == "optimal" for result in serial)
print(f"serial: {proven} of {len(serial)} proven; widest gap {max(r.gap for r in serial):.2%}")
