"""Finding the station that gains most: the price of its load, less the value of its crew and machines.

Loads are built task by task, and the crew is chosen last. Worker w can take at most the share
C / load(w) of a station's units, and pays at least value(w) × load(w) / C for each unit of share. So the
best shares bound the gain of every crew, for the load and for all that can be made of it.
"""

from typing import NamedTuple

from exactline.problems.arrays import Floats, Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import bit_count, lowest
from exactline.search.network import BACK, FRONT
from exactline.search.prices import SimpleLimits

CUT_SHORT = -1
_WHOLE = 1 - 1e-9
"""Shares that add up to this count as all units, so that rounding never rules out a station."""
_NO_GAIN = -1e18
# The columns of Quest.frames.
_TASK, _LAST, _MACHINES, _SPARE = range(4)


class Subproblem(NamedTuple):
    """The tasks are numbered from the longest, which is the order in which they are decided."""

    uses: Floats
    """By task and worker: the time in cycles, or infinity."""
    beyond: Ints
    limits: SimpleLimits
    prices: Floats
    values: Floats
    """By worker."""
    rents: Floats
    """By type of machine, for each worker who uses it."""
    prospects: Floats
    """By task and worker: the most that this task and the later ones can add to their gain."""
    loads: Floats
    """By depth and worker, in cycles. The last entry has the load's price."""
    hulls: Ints
    """By depth, as bit sets: the load, all that follows it, and all that precedes it."""
    frames: Ints
    gains: Floats
    ranked: Ints
    picks: Ints
    found_tasks: Ints
    """The last entry counts them."""
    found_crew: Ints
    """Likewise. Its length sets the largest crew."""
    stop: Ints


@inline
def _most_gain(subproblem: Subproblem, depth: int, later: int) -> float:
    """Bound the gain of a load, with any of the tasks from `later` on added."""
    loads, gains, price = subproblem.loads[depth], subproblem.gains, subproblem.loads[depth, -1]
    for worker in range(len(gains)):
        gains[worker] = (
            subproblem.prospects[later, worker] - subproblem.values[worker] * loads[worker]
        )
    total, rest = float(price), _WHOLE
    for seat in range(len(subproblem.found_crew) - 1):
        best = 0
        for worker in range(len(gains)):
            best = worker if gains[worker] > gains[best] else best
        if not gains[best] > _NO_GAIN:
            return _NO_GAIN
        # Nobody after the last seat gains more than its holder.
        share = rest if seat == len(subproblem.found_crew) - 2 else min(rest, 1 / loads[best])
        total, rest, gains[best] = total + share * gains[best], rest - share, _NO_GAIN
        if rest <= 0:
            break
    return total


@inline
def _can_be_done(subproblem: Subproblem, depth: int) -> bool:
    """Whether the fastest workers keep the cycle time."""
    loads, rates, output = subproblem.loads[depth], subproblem.gains, 0.0
    for worker in range(len(rates)):
        rates[worker] = loads[worker]
    for _ in range(len(subproblem.found_crew) - 1):
        best = 0
        for worker in range(len(rates)):
            best = worker if rates[worker] < rates[best] else best
        output, rates[best] = output + 1 / rates[best], 1e300
        if output >= _WHOLE:
            return True
    return False


