"""Solve the sample under five floor rules that a best plan already keeps."""

import random
from statistics import fmean

import exactline

from common import options, sample

given, deviations, proven = options(__doc__, 10), [], 0
for seed, (line, upper) in enumerate(sample(given.data)):
    best = exactline.solve(line, stations=len(line.workers), cycle_time=upper, time_limit=120).plan
    assert best is not None
    shared = [
        (number, station)
        for number, station in enumerate(best.stations, 1)
        if len(station.tasks) > 1
    ]
    (_, a), (number, b), (_, c), (_, d), (_, e) = random.Random(seed).sample(shared, 5)
    result = exactline.solve(
        line,
        time_limit=given.time_limit,
        pin={a.tasks[0]: a.workers[0]},
        at={b.tasks[0]: number},
        together=[c.tasks[:2]],
        apart=[(d.tasks[0], e.tasks[0])],
        everyone_works=all(station.tasks for station in best.stations),
    )
    deviations.append((result.objective or 2 * upper) / upper - 1)
    proven += result.status == "optimal"
print(f"deviation {fmean(deviations):.2%}, {proven} of {len(deviations)} proven")
