"""Finding a job's best place in an order, and the searches that are built on that."""

from exactline.contexts.shop import ShopArrays
from exactline.heuristics.shop.timing import TimingScratch, append, copy, makespan, setup
from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.draws import below
from exactline.runtime.kernels import helper, inline, kernel

_NO_PATH = -(1 << 60)
"""Minus infinity, as the tail of a machine from which no path leads to the end of the schedule."""


@inline
def move(order: Ints, source: int, target: int) -> None:
    """Move the job at one place of an order to another. Those in between close up."""
    job = order[source]
    step = 1 if target > source else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = job


@helper
def _fill_tails(arrays: ShopArrays, scratch: TimingScratch, order: Ints) -> None:
    """With one machine a stage, the makespan is the most of: a machine's free time plus its tail.

    This extends Taillard's speed-up (1990) to blocking, setups, transport and releases. Row p holds
    the tails of the jobs from place p on, and in its last entry what the releases alone force.
    """
    tails = scratch.tails
    stages = len(arrays.loose)
    for stage in range(stages + 1):
        tails[len(order), stage] = 0 if stage == stages - 1 else _NO_PATH
    for place in range(len(order) - 1, -1, -1):
        job = order[place]
        before = order[place - 1] + 1 if place else 0
        own = tails[place]
        later = tails[place + 1]
        from_arrival = _NO_PATH
        forced = later[stages]
        for stage in range(stages - 1, -1, -1):
            change = setup(arrays, stage, before, job)
            from_end = max(
                arrays.transport[stage] + from_arrival,
                later[stage] if arrays.loose[stage] else _NO_PATH,
            )
            from_arrival = from_end + arrays.times[job, stage] + max(change, 0)
            if stage > 0 and not arrays.loose[stage - 1]:
                from_arrival = max(from_arrival, later[stage - 1] - arrays.transport[stage - 1])
            own[stage] = from_arrival + max(-change, 0)
            forced = max(forced, arrays.release[stage] + from_arrival)
        own[stages] = forced
    scratch.work[0] += 2 * stages * len(order)


@inline
def _append_plainly(arrays: ShopArrays, source: Ints, target: Ints, job: int) -> None:
    """Do as `append` where each stage has one machine and there are no setups."""
    times = arrays.times[job]
    ready = 0
    for stage in range(len(times)):
        arrival = max(ready, source[stage], arrays.release[stage])
        if stage > 0 and not arrays.loose[stage - 1]:
            target[stage - 1] = arrival - arrays.transport[stage - 1]
        target[stage] = arrival + times[stage]
        ready = arrival + times[stage] + arrays.transport[stage]


@helper
def best_place(
    arrays: ShopArrays, scratch: TimingScratch, order: Ints, job: int, latest: bool
) -> tuple[int, int]:
    """Give the best place for a job and its makespan. Of equal places, `latest` takes the last.

    The prefix is timed once for all places.
    """
    stages = len(arrays.loose)
    prefix = scratch.fronts[-2]
    tentative = scratch.fronts[-1]
    single = len(arrays.release) == stages
    plain = single and len(arrays.setups) == 0
    if single:
        _fill_tails(arrays, scratch, order)
    copy(scratch.fronts[0], prefix)
    chosen, least = 0, 1 << 62
    for place in range(len(order) + 1):
        after = place
        if plain:
            _append_plainly(arrays, prefix, tentative, job)
        else:
            copy(prefix, tentative)
            append(arrays, scratch, tentative, job, False)
            # The next job's setups change too, so only the tails after that one still hold.
            while (
                after < (min(place + 1, len(order)) if single else len(order))
                and tentative[-1] <= least
            ):
                append(arrays, scratch, tentative, order[after], False)
                after += 1
        total = scratch.tails[after, stages] if single else tentative[-1]
        if single:
            for stage in range(stages):
                total = max(total, tentative[stage] + scratch.tails[after, stage])
        if total < least or (latest and total == least):
            chosen, least = place, total
        if place < len(order) and plain:
            _append_plainly(arrays, prefix, prefix, order[place])
        elif place < len(order):
            append(arrays, scratch, prefix, order[place], False)
    scratch.work[0] += 2 * stages * len(order)
    return chosen, least


@kernel
def insert_rest(
    arrays: ShopArrays, scratch: TimingScratch, order: Ints, placed: int, latest: Ints, stop: Ints
) -> None:
    """Give each job after the first `placed` its best place in turn, as NEH does."""
    for size in range(placed, len(order)):
        if read_flag(stop):
            return
        move(
            order,
            size,
            best_place(arrays, scratch, order[:size], order[size], latest[order[size]] > 0)[0],
        )


@kernel
def reinsert_each(
    arrays: ShopArrays, scratch: TimingScratch, order: Ints, jobs: Ints, repeat: bool, stop: Ints
) -> int:
    """Give each of the jobs its best place, once or until that gains nothing."""
    total = makespan(arrays, scratch, order)
    last = len(order) - 1
    unimproved = 0
    turn = 0
    while unimproved < len(jobs) and (repeat or turn < len(jobs)) and not read_flag(stop):
        job = jobs[turn % len(jobs)]
        source = 0
        while order[source] != job:
            source += 1
        move(order, source, last)
        target, found = best_place(arrays, scratch, order[:last], job, below(scratch.rng, 2) == 0)
        move(order, last, target)
        unimproved = 1 if found < total else unimproved + 1
        total = found
        turn = turn + 1
    return total


@kernel
def first_gain(arrays: ShopArrays, scratch: TimingScratch, order: Ints) -> int:
    """Try each job at one random place, and stop at the first gain."""
    total = makespan(arrays, scratch, order)
    for source in range(len(order)):
        target = below(scratch.rng, len(order))
        move(order, source, target)
        found = makespan(arrays, scratch, order)
        if found < total:
            return found
        move(order, target, source)
    return total
