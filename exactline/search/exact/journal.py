"""Writing down why each dead state is dead, as the records that docs/proofs.md describes.

A state's record is drafted when the state is entered, while its prices are at hand. It goes into the
shared buffer just before the state is marked dead. So it follows the records of all that it rests on,
whichever thread found those.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import try_lock, unlock
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import has
from exactline.search.duals import DualSolutions
from exactline.search.network import Staff, count

BY_SUBSET, BY_PRICES, BY_CHILDREN = range(3)
"""The last is for the front, and one more for the back."""

# The entries of Journal.status.
_LOCK, USED, RECORDS = range(3)

Numbers = NDArray[np.uint32]


class Journal(NamedTuple):
    """One search's drafts, and the buffer of all searches."""

    is_kept: bool
    buffer: Numbers
    status: Ints
    drafts: Numbers
    """By depth: a record's length, and then the record."""
    worker_classes: Ints
    """Each worker's."""
    twins_after: Ints
    """For each worker: how many later ones are of their kind. A kind's first workers are used first."""
    grain: int
    """The bits that prices lose."""


_NOTHING = np.zeros(0, np.int64)
NO_JOURNAL = Journal(
    False, np.zeros(0, np.uint32), _NOTHING, np.zeros((0, 0), np.uint32), _NOTHING, _NOTHING, 0
)


@inline
def _has_worker(journal: Journal, staff: Staff, state: Ints, worker: int) -> bool:
    return bool(count(staff, state, journal.worker_classes[worker]) > journal.twins_after[worker])


@helper
def _begin(
    journal: Journal, staff: Staff, depth: int, state: Ints, rule: int, cycle_time: int
) -> int:
    """Draft what all records start with, and give the place after it."""
    record, tasks, workers = (
        journal.drafts[depth],
        staff.times.shape[1],
        len(journal.worker_classes),
    )
    record[1], record[4] = rule, 0
    record[2], record[3] = cycle_time & 0xFFFFFFFF, cycle_time >> 32
    for bit in range(tasks + workers):
        is_left = (
            has(state, bit) if bit < tasks else _has_worker(journal, staff, state, bit - tasks)
        )
        record[5 + bit // 32] = (record[5 + bit // 32] if bit % 32 else 0) | is_left << bit % 32
    return int(5 + (tasks + workers + 31) // 32)


@helper
def draft_subset(
    journal: Journal, staff: Staff, depth: int, state: Ints, cycle_time: int, smaller: Ints
) -> None:
    """Draft that a state is dead because one with fewer of its tasks is."""
    record, at = (
        journal.drafts[depth],
        _begin(journal, staff, depth, state, BY_SUBSET, cycle_time),
    )
    record[0] = 2 * at - 6
    for word in range(at - 5):
        record[at + word] = 0
    for task in range(staff.times.shape[1]):
        record[at + task // 32] |= (has(state, task) and not has(smaller, task)) << task % 32


@helper
def draft_duals(
    journal: Journal,
    staff: Staff,
    depth: int,
    state: Ints,
    cycle_time: int,
    rule: int,
    duals: DualSolutions,
    best: int,
) -> None:
    """Draft that a state is dead by its best cut, or by its children under that and the cuts that bit."""
    record, at = journal.drafts[depth], _begin(journal, staff, depth, state, rule, cycle_time)
    grain = journal.grain if depth else 0
    for turn in range(len(duals.prices)):
        row = (best + turn) % len(duals.prices)
        is_needed, duals.has_pruned[row] = (
            turn == 0 or (rule != BY_PRICES and duals.has_pruned[row] > 0),
            0,
        )
        if not is_needed:
            continue
        record[4] += 1
        for task in range(staff.times.shape[1]):
            record[at] = duals.prices[row, task] >> grain
            at += has(state, task)
        for worker, worker_class in enumerate(journal.worker_classes):
            record[at] = duals.dual_values[row, worker_class] >> grain
            at += _has_worker(journal, staff, state, worker)
    record[0] = at - 1


@helper
def enter_draft(journal: Journal, depth: int) -> bool:
    """Put a draft into the buffer, if that has room and is free."""
    record, status = journal.drafts[depth], journal.status
    if not try_lock(status):
        return False
    fits = status[USED] + record[0] <= len(journal.buffer)
    if fits:
        for place in range(record[0]):
            journal.buffer[status[USED] + place] = record[1 + place]
        status[USED], status[RECORDS] = status[USED] + record[0], status[RECORDS] + 1
    unlock(status)
    return bool(fits)


@kernel
def enter_root(journal: Journal) -> bool:
    return enter_draft(journal, 0)


@kernel
def empty(journal: Journal, block: Numbers) -> int:
    """Move the buffer's numbers into a block, and count them. While it is in use, none are moved."""
    if not try_lock(journal.status):
        return 0
    used: int = journal.status[USED]
    for place in range(used):
        block[place] = journal.buffer[place]
    journal.status[USED] = 0
    unlock(journal.status)
    return used
