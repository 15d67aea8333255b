"""Random hybrid flow shops of the sets A and B of Miranda Lugo (2013, tables 4.1 and 5.3).

Stages of machines and of buffer slots alternate. Each shop draws one level of each factor.
"""

import math
from typing import Any

import numpy as np

from exactline.formats.shop_json import shop_from_json
from exactline.problems.errors import InputError, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.limits import MAX_JOBS, MAX_STAGES, require_shop_size
from exactline.problems.shop import FlowShop
from exactline.problems.values import whole_option

_JOBS = {"A": (5, 7, 9, 11), "B": (50, 100)}
"""The numbers of jobs from which each set draws."""
_STAGES = {"A": (3, 5, 7), "B": (7, 9, 11)}
"""The numbers of stages from which each set draws, buffers included."""


def _widths_of_set_b(random: np.random.Generator, stages: int) -> list[int]:
    """Draw the machines or slots of each stage: 3 throughout, 4 throughout, or 1 to 4 at random."""
    levels: list[list[int]] = [[3] * stages, [4] * stages, random.integers(1, 5, stages).tolist()]
    return levels[random.integers(3)]


@checked_keywords
def generate_shop(
    family: str = "A", *, jobs: int | None = None, stages: int | None = None, seed: int = 0
) -> FlowShop:
    """Draw a shop of set "A" (small) or "B" (large). `stages` counts the buffers too."""
    family = str(family).upper()
    if family not in _JOBS:
        raise InputError(f"--shop is {quoted(family)}; give A or B")
    random = np.random.default_rng(whole_option("seed", seed, 0, 10**18))
    drawn_jobs = int(random.choice(_JOBS[family]))
    drawn_stages = int(random.choice(_STAGES[family]))
    jobs = whole_option("jobs", drawn_jobs if jobs is None else jobs, 1, MAX_JOBS)
    stages = whole_option("stages", drawn_stages if stages is None else stages, 1, MAX_STAGES)
    if family == "A":
        width = int(random.choice([2, 3]))
        machines = [width] * stages
        slots = [int(random.choice([math.ceil(width / 2), width]))] * stages
    else:
        machines = _widths_of_set_b(random, stages)
        slots = _widths_of_set_b(random, stages)
    require_shop_size(jobs=jobs, stages=stages, setups=sum(machines[::2]) * jobs * (jobs + 1))
    eligibility, anticipation = random.choice([0.5, 1]), random.choice([0, 0.5, 1])
    shortest, longest = ((25, 74), (75, 125))[random.integers(2)]
    entries = []
    for stage in range(stages):
        buffer = stage % 2 == 1
        releases = random.integers(1, 201, slots[stage] if buffer else machines[stage]).tolist()
        own: list[dict[str, Any]] = [
            {"release": release, "times": [0] * jobs} for release in releases
        ]
        able = random.random((len(own), jobs)) < eligibility
        able[random.integers(len(own), size=jobs), np.arange(jobs)] |= ~able.any(axis=0)
        if not buffer:
            for machine, can in zip(own, able, strict=True):
                machine["times"] = [
                    int(t) if c else None
                    for t, c in zip(random.integers(1, 100, jobs), can, strict=True)
                ]
                machine["setup"] = random.integers(shortest, longest + 1, (jobs + 1, jobs)).tolist()
                machine["anticipatory"] = (random.random((jobs + 1, jobs)) < anticipation).tolist()
        entries.append({"machines": own, "transport": int(random.integers(1, 11))})
    return shop_from_json({"jobs": list(range(1, jobs + 1)), "stages": entries})
