"""Keep all places with one person absent, on the everyday lines: the seconds to a choice or a proof.

Five people are drawn for each line. It also times picking up a task on a line of 1,500.
"""

import random
import time
from collections import Counter

import exactline
from exactline.library.moving import Editor
from exactline.library.targets import targets

from common import options

given = options(__doc__, 4)
draw, outcomes, slowest = random.Random(0), Counter[str](), 0.0
sewing = exactline.example("sewing")
exactline.rebalance(
    sewing, exactline.solve(sewing), keep_places=True, time_limit=1
)  # It loads the kernels.
for today in sorted((given.data / "everyday").glob("*.today.json")):
    line = exactline.read(today.with_name(today.name.replace(".today", "")))
    crews = {"max_parallel": 3} if today.name.startswith("crews") else {}
    for absent in draw.sample(line.workers, 5):
        started = time.perf_counter()
        found = exactline.rebalance(
            line,
            today,
            absent=[absent],
            keep_places=True,
            time_limit=given.time_limit,
            on_progress=lambda _: True,
            **crews,
        )
        seconds = time.perf_counter() - started
        outcome = "a choice" if found.choices else found.result.status
        outcomes[f"{outcome} {'within' if seconds <= 2 else 'after'} 2 s"] += 1
        slowest = max(slowest, seconds)
        print(today.name, absent, outcome, f"{seconds:.2f} s", flush=True)
print(dict(outcomes), f"the slowest took {slowest:.2f} s")

huge = exactline.generate(1500, 150)
editor = Editor(exactline.Workspace(huge, plan=exactline.solve(huge, time_limit=1).plan))
times = []
for task in draw.sample(huge.tasks, 10):
    started = time.perf_counter()
    targets(editor, task)
    times.append(time.perf_counter() - started)
print(f"the targets of a task among 1,500: {max(times):.3f} s at most")
