"""Bounds that take microseconds. Each is a test that says whether it refutes a feasibility problem."""

from collections.abc import Callable

import numpy as np

from exactline.contexts import techniques
from exactline.contexts.line import LineContext
from exactline.contexts.problem import FeasibilityProblem
from exactline.problems.features import Technique
from exactline.runtime.attribution import credited_to
from exactline.search.network import Network, network_for
from exactline.search.packing import packing_duals, station_windows

Test = Callable[[Network, FeasibilityProblem], bool]


def longest_task(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Whether some task exceeds the cycle time even at its fastest."""
    return bool(network.fastest.max() > feasibility.cycle_time)


def total_work(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Whether Σ fastest times > stations × cycle time."""
    work = network.parts * sum(network.fastest.tolist())
    return work > feasibility.stations * feasibility.cycle_time


def task_counting(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Whether counting tasks refutes a feasibility problem, in one of two ways.

    Among the k × stations + 1 longest tasks, some k + 1 share a station, so the shortest k + 1 of
    them must fit. Also, no worker does more tasks than the number of their shortest that fit.
    """
    too_long = feasibility.cycle_time + 1
    longest_first = np.append(0, np.sort(network.fastest.clip(max=too_long))[::-1].cumsum())
    extra = np.arange((network.tasks - 1) // feasibility.stations + 1)
    last = extra * feasibility.stations + 1
    if (longest_first[last] - longest_first[last - extra - 1] > feasibility.cycle_time).any():
        return True
    # Clipped times are at most 2**53, and their sums only need to be right while they are small.
    shortest_first = np.sort(network.staff.times.clip(max=too_long), axis=1).cumsum(1, dtype=float)
    most = np.repeat((shortest_first <= feasibility.cycle_time).sum(axis=1), network.counts)
    return bool(np.sort(most)[-feasibility.stations :].sum() < network.tasks)


def bin_packing(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Whether a dual feasible function shows that the fastest times need more stations."""
    prices, dual_values = packing_duals(network.fastest, feasibility.cycle_time, 4)
    return longest_task(network, feasibility) or bool(
        (prices.sum(axis=1) > feasibility.stations * dual_values).any()
    )


def windows(network: Network, feasibility: FeasibilityProblem) -> bool:
    """Whether a task's window is empty, or the tasks due in the first k stations overfill those."""
    found = station_windows(network, feasibility)
    if found is None:
        return True
    room = np.arange(1.0, feasibility.stations + 1) * feasibility.cycle_time
    return any(
        (np.bincount(last, network.fastest, feasibility.stations).cumsum() > room).any()
        for last in found[:, :, 1]
    )


def bisect_bound(context: LineContext, refutes: Callable[[FeasibilityProblem], bool]) -> None:
    """Raise the bound to the least objective that a test lets pass: gallop up, then bisect."""
    stride = 1
    passed = context.objective
    while context.bound < passed and not context.stopped:
        target = min(context.bound + stride - 1, (context.bound + passed) // 2)
        for feasibility in context.feasibility_problems(target):
            if not refutes(feasibility):
                passed = target
                break
            context.refute(feasibility)
        else:
            context.raise_bound(target + 1)
        stride *= 4
        passed = min(passed, context.objective)


def apply(context: LineContext, test: Test) -> None:
    """Raise the bound as far as a test goes."""
    network = network_for(context)
    bisect_bound(context, lambda feasibility: test(network, feasibility))


TESTS: dict[Technique, Test] = {
    techniques.LONGEST_TASK: longest_task,
    techniques.TOTAL_WORK: total_work,
    techniques.TASK_COUNTING: task_counting,
    techniques.BIN_PACKING: bin_packing,
    techniques.STATION_WINDOWS: windows,
}


def apply_all(context: LineContext) -> None:
    """Raise the bound as far as any test goes that supports the problem."""
    for technique, test in TESTS.items():
        if technique.holds_for(context.features):
            with credited_to(technique.name):
                apply(context, test)
