"""The LP relaxation of the assignment of tasks to workers, without the precedences."""

import numpy as np

from exactline.problems.arrays import Floats
from exactline.problems.line import Line
from exactline.problems.question import Trial
from exactline.problems.times import CANNOT
from exactline.search.network import NEVER, Network

_WEIGHT_BITS = 20


def worker_weights(times: Floats, counts: Floats, steps: int = 150) -> Floats:
    """Solve the dual of the assignment LP by multiplicative updates: overloaded kinds get dearer.

    `times` is by kind and task, and infinite where a task cannot be done. The weights add up to 1.
    """
    weights, best, best_weights = np.ones(len(counts)), -1.0, np.ones(len(counts))
    steps = min(steps, 10 + 20_000_000 // times.size)
    for step in range(steps):
        weights /= weights @ counts
        costs = weights[:, None] * times
        chosen = costs.argmin(axis=0)
        own = times[chosen, np.arange(times.shape[1])]
        if (value := float(weights[chosen] @ own)) > best:
            best, best_weights = value, weights.copy()
        loads = np.bincount(chosen, own, len(counts)) / counts
        weights *= np.exp(np.tanh(loads / (value + 1e-9) - 1) * 0.3 * 0.01 ** (step / steps))
    return best_weights


def weighted_work(network: Network, trial: Trial) -> bool:
    """Weigh each kind's time. The least weighted work must fit into the weighted capacity.

    Any weights give a valid test, and it is made in whole numbers.
    """
    if network.fastest.max() > trial.cycle_time:
        return True
    times = np.where(network.staff.times > trial.cycle_time, np.inf, network.staff.times)
    counts = network.counts.clip(max=trial.stations)
    weights = worker_weights(times, counts.astype(float))
    bits = min(_WEIGHT_BITS, NEVER.bit_length() - 2 - trial.cycle_time.bit_length())
    scaled = (weights / weights.max() * 2**bits).astype(np.int64)
    costs = np.where(
        np.isinf(times), NEVER, network.staff.times.clip(max=trial.cycle_time) * scaled[:, None]
    )
    capacity = int(np.sort(np.repeat(scaled, counts))[-trial.stations :].sum()) * trial.cycle_time
    return sum(costs.min(axis=0).tolist()) > capacity


def shared_work(line: Line) -> float:
    """Bound the cycle time when tasks may be shared out freely, which covers parallel stations."""
    times = np.where(line.ticks == CANNOT, np.inf, line.ticks).T
    weights = worker_weights(times, np.ones(len(times)))
    return float((weights[:, None] * times).min(axis=0).sum() / weights.sum()) * (1 - 1e-9)
