"""The memory of branch, bound and remember: the refuted states, shared by all threads.

A state that is refuted at one cycle time is refuted at every lower one, so entries outlive a
feasibility problem. They hold full states, never bare hashes. When the memory is full the oldest
entry makes way, which costs time and cannot spoil a proof.

Readers take no lock. The index and the chains are only hints, and a reader who has found an entry
checks afterwards that no writer has been at it meanwhile. A writer who cannot get the lock gives up.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import fence, read_flag, try_lock, unlock
from exactline.runtime.kernels import helper, inline
from exactline.search.bits import copy, digest, equal

# The entries of Memory.status: the writers' lock, the entries ever written, and the size of the
# index.
_LOCK, _WRITTEN, _CELLS = range(3)
_PROBES = 4
"""The cells of the index that linear probing tries, before one of them is overwritten."""

# Growing the index for more entries than this would hold up a stop for too long.
_MOST_ENTRIES = 1 << 23


class Memory(NamedTuple):
    """A ring of entries. Pages that are never written cost nothing, so all is allocated at once."""

    states: Ints
    cycle_times: Ints
    """For each entry, the highest cycle time at which its state is known to be refuted."""
    lookup: NDArray[np.int32]
    """From a hash to an entry's number plus 1. Only the first `status[_CELLS]` are in use."""
    latest: Ints
    """From a hash of the workers left to the last entry that had them."""
    earlier: Ints
    """For each entry, the one before it in that chain."""
    task_words: int
    status: Ints


def make_memory(task_words: int, words: int, size: int) -> Memory:
    """Allocate at most `size` bytes for states of so many words."""
    entries = min(max(size // (8 * words + 32), 2), _MOST_ENTRIES)
    # The index has a power of two of cells, up to 4 for each entry. It starts small, to stay in cache.
    cells = 1 << ((4 * entries).bit_length() - 1)
    status = np.zeros(3, np.int64)
    status[_CELLS] = min(cells, 1024)
    return Memory(
        states=np.zeros((entries, words), np.int64),
        cycle_times=np.zeros(entries, np.int64),
        lookup=np.zeros(cells, np.int32),
        latest=np.zeros(min(cells, 1 << 17), np.int64),
        earlier=np.zeros(entries, np.int64),
        task_words=task_words,
        status=status,
    )


@inline
def _cell(memory: Memory, state: Ints) -> int:
    """Find the state's cell of the index, or else the one that it should take."""
    start = digest(state)
    mask = memory.status[_CELLS] - 1
    for probe in range(_PROBES):
        cell: int = (start + probe) & mask
        entry = memory.lookup[cell] - 1
        if entry < 0 or equal(state, memory.states[entry]):
            return cell
    return int((start + memory.status[_WRITTEN] % _PROBES) & mask)


@inline
def _written(memory: Memory) -> int:
    """Count the entries ever finished. The fences keep other reads from moving across this one."""
    fence()
    written = read_flag(memory.status[_WRITTEN:])
    fence()
    return written


@inline
def _was_left_alone(memory: Memory, entry: int, written: int) -> bool:
    """Whether an entry is none of those that writers have begun since so many were finished."""
    return bool((entry - written) % len(memory.states) > _written(memory) - written)


@helper
def is_refuted(memory: Memory, state: Ints, cycle_time: int) -> bool:
    """Whether the memory has this very state, refuted at this cycle time or a higher one."""
    written = _written(memory)
    entry = memory.lookup[_cell(memory, state)] - 1
    return bool(
        entry >= 0
        and memory.cycle_times[entry] >= cycle_time
        and equal(state, memory.states[entry])
        and _was_left_alone(memory, entry, written)
    )


@helper
def has_refuted_subset(
    memory: Memory, state: Ints, cycle_time: int, looks: int, smaller: Ints
) -> bool:
    """Whether a recent refuted state had the same workers left, and no task that this one lacks.

    Any plan for this state would serve that one with some tasks struck out, so there is none.
    That state is copied into `smaller`.
    """
    words = memory.task_words
    written = _written(memory)
    entry = memory.latest[digest(state[words:]) & (len(memory.latest) - 1)] - 1
    while entry >= 0 and looks > 0:
        extra = 0
        for word in range(words):
            extra |= memory.states[entry, word] & ~state[word]
        if extra == 0 and memory.cycle_times[entry] >= cycle_time:
            copy(memory.states[entry], smaller)
            if equal(state[words:], smaller[words:]) and _was_left_alone(memory, entry, written):
                return True
        entry = memory.earlier[entry] - 1
        looks -= 1
    return False


@helper
def mark_refuted(memory: Memory, state: Ints, cycle_time: int) -> None:
    """Remember that no plan completes the state within the cycle time."""
    if not try_lock(memory.status):
        return
    fence()
    status = memory.status
    cell = _cell(memory, state)
    has_grown = False
    entry = memory.lookup[cell] - 1
    if entry >= 0 and equal(state, memory.states[entry]):
        memory.cycle_times[entry] = max(memory.cycle_times[entry], cycle_time)
    else:
        entry = status[_WRITTEN] % len(memory.states)
        copy(state, memory.states[entry])
        memory.cycle_times[entry] = cycle_time
        memory.lookup[cell] = entry + 1
        chain = digest(state[memory.task_words :]) & (len(memory.latest) - 1)
        memory.earlier[entry] = memory.latest[chain]
        memory.latest[chain] = entry + 1
        fence()
        status[_WRITTEN] += 1
        has_grown = 4 * status[_WRITTEN] > status[_CELLS] and status[_CELLS] < len(memory.lookup)
        if has_grown:
            status[_CELLS] *= 2
    unlock(status)
    if has_grown:
        for cell in range(status[_CELLS]):
            memory.lookup[cell] = 0
        for entry in range(min(_written(memory), len(memory.states))):
            memory.lookup[_cell(memory, memory.states[entry])] = entry + 1
