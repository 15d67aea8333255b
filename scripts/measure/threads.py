"""Time the sample's proofs on one thread, on two and on 16, starting from an optimal plan."""

import exactline

from common import options, sample

given = options(__doc__, 120)
totals = {1: 0.0, 2: 0.0, 16: 0.0}
for line, upper in sample(given.data):
    start = exactline.solve(
        line, stations=len(line.workers), cycle_time=upper, time_limit=given.time_limit
    )
    for threads in totals:
        result = exactline.solve(line, start=start, threads=threads, time_limit=given.time_limit)
        assert result.status == "optimal"
        totals[threads] += result.seconds
print(
    f"one thread {totals[1]:.1f} s, two {totals[2]:.1f} s: {totals[1] / totals[2]:.2f} times as fast"
)
print(f"16 threads take {totals[16] / totals[2]:.2f} times as long as two")
