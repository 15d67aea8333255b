"""Prices for the tasks, and the dearest convex load that a worker can do.

A station's load is *convex*: with two tasks it holds every task between them. The dearest convex
load is therefore a top price in the sense of `cuts`. All prices are integers, so a negative slack
is a proof with no rounding in it. Only the choice of prices uses floating point.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import bit_count, has, lowest, members
from exactline.search.column_pool import ColumnPool, add_column, make_column_pool, take_best
from exactline.search.duals import DualSolutions, evaluate
from exactline.search.knapsack import fill, most
from exactline.search.margins import margin_growth
from exactline.search.network import BACK, FRONT, NEVER, Graph, Staff, count
from exactline.search.price_tables import Table, make_tables

PRICE_TOTAL = 1 << 26
"""What the prices of the tasks left add up to."""


_DEFLECTION = 0.75
_AIM = 0.015
"""Steps aim this far below a slack of 0, as a share of TOTAL."""
POOL_STEPS = 10
"""Price steps that look at recent loads alone, between two full searches."""
_POOL_SIZE = 32


class SimpleLimits(NamedTuple):
    """The limits that a dearest load keeps to. Leaving out the others can only raise a top price."""

    machines: Ints
    most_machines: int
    weights: Ints
    cap: int


def simple_limits(graph: Graph) -> SimpleLimits:
    """Take the machines, and the limit on a sum that needs the most stations."""
    limits, tasks = graph.limits, len(graph.order)
    weights, cap = np.zeros(tasks, np.int64), 0
    if len(limits.caps) > 0:
        least = limits.weight.min(axis=1)
        tightest = (np.bincount(limits.limit, least) / (limits.caps + 1e-9)).argmax()
        owners, is_its = (
            np.repeat(np.arange(tasks), np.diff(limits.first)),
            limits.limit == tightest,
        )
        weights[owners[is_its]], cap = least[is_its], int(limits.caps[tightest])
    return SimpleLimits(limits.machines, limits.most_machines, weights, cap)


class Pricing(NamedTuple):
    """Working space for finding dearest loads and tuning prices."""

    capacity: int
    tables: tuple[Table, Table]
    """If neither finds the dearest load within its steps, a table's own bound stands in for it."""
    pool: ColumnPool
    prices: Ints
    """The prices at hand: 0 for the tasks that are gone, and for one more that pads the recent loads."""
    ranked: Ints
    """For each kind, the tasks left that fit, by price for time. The last entry counts them."""
    best_columns: Ints
    """For each kind, the tasks of the dearest load found last. The last entry counts them."""
    density: Floats
    rank: Ints
    hulls: Ints
    """For each depth, as bit sets: the load, all that follows it, and all that precedes it."""
    frames: Ints
    """For each depth: the item tried, the room left, the price so far, the machines and the weight left."""
    variance: Floats
    """For each depth. The room is what is left beside its margin."""
    direction: Floats
    gradient: Floats
    current: Floats
    work: Ints
    limits: SimpleLimits


def make_pricing(graph: Graph, worker_classes: int, cycle_time: int, stations: int = 0) -> Pricing:
    """Allocate for so many kinds. A usual load is 1 / `stations` of the tasks, or 1 / `kinds`."""
    (_, tasks, words), stations = graph.beyond.shape, stations or worker_classes
    tables = make_tables(tasks, worker_classes, stations, cycle_time)
    pool = make_column_pool(tasks, worker_classes, stations, _POOL_SIZE)
    ranked, best_column = np.zeros((2, worker_classes, tasks + 1), np.int64)
    density, direction, gradient, current = np.zeros((4, tasks + 1))
    shapes = (tasks + 1, tasks, (tasks + 2, 3, words), (tasks + 2, 5), 1)
    prices, rank, hulls, frames, work = (np.zeros(shape, np.int64) for shape in shapes)
    return Pricing(
        cycle_time, tables, pool, prices, ranked, best_column, density, rank, hulls, frames,
        np.zeros(tasks + 2), direction, gradient, current, work, simple_limits(graph),
    )  # fmt: skip


@helper
def _rank(pricing: Pricing, table: Table, times: Ints, ranked: Ints) -> int:
    """Sort a worker's tasks by price for time, and fill the table for the first, which it counts.

    The order changes little from one price step to the next, so insertion sort is the fastest.
    """
    sack, prices, density, items = table.sack, pricing.prices, pricing.density, ranked[-1]
    for item in range(items):
        task = ranked[item]
        own = prices[task] / times[task] if times[task] > 0 else np.inf if prices[task] else 0.0
        while item > 0 and density[item - 1] < own:
            density[item], ranked[item] = density[item - 1], ranked[item - 1]
            item -= 1
        density[item], ranked[item] = own, task
    density[items] = rows = time = 0
    for item in range(items):
        task = ranked[item]
        pricing.rank[task] = item
        if time <= table.reach:
            sack.times[item], sack.values[item] = times[task], prices[task]
            time += times[task]
            rows += 1
    pricing.work[0] += fill(sack, rows, density[rows]) + 3 * items
    return rows


