"""Measure proofs on the thesis's set A, and the gain over NEHKK1 on its set B."""

from statistics import fmean

import exactline

from common import options

given = options(__doc__, 30)
for jobs, count in ((5, 18), (7, 18), (9, 6), (11, 6)):
    shops = (
        exactline.generate_shop("A", jobs=jobs, stages=3 + 2 * (seed % 3), seed=seed)
        for seed in range(count)
    )
    results = [
        exactline.schedule(shop, time_limit=30 if jobs < 9 else given.time_limit) for shop in shops
    ]
    times = [result.seconds for result in results if result.status == "optimal"]
    print(
        f"set A, {jobs} jobs: {len(times)} of {count} proven, in at most {max(times, default=0):.1f} s",
        flush=True,
    )

gains = []
for seed in range(12):
    shop = exactline.generate_shop(
        "B", jobs=50 + 50 * (seed % 2), stages=7 + 2 * (seed % 3), seed=seed
    )
    start, best = (
        exactline.schedule(shop, method="nehkk1"),
        exactline.schedule(shop, time_limit=given.time_limit),
    )
    assert start.objective and best.objective
    gains.append(1 - best.objective / start.objective)
print(f"set B: auto is {fmean(gains):.1%} below nehkk1")

shops = (exactline.generate_shop("B", jobs=100, stages=11, seed=seed) for seed in range(5))
slowest = max(exactline.schedule(shop, method="neh").seconds for shop in shops)
print(f"NEH, 100 jobs and 11 stages: at most {slowest:.2f} s")
