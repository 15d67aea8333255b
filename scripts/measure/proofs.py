"""Solve each of the 320 benchmark lines without and with a proof, and verify the proof."""

import tempfile
import time
from itertools import pairwise
from pathlib import Path

import exactline

from common import options, reference

given = options(__doc__, 900)
totals: dict[str, list[float]] = {}
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "line.proof")
    # Kernels are compiled or loaded before any clock runs.
    for line in (exactline.example(), exactline.generate(70, 12)):
        exactline.solve(line, proof=path, time_limit=3)
        exactline.verify(line, path)
    print("line, bound, seconds to solve, to solve with a proof, to verify, states, megabytes")
    for family, number in reference(given.data):
        line, clock = (
            exactline.read(given.data / "alwabp" / family / str(number)),
            [time.perf_counter()],
        )
        plain = exactline.solve(line, time_limit=given.time_limit)
        clock.append(time.perf_counter())
        result = exactline.solve(line, time_limit=given.time_limit, proof=path)
        clock.append(time.perf_counter())
        found = exactline.verify(line, path)
        clock.append(time.perf_counter())
        is_certified = found.valid and found.bound == result.objective == plain.objective
        figures = [*(b - a for a, b in pairwise(clock)), found.states, path.stat().st_size / 1e6]
        print(
            f"{family}/{number}",
            found.bound,
            *(round(f, 3) for f in figures),
            found.reason or "",
            flush=True,
        )
        for name in (family, "all"):
            before = totals.get(name, [0] * 6)
            totals[name] = [a + b for a, b in zip(before, [is_certified, *figures], strict=True)]
print("family, certified, and the totals of the same figures")
for name, figures in sorted(totals.items()):
    print(name, *(round(figure, 1) for figure in figures))
