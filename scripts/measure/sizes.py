"""Time building a model, reading workbooks, and the largest rotation and flow shop."""

import resource
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import exactline

from common import options

given = options(__doc__, 30)
line = exactline.read(given.data / "alwabp" / "wee-mag" / "45")
rotation = {"periods": 4, "mean_cycle_time": 15}
for formulation, asked in (
    ("order", {}),
    ("station", {}),
    ("moreira", {}),
    ("order", rotation),
    ("moreira", rotation),
):
    build = partial(exactline.build_model, line, formulation=formulation, **asked)
    # The first also loads modules and kernels.
    first, *later = timeit.repeat(build, "import gc; gc.enable()", number=1, repeat=6)
    print(f"build {formulation} {asked}, 75 x 19: {median(later):.2f} s, at first {first:.2f} s")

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
