"""Solve the sample under given orders of the workers: that of an optimal plan, and ten random ones."""

import random
from statistics import fmean

import exactline

from common import options, sample

given = options(__doc__, 1)
draws = random.Random(0)
results: dict[str, list[exactline.Result]] = {"optimal": [], "random": []}
for line, _ in sample(given.data):
    best = exactline.solve(line, time_limit=60, no_polish=True)
    orders = [("optimal", [worker for station in best.plan.stations for worker in station.workers])]
    orders += [("random", draws.sample(line.workers, len(line.workers))) for _ in range(10)]
    for kind, order in orders:
        result = exactline.solve(
            line, worker_order=order, time_limit=given.time_limit, no_polish=True
        )
        results[kind].append(result)
        print(f"{result.seconds:.2f}", end=" ", flush=True)
    print()
for kind, own in results.items():
    proven = sum(result.status in ("optimal", "infeasible") for result in own)
    seconds = fmean(result.seconds for result in own)
    print(f"{kind} orders: {proven} of {len(own)} proven, in {seconds:.2f} s on average")
