"""The energy of a plan with crews.

A station costs its crew's busy time, a penalty for time above a target cycle time, and a penalty
for each violated constraint. The unit is one average worker who is busy for one cycle. Constraints
are penalised and not enforced, since the path between two good plans mostly leads through
infeasible ones.
"""

from typing import NamedTuple

from exactline.contexts.station_limits import LimitArrays
from exactline.heuristics.crews.annealing.layout import IDLE, Layout
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import bit_count, lowest, without_lowest
from exactline.search.margins import margin_of

# The entries of Walk.rates.
TARGET = 0  # The target cycle time, in ticks.
OVERLOAD_WEIGHT = 1  # The penalty weight of time above the target.
PENALTY_WEIGHT = 2  # The penalty weight of a violated constraint.
PER_MOVE = 3  # The energy of one change to today's plan.
TEMPERATURE = 4

# The columns of Walk.figures: a station's cycle time and its energy.
TIME, COST = range(2)

# The columns of Walk.multipliers: for the overload weight, and for the penalty weight.
FOR_TIME, FOR_RULES = range(2)

# The columns of Walk.tallies, which are by station, and the entries of Walk.totals, which sum them.
MACHINES = 0  # A bit for each type of machine in use. In the totals: the machines beyond the stock.
WORKERS = 1  # The size of the crew.
MOVES = 2  # The changes to today's plan.
BROKEN = 3  # 1 if the station violates a constraint.
OPEN = 4  # 1 if the station has tasks.
OPEN_AT_FRONT = 5  # 1 if it has tasks and is among the first `Terms.front`.


class Terms(NamedTuple):
    """The line and its rules. They stay as they are during a run."""

    times: Floats
    """By task and worker. If the worker cannot do the task: minus the time that is charged for it."""
    price: Floats
    """By worker: their dual value in the assignment LP, scaled to a mean of 1."""
    ranked_workers: Ints
    """By task: the workers who can do it, from the one who suits it best. The last entry counts them."""
    limits: LimitArrays
    per_excess: Floats
    """For each limit on a sum: 1 / a task's mean weight."""
    zones: Ints
    """By task, its first and last station. Empty if there are none."""
    first_home: Ints
    """Task t has the entries of `homes` from `first_home[t]` up to `first_home[t + 1]`."""
    homes: Ints
    """Where each task is in today's plan: the sum of its crew's `worker_keys`, or else its station + 1.

    The station serves where workers have no names. Each entry that no longer holds is a move.
    """
    worker_keys: Ints
    """By worker: a random key, so that a sum of keys identifies a crew. All 0 if workers have no names."""
    ranks: Ints
    """By worker: the place in an order that must be kept, or -1. Empty if there is none."""
    seats: Ints
    """By worker: the only station that they may work at, or -1. Empty unless places are kept."""
    seated: Ints
    """By station: how many of those whose seat it is must be there if it has tasks."""
    crew: int
    most_stations: int
    fewest_workers: int
    most_workers: int
    most_moves: int
    front: int
    """So many stations at the front keep their numbers, even if they are empty."""


@helper
def _excess_of_sums(terms: Terms, layout: Layout, station: int, used: Ints) -> float:
    """Measure how far a station is past its limits on sums, roughly in tasks. `used` is zeroed scratch."""
    limits = terms.limits
    excess = 0.0
    tasks = layout.tasks[station]
    for member in range(layout.crew[station, -1] if limits.weight.shape[1] > 1 else 1):
        column = min(layout.crew[station, member], limits.weight.shape[1] - 1)
        for at in range(tasks[-1]):
            for entry in range(limits.first[tasks[at]], limits.first[tasks[at] + 1]):
                used[limits.limit[entry]] += limits.weight[entry, column]
        for at in range(tasks[-1]):
            for entry in range(limits.first[tasks[at]], limits.first[tasks[at] + 1]):
                limit = limits.limit[entry]
                if used[limit] > limits.caps[limit]:
                    excess += 0.5 + (used[limit] - limits.caps[limit]) * terms.per_excess[limit] / 2
                used[limit] = 0
    return excess


@inline
def _margin(variances: Floats, tasks: Ints) -> int:
    """Give a worker's safety margin for a station's row of tasks, in ticks."""
    variance = 0.0
    for at in range(tasks[-1]):
        variance += variances[tasks[at]]
    return margin_of(variance)


