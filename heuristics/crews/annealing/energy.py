"""What the annealer pays for a plan.

A station costs its crew's busy time, more for time above a target, and a fine for each broken rule. The
unit is one usual worker who is busy for one cycle. Broken rules have a price, and not a ban, since the way
between two good plans mostly leads through some that are not allowed.
"""

from typing import NamedTuple

from exactline.contexts.station_limits import LimitArrays
from exactline.heuristics.crews.annealing.layout import IDLE, Layout
from exactline.problems.arrays import Floats, Ints
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import bit_count, lowest
from exactline.search.margins import margin_of

# The entries of the rates, the columns of a station's figures, and those of its tallies and of their totals.
TARGET, OVERLOAD, FINE, PER_MOVE, TEMPERATURE = range(5)
TIME, COST = range(2)
FOR_TIME, FOR_RULES = range(2)
"""The columns of the urgencies."""
MACHINES, HANDS, MOVES, BROKEN, OPEN, OPEN_AT_FRONT = range(6)


class Terms(NamedTuple):
    """The line and its rules. They stay as they are during a run."""

    times: Floats
    """By task and worker. A negative one is a stand-in for a worker who cannot do the task."""
    worth: Floats
    """By worker: how much they get done, where the mean is 1."""
    aptest: Ints
    """By task: the workers who can do it, from the one who suits it best. The last entry counts them."""
    limits: LimitArrays
    per_excess: Floats
    """For each limit on a sum: 1 / a task's mean weight."""
    zones: Ints
    """By task, its first and last station. Empty if there are none."""
    first_home: Ints
    """Task t has the homes from `first_home[t]` up to `first_home[t + 1]`. Leaving each is a move."""
    homes: Ints
    """The sum of a crew's badges today, or where workers have no names, a station + 1."""
    badges: Ints
    """By worker. All are 0 where workers have no names."""
    ranks: Ints
    """By worker: the place in an order that must be kept, or -1. Empty if there is none."""
    crew: int
    most_stations: int
    fewest_workers: int
    most_workers: int
    most_moves: int
    front: int
    """So many stations at the front keep their numbers, even if they are empty."""


@helper
def _excess_of_sums(terms: Terms, layout: Layout, station: int, used: Ints) -> float:
    """Measure how far a station is past its limits on sums, in about tasks."""
    limits, excess, tasks = terms.limits, 0.0, layout.tasks[station]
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
    variance = 0.0
    for at in range(tasks[-1]):
        variance += variances[tasks[at]]
    return margin_of(variance)


@inline
def weigh(
    terms: Terms,
    layout: Layout,
    rates: Floats,
    urgency: Floats,
    station: int,
    used: Ints,
    figures: Floats,
    tallies: Ints,
) -> None:
    """Write a station's figures and tallies. It is as urgent as its most urgent task."""
    tasks, size, hands = layout.tasks[station], layout.tasks[station, -1], layout.crew[station, -1]
    rate = worth = faults = for_time = for_rules = 0.0
    badge = 0 if terms.badges[0] else station + 1
    for member in range(hands):
        worker, load = layout.crew[station, member], 1e-300
        for at in range(size):
            time = terms.times[tasks[at], worker]
            load, faults = load + abs(time), faults + (time < 0)
        if terms.limits.variances.shape[1] > 0:
            load += _margin(terms.limits.variances[worker], tasks)
        rate, worth, badge = (
            rate + 1 / load,
            worth + terms.worth[worker],
            badge + terms.badges[worker],
        )
    machines = moves = 0
    for at in range(size):
        task = tasks[at]
        machines |= terms.limits.machines[task]
        for_time = max(for_time, urgency[task, FOR_TIME])
        for_rules = max(for_rules, urgency[task, FOR_RULES])
        for home in range(terms.first_home[task], terms.first_home[task + 1]):
            moves += terms.homes[home] != badge
        if len(terms.zones) > 0:
            faults += max(terms.zones[task, 0] - station, station - terms.zones[task, 1], 0)
    faults += max(bit_count(machines) - terms.limits.most_machines, 0)
    if len(terms.limits.caps) > 0 and size > 0:
        faults += _excess_of_sums(terms, layout, station, used)
    figures[TIME] = 1 / rate if size > 0 else 0.0
    use = figures[TIME] / rates[TARGET]
    overload = rates[OVERLOAD] * for_time * max(use - 1, 0.0)
    fines = rates[FINE] * for_rules * faults + rates[PER_MOVE] * moves
    figures[COST] = worth * use + hands * overload + fines
    tallies[MACHINES], tallies[HANDS], tallies[MOVES] = machines, hands, moves
    tallies[BROKEN], tallies[OPEN] = faults > 0, size > 0
    tallies[OPEN_AT_FRONT] = size > 0 and station < terms.front


@inline
def add_up(tallies: Ints, sign: int, totals: Ints, holders: Ints, stock: Ints) -> None:
    """Add a station to the totals, or take it off. Their entry MACHINES counts those that are short."""
    for column in range(HANDS, len(tallies)):
        totals[column] += sign * tallies[column]
    rest = tallies[MACHINES]
    while rest != 0:
        machine, rest = lowest(rest), rest & (rest - 1)
        before = holders[machine]
        holders[machine] += sign * tallies[HANDS]
        if stock[machine] >= 0:
            totals[MACHINES] += max(holders[machine], stock[machine]) - max(before, stock[machine])


@inline
def line_faults(terms: Terms, totals: Ints) -> int:
    """Count what is wrong with the line as a whole."""
    faults: int = totals[MACHINES] + max(terms.fewest_workers - totals[HANDS], 0)
    gaps, idle = terms.front - totals[OPEN_AT_FRONT], len(terms.worth) - totals[HANDS]
    if len(terms.zones) > 0:
        # An empty station needs somebody idle to stand there, and counts.
        faults += max(gaps - idle * (terms.fewest_workers == 0), 0)
        faults += max(totals[OPEN] + gaps - terms.most_stations, 0)
    elif totals[OPEN] > totals[OPEN_AT_FRONT]:
        faults += gaps
    return faults + max(totals[MOVES] - terms.most_moves, 0)


@helper
def keeps_order(terms: Terms, layout: Layout, station: int) -> bool:
    """Whether a station's workers stand where they should among all others."""
    for member in range(layout.crew[station, -1]):
        rank = terms.ranks[layout.crew[station, member]]
        for other in range(len(terms.ranks) * (rank >= 0)):
            if terms.ranks[other] >= 0 and layout.post[other] != IDLE:
                ahead = layout.place[layout.post[other]] - layout.place[station]
                if ahead * (terms.ranks[other] - rank) < 0:
                    return False
    return True
