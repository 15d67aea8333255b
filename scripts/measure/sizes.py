"""Time building a model, reading workbooks, and the largest rotation and flow shop."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np

import exactline

from common import options

given = options(__doc__, 30)
line = exactline.read(given.data / "alwabp" / "wee-mag" / "45")
# The first of each also loads its modules and kernels.
for formulation in ("order", "order", "station", "station", "moreira"):
    started = time.perf_counter()
    exactline.build_model(line, formulation=formulation)
    print(f"build the {formulation} model, 75 x 19: {time.perf_counter() - started:.2f} s")
for formulation in ("order", "moreira"):
    started = time.perf_counter()
    exactline.build_model(line, formulation=formulation, periods=4, mean_cycle_time=15)
    print(f"build the {formulation} rotation of 4 periods: {time.perf_counter() - started:.2f} s")

for crew in (1, 3):
    result = exactline.rotate(line, periods=19, max_parallel=crew, time_limit=given.time_limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"rotate 75 x 19, 19 periods, crews of {crew}: {result.seconds:.1f} s, {peak:.0f} MB")

with tempfile.TemporaryDirectory() as folder:
    for tasks in (500, 1000, 2000):
        exactline.write(path := Path(folder, "line.xlsx"), exactline.generate(tasks, 100))
        started = time.perf_counter()
        exactline.read(path)
        print(f"read xlsx, {tasks} x 100: {time.perf_counter() - started:.2f} s")
    rows = "\n".join(
        " ".join(map(str, row)) for row in np.random.default_rng(0).integers(1, 100, (1000, 10))
    )
    Path(folder, "shop").write_text(f"1000\n10\n{'3 ' * 10}\n{rows}\n")
    found = exactline.schedule(
        exactline.read(Path(folder, "shop"), buffers=1), time_limit=given.time_limit
    )
    print(
        f"schedule 1,000 jobs, 10 stages of 3 machines: gap {found.gap:.1%} in {found.seconds:.1f} s"
    )
