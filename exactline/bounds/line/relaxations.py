"""The LP relaxation of the assignment of tasks to workers, without the precedences."""

import numpy as np

from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.arrays import Floats
from exactline.problems.line import Line
from exactline.problems.times import CANNOT
from exactline.runtime.kernels import kernel
from exactline.search.network import NEVER, Network

_WEIGHT_BITS = 20
_MOST_STEPS, _MOST_WORK = 3000, 300_000_000
"""For the LP's prices. More steps come closer to its optimum, by ever less."""
_FIRST_STEP, _LAST_STEP = 0.1, 0.0002


@kernel
def _ascend(times: Floats, counts: Floats, weights: Floats, steps: int, first_step: float) -> None:
    """Improve the first row of the weights. The other two are working space."""
    best, current, loads, most = weights[0], weights[1], weights[2], -1.0
    for step in range(steps):
        capacity = value = 0.0
        for worker_class in range(len(counts)):
            current[worker_class] = best[worker_class] if step == 0 else current[worker_class]
            capacity, loads[worker_class] = (
                capacity + current[worker_class] * counts[worker_class],
                0.0,
            )
        for task in range(len(times)):
            chosen, least = 0, np.inf
            for worker_class in range(len(counts)):
                cost = current[worker_class] * times[task, worker_class]
                chosen, least = (worker_class, cost) if cost < least else (chosen, least)
            loads[chosen] += times[task, chosen] / counts[chosen]
            value += least / capacity
        length = first_step * (_LAST_STEP / first_step) ** (step / steps)
        for worker_class in range(len(counts)):
            best[worker_class] = (
                current[worker_class] / capacity if value > most else best[worker_class]
            )
            current[worker_class] *= (
                1 + length * min(loads[worker_class] / (value + 1e-9) - 1, 3.0)
            ) / capacity
        most = max(most, value)


def worker_weights(times: Floats, counts: Floats, start: Floats | None = None) -> Floats:
    """Solve the dual of the assignment LP by multiplicative updates: overloaded kinds get dearer.

    `times` is by kind and task, and infinite where a task cannot be done. The weights add up to 1.
    """
    weights, steps = np.ones((3, len(counts))), min(_MOST_STEPS, _MOST_WORK // times.size)
    first_step = _FIRST_STEP
    if start is not None:
        weights[0], steps, first_step = start, steps // 8, _FIRST_STEP / 2
    _ascend(np.ascontiguousarray(times.T), counts, weights, steps, first_step)
    return np.asarray(weights[0])


def worker_prices(network: Network) -> Floats:
    """Give what a tick of each kind is worth in the assignment LP. It is worked out once."""
    if network.lp_prices is None:
        times = np.where(network.staff.times == NEVER, np.inf, network.staff.times)
        network.lp_prices = worker_weights(times, network.counts.astype(float))
    return network.lp_prices


def least_mean_load(network: Network) -> float:
    """Give the LP's value, as a guide. `weighted_work` proves it."""
    return float((network.staff.times * worker_prices(network)[:, None]).min(axis=0).sum())


def task_prices(network: Network) -> Floats:
    """Give the LP's price of each task, which is a good start for the price bound."""
    prices = worker_prices(network)
    return np.asarray((network.staff.times * (prices / prices.mean())[:, None]).min(axis=0) + 0.01)


def weighted_work(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Weigh each kind's time. The least weighted work must fit into the weighted capacity.

    Any weights give a valid test, and it is made in whole numbers.
    """
    if network.fastest.max() > feasibility.cycle_time:
        return True
    times, weights = network.staff.times, worker_prices(network)
    counts, is_too_long = (
        network.counts.clip(max=feasibility.stations),
        times > feasibility.cycle_time,
    )
    chosen = (times * weights[:, None]).argmin(axis=0)
    if is_too_long[chosen, np.arange(network.tasks)].any():
        weights = worker_weights(
            np.where(is_too_long, np.inf, times), counts.astype(float), weights
        )
    bits = min(_WEIGHT_BITS, NEVER.bit_length() - 2 - feasibility.cycle_time.bit_length())
    scaled = (weights / weights.max() * 2**bits).astype(np.int64)
    costs = np.where(is_too_long, NEVER, times.clip(max=feasibility.cycle_time) * scaled[:, None])
    capacity = (
        int(np.sort(np.repeat(scaled, counts))[-feasibility.stations :].sum())
        * feasibility.cycle_time
    )
    return sum(costs.min(axis=0).tolist()) > capacity


def shared_work(line: Line) -> float:
    """Bound the cycle time when tasks may be shared out freely, which covers parallel stations."""
    times = np.where(line.ticks == CANNOT, np.inf, line.ticks).T
    weights = worker_weights(times, np.ones(len(times)))
    return float((weights[:, None] * times).min(axis=0).sum() / weights.sum()) * (1 - 1e-9)


def work_of(network: Network) -> int:
    """Give the work that solving the LP counts as."""
    return min(_MOST_STEPS * network.staff.times.size, _MOST_WORK) // 3
