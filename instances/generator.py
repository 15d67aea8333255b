"""Random lines, after section 8.1 of Moreira (2011).

The first worker has the base times, and each other worker a time drawn from 1 to the base time (low
variability) or to three times that (high). A share of the pairs is then made impossible. Moreira
takes graph and base times from a benchmark; we draw them too, and spare the pairs of one hidden
plan, so that the line is always feasible.
"""

from numbers import Integral, Real

import numpy as np

from exactline.problems.errors import InputError, quoted
from exactline.problems.keywords import checked_keywords
from exactline.problems.limits import MAX_TIME, require_size
from exactline.problems.line import Line

_SPREAD = {"low": 1, "high": 3}
"""The longest time that a worker may draw, as a multiple of the base time, by variability."""


@checked_keywords
def generate(
    tasks: int = 30,
    workers: int = 5,
    *,
    variability: str = "low",
    impossible: float = 0.1,
    order_strength: float = 0.3,
    max_time: int = 100,
    seed: int = 0,
) -> Line:
    """Draw a line that has at least one plan.

    Args:
        tasks: How many tasks.
        workers: How many workers.
        variability: "low" or "high".
        impossible: The share of worker-task pairs that cannot be done, as far as feasibility allows.
        order_strength: About this share of all pairs of tasks have a fixed order.
        max_time: Base times are whole numbers from 1 to this.
        seed: The same arguments always give the same line.
    """
    for name, value, kind, low, high in (
        ("tasks", tasks, Integral, 1, 10**18),
        ("workers", workers, Integral, 1, 10**18),
        ("impossible", impossible, Real, 0, 1),
        ("order-strength", order_strength, Real, 0, 1),
        ("max-time", max_time, Integral, 1, MAX_TIME // 3),
        ("seed", seed, Integral, 0, 10**18),
    ):
        if not isinstance(value, kind) or not low <= value <= high:
            wanted = "a share from 0 to 1" if kind is Real else f"a whole number from {low} up"
            raise InputError(f"--{name} is {quoted(value)}; give {wanted}")
    if variability not in _SPREAD:
        raise InputError(f"--variability is {quoted(variability)}; give low or high")
    require_size(tasks=tasks, workers=workers)
    random = np.random.default_rng(seed)
    base = random.integers(1, max_time + 1, (tasks, 1))
    times = random.integers(1, _SPREAD[variability] * base + 1, (tasks, workers)).astype(float)
    times[:, :1] = base
    spared = np.zeros((tasks, workers), bool)
    hidden_plan = random.permutation(workers)[np.arange(tasks) * workers // tasks]
    spared[np.arange(tasks), hidden_plan] = True
    others = np.flatnonzero(~spared)
    count = min(round(impossible * times.size), len(others))
    times.flat[random.choice(others, count, replace=False)] = np.inf
    return Line(times.tolist(), _arcs(tasks, order_strength, int(random.integers(2**62))))


def _arcs(tasks: int, order_strength: float, seed: int) -> list[tuple[int, int]]:
    """Give each task one or two predecessors among the tasks shortly before it.

    The further back they may lie, the fewer pairs are ordered, so that reach is found by bisection.
    """
    # The first two draws say how far back each predecessor lies. By the third, 40% of the tasks
    # use the same draw twice, and so get a single predecessor.
    draws = np.random.default_rng(seed).random((tasks, 3))
    draws[:, 1] = np.where(draws[:, 2] < 0.6, draws[:, 1], draws[:, 0])

    def with_reach(reach: float) -> tuple[float, list[tuple[int, int]]]:
        """Give the order strength and the arcs, if predecessors lie up to `reach` tasks back."""
        arcs = []
        ancestors = [0] * tasks
        for task, steps in enumerate((draws[:, :2] * reach).astype(int).tolist()):
            for earlier in sorted({task - 1 - step for step in steps if step < task}):
                arcs.append((earlier, task))
                # Bit i of a task's ancestors is set if task i must come before it.
                ancestors[task] |= ancestors[earlier] | 1 << earlier
        ordered = sum(bits.bit_count() for bits in ancestors)
        return 2 * ordered / max(tasks * (tasks - 1), 1), arcs

    if order_strength == 0:
        return []
    low, high = 1.0, 50.0 * tasks
    for _ in range(14):
        middle = (low * high) ** 0.5
        strength, _ = with_reach(middle)
        if strength > order_strength:
            low = middle
        else:
            high = middle
    _, arcs = min(map(with_reach, (low, high)), key=lambda found: abs(found[0] - order_strength))
    return arcs
