"""The Lagrangian relaxation: its pricing subproblem, and subgradient optimisation of its prices.

A station's load is *convex*: with two tasks it holds every task between them in the precedences. The
pricing subproblem asks for the convex load of highest price that a worker can do, which is their
*best column*. Its price is a dual value in the sense of `duals.py`. All prices are integers, so a
negative slack is a proof with no rounding in it. Only the choice of prices uses floating point.
"""

from typing import NamedTuple

import numpy as np

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import (
    bit_count,
    has,
    lowest_task,
    members,
    singleton_word,
    without_lowest,
)
from exactline.search.column_pool import ColumnPool, add_column, make_column_pool, take_best
from exactline.search.duals import DualSolutions, evaluate
from exactline.search.knapsack import fill, most
from exactline.search.margins import margin_growth
from exactline.search.network import BACK, FRONT, NEVER, Graph, Staff, count
from exactline.search.price_tables import Table, make_tables

PRICE_TOTAL = 1 << 26
"""The sum of the prices of the tasks left. It leaves room to spare in a 32-bit knapsack table."""

STOPPED = -1
"""What `optimise_prices` returns in place of a row, when it is told to stop."""

_DEFLECTION = 0.75
"""The share of the previous direction that is added to a subgradient, which damps zigzagging."""
_AIM = 0.015
"""The target of a Polyak step is this share of PRICE_TOTAL below 0, since a slack of 0 refutes nothing."""
POOL_STEPS = 10
"""The most subgradient steps that use the column pool alone, between two rounds of exact pricing."""
_POOL_SIZE = 32
"""The columns pooled for each worker class. Every subgradient step prices them all."""

# The bit sets of a hull: a load, all tasks that follow one of it, and all that precede one of it.
LOAD, AFTER, BEFORE = range(3)

# The columns of Pricing.frames: the item taken at a depth, and what there was before taking it. That is
# the idle time, the price, the types of machine as bits, and the weight to spare.
_ITEM, _ROOM, _VALUE, _MACHINES, _SPARE = range(5)


class SimpleLimits(NamedTuple):
    """The limits that the pricing subproblem keeps to. Relaxing the others only raises dual values."""

    machines: Ints
    most_machines: int
    weights: Ints
    cap: int


def simple_limits(graph: Graph) -> SimpleLimits:
    """Take the machines, and the limit on a sum that needs the most stations."""
    limits = graph.limits
    tasks = len(graph.order)
    weights = np.zeros(tasks, np.int64)
    cap = 0
    if len(limits.caps) > 0:
        least = limits.weight.min(axis=1)
        tightest = (np.bincount(limits.limit, least) / (limits.caps + 1e-9)).argmax()
        task_of_entry = np.repeat(np.arange(tasks), np.diff(limits.first))
        is_tightest = limits.limit == tightest
        weights[task_of_entry[is_tightest]] = least[is_tightest]
        cap = int(limits.caps[tightest])
    return SimpleLimits(
        machines=limits.machines, most_machines=limits.most_machines, weights=weights, cap=cap
    )


class Pricing(NamedTuple):
    """Working space for the pricing subproblems and for subgradient optimisation."""

    capacity: int
    tables: tuple[Table, Table]
    """If neither solves a subproblem within its steps, a table's own bound is the dual value."""
    pool: ColumnPool
    prices: Ints
    """The prices at hand: 0 for the tasks that are gone, and for one more that pads pooled columns."""
    ranked: Ints
    """For each worker class, the tasks left that fit, by price for time. The last entry counts them."""
    best_columns: Ints
    """For each worker class, the tasks of the best column found last. The last entry counts them."""
    density: Floats
    """By rank: a task's price for each tick."""
    rank: Ints
    """By task: its place in the ranking of the subproblem at hand."""
    hulls: Ints
    """For each depth of the subproblem's search, the bit sets LOAD, AFTER and BEFORE."""
    frames: Ints
    """For each depth, what backtracking restores."""
    variance: Floats
    """For each depth, the load's variance. The room is what is left beside its margin."""
    direction: Floats
    """The deflected subgradient."""
    gradient: Floats
    current: Floats
    """The prices before rounding."""
    work: Ints
    """One entry: the units of work done, which the caller resets."""
    limits: SimpleLimits


