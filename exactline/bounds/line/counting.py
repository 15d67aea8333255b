"""Bounds that take microseconds. Each is a test that says whether it refutes a trial."""

from collections.abc import Callable

import numpy as np

from exactline.contexts.line import LineContext
from exactline.problems.question import Trial
from exactline.problems.times import CANNOT
from exactline.search.network import Network, network_for
from exactline.search.packing import packing_cuts, station_windows

Test = Callable[[Network, Trial], bool]


def longest_task(network: Network, trial: Trial) -> bool:
    return bool(network.fastest.max() > trial.cycle_time)


def total_work(network: Network, trial: Trial) -> bool:
    return sum(network.fastest.tolist()) > trial.stations * trial.cycle_time


def task_counting(network: Network, trial: Trial) -> bool:
    """Among the k × stations + 1 longest tasks, some k + 1 share a station.

    Also, no worker does more tasks than the number of their shortest that fit.
    """
    too_long = trial.cycle_time + 1
    longest_first = np.append(0, np.sort(network.fastest.clip(max=too_long))[::-1].cumsum())
    extra = np.arange((network.tasks - 1) // trial.stations + 1)
    last = extra * trial.stations + 1
    if (longest_first[last] - longest_first[last - extra - 1] > trial.cycle_time).any():
        return True
    # Clipped times are at most 2**53, and their sums only need to be right while they are small.
    shortest_first = np.sort(network.staff.times.clip(max=too_long), axis=1).cumsum(1, dtype=float)
    most = np.repeat((shortest_first <= trial.cycle_time).sum(axis=1), network.counts)
    return bool(np.sort(most)[-trial.stations :].sum() < network.tasks)


def bin_packing(network: Network, trial: Trial) -> bool:
    prices, tops = packing_cuts(network.fastest, trial.cycle_time, 4)
    return longest_task(network, trial) or bool((prices.sum(axis=1) > trial.stations * tops).any())


def windows(network: Network, trial: Trial) -> bool:
    """Each task needs a station in its window, and the first k stations must hold all that is due."""
    found = station_windows(network, trial)
    if found is None:
        return True
    room = np.arange(1.0, trial.stations + 1) * trial.cycle_time
    return any(
        (np.bincount(last, network.fastest, trial.stations).cumsum() > room).any()
        for last in found[:, :, 1]
    )


def climb(context: LineContext, refutes: Callable[[Trial], bool]) -> None:
    """Raise the bound to the least objective that a test lets pass: gallop up, then bisect."""
    stride, passed = 1, context.objective
    while context.bound < passed and not context.stopped:
        target = min(context.bound + stride - 1, (context.bound + passed) // 2)
        for trial in context.trials(target):
            if not refutes(trial):
                passed = target
                break
            context.refute(trial)
        else:
            context.raise_bound(target + 1)
        stride, passed = 4 * stride, min(passed, context.objective)


def apply(context: LineContext, test: Test) -> None:
    """Raise the bound as far as a test goes."""
    network = network_for(context)
    climb(context, lambda trial: test(network, trial))


def apply_all(context: LineContext) -> None:
    """Raise the bound as far as any of these tests goes."""
    if not context.constraints.limits.able_alone(context.line.ticks != CANNOT).any(axis=1).all():
        context.refute(context.widest)
    for test in (longest_task, total_work, task_counting, bin_packing, windows):
        apply(context, test)
