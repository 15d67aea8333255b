"""Generated plants: a skill matrix, two machine types for each worker, a stock and a strain cap.

`small` solves ten of 40 tasks and 12 workers. `large` compares methods at 300 tasks and 40 workers.
"""

import math
import sys
from decimal import Decimal
from typing import Any

import numpy as np

import exactline
from exactline.problems.line import with_paces

TYPES = 6
PACES, CAN_RUN, STRAIN_ROOM = (60, 70, 80, 90, 100, 110, 120), 0.6, 1.35


def plant(tasks: int, workers: int, seed: int) -> tuple[exactline.Line, dict[str, Any]]:
    random = np.random.default_rng(seed)
    kinds, strain = random.integers(TYPES + 1, size=tasks), random.integers(1, 6, tasks)
    machines = [f"M{kind}" if kind < TYPES else "manual" for kind in kinds]
    times = random.integers(10, 61, tasks)
    arcs = exactline.generate(tasks, 2, seed=seed).precedences
    line = exactline.Line(times, arcs, machines=machines, strain=strain)
    skills = random.choice(PACES, (TYPES + 1, workers))
    skills[:TYPES] *= random.random((TYPES, workers)) < CAN_RUN
    paces = [[Decimal(int(pace)) or None for pace in skills[kind]] for kind in kinds]
    # Each type has half as many machines again as its share of the work needs, and one more.
    shares = {
        name: times[np.array(machines) == name].sum() / times.sum() for name in line.machine_types
    }
    rules = {
        "max_machines": 2,
        "machines": {name: math.ceil(1.5 * share * workers) + 1 for name, share in shares.items()},
        "max_strain": math.ceil(STRAIN_ROOM * strain.sum() / workers),
    }
    return with_paces(line, [f"W{w + 1}" for w in range(workers)], paces, True, []), rules


def show(label: str, line: exactline.Line, **options: Any) -> None:
    result = exactline.solve(line, **options)
    print(
        label, result.status, result.objective, result.bound, f"{result.seconds:.1f} s", flush=True
    )


if __name__ == "__main__":
    if sys.argv[1] == "small":
        for seed in range(10):
            line, rules = plant(40, 12, seed)
            show(f"seed {seed}", line, **rules)
    else:
        line, rules = plant(300, 40, 0)
        for method, seconds in (("auto", 2), ("auto", 30), ("model", 120)):
            show(f"{method} at {seconds} s", line, method=method, time_limit=seconds, **rules)
