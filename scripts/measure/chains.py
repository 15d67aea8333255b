"""Solve lines whose tasks form a chain: those of Pereira and Ritt, and some drawn from a skill matrix."""

import csv
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import numpy as np

import exactline

from common import options


def chain(times: list[list]) -> exactline.Line:
    return exactline.Line(times, list(itertools.pairwise(range(len(times)))))


def published(data: Path) -> Iterator[tuple[exactline.Line, dict[str, str]]]:
    """Give each line with its operations written out once for each unit of a batch, and its reference row."""
    with (data / "chains" / "reference.csv").open() as file:
        for row in csv.DictReader(file):
            times = json.loads((data / "chains" / row["file"]).read_text())["times"]
            yield chain([own for own in times for _ in range(int(row["share"]))]), row


def from_skills(tasks: int, workers: int, seed: int) -> exactline.Line:
    """Draw standard times on eight machines. A worker has a pace, which varies by machine, and lacks some."""
    random = np.random.default_rng(seed)
    standard, machines = random.integers(50, 600, tasks), random.integers(8, size=tasks)
    paces = random.uniform(0.7, 1.2, workers) * random.uniform(0.85, 1.15, (8, workers))
    is_able = random.random((8, workers)) < 0.85
    times = np.rint(standard[:, None] / paces[machines]).astype(int)
    return chain(np.where(is_able[machines], times, None).tolist())


def independent(tasks: int, workers: int, seed: int) -> exactline.Line:
    """Draw each worker's time for each task by itself, up to three times the task's standard."""
    random = np.random.default_rng(seed)
    standard = random.integers(50, 600, (tasks, 1))
    return chain(random.integers(1, 3 * standard, (tasks, workers)).tolist())


def main() -> None:
    given = options(__doc__, 15)
    seconds = []
    for line, row in published(given.data):
        result = exactline.solve(line, time_limit=given.time_limit)
        is_right = abs(result.objective - float(row["batch_time"])) < 1e-6
        seconds += [result.seconds] if result.status == "optimal" and is_right else []
        print(row["file"], result.status, result.objective, f"{result.seconds:.2f} s", flush=True)
    print(
        f"{len(seconds)} proven, in {fmean(seconds):.2f} s on average and {max(seconds):.2f} s at most"
    )
    for draw, tasks, workers, lines in (
        (from_skills, 150, 40, 10),
        (from_skills, 400, 50, 5),
        (independent, 400, 50, 5),
    ):
        results = [
            exactline.solve(draw(tasks, workers, seed), time_limit=10) for seed in range(lines)
        ]
        print(draw.__name__, tasks, workers, end=": ")
        print(*(f"{own.gap:.2%} in {own.seconds:.1f} s" for own in results), sep=", ", flush=True)


if __name__ == "__main__":
    main()
