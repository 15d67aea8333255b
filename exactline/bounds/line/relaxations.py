"""The LP relaxation of the assignment of tasks to workers, without the precedences."""

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats
from exactline.problems.line import Line
from exactline.problems.times import CANNOT
from exactline.runtime.kernels import kernel
from exactline.search.network import NEVER, Network

_WEIGHT_BITS = 20
"""The most bits of precision in a worker's weight, once it is rounded to an integer."""
_MOST_STEPS = 3000
"""The most multiplicative updates of the LP's duals. More come closer to the optimum, by ever less."""
_MOST_WORK = 300_000_000
"""The most task times that all updates together look at, which means fewer updates on large lines."""
_FIRST_STEP, _LAST_STEP = 0.1, 0.0002
"""The relative size of the first and of the last update. It falls geometrically between them."""


@kernel
def _ascend(times: Floats, counts: Floats, weights: Floats, steps: int, first_step: float) -> None:
    """Improve the workers' weights by multiplicative updates. `times` is by task and worker class.

    The first row of `weights` has the start, and is left with the best. The other two are working space.
    """
    best = weights[0]
    current = weights[1]
    loads = weights[2]
    best_value = -1.0
    for worker_class in range(len(counts)):
        current[worker_class] = best[worker_class]
    for step in range(steps):
        capacity = value = 0.0
        for worker_class in range(len(counts)):
            capacity += current[worker_class] * counts[worker_class]
            loads[worker_class] = 0.0
        # Each task goes to the class with the least weighted time.
        for task in range(len(times)):
            chosen, least = 0, np.inf
            for worker_class in range(len(counts)):
                cost = current[worker_class] * times[task, worker_class]
                if cost < least:
                    chosen, least = worker_class, cost
            loads[chosen] += times[task, chosen] / counts[chosen]
            value += least / capacity
        length = first_step * (_LAST_STEP / first_step) ** (step / steps)
        for worker_class in range(len(counts)):
            if value > best_value:
                best[worker_class] = current[worker_class] / capacity
            overload = min(loads[worker_class] / (value + 1e-9) - 1, 3.0)
            current[worker_class] *= (1 + length * overload) / capacity
        best_value = max(best_value, value)


def worker_weights(times: Floats, counts: Floats, start: Floats | None = None) -> Floats:
    """Solve the dual of the assignment LP by multiplicative updates: overloaded classes gain weight.

    `times` is by worker class and task, and infinite where a task cannot be done. Over all workers,
    the weights add up to 1.
    """
    weights = np.ones((3, len(counts)))
    steps = min(_MOST_STEPS, _MOST_WORK // times.size)
    first_step = _FIRST_STEP
    if start is not None:
        # A warm start is near the optimum, so it takes fewer and shorter steps.
        weights[0] = start
        steps //= 8
        first_step /= 2
    _ascend(np.ascontiguousarray(times.T), counts, weights, steps, first_step)
    return np.asarray(weights[0])


def worker_prices(network: Network) -> Floats:
    """Give the dual value of a tick of each worker class in the assignment LP. It is solved once."""
    if network.lp_prices is None:
        times = np.where(network.staff.times == NEVER, np.inf, network.staff.times)
        network.lp_prices = worker_weights(times, network.counts.astype(float))
    return network.lp_prices


def least_mean_load(network: Network) -> float:
    """Give the LP's value, as a guide. `weighted_work` proves it."""
    return float((network.staff.times * worker_prices(network)[:, None]).min(axis=0).sum())


def task_prices(network: Network) -> Floats:
    """Give the LP's dual value of each task, which is a good start for subgradient optimisation."""
    prices = worker_prices(network)
    return np.asarray((network.staff.times * (prices / prices.mean())[:, None]).min(axis=0) + 0.01)


def weighted_work(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Whether Σ each task's least weighted time > cycle time × Σ the workers' weights.

    Any weights give a valid test, and it is made in whole numbers.
    """
    if network.fastest.max() > feasibility.cycle_time:
        return True
    times = network.staff.times
    weights = worker_prices(network)
    counts = network.counts.clip(max=feasibility.stations)
    is_too_long = times > feasibility.cycle_time
    chosen = (times * weights[:, None]).argmin(axis=0)
    # If the LP gives a task to somebody who is too slow for this cycle time, solve it again without
    # that.
    if is_too_long[chosen, np.arange(network.tasks)].any():
        weights = worker_weights(
            np.where(is_too_long, np.inf, times), counts.astype(float), weights
        )
    # A weighted time must stay below NEVER.
    bits = min(_WEIGHT_BITS, NEVER.bit_length() - 2 - feasibility.cycle_time.bit_length())
    scaled = (weights / weights.max() * 2**bits).astype(np.int64)
    costs = np.where(is_too_long, NEVER, times.clip(max=feasibility.cycle_time) * scaled[:, None])
    capacity = (
        int(np.sort(np.repeat(scaled, counts))[-feasibility.stations :].sum())
        * feasibility.cycle_time
    )
    return network.parts * sum(costs.min(axis=0).tolist()) > capacity


def shared_work(line: Line) -> float:
    """Bound the cycle time when tasks may be shared out freely, which covers parallel stations."""
    times = np.where(line.ticks == CANNOT, np.inf, line.ticks).T
    weights = worker_weights(times, np.ones(len(times)))
    return float((weights[:, None] * times).min(axis=0).sum() / weights.sum()) * (1 - 1e-9)


def work_of(network: Network) -> int:
    """Give the work that solving the LP counts as."""
    return min(_MOST_STEPS * network.staff.times.size, _MOST_WORK) // 3
