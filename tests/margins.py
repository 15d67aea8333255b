"""Lines that mix fixed and varying tasks, and their answers under `--on-time` by dynamic programming.

No solver code is used here. `python -m tests.margins 3000` checks so many lines against the solver.
"""

import functools
import itertools
import math
import random
import sys
from statistics import NormalDist

import exactline


def mixed_line(seed):
    """Draw a line on which some tasks have a wide spread, some none, and some take no time."""
    rng = random.Random(seed)
    tasks, staff, identical = rng.randint(3, 7), rng.randint(2, 3), rng.random() < 0.5

    def time():
        return rng.choice([0, rng.randint(1, 9), *(rng.randint(10, 60) for _ in range(6))])

    rows = [[time() if rng.random() > 0.08 else None for _ in range(staff)] for _ in range(tasks)]
    times = [time() for _ in range(tasks)] if identical else rows
    density = rng.choice([0, 0.2, 0.5])
    arcs = [pair for pair in itertools.combinations(range(tasks), 2) if rng.random() < density]
    spreads = [rng.choice([0, 0, 0.1, 0.4, 0.8]) for _ in range(tasks)]
    spreads[rng.randrange(tasks)] = 0.5
    return exactline.Line(times, arcs, task_spreads=spreads), staff, rng.choice([0.8, 0.95, 0.999])


def least_cycle_times(line, staff, level):
    """Give the least cycle time for each number of stations from 1 to `staff`, or infinity."""
    z, everything = NormalDist().inv_cdf(level), (1 << len(line.tasks)) - 1
    ideals = [
        done
        for done in range(everything + 1)
        if all(done >> a & 1 >= done >> b & 1 for a, b in line.arcs)
    ]
    rows = line.times

    @functools.cache
    def load(tasks, worker):
        own = [(row[worker], line.task_spreads[t]) for t, row in enumerate(rows) if tasks >> t & 1]
        if any(time is None for time, _ in own):
            return math.inf
        return sum(time for time, _ in own) + z * math.hypot(*(time * s for time, s in own))

    @functools.cache
    def best(done, free, stations):
        if done == everything or stations == 0:
            return 0 if done == everything else math.inf
        return min(
            max(load(after ^ done, worker * (not line.identical)), best(after, rest, stations - 1))
            for worker in (list(free)[:1] if line.identical else free)
            for rest in [free - {worker}]
            for after in ideals
            if after & done == done
        )

    return [best(0, frozenset(range(staff)), stations) for stations in range(1, staff + 1)]


def check_mixed_line(seed, method="auto"):
    """Hold the least cycle time, and the fewest stations just above and below it, to the truth."""
    line, staff, level = mixed_line(seed)
    least = least_cycle_times(line, staff, level)
    options = {"on_time": level, "threads": 1, "method": method, "no_polish": True}
    result = exactline.solve(line, stations=staff, **options)
    if least[-1] == math.inf:
        assert result.status == "infeasible"
        return False
    assert result.status == "optimal"
    assert least[-1] - 1e-9 <= result.objective <= least[-1] + 0.001
    takt = round(random.Random(seed).choice([t for t in least if t < math.inf]) + 0.002, 3)
    result = exactline.solve(line, cycle_time=takt, **options)
    assert (result.status, result.objective) == (
        "optimal",
        1 + sum(t > takt - 0.0004 for t in least),
    )
    return True


if __name__ == "__main__":
    feasible = sum(map(check_mixed_line, range(int(sys.argv[1]))))
    print(f"All {sys.argv[1]} lines agree. {feasible} of them have a plan.")
