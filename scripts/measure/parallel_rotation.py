"""Measure Q with crews of up to three, laid out as in tables 2 and 3 of Araújo, Costa and Miralles."""

from collections import defaultdict
from statistics import fmean

import exactline

from common import options, sample

SLACKS = (1.05, 1.1, 1.25, 1.5)

given = options(__doc__, 30)
for family in ("roszieg", "heskia", "tonge", "wee-mag"):
    qualities = defaultdict(list)
    for line, upper in sample(given.data, (family,)):
        serial = exactline.solve(line, stations=len(line.workers), cycle_time=upper, time_limit=120)
        best = exactline.solve(line, max_parallel=3, start=serial, time_limit=given.time_limit)
        assert best.objective
        for name, periods in (("two periods", 2), ("a period for each worker", len(line.workers))):
            for slack in SLACKS:
                rate = 1 / best.objective / slack
                result = exactline.rotate(
                    line,
                    periods=periods,
                    mean_rate=rate,
                    max_parallel=3,
                    start=best,
                    time_limit=given.time_limit,
                )
                qualities[name, slack].append(result.details["quality"])
    print(
        family,
        *(f"{name} {slack}: {fmean(q):.1%};" for (name, slack), q in qualities.items()),
        flush=True,
    )
