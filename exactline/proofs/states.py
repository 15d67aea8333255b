"""Checking the records of a proof. Each claims that a state is dead, and names the rule that shows it.

A state is some tasks and some workers. It is dead at a cycle time if those workers, each at a station
of their own, cannot do those tasks within it. docs/proofs.md says why each rule is sound.
"""

from exactline.problems.arrays import Ints
from exactline.proofs.loads import (
    BACK,
    FRONT,
    NEVER,
    PRICE_LIMIT,
    Facts,
    Scratch,
    has_dearer_load,
    has_living_child,
)
from exactline.proofs.sets import Accepted, accept, compilable, has, is_accepted

BY_SUBSET, BY_PRICES, BY_FRONT, BY_BACK = range(4)
HOLDS, MALFORMED, NO_SUBSET, DEARER_LOAD, PRICES_FIT, LIVING_CHILD, TOO_LONG = range(7)

MAX_CUTS = 100
MAX_STEPS = 1 << 31
"""For one record."""

_STEPS_PER_CALL = 1 << 24
"""Compiled code does not hear Ctrl-C, so it returns after about so many steps."""


def check_records(
    facts: Facts, scratch: Scratch, accepted: Accepted, block: Ints, at: int
) -> tuple[int, int]:
    """Accept records from a place in a block on. Give HOLDS or the fault, and the place reached."""
    steps = 0
    while (
        at < len(block) and steps < _STEPS_PER_CALL and accepted.size[0] + 1 < len(accepted.states)
    ):
        scratch.steps_left[0] = MAX_STEPS
        finding, length = _check_record(facts, scratch, accepted, block[at:])
        if finding != HOLDS:
            return (finding if scratch.steps_left[0] > 0 else TOO_LONG), at
        at, steps = at + length, steps + MAX_STEPS - scratch.steps_left[0] + length
    return HOLDS, at


@compilable
def _check_record(
    facts: Facts, scratch: Scratch, accepted: Accepted, record: Ints
) -> tuple[int, int]:
    """Check the record at the front of some numbers, and give its length."""
    words, (workers, tasks) = len(scratch.state), facts.times.shape
    if len(record) < 4 + words or record[0] > BY_BACK or record[2] >= NEVER >> 32:
        return MALFORMED, 0
    rule, cycle_time, cuts = record[0], record[1] + (record[2] << 32), record[3]
    for word in range(words):
        scratch.state[word] = record[4 + word]
        if scratch.state[word] & ~facts.root[word]:
            return MALFORMED, 0
    tasks_left = workers_left = 0
    for task in range(tasks):
        scratch.tasks[tasks_left] = task
        tasks_left += has(scratch.state, task)
    for worker in range(workers):
        scratch.workers[workers_left] = worker
        workers_left += has(scratch.state, tasks + worker)
    length = 4 + words + (words if rule == BY_SUBSET else cuts * (tasks_left + workers_left))
    if (
        length > len(record)
        or tasks_left == 0
        or cuts > MAX_CUTS
        or (cuts == 0) != (rule == BY_SUBSET)
    ):
        return MALFORMED, 0

    left, staff, body = (
        scratch.tasks[:tasks_left],
        scratch.workers[:workers_left],
        record[4 + words : length],
    )
    if rule == BY_SUBSET:
        finding = _check_subset(facts, scratch, accepted, body, cycle_time)
    else:
        finding = _check_cuts(facts, scratch, left, staff, body, cycle_time)
    if finding == HOLDS and rule == BY_PRICES and scratch.slacks[0] >= 0:
        finding = PRICES_FIT
    if finding == HOLDS and rule >= BY_FRONT:
        end = FRONT if rule == BY_FRONT else BACK
        finding = _check_children(facts, scratch, accepted, staff, end, cuts, cycle_time)
    if finding == HOLDS:
        accept(accepted, scratch.state, cycle_time)
    return finding, length


@compilable
def _check_subset(
    facts: Facts, scratch: Scratch, accepted: Accepted, body: Ints, cycle_time: int
) -> int:
    """The state less some of its tasks is dead already."""
    for word in range(len(body)):
        scratch.child[word] = scratch.state[word] & ~body[word]
        if body[word] & ~facts.all_tasks[word]:
            return MALFORMED
    return HOLDS if is_accepted(accepted, scratch.child, cycle_time) else NO_SUBSET


@compilable
def _check_cuts(
    facts: Facts, scratch: Scratch, left: Ints, staff: Ints, body: Ints, cycle_time: int
) -> int:
    """Read each cut, check its top prices, and work out its slack."""
    size = len(left) + len(staff)
    for cut in range(len(body) // size):
        prices, total = scratch.prices[cut], 0
        for place, task in enumerate(left):
            prices[task] = body[cut * size + place]
            total += prices[task]
        if total >= PRICE_LIMIT:
            return MALFORMED
        scratch.slacks[cut] = -total
        for place, worker in enumerate(staff):
            top = scratch.tops[cut, worker] = body[cut * size + len(left) + place]
            scratch.slacks[cut] += top
            if has_dearer_load(facts, scratch, left, worker, prices, top, cycle_time):
                return DEARER_LOAD
    return HOLDS


@compilable
def _check_children(
    facts: Facts,
    scratch: Scratch,
    accepted: Accepted,
    staff: Ints,
    end: int,
    cuts: int,
    cycle_time: int,
) -> int:
    """Whoever takes the station at this end, the rest is dead. Of twins, the first stands for all."""
    for place, worker in enumerate(staff):
        is_first = True
        for earlier in staff[:place]:
            is_first &= facts.first_twin[earlier] != facts.first_twin[worker]
        if is_first and has_living_child(facts, scratch, accepted, worker, end, cuts, cycle_time):
            return LIVING_CHILD
    return HOLDS
