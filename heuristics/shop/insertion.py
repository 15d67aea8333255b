"""Finding a job's best place in an order, and the searches that are built on that."""

from exactline.contexts.shop import ShopArrays
from exactline.heuristics.shop.timing import TimingSpace, append, copy, makespan, setup
from exactline.problems.arrays import Ints
from exactline.runtime.atomics import read_flag
from exactline.runtime.draws import below
from exactline.runtime.kernels import helper, inline, kernel

_UNRELATED = -(1 << 60)


@inline
def move(order: Ints, source: int, target: int) -> None:
    job, step = order[source], 1 if target > source else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = job


@helper
def _fill_tails(arrays: ShopArrays, desk: TimingSpace, order: Ints) -> None:
    """With one machine a stage, the makespan is the most of: a machine's free time plus its tail.

    This extends Taillard's speed-up (1990) to blocking, setups, transport and releases. Row p holds
    the tails of the jobs from place p on, and in its last entry what the releases alone force.
    """
    tails, stages = desk.tails, len(arrays.loose)
    for stage in range(stages + 1):
        tails[len(order), stage] = 0 if stage == stages - 1 else _UNRELATED
    for place in range(len(order) - 1, -1, -1):
        job, before = order[place], order[place - 1] + 1 if place else 0
        own, later, from_arrival = tails[place], tails[place + 1], _UNRELATED
        forced = later[stages]
        for stage in range(stages - 1, -1, -1):
            change = setup(arrays, stage, before, job)
            from_end = max(
                arrays.transport[stage] + from_arrival,
                later[stage] if arrays.loose[stage] else _UNRELATED,
            )
            from_arrival = from_end + arrays.times[job, stage] + max(change, 0)
            if stage > 0 and not arrays.loose[stage - 1]:
                from_arrival = max(from_arrival, later[stage - 1] - arrays.transport[stage - 1])
            own[stage] = from_arrival + max(-change, 0)
            forced = max(forced, arrays.release[stage] + from_arrival)
        own[stages] = forced
    desk.work[0] += 2 * stages * len(order)


@inline
def _append_plainly(arrays: ShopArrays, source: Ints, target: Ints, job: int) -> None:
    """Do as `append` where each stage has one machine and there are no setups."""
    times, ready = arrays.times[job], 0
    for stage in range(len(times)):
        arrival = max(ready, source[stage], arrays.release[stage])
        if stage > 0 and not arrays.loose[stage - 1]:
            target[stage - 1] = arrival - arrays.transport[stage - 1]
        target[stage] = arrival + times[stage]
        ready = arrival + times[stage] + arrays.transport[stage]


@helper
def best_place(
    arrays: ShopArrays, desk: TimingSpace, order: Ints, job: int, latest: bool
) -> tuple[int, int]:
    """Give the best place for a job and its makespan. The prefix is timed once for all places."""
    stages, prefix, trial = len(arrays.loose), desk.fronts[-2], desk.fronts[-1]
    single = len(arrays.release) == stages
    plain = single and len(arrays.setups) == 0
    if single:
        _fill_tails(arrays, desk, order)
    copy(desk.fronts[0], prefix)
    chosen, least = 0, 1 << 62
    for place in range(len(order) + 1):
        after = place
        if plain:
            _append_plainly(arrays, prefix, trial, job)
        else:
            copy(prefix, trial)
            append(arrays, desk, trial, job, False)
            # The next job's setups change too, so only the tails after that one still hold.
            while (
                after < (min(place + 1, len(order)) if single else len(order))
                and trial[-1] <= least
            ):
                append(arrays, desk, trial, order[after], False)
                after += 1
        total = desk.tails[after, stages] if single else trial[-1]
        for stage in range(stages * single):
            total = max(total, trial[stage] + desk.tails[after, stage])
        if total < least or (latest and total == least):
            chosen, least = place, total
        if place < len(order) and plain:
            _append_plainly(arrays, prefix, prefix, order[place])
        elif place < len(order):
            append(arrays, desk, prefix, order[place], False)
    desk.work[0] += 2 * stages * len(order)
    return chosen, least


@kernel
def insert_rest(
    arrays: ShopArrays, desk: TimingSpace, order: Ints, placed: int, latest: Ints, stop: Ints
) -> None:
    """Give each job after the first `placed` its best place in turn, as NEH does."""
    for size in range(placed, len(order)):
        if read_flag(stop):
            return
        move(
            order,
            size,
            best_place(arrays, desk, order[:size], order[size], latest[order[size]] > 0)[0],
        )


@kernel
def reinsert_each(
    arrays: ShopArrays, desk: TimingSpace, order: Ints, jobs: Ints, repeat: bool, stop: Ints
) -> int:
    """Give each of the jobs its best place, once or until that gains nothing."""
    total, last, unimproved, turn = makespan(arrays, desk, order), len(order) - 1, 0, 0
    while unimproved < len(jobs) and (repeat or turn < len(jobs)) and not read_flag(stop):
        job, source = jobs[turn % len(jobs)], 0
        while order[source] != job:
            source += 1
        move(order, source, last)
        target, found = best_place(arrays, desk, order[:last], job, below(desk.rng, 2) == 0)
        move(order, last, target)
        unimproved, total, turn = 1 if found < total else unimproved + 1, found, turn + 1
    return total


@kernel
def first_gain(arrays: ShopArrays, desk: TimingSpace, order: Ints) -> int:
    """Try each job at one random place, and stop at the first gain."""
    total = makespan(arrays, desk, order)
    for source in range(len(order)):
        target = below(desk.rng, len(order))
        move(order, source, target)
        found = makespan(arrays, desk, order)
        if found < total:
            return found
        move(order, target, source)
    return total
