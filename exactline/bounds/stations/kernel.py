"""The pricing subproblem over stations: finding the load and crew with the highest gain.

The gain is the price of the load, less the dual values of the crew and of its machines.

Loads are built task by task, and the crew is chosen last. Worker w can take at most the share
C / load(w) of a station's units, and pays at least value(w) × load(w) / C for each unit of share. So the
best shares bound the gain of every crew, for the load and for all that can be made of it.
"""

from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import bit_count, lowest_task, singleton_word
from exactline.search.network import BACK, FRONT
from exactline.search.prices import AFTER, BEFORE, LOAD, SimpleLimits

CUT_SHORT = -1
"""What `best_station` returns in place of its steps, if it has not finished."""
_WHOLE = 1 - 1e-9
"""Shares that add up to this count as all units, so that rounding never rules out a station."""
_NO_GAIN = -1e18
"""A gain below any real one. It marks a worker who is seated already, or a load that has no crew."""

# The columns of Subproblem.frames: the task taken at a depth, the last that may be taken there without
# leaving a gap in the load, the types of machine in use as bits, and the weight to spare.
_TASK, _LAST, _MACHINES, _SPARE = range(4)


class Subproblem(NamedTuple):
    """The data and working space of pricing. Tasks are numbered, and decided, from the longest."""

    uses: Floats
    """By task and worker: the time in cycles, or infinity."""
    beyond: Ints
    limits: SimpleLimits
    prices: Floats
    values: Floats
    """Each worker's dual value."""
    rents: Floats
    """The dual value of each type of machine, which every worker who uses it pays."""
    prospects: Floats
    """By task and worker: the most that this task and the later ones can add to their gain."""
    loads: Floats
    """By depth and worker, in cycles. The last entry has the load's price."""
    hulls: Ints
    """By depth, the bit sets LOAD, AFTER and BEFORE."""
    frames: Ints
    gains: Floats
    ranked: Ints
    picks: Ints
    found_tasks: Ints
    """The tasks of the best column. The last entry counts them."""
    found_crew: Ints
    """The workers of the best column. The last entry counts them, and the length limits the crew."""
    stop: Ints


@inline
def _most_gain(subproblem: Subproblem, depth: int, later: int) -> float:
    """Bound the gain of a load, with any of the tasks from `later` on added."""
    loads = subproblem.loads[depth]
    gains = subproblem.gains
    price = loads[-1]
    for worker in range(len(gains)):
        gains[worker] = (
            subproblem.prospects[later, worker] - subproblem.values[worker] * loads[worker]
        )
    total = float(price)
    rest = _WHOLE
    for seat in range(len(subproblem.found_crew) - 1):
        best = 0
        for worker in range(len(gains)):
            best = worker if gains[worker] > gains[best] else best
        if not gains[best] > _NO_GAIN:
            return _NO_GAIN
        # Nobody after the last seat gains more than its holder.
        share = rest if seat == len(subproblem.found_crew) - 2 else min(rest, 1 / loads[best])
        total += share * gains[best]
        rest -= share
        gains[best] = _NO_GAIN
        if rest <= 0:
            break
    return total


@inline
def _can_be_done(subproblem: Subproblem, depth: int) -> bool:
    """Whether the crew of the fastest workers for the load at a depth keeps the cycle time."""
    times = subproblem.gains  # As working space.
    for worker in range(len(times)):
        times[worker] = subproblem.loads[depth, worker]
    output = 0.0
    for _ in range(len(subproblem.found_crew) - 1):
        best = 0
        for worker in range(len(times)):
            best = worker if times[worker] < times[best] else best
        output += 1 / times[best]
        times[best] = 1e300  # This worker is seated.
        if output >= _WHOLE:
            return True
    return False


