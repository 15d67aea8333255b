"""Checking the records of a proof. Each claims to refute a state, and names the rule that does so.

A state is some tasks and some workers. It is refuted at a cycle time if those workers, each at a
station of their own, cannot do those tasks within it. docs/proofs.md says why each rule is sound.
"""

from exactline.problems.arrays import Ints
from exactline.proofs.loads import (
    BACK,
    FRONT,
    NEVER,
    PRICE_LIMIT,
    LineData,
    Scratch,
    has_unrefuted_child,
    has_violating_load,
)
from exactline.proofs.sets import Accepted, accept, compilable, has, is_accepted

BY_SUBSET, BY_PRICES, BY_FRONT, BY_BACK = range(4)
HOLDS, MALFORMED, NO_SUBSET, VIOLATING_LOAD, PRICES_FIT, UNREFUTED_CHILD, TOO_LONG = range(7)

MAX_DUALS = 100
"""The most dual solutions in one record."""
MAX_STEPS = 1 << 31
"""The most search steps that checking one record may take."""

_STEPS_PER_CALL = 1 << 24
"""Compiled code does not hear Ctrl-C, so it returns after about so many steps."""


def check_records(
    data: LineData, scratch: Scratch, accepted: Accepted, block: Ints, at: int
) -> tuple[int, int]:
    """Accept records from a place in a block on. Give HOLDS or the fault, and the place reached."""
    steps = 0
    while (
        at < len(block) and steps < _STEPS_PER_CALL and accepted.size[0] + 1 < len(accepted.states)
    ):
        scratch.steps_left[0] = MAX_STEPS
        finding, length = _check_record(data, scratch, accepted, block[at:])
        if finding != HOLDS:
            return (finding if scratch.steps_left[0] > 0 else TOO_LONG), at
        at = at + length
        steps = steps + MAX_STEPS - scratch.steps_left[0] + length
    return HOLDS, at


@compilable
def _check_record(
    data: LineData, scratch: Scratch, accepted: Accepted, record: Ints
) -> tuple[int, int]:
    """Check the record at the front of some numbers, and give the finding and the record's length.

    A record has the rule, the lower and the upper 32 bits of the cycle time, the count of dual
    solutions, and the state's words. Its body is the tasks to strike out, or else each dual
    solution's task prices and worker values.
    """
    words = len(scratch.state)
    workers, tasks = data.times.shape
    if len(record) < 4 + words or record[0] > BY_BACK or record[2] >= NEVER >> 32:
        return MALFORMED, 0
    rule = record[0]
    cycle_time = record[1] + (record[2] << 32)
    duals = record[3]
    for word in range(words):
        scratch.state[word] = record[4 + word]
        if scratch.state[word] & ~data.root[word]:
            return MALFORMED, 0
    tasks_left = workers_left = 0
    for task in range(tasks):
        scratch.tasks[tasks_left] = task
        tasks_left += has(scratch.state, task)
    for worker in range(workers):
        scratch.workers[workers_left] = worker
        workers_left += has(scratch.state, tasks + worker)
    length = 4 + words + (words if rule == BY_SUBSET else duals * (tasks_left + workers_left))
    if (
        length > len(record)
        or tasks_left == 0
        or duals > MAX_DUALS
        or (duals == 0) != (rule == BY_SUBSET)
    ):
        return MALFORMED, 0

    left = scratch.tasks[:tasks_left]
    staff = scratch.workers[:workers_left]
    body = record[4 + words : length]
    if rule == BY_SUBSET:
        finding = _check_subset(data, scratch, accepted, body, cycle_time)
    else:
        finding = _check_duals(data, scratch, left, staff, body, cycle_time)
    if finding == HOLDS and rule == BY_PRICES and scratch.slacks[0] >= 0:
        finding = PRICES_FIT
    if finding == HOLDS and rule >= BY_FRONT:
        end = FRONT if rule == BY_FRONT else BACK
        finding = _check_children(data, scratch, accepted, staff, end, duals, cycle_time)
    if finding == HOLDS:
        accept(accepted, scratch.state, cycle_time)
    return finding, length


@compilable
def _check_subset(
    data: LineData, scratch: Scratch, accepted: Accepted, body: Ints, cycle_time: int
) -> int:
    """Check that the state without the tasks in `body` has been refuted already."""
    for word in range(len(body)):
        scratch.child[word] = scratch.state[word] & ~body[word]
        if body[word] & ~data.all_tasks[word]:
            return MALFORMED
    return HOLDS if is_accepted(accepted, scratch.child, cycle_time) else NO_SUBSET


@compilable
def _check_duals(
    data: LineData, scratch: Scratch, left: Ints, staff: Ints, body: Ints, cycle_time: int
) -> int:
    """Read each dual solution, check that no load exceeds its worker's value, and work out its slack."""
    size = len(left) + len(staff)
    for dual in range(len(body) // size):
        prices = scratch.prices[dual]
        total = 0
        for place, task in enumerate(left):
            prices[task] = body[dual * size + place]
            total += prices[task]
        if total >= PRICE_LIMIT:
            return MALFORMED
        scratch.slacks[dual] = -total
        for place, worker in enumerate(staff):
            worker_value = scratch.worker_values[dual, worker] = body[
                dual * size + len(left) + place
            ]
            scratch.slacks[dual] += worker_value
            if has_violating_load(data, scratch, left, worker, prices, worker_value, cycle_time):
                return VIOLATING_LOAD
    return HOLDS


@compilable
def _check_children(
    data: LineData,
    scratch: Scratch,
    accepted: Accepted,
    staff: Ints,
    end: int,
    duals: int,
    cycle_time: int,
) -> int:
    """Check that every child at one end is refuted. One worker of each class stands for all of it."""
    for place, worker in enumerate(staff):
        is_first = True
        for earlier in staff[:place]:
            is_first &= data.worker_class[earlier] != data.worker_class[worker]
        if is_first and has_unrefuted_child(
            data, scratch, accepted, worker, end, duals, cycle_time
        ):
            return UNREFUTED_CHILD
    return HOLDS