@helper
def solve_pricing(
    pricing: Pricing,
    graph: Graph,
    column: int,
    times: Ints,
    ranked: Ints,
    best_column: Ints,
    best: int,
) -> int:
    """Bound the price of a worker's convex loads, exactly if the steps allow and it is above `best`.

    The worker's `column` is that in the limits.
    """
    top = NEVER
    for table in pricing.tables:
        if table.steps > 0:
            best, is_whole = _search(
                pricing, table, graph, column, times, ranked, best_column, best
            )
            if is_whole:
                return best
            top = most(table.sack, 0, pricing.capacity)
    return max(top, best)


@inline
def _search(
    pricing: Pricing,
    table: Table,
    graph: Graph,
    column: int,
    times: Ints,
    ranked: Ints,
    best_column: Ints,
    best: int,
) -> tuple[int, bool]:
    """Look for loads dearer than `best`. Give the highest price, and whether the steps were enough.

    The tasks with the best price for time are decided first. Taking one takes all tasks between it
    and the load along, so the conflicts that the table cannot see show up near the root.
    """
    beyond, variances = graph.beyond, graph.limits.variances[column]
    sack, hulls, frames, words = table.sack, pricing.hulls, pricing.frames, beyond.shape[2]
    prices = pricing.prices
    rows = _rank(pricing, table, times, ranked)
    depth = item = value = steps = 0
    limits = pricing.limits
    room, machines, spare = sack.capacity, 0, limits.cap
    while steps < table.steps:
        steps += 1
        reach = most(sack, item, room) if item < rows else int(pricing.density[item] * room) + 1
        if value + reach <= best or item == ranked[-1]:
            if depth == 0:
                pricing.work[0] += steps
                return best, True
            depth -= 1
            item, room, value = frames[depth, 0] + 1, frames[depth, 1], frames[depth, 2]
            machines, spare = frames[depth, 3], frames[depth, 4]
            continue
        task = ranked[item]
        item += 1
        rest, gain = room - times[task], prices[task]
        needed, lighter = machines | limits.machines[task], spare - limits.weights[task]
        if rest < 0 or lighter < 0 or has(hulls[depth, 0], task):
            continue
        if needed != machines and bit_count(needed) > limits.most_machines:
            continue
        if item <= rows and value + gain + most(sack, item, rest) <= best:
            continue
        variance = pricing.variance[depth] + variances[task] if len(variances) else 0.0
        for word in range(words):
            load = hulls[depth, 0, word] | (task >> 6 == word) << (task & 63)
            after = hulls[depth, 1, word] | beyond[FRONT, task, word]
            before = hulls[depth, 2, word] | beyond[BACK, task, word]
            between = after & before & ~load
            hulls[depth + 1, 0, word] = load | between
            hulls[depth + 1, 1, word], hulls[depth + 1, 2, word] = after, before
            while between != 0 and rest >= 0:
                other = word << 6 | lowest(between)
                between &= between - 1
                # A task of an earlier rank that is not in the load was decided against.
                rest = rest - times[other] if pricing.rank[other] >= item else -1
                gain += prices[other]
                needed, lighter = needed | limits.machines[other], lighter - limits.weights[other]
                variance += variances[other] if len(variances) else 0.0
        steps += 2 + words
        if len(variances):
            rest -= margin_growth(pricing.variance[depth], variance)
            pricing.variance[depth + 1] = variance
        if rest < 0 or lighter < 0 or bit_count(needed) > limits.most_machines:
            continue
        frames[depth, 3], frames[depth, 4], machines, spare = machines, spare, needed, lighter
        frames[depth, 0], frames[depth, 1], frames[depth, 2] = item - 1, room, value
        depth, room, value = depth + 1, rest, value + gain
        if value > best:
            best, best_column[-1] = value, members(hulls[depth, 0], best_column)
    pricing.work[0] += steps
    return best, False


