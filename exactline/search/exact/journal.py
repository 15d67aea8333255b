"""Writing down why each refuted state is refuted, as the records that docs/proofs.md describes.

A state's record is drafted when the state is entered, while its prices are at hand. It goes into the
shared buffer just before the state is marked as refuted. So it follows the records of all that it
rests on, whichever thread found those.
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
"""The rules that refute a state. Branching is BY_CHILDREN + FRONT, or BY_CHILDREN + BACK."""

# The entries of Journal.status: the lock, the numbers in the buffer, and the records ever entered.
_LOCK, USED, RECORDS = range(3)

# The 32-bit numbers of a draft: the length of the record that follows, its rule, the two halves of its
# cycle time, and its number of dual solutions. Then comes the state, with a bit for each task and then
# for each worker, and after that the tasks to strike out, or the dual solutions.
_LENGTH, _RULE, _CYCLE_LOW, _CYCLE_HIGH, _DUALS, _STATE = range(6)

Numbers = NDArray[np.uint32]


class Journal(NamedTuple):
    """One search's drafts, and the buffer of all searches."""

    is_kept: bool
    buffer: Numbers
    status: Ints
    drafts: Numbers
    """By depth: a record's length, and then the record."""
    worker_classes: Ints
    """Each worker's class."""
    twins_after: Ints
    """For each worker: how many later ones are of their class. The first of a class are used first."""
    grain: int
    """The low bits that prices lose below the root, so that the file packs better."""


_NOTHING = np.zeros(0, np.int64)
NO_JOURNAL = Journal(
    is_kept=False,
    buffer=np.zeros(0, np.uint32),
    status=_NOTHING,
    drafts=np.zeros((0, 0), np.uint32),
    worker_classes=_NOTHING,
    twins_after=_NOTHING,
    grain=0,
)


@inline
def _has_worker(journal: Journal, staff: Staff, state: Ints, worker: int) -> bool:
    return bool(count(staff, state, journal.worker_classes[worker]) > journal.twins_after[worker])


@inline
def _write_bit(record: Numbers, start: int, bit: int, is_set: bool) -> None:
    """Write into a cleared bit set that begins at `start`: bit b is bit b % 32 of its number b // 32."""
    record[start + bit // 32] |= is_set << bit % 32


@helper
def _begin(
    journal: Journal, staff: Staff, depth: int, state: Ints, rule: int, cycle_time: int
) -> int:
    """Draft what all records start with, and give the place after it."""
    record = journal.drafts[depth]
    tasks = staff.times.shape[1]
    bits = tasks + len(journal.worker_classes)
    record[_RULE] = rule
    record[_CYCLE_LOW] = cycle_time & 0xFFFFFFFF
    record[_CYCLE_HIGH] = cycle_time >> 32
    record[_DUALS] = 0
    after: int = _STATE + (bits + 31) // 32
    for place in range(_STATE, after):
        record[place] = 0
    for bit in range(bits):
        is_left = (
            has(state, bit) if bit < tasks else _has_worker(journal, staff, state, bit - tasks)
        )
        _write_bit(record, _STATE, bit, is_left)
    return after


@helper
def draft_subset(
    journal: Journal, staff: Staff, depth: int, state: Ints, cycle_time: int, smaller: Ints
) -> None:
    """Draft that a state is refuted because one with a subset of its tasks is."""
    record = journal.drafts[depth]
    at = _begin(journal, staff, depth, state, BY_SUBSET, cycle_time)
    words = at - _STATE
    record[_LENGTH] = at + words - 1
    for word in range(words):
        record[at + word] = 0
    for task in range(staff.times.shape[1]):
        _write_bit(record, at, task, has(state, task) and not has(smaller, task))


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
    """Draft that a state is refuted by its dual solution in row `best`, or by branching.

    Branching also rests on every other dual solution that has pruned a load.
    """
    record = journal.drafts[depth]
    at = _begin(journal, staff, depth, state, rule, cycle_time)
    grain = journal.grain if depth else 0
    for turn in range(len(duals.prices)):
        row = (best + turn) % len(duals.prices)
        is_needed = turn == 0 or (rule != BY_PRICES and duals.has_pruned[row] > 0)
        duals.has_pruned[row] = 0
        if not is_needed:
            continue
        record[_DUALS] += 1
        # No branch in these innermost loops: the entry of one that is gone is overwritten by the next.
        for task in range(staff.times.shape[1]):
            record[at] = duals.prices[row, task] >> grain
            at += has(state, task)
        for worker, worker_class in enumerate(journal.worker_classes):
            record[at] = duals.dual_values[row, worker_class] >> grain
            at += _has_worker(journal, staff, state, worker)
    record[_LENGTH] = at - 1


@helper
def enter_draft(journal: Journal, depth: int) -> bool:
    """Put a draft into the buffer, if that has room and is free."""
    record = journal.drafts[depth]
    status = journal.status
    if not try_lock(status):
        return False
    fits = status[USED] + record[_LENGTH] <= len(journal.buffer)
    if fits:
        for place in range(record[_LENGTH]):
            journal.buffer[status[USED] + place] = record[_RULE + place]
        status[USED] += record[_LENGTH]
        status[RECORDS] += 1
    unlock(status)
    return bool(fits)


@kernel
def enter_root(journal: Journal) -> bool:
    """Put the root's draft into the buffer, and say whether that was possible."""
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
