"""`--on-time` on the small and the everyday lines, and what choosing by simulated output gains."""

import statistics
from dataclasses import replace

import numpy as np

import exactline
from exactline.runtime.budget import Budget
from exactline.solvers.shifts.staffing import Staffing
from exactline.solvers.steps.settling import plan_request

from common import options

given, ask = options(__doc__, 30), {"on_time": "95%", "spread": "20%"}
small = [
    exactline.solve(exactline.read(given.data / "alwabp" / family / str(n)), time_limit=10, **ask)
    for family in ("roszieg", "heskia")
    for n in range(1, 81)
]
proven, longest = sum(r.status == "optimal" for r in small), max(r.seconds for r in small)
print(f"small lines: {proven} of {len(small)} proven, the longest in {longest:.2f} s", flush=True)

folder, gaps = given.data / "everyday", []
paths = [path for kind in ("team", "plant") for path in sorted(folder.glob(f"{kind}-*[0-9].json"))]
for path in paths:
    result = exactline.solve(exactline.read(path), time_limit=given.time_limit, **ask)
    gaps.append(result.gap)
    print(
        f"{path.stem}: {result.objective}, gap {result.gap:.2%}, {result.seconds:.1f} s", flush=True
    )
print(f"mean gap {statistics.fmean(gaps):.2%}")


def balance(worked_line, request, budget, start):
    return exactline.solve(line, request, start=start, time_limit=budget.seconds)


# Each worker's spread is drawn from 10% to 50%. Both plans are judged on fresh random numbers.
for slots in (0, 1):
    gains = []
    for path in (path for path in paths if len(exactline.read(path).tasks) <= 70):
        line, plan = exactline.read(path), exactline.read_plan(path.with_suffix(".today.json"))
        spreads = np.random.default_rng(0).uniform(0.1, 0.5, len(line.workers)).round(2).tolist()
        varying = {"spread": dict(zip(line.workers, spreads, strict=True)), "buffers": slots}
        # `steadiest` keeps the plan's head count, so this demand plays no part.
        worked, request = plan_request(line, None, varying)
        asked = replace(request, demand="200/8h", confidence="90%")
        plan = exactline.solve(line, start=plan, time_limit=4).plan
        tuned = Staffing(worked, asked, Budget(seconds=30, threads=2), balance).steadiest(plan)
        before, after = (exactline.simulate(line, own, **varying).interval for own in (plan, tuned))
        gains.append(before / after - 1)
    shown = ", ".join(f"{gain:.1%}" for gain in gains)
    print(f"{slots} slots: the search gains {statistics.fmean(gains):.1%} ({shown})", flush=True)
