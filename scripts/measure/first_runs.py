"""Whole commands from an empty cache and from a full one, and how soon a first plan shows.

It measures whichever Exactline `python -m exactline` finds, so it also runs on an older release.
"""

import os
import subprocess
import sys
import tempfile
import time

FIRST_PLAN = """
import os, sys, exactline
problem = exactline.example(sys.argv[1])
solve = exactline.solve if isinstance(problem, exactline.Line) else exactline.schedule
solve(problem, on_progress=lambda result: result.plan and os._exit(0))
"""


def seconds(cache: str, *arguments: str) -> float:
    started, environment = time.perf_counter(), os.environ | {"EXACTLINE_CACHE": cache}
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


for name, *more in (
    ["workshop"],
    ["workshop", "--max-parallel", "2"],
    ["sewing", "--time-limit", "5"],
):
    with tempfile.TemporaryDirectory() as cache:
        seconds(cache, "-m", "exactline", "example", name, "-o", path := f"{cache}/line.json")
        times = [seconds(cache, "-m", "exactline", "solve", path, *more) for _ in range(2)]
    print(name, *more, f"first {times[0]:.1f} s, again {times[1]:.1f} s", flush=True)
for name in ("workshop", "template", "sewing", "stool", "bakery") if "--plans" in sys.argv else ():
    with tempfile.TemporaryDirectory() as cache:
        print(
            f"{name}: a first plan after {seconds(cache, '-c', FIRST_PLAN, name):.1f} s", flush=True
        )