def make_pricing(graph: Graph, worker_classes: int, cycle_time: int, stations: int = 0) -> Pricing:
    """Allocate for so many worker classes. A usual load is 1 / `stations` of the tasks.

    By default there are as many stations as classes.
    """
    _, tasks, words = graph.beyond.shape
    stations = stations or worker_classes
    return Pricing(
        capacity=cycle_time,
        tables=make_tables(tasks, worker_classes, stations, cycle_time),
        pool=make_column_pool(tasks, worker_classes, stations, _POOL_SIZE),
        prices=np.zeros(tasks + 1, np.int64),
        ranked=np.zeros((worker_classes, tasks + 1), np.int64),
        best_columns=np.zeros((worker_classes, tasks + 1), np.int64),
        density=np.zeros(tasks + 1),
        rank=np.zeros(tasks, np.int64),
        hulls=np.zeros((tasks + 2, 3, words), np.int64),
        frames=np.zeros((tasks + 2, 5), np.int64),
        variance=np.zeros(tasks + 2),
        direction=np.zeros(tasks + 1),
        gradient=np.zeros(tasks + 1),
        current=np.zeros(tasks + 1),
        work=np.zeros(1, np.int64),
        limits=simple_limits(graph),
    )


@helper
def _rank(pricing: Pricing, table: Table, times: Ints, ranked: Ints) -> int:
    """Sort a worker's tasks by price for time, and fill the table for the first. Return their number.

    The order changes little from one subgradient step to the next, so insertion sort is the fastest.
    """
    sack = table.sack
    prices = pricing.prices
    density = pricing.density
    items = ranked[-1]
    for item in range(items):
        task = ranked[item]
        if times[task] > 0:
            own = prices[task] / times[task]
        elif prices[task]:
            own = np.inf
        else:
            own = 0.0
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
    """Solve a worker's pricing subproblem, and return their dual value, which is at least `best`.

    Only columns with a price above `best` are sought, and the best is written to `best_column`. If
    the steps run out, the knapsack bound is returned. `column` is the worker's in the weights of the
    limits.
    """
    bound = NEVER
    for table in pricing.tables:
        if table.steps > 0:
            best, is_whole = _search(
                pricing, table, graph, column, times, ranked, best_column, best
            )
            if is_whole:
                return best
            bound = most(table.sack, 0, pricing.capacity)
    return max(bound, best)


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
    """Branch and bound for a column above `best`. Give the highest price, and whether it is proven.

    The tasks with the best price for time are decided first. Taking one takes all tasks between it
    and the load along, so the conflicts that the table cannot see show up near the root.
    """
    beyond = graph.beyond
    words = beyond.shape[2]
    variances = graph.limits.variances[column]
    sack = table.sack
    hulls = pricing.hulls
    frames = pricing.frames
    prices = pricing.prices
    limits = pricing.limits
    rows = _rank(pricing, table, times, ranked)
    depth = item = value = steps = 0
    room = sack.capacity
    machines = 0
    spare = limits.cap
    while steps < table.steps:
        steps += 1
        # Beyond the table, no task has a higher price for its time than this one.
        reach = most(sack, item, room) if item < rows else int(pricing.density[item] * room) + 1
        if value + reach <= best or item == ranked[-1]:
            if depth == 0:
                pricing.work[0] += steps
                return best, True
            depth -= 1
            item = frames[depth, _ITEM] + 1
            room = frames[depth, _ROOM]
            value = frames[depth, _VALUE]
            machines = frames[depth, _MACHINES]
            spare = frames[depth, _SPARE]
            continue
        task = ranked[item]
        item += 1
        new_room = room - times[task]
        gain = prices[task]
        new_machines = machines | limits.machines[task]
        new_spare = spare - limits.weights[task]
        # The task does not fit, or has come in already with the convex hull.
        if new_room < 0 or new_spare < 0 or has(hulls[depth, LOAD], task):
            continue
        if new_machines != machines and bit_count(new_machines) > limits.most_machines:
            continue
        # With this task, even the knapsack relaxation cannot beat the best column.
        if item <= rows and value + gain + most(sack, item, new_room) <= best:
            continue
        variance = pricing.variance[depth] + variances[task] if len(variances) else 0.0
        for word in range(words):
            load = hulls[depth, LOAD, word] | singleton_word(task, word)
            after = hulls[depth, AFTER, word] | beyond[FRONT, task, word]
            before = hulls[depth, BEFORE, word] | beyond[BACK, task, word]
            between = after & before & ~load
            hulls[depth + 1, LOAD, word] = load | between
            hulls[depth + 1, AFTER, word] = after
            hulls[depth + 1, BEFORE, word] = before
            while between != 0 and new_room >= 0:
                other = lowest_task(word, between)
                between = without_lowest(between)
                # A task of an earlier rank that is not in the load was decided against.
                new_room = new_room - times[other] if pricing.rank[other] >= item else -1
                gain += prices[other]
                new_machines |= limits.machines[other]
                new_spare -= limits.weights[other]
                variance += variances[other] if len(variances) else 0.0
        steps += 2 + words
        if len(variances):
            new_room -= margin_growth(pricing.variance[depth], variance)
            pricing.variance[depth + 1] = variance
        # The convex hull does not fit.
        if new_room < 0 or new_spare < 0 or bit_count(new_machines) > limits.most_machines:
            continue
        frames[depth, _ITEM] = item - 1
        frames[depth, _ROOM] = room
        frames[depth, _VALUE] = value
        frames[depth, _MACHINES] = machines
        frames[depth, _SPARE] = spare
        depth += 1
        room = new_room
        value += gain
        machines = new_machines
        spare = new_spare
        if value > best:
            best = value
            best_column[-1] = members(hulls[depth, LOAD], best_column)
    pricing.work[0] += steps
    return best, False