@inline
def evaluate_station(
    terms: Terms,
    layout: Layout,
    rates: Floats,
    multipliers: Floats,
    station: int,
    used: Ints,
    figures: Floats,
    tallies: Ints,
) -> None:
    """Write a station's cycle time and energy to `figures`, and its counts to `tallies`.

    The station's penalty multipliers are the highest among its tasks.
    """
    tasks = layout.tasks[station]
    size = layout.tasks[station, -1]
    staff = layout.crew[station, -1]
    rate = price = violations = for_time = for_rules = 0.0
    crew_key = 0 if terms.worker_keys[0] else station + 1
    for member in range(staff):
        worker = layout.crew[station, member]
        load = 1e-300
        for at in range(size):
            time = terms.times[tasks[at], worker]
            load += abs(time)
            violations += time < 0
        if terms.limits.variances.shape[1] > 0:
            load += _margin(terms.limits.variances[worker], tasks)
        rate += 1 / load
        price += terms.price[worker]
        crew_key += terms.worker_keys[worker]
    machines = moves = 0
    for at in range(size):
        task = tasks[at]
        machines |= terms.limits.machines[task]
        for_time = max(for_time, multipliers[task, FOR_TIME])
        for_rules = max(for_rules, multipliers[task, FOR_RULES])
        for home in range(terms.first_home[task], terms.first_home[task + 1]):
            moves += terms.homes[home] != crew_key
        if len(terms.zones) > 0:
            violations += max(terms.zones[task, 0] - station, station - terms.zones[task, 1], 0)
    violations += max(bit_count(machines) - terms.limits.most_machines, 0)
    if len(terms.limits.caps) > 0 and size > 0:
        violations += _excess_of_sums(terms, layout, station, used)
    figures[TIME] = 1 / rate if size > 0 else 0.0
    use = figures[TIME] / rates[TARGET]
    overload = rates[OVERLOAD_WEIGHT] * for_time * max(use - 1, 0.0)
    penalties = rates[PENALTY_WEIGHT] * for_rules * violations + rates[PER_MOVE] * moves
    figures[COST] = price * use + staff * overload + penalties
    tallies[MACHINES] = machines
    tallies[WORKERS] = staff
    tallies[MOVES] = moves
    tallies[BROKEN], tallies[OPEN] = violations > 0, size > 0
    tallies[OPEN_AT_FRONT] = size > 0 and station < terms.front


@inline
def add_up(tallies: Ints, sign: int, totals: Ints, holders: Ints, stock: Ints) -> None:
    """Add a station's tallies to the totals (sign 1), or take them off (-1)."""
    for column in range(WORKERS, len(tallies)):
        totals[column] += sign * tallies[column]
    rest = tallies[MACHINES]
    while rest != 0:
        machine = lowest(rest)
        rest = without_lowest(rest)
        before = holders[machine]
        holders[machine] += sign * tallies[WORKERS]
        if stock[machine] >= 0:
            totals[MACHINES] += max(holders[machine], stock[machine]) - max(before, stock[machine])


@inline
def line_violations(terms: Terms, totals: Ints) -> int:
    """Count the violations of the constraints on the line as a whole."""
    violations: int = totals[MACHINES] + max(terms.fewest_workers - totals[WORKERS], 0)
    # Where places are kept, any station may stand vacant.
    gaps = terms.front - totals[OPEN_AT_FRONT] if len(terms.seats) == 0 else 0
    idle = len(terms.price) - totals[WORKERS]
    if len(terms.zones) > 0:
        # An empty station needs somebody idle to stand there, and counts.
        may_stand_in = idle if terms.fewest_workers == 0 else 0
        violations += max(gaps - may_stand_in, 0)
        violations += max(totals[OPEN] + gaps - terms.most_stations, 0)
    elif totals[OPEN] > totals[OPEN_AT_FRONT]:
        violations += gaps
    return violations + max(totals[MOVES] - terms.most_moves, 0)


@helper
def keeps_order(terms: Terms, layout: Layout, station: int) -> bool:
    """Whether a station's workers stand where they should among all others."""
    for member in range(layout.crew[station, -1]):
        rank = terms.ranks[layout.crew[station, member]]
        if rank < 0:
            continue
        for other in range(len(terms.ranks)):
            if terms.ranks[other] >= 0 and layout.post[other] != IDLE:
                ahead = layout.place[layout.post[other]] - layout.place[station]
                if ahead * (terms.ranks[other] - rank) < 0:
                    return False
    return True


@inline
def keeps_places(terms: Terms, layout: Layout, station: int) -> bool:
    """Whether a station has nobody whose seat is elsewhere and, if it is open, all who must be there."""
    at_home = 0
    for member in range(layout.crew[station, -1]):
        seat = terms.seats[layout.crew[station, member]]
        if seat >= 0 and seat != station:
            return False
        at_home += seat >= 0
    return bool(layout.tasks[station, -1] == 0 or at_home >= terms.seated[station])
