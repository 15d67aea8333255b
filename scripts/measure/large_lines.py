"""Solve the large lines, each beside a run of the baseline annealer, and the robotic lines."""

import csv
import json
import os
import subprocess
from statistics import fmean, geometric_mean

import exactline

from common import options

given = options(__doc__, 30)
runs = {
    "auto": given.time_limit,
    "auto, short": given.time_limit / 6,
    "matheuristic": given.time_limit,
}
ratios: dict[str, list[float]] = {name: [] for name in runs}
with (given.data / "large" / "reference.csv").open() as file:
    rows = list(csv.DictReader(file))
for row in rows:
    path, baseline = given.data / "large" / row["file"], int(row["baseline"])
    if program := os.environ.get("BASELINE"):
        printed = subprocess.check_output([program, path, str(given.time_limit)])
        baseline = json.loads(printed)["objective"]
    print(row["file"], "baseline", baseline, "lower", row["lower"], end="")
    for name, seconds in runs.items():
        result = exactline.solve(
            exactline.read(path), method=name.split(",")[0], time_limit=seconds
        )
        ratios[name].append(result.objective / baseline)
        print(f"; {name} {result.objective} (bound {result.bound})", end="")
    print(flush=True)
for name, own in ratios.items():
    print(f"{name}: ratio {geometric_mean(own):.3f}, worst {max(own):.3f}", flush=True)

with (given.data / "robots" / "reference.csv").open() as file:
    rows = list(csv.DictReader(file))
deviations, proven = [], 0
for row in rows:
    result = exactline.solve(
        exactline.read(given.data / "robots" / row["file"]), time_limit=given.time_limit
    )
    deviations.append(result.objective / int(row["upper"]) - 1)
    proven += result.status == "optimal"
    print(
        row["file"],
        row["upper"],
        result.objective,
        result.bound,
        f"{result.seconds:.1f} s",
        flush=True,
    )
print(f"robots: deviation {fmean(deviations):.2%}, {proven} of {len(rows)} proven")
