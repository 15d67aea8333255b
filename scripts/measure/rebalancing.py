"""Rebalance with two absent: the everyday `plant` and `crews` lines, the sewing example and a huge line."""

import itertools
import random
import time
from statistics import mean

import exactline

from common import options

given = options(__doc__, 10)
folder, draw = given.data / "everyday", random.Random(0)


def morning(name: str, line: exactline.Line, today: object, **asked: object) -> tuple:
    """Give the seconds to the first choice, the last over `solve`, and whether the fewest are proven."""
    started, seen = time.perf_counter(), []
    found = exactline.rebalance(
        line,
        today,
        time_limit=given.time_limit,
        on_progress=lambda _: seen.append(time.perf_counter() - started),
        **asked,
    )
    best = exactline.solve(line, time_limit=given.time_limit, no_polish=True, **asked).objective
    curve = [(choice.moves, round(choice.objective, 2)) for choice in found.choices]
    first = min(seen, default=found.result.seconds)
    print(
        name,
        asked,
        f"{first:.2f} s",
        curve[:12],
        curve[-1:],
        best,
        found.is_fewest_proven,
        flush=True,
    )
    ratio = found.choices[-1].objective / best if best and curve else None
    return first if curve else None, ratio, found.is_fewest_proven, best


def summarise(name: str, mornings: list[tuple]) -> None:
    firsts, ratios, proofs, _ = zip(*(each for each in mornings if each[3]), strict=True)
    print(
        f"{name}: of {len(firsts)} with a plan, {sum(first is not None for first in firsts)} have a choice,",
        f"{sum(first is not None and first <= 1 for first in firsts)} within 1 s;",
        f"the last is {mean(filter(None, ratios)):.4f} of solve; {sum(proofs)} have the fewest moves proven",
        flush=True,
    )


sewing = exactline.example("sewing")
usual = exactline.solve(sewing)
exactline.rebalance(sewing, usual, max_parallel=2, time_limit=1)  # This loads every kernel.
pairs = draw.sample(list(itertools.combinations(sewing.workers, 2)), 20)
summarise("sewing", [morning("sewing", sewing, usual, absent=pair) for pair in pairs])
everyday = []
for path in sorted([*folder.glob("plant-*[0-9].json"), *folder.glob("crews-*[0-9].json")]):
    crews = {"max_parallel": 3} if path.name.startswith("crews") else {}
    today = path.with_suffix(".today.json")
    everyday.append(morning(path.stem, exactline.read(path), today, absent=["3", "4"], **crews))
summarise("everyday", everyday)
huge = exactline.generate(1000, 100)
morning("1,000 x 100", huge, exactline.solve(huge, time_limit=3), absent=huge.workers[2:4])