@helper
def restrict(pricing: Pricing, staff: Staff, state: Ints, left: Ints) -> None:
    """Keep the prices and each kind's list to the tasks left.

    What is left of a convex load is still convex, so the recent loads stay as they are.
    """
    for task in range(len(pricing.prices)):
        pricing.prices[task] = 0
    for worker_class in range(len(staff.times)):
        if count(staff, state, worker_class) > 0:
            list_fitting(pricing, staff.times[worker_class], left, pricing.ranked[worker_class])


@inline
def list_fitting(pricing: Pricing, times: Ints, tasks: Ints, ranked: Ints) -> None:
    fitting = 0
    for task in tasks:
        ranked[fitting] = task
        fitting += times[task] <= pricing.capacity
    ranked[-1] = fitting
    pricing.work[0] += len(tasks) + fitting * fitting // 8


@inline
def set_prices(pricing: Pricing, staff: Staff, left: Ints, prices: Ints, grain: int) -> None:
    """Scale the current prices to TOTAL, and round them down to multiples of 2 ** `grain`."""
    current, scale = pricing.current, 0.0
    for task in left:
        # A price on a task that someone does in no time adds nothing but branches.
        current[task] *= staff.times[staff.ranking[task, 0], task] > 0
        scale += current[task]
    for task in left:
        current[task] = (
            current[task] * (PRICE_TOTAL / scale) if scale > 1e-9 else PRICE_TOTAL / len(left)
        )
        prices[task] = pricing.prices[task] = int(current[task]) >> grain << grain


@helper
def subgradient_step(
    pricing: Pricing, taken: Ints | Floats, left: Ints, slack: int, step_length: float
) -> None:
    """Raise the price of tasks that nobody picked, and lower that of tasks picked twice.

    Each kind's dearest load is `taken` so many times. This is a deflected subgradient step whose
    size is `length` Polyak steps.
    """
    gradient, direction, current = pricing.gradient, pricing.direction, pricing.current
    for task in left:
        gradient[task] = 1.0 + slack / PRICE_TOTAL
    for worker_class in range(len(taken)):
        for task in pricing.best_columns[
            worker_class, : pricing.best_columns[worker_class, -1] * (taken[worker_class] > 0)
        ]:
            gradient[task] -= taken[worker_class]
    norm = 1e-9
    for task in left:
        direction[task] = gradient[task] + _DEFLECTION * direction[task]
        norm += direction[task] ** 2 * ((current[task] > 0) | (direction[task] > 0))
    size = step_length * (max(slack, 0) + _AIM * PRICE_TOTAL) / norm
    for task in left:
        current[task] = max(current[task] + size * direction[task], 0.0)


@helper
def optimise_prices(
    pricing: Pricing,
    duals: DualSolutions,
    graph: Graph,
    staff: Staff,
    state: Ints,
    left: Ints,
    step_length: float,
    grain: int,
    stop: Ints,
) -> int:
    """Fill every row of the cuts, stepping on from `pricing.current`.

    Most steps look at the recent loads alone. The full search runs when they suggest that the state
    is dead, and after every few steps that do not.

    Returns the row with the least slack, or -1 if told to stop. A negative slack ends the tuning.
    """
    prices, worker_classes = pricing.prices, len(staff.times)
    row = best = waited = 0
    least = 1 << 62
    restrict(pricing, staff, state, left)
    while row < len(duals.prices):
        dual_values = duals.dual_values[row]
        set_prices(pricing, staff, left, duals.prices[row], grain)
        for worker_class in range(worker_classes):
            if count(staff, state, worker_class) > 0:
                dual_values[worker_class] = take_best(
                    pricing.pool, worker_class, prices, pricing.best_columns[worker_class]
                )
                pricing.work[0] += 2 * len(pricing.pool.totals)
        slack = evaluate(duals, row, staff, state, left)
        waited += 1
        if slack < 0 or waited > POOL_STEPS:
            for worker_class in range(worker_classes):
                if read_flag(stop):
                    return -1
                if count(staff, state, worker_class) > 0:
                    kept, best_column = (
                        dual_values[worker_class],
                        pricing.best_columns[worker_class],
                    )
                    dual_values[worker_class] = solve_pricing(
                        pricing,
                        graph,
                        staff.column[worker_class],
                        staff.times[worker_class],
                        pricing.ranked[worker_class],
                        best_column,
                        kept,
                    )
                    if dual_values[worker_class] > kept:
                        add_column(pricing.pool, worker_class, best_column)
            slack = evaluate(duals, row, staff, state, left)
            if slack < 0:
                return row
            if slack < least:
                best, least = row, slack
            row, waited = row + 1, 0
        subgradient_step(pricing, duals.taken, left, slack, step_length)
        pricing.work[0] += 3 * len(left)
    return best