@helper
def restrict(pricing: Pricing, staff: Staff, state: Ints, left: Ints) -> None:
    """Clear the prices, and list for each worker class the tasks left that fit.

    What is left of a convex load is still convex, so the column pool stays as it is.
    """
    for task in range(len(pricing.prices)):
        pricing.prices[task] = 0
    for worker_class in range(len(staff.times)):
        if count(staff, state, worker_class) > 0:
            list_fitting(pricing, staff.times[worker_class], left, pricing.ranked[worker_class])


@inline
def list_fitting(pricing: Pricing, times: Ints, tasks: Ints, ranked: Ints) -> None:
    """Write the tasks that fit a worker's cycle time into `ranked`, with their number last."""
    fitting = 0
    for task in tasks:
        # No branch in this innermost loop: a task that does not fit is overwritten by the next.
        ranked[fitting] = task
        fitting += times[task] <= pricing.capacity
    ranked[-1] = fitting
    pricing.work[0] += len(tasks) + fitting * fitting // 8


@inline
def set_prices(pricing: Pricing, staff: Staff, left: Ints, prices: Ints, grain: int) -> None:
    """Scale the current prices to PRICE_TOTAL, and round them down to multiples of 2 ** `grain`."""
    current = pricing.current
    scale = 0.0
    for task in left:
        # A price on a task that someone does in no time adds nothing but branches.
        if staff.times[staff.ranking[task, 0], task] == 0:
            current[task] = 0.0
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
    """Take a deflected subgradient step, whose size is `step_length` Polyak steps.

    The relaxed solution has each class's best column `taken` so many times. The step raises the price
    of the tasks that it leaves uncovered, and lowers that of the tasks that it covers more than once.
    """
    gradient, direction, current = pricing.gradient, pricing.direction, pricing.current
    for task in left:
        gradient[task] = 1.0 + slack / PRICE_TOTAL
    for worker_class in range(len(taken)):
        if taken[worker_class] > 0:
            size = pricing.best_columns[worker_class, -1]
            for task in pricing.best_columns[worker_class, :size]:
                gradient[task] -= taken[worker_class]
    norm = 1e-9
    for task in left:
        direction[task] = gradient[task] + _DEFLECTION * direction[task]
        # A price that is held at 0 cannot move, so it does not count. This innermost loop multiplies
        # by the condition, which a branch could not predict.
        norm += direction[task] ** 2 * ((current[task] > 0) | (direction[task] > 0))
    factor = step_length * (max(slack, 0) + _AIM * PRICE_TOTAL) / norm
    for task in left:
        current[task] = max(current[task] + factor * direction[task], 0.0)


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
    """Run subgradient optimisation from `pricing.current`, until each row of `duals` is filled.

    Most steps price the column pool alone. Exact pricing, which gives a valid dual solution, runs when
    the pool suggests that the state is refuted, and otherwise after every POOL_STEPS steps.

    Returns the row with the least slack, or STOPPED. A negative slack ends the optimisation at once.
    """
    prices = pricing.prices
    worker_classes = len(staff.times)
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
                    return STOPPED
                if count(staff, state, worker_class) > 0:
                    pooled = dual_values[worker_class]
                    best_column = pricing.best_columns[worker_class]
                    dual_values[worker_class] = solve_pricing(
                        pricing,
                        graph,
                        staff.column[worker_class],
                        staff.times[worker_class],
                        pricing.ranked[worker_class],
                        best_column,
                        pooled,
                    )
                    if dual_values[worker_class] > pooled:
                        add_column(pricing.pool, worker_class, best_column)
            slack = evaluate(duals, row, staff, state, left)
            if slack < 0:
                return row
            if slack < least:
                best, least = row, slack
            row += 1
            waited = 0
        subgradient_step(pricing, duals.taken, left, slack, step_length)
        pricing.work[0] += 3 * len(left)
    return best