@helper
def _cheapest_crew(subproblem: Subproblem, depth: int, rent: float, most: float) -> float:
    """Find the cheapest crew for a load, if it costs less than `most`. Give its cost, or `most`."""
    loads, per_unit, ranked, picks = (
        subproblem.loads[depth],
        subproblem.gains,
        subproblem.ranked,
        subproblem.picks,
    )
    count = 0
    for worker in range(len(ranked)):
        if subproblem.values[worker] + rent < most and loads[worker] < 1e17:
            cost, at = (subproblem.values[worker] + rent) * loads[worker], count
            while at > 0 and per_unit[at - 1] > cost:
                per_unit[at], ranked[at], at = per_unit[at - 1], ranked[at - 1], at - 1
            per_unit[at], ranked[at], count = cost, worker, count + 1
    size = at = 0
    while size > 0 or at < count:
        cost, rest = 0.0, _WHOLE
        for seat in range(size):
            worker = ranked[picks[seat]]
            cost, rest = cost + subproblem.values[worker] + rent, rest - 1 / loads[worker]
        if rest <= 0 and cost < most:
            most, subproblem.found_crew[-1] = cost, size
            for seat in range(size):
                subproblem.found_crew[seat] = ranked[picks[seat]]
        if rest > 0 and size < len(picks) and at < count and cost + rest * per_unit[at] < most:
            picks[size], size, at = at, size + 1, at + 1
        elif size == 0:
            break
        else:
            size, at = size - 1, picks[size - 1] + 1
    return most


@inline
def _first_gap(subproblem: Subproblem, depth: int, task: int) -> int:
    """Add a task to the hulls, and give the first that lies between two of the load but is not in it."""
    old, new, gap = subproblem.hulls[depth], subproblem.hulls[depth + 1], len(subproblem.prices)
    for word in range(old.shape[1] - 1, -1, -1):
        new[0, word] = old[0, word] | (task >> 6 == word) << (task & 63)
        new[1, word] = old[1, word] | subproblem.beyond[FRONT, task, word]
        new[2, word] = old[2, word] | subproblem.beyond[BACK, task, word]
        between = new[1, word] & new[2, word] & ~new[0, word]
        gap = word << 6 | lowest(between) if between != 0 else gap
    return gap


@inline
def _rent(subproblem: Subproblem, machines: int) -> float:
    rent = 0.0
    for machine in range(len(subproblem.rents)):
        rent += subproblem.rents[machine] * (machines >> machine & 1)
    return rent


@kernel
def best_station(subproblem: Subproblem, first: int, most_steps: int) -> int:
    """Search the loads whose longest task is `first` for a station with a gain, and keep the best.

    Gives the steps taken, or CUT_SHORT.
    """
    frames, loads, limits, tasks = (
        subproblem.frames,
        subproblem.loads,
        subproblem.limits,
        len(subproblem.prices),
    )
    depth, task, best, steps = 0, first, 0.0, 0
    frames[0, _LAST], frames[0, _MACHINES], frames[0, _SPARE] = first, 0, limits.cap
    subproblem.found_tasks[-1] = 0
    while depth > 0 or task == first:
        if task > frames[depth, _LAST]:
            depth -= 1
            task = frames[depth, _TASK] + 1
            continue
        own, task = task, task + 1
        machines = frames[depth, _MACHINES] | limits.machines[own]
        spare = frames[depth, _SPARE] - limits.weights[own]
        if spare < 0 or bit_count(machines) > limits.most_machines:
            continue
        gap = _first_gap(subproblem, depth, own)
        if gap < own:
            continue
        steps += 1
        if steps > most_steps or read_flag(subproblem.stop):
            return CUT_SHORT
        for worker in range(len(subproblem.values)):
            loads[depth + 1, worker] = loads[depth, worker] + subproblem.uses[own, worker]
        loads[depth + 1, -1] = loads[depth, -1] + subproblem.prices[own]
        rent = _rent(subproblem, machines)
        if _most_gain(subproblem, depth + 1, task) - rent <= best or not _can_be_done(
            subproblem, depth + 1
        ):
            continue
        frames[depth, _TASK], depth = own, depth + 1
        frames[depth, _LAST] = min(gap, tasks - 1)
        frames[depth, _MACHINES], frames[depth, _SPARE] = machines, spare
        if gap == tasks and _most_gain(subproblem, depth, tasks) - rent > best:
            most = loads[depth, -1] - best
            cost = _cheapest_crew(subproblem, depth, rent, most)
            steps += 5
            if cost < most:
                best, subproblem.found_tasks[-1] = loads[depth, -1] - cost, depth
                for at in range(depth):
                    subproblem.found_tasks[at] = frames[at, _TASK]
    return steps
