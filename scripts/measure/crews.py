"""Solve the small lines within 10 s and the sample within the time limit, with crews of 2 and of 3."""

from statistics import mean

import exactline

from common import options, sample

given = options(__doc__, 30)
small = [
    exactline.read(given.data / "alwabp" / family / str(number))
    for family in ("roszieg", "heskia")
    for number in range(1, 81)
]
large = [line for line, _ in sample(given.data)]
for crew in (2, 3):
    for name, lines, seconds in (("small", small, 10), ("sample", large, given.time_limit)):
        results = [exactline.solve(line, max_parallel=crew, time_limit=seconds) for line in lines]
        gaps, times = [result.gap for result in results], [result.seconds for result in results]
        print(
            f"crews of {crew}, {name}: {sum(r.status == 'optimal' for r in results)} of {len(lines)} proven;",
            f"gap {mean(gaps):.1%} on average, at most {max(gaps):.1%};",
            f"{mean(times):.2f} s on average, at most {max(times):.2f}",
            flush=True,
        )
