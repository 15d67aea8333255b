"""Whole commands from an empty cache and from a full one, and how soon a first plan shows.

It measures whichever Exactline `python -m exactline` finds, so it also runs on an older release.
"""

import os
import subprocess
import sys
import tempfile
import time

import exactline

FIRST_PLAN = """
import os, sys, exactline
problem = exactline.example(sys.argv[1])
solve = exactline.solve if isinstance(problem, exactline.Line) else exactline.schedule
solve(problem, on_progress=lambda result: result.plan and os._exit(0))
"""


def seconds(cache: str | None, *arguments: str) -> float:
    """Time Python with a cache of its own, or else with the user's."""
    environment = os.environ | ({"EXACTLINE_CACHE": cache} if cache else {})
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


# A first run that CP-SAT settles compiles nothing, so only `prepare` is sure to fill a cache.
if can_prepare := hasattr(exactline, "prepare"):
    exactline.prepare()
for name, *more in (
    ["workshop"],
    ["workshop", "--max-parallel", "2"],
    ["sewing", "--time-limit", "5"],
):
    with tempfile.TemporaryDirectory() as cache:
        seconds(cache, "-m", "exactline", "example", name, "-o", path := f"{cache}/line.json")
        command = "-m", "exactline", "solve", path, *more
        first = seconds(cache, *command)
        warm = min(seconds(None if can_prepare else cache, *command) for _ in range(3))
    print(name, *more, f"first {first:.1f} s, with a full cache {warm:.1f} s", flush=True)
for name in ("workshop", "template", "sewing", "stool", "bakery") if can_prepare else ():
    with tempfile.TemporaryDirectory() as cache:
        print(
            f"{name}: a first plan after {seconds(cache, '-c', FIRST_PLAN, name):.1f} s", flush=True
        )