@helper
def _cheapest_crew(subproblem: Subproblem, depth: int, rent: float, most: float) -> float:
    """Find the cheapest crew for a load, if it costs less than `most`. Give its cost, or `most`."""
    loads = subproblem.loads[depth]
    per_unit = subproblem.gains  # As working space.
    ranked = subproblem.ranked
    picks = subproblem.picks
    # Insertion sort of the able and affordable workers, by their cost for each unit of output.
    count = 0
    for worker in range(len(ranked)):
        if subproblem.values[worker] + rent < most and loads[worker] < 1e17:
            cost = (subproblem.values[worker] + rent) * loads[worker]
            at = count
            while at > 0 and per_unit[at - 1] > cost:
                per_unit[at] = per_unit[at - 1]
                ranked[at] = ranked[at - 1]
                at -= 1
            per_unit[at] = cost
            ranked[at] = worker
            count += 1
    # Branch and bound on a covering knapsack: the crew's output must add up to all units.
    size = at = 0
    while size > 0 or at < count:
        cost = 0.0
        rest = _WHOLE
        for seat in range(size):
            worker = ranked[picks[seat]]
            cost = cost + subproblem.values[worker] + rent
            rest -= 1 / loads[worker]
        if rest <= 0 and cost < most:
            most = cost
            subproblem.found_crew[-1] = size
            for seat in range(size):
                subproblem.found_crew[seat] = ranked[picks[seat]]
        # No later worker supplies the rest of the output for less than `per_unit[at]`.
        if rest > 0 and size < len(picks) and at < count and cost + rest * per_unit[at] < most:
            picks[size] = at
            size += 1
            at += 1
        elif size == 0:
            break
        else:
            size -= 1
            at = picks[size] + 1
    return most


@inline
def _first_gap(subproblem: Subproblem, depth: int, task: int) -> int:
    """Add a task to the hulls, and give the first that lies between two of the load but is not in it."""
    old, new = subproblem.hulls[depth], subproblem.hulls[depth + 1]
    gap = len(subproblem.prices)
    for word in range(old.shape[1] - 1, -1, -1):
        new[LOAD, word] = old[LOAD, word] | singleton_word(task, word)
        new[AFTER, word] = old[AFTER, word] | subproblem.beyond[FRONT, task, word]
        new[BEFORE, word] = old[BEFORE, word] | subproblem.beyond[BACK, task, word]
        between = new[AFTER, word] & new[BEFORE, word] & ~new[LOAD, word]
        if between != 0:
            gap = lowest_task(word, between)
    return gap


@inline
def _rent(subproblem: Subproblem, machines: int) -> float:
    """Add up the dual values of some types of machine, which are given as bits."""
    rent = 0.0
    for machine in range(len(subproblem.rents)):
        if machines >> machine & 1:
            rent += subproblem.rents[machine]
    return rent


@kernel
def best_station(subproblem: Subproblem, first: int, most_steps: int) -> int:
    """Search the loads whose longest task is `first` for a station with a gain, and keep the best.

    Gives the steps taken, or CUT_SHORT.
    """
    frames = subproblem.frames
    loads = subproblem.loads
    limits = subproblem.limits
    tasks = len(subproblem.prices)
    depth = steps = 0
    task = first
    best = 0.0
    frames[0, _LAST] = first
    frames[0, _MACHINES] = 0
    frames[0, _SPARE] = limits.cap
    subproblem.found_tasks[-1] = 0
    while depth > 0 or task == first:
        if task > frames[depth, _LAST]:
            depth -= 1
            task = frames[depth, _TASK] + 1
            continue
        own = task
        task += 1
        machines = frames[depth, _MACHINES] | limits.machines[own]
        spare = frames[depth, _SPARE] - limits.weights[own]
        if spare < 0 or bit_count(machines) > limits.most_machines:
            continue
        gap = _first_gap(subproblem, depth, own)
        # A task between two of the load was decided against, so the load can never be convex.
        if gap < own:
            continue
        steps += 1
        if steps > most_steps or read_flag(subproblem.stop):
            return CUT_SHORT
        for worker in range(len(subproblem.values)):
            loads[depth + 1, worker] = loads[depth, worker] + subproblem.uses[own, worker]
        loads[depth + 1, -1] = loads[depth, -1] + subproblem.prices[own]
        rent = _rent(subproblem, machines)
        # No extension can beat the best column, or the load is too long already for every crew.
        if _most_gain(subproblem, depth + 1, task) - rent <= best or not _can_be_done(
            subproblem, depth + 1
        ):
            continue
        frames[depth, _TASK] = own
        depth += 1
        frames[depth, _LAST] = min(gap, tasks - 1)
        frames[depth, _MACHINES] = machines
        frames[depth, _SPARE] = spare
        # Only a load without a gap is a column.
        if gap == tasks and _most_gain(subproblem, depth, tasks) - rent > best:
            most = loads[depth, -1] - best
            cost = _cheapest_crew(subproblem, depth, rent, most)
            steps += 5
            if cost < most:
                best = loads[depth, -1] - cost
                subproblem.found_tasks[-1] = depth
                for at in range(depth):
                    subproblem.found_tasks[at] = frames[at, _TASK]
    return steps
