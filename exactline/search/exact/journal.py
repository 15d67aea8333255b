"""Writing down why each dead state is dead, as the records that docs/proofs.md describes.

A state's record is drafted when the state is entered, while its prices are at hand. It goes into the
shared buffer just before the state is marked dead. So it follows the records of all that it rests on,
whichever thread found those.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactline.problems.arrays import Ints
from exactline.runtime.atomics import swap_flag
from exactline.runtime.kernels import helper, inline, kernel
from exactline.search.bits import has
from exactline.search.cuts import Cuts, make_cuts
from exactline.search.network import Network, Staff, count
from exactline.search.prices import TOTAL

BY_SUBSET, BY_PRICES, BY_CHILDREN = range(3)
"""The last is for the front, and one more for the back."""

_LOCK, _USED, _RECORDS = range(3)
_BUFFER = 1 << 20
_MEAN_PRICE = 256
"""Below the root, prices are rounded to about this size. Finer ones prune better, and pack worse."""

Numbers = NDArray[np.uint32]


class Journal(NamedTuple):
    """One search's drafts, and the buffer of all searches."""

    is_kept: bool
    buffer: Numbers
    status: Ints
    drafts: Numbers
    """By depth: a record's length, and then the record."""
    kinds: Ints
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
    return bool(count(staff, state, journal.kinds[worker]) > journal.twins_after[worker])


@helper
def _begin(
    journal: Journal, staff: Staff, depth: int, state: Ints, rule: int, cycle_time: int, cuts: int
) -> int:
    """Draft what all records start with, and give the place after it."""
    record, tasks, workers = journal.drafts[depth], staff.times.shape[1], len(journal.kinds)
    record[1], record[2], record[3], record[4] = (
        rule,
        cycle_time & 0xFFFFFFFF,
        cycle_time >> 32,
        cuts,
    )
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
        _begin(journal, staff, depth, state, BY_SUBSET, cycle_time, 0),
    )
    record[0] = 2 * at - 6
    for word in range(at - 5):
        record[at + word] = 0
    for task in range(staff.times.shape[1]):
        record[at + task // 32] |= (has(state, task) and not has(smaller, task)) << task % 32


@helper
def draft_cuts(
    journal: Journal,
    staff: Staff,
    depth: int,
    state: Ints,
    cycle_time: int,
    rule: int,
    cuts: Cuts,
    best: int,
) -> None:
    """Draft that a state is dead by its best cut, or by its children under all cuts."""
    rows, grain = 1 if rule == BY_PRICES else len(cuts.prices), journal.grain if depth else 0
    record, at = journal.drafts[depth], _begin(journal, staff, depth, state, rule, cycle_time, rows)
    for turn in range(rows):
        row = (best + turn) % len(cuts.prices)
        for task in range(staff.times.shape[1]):
            record[at] = cuts.prices[row, task] >> grain
            at += has(state, task)
        for worker, kind in enumerate(journal.kinds):
            record[at] = cuts.tops[row, kind] >> grain
            at += _has_worker(journal, staff, state, worker)
    record[0] = at - 1


@helper
def enter_draft(journal: Journal, depth: int) -> bool:
    """Put a draft into the buffer, if that has room."""
    record, status = journal.drafts[depth], journal.status
    while swap_flag(status, 1):
        pass
    fits = status[_USED] + record[0] <= len(journal.buffer)
    if fits:
        for place in range(record[0]):
            journal.buffer[status[_USED] + place] = record[1 + place]
        status[_USED], status[_RECORDS] = status[_USED] + record[0], status[_RECORDS] + 1
    swap_flag(status, 0)
    return bool(fits)


@kernel
def _enter_root(journal: Journal) -> bool:
    return enter_draft(journal, 0)


@kernel
def _draft_root(journal: Journal, staff: Staff, root: Ints, cycle_time: int, cuts: Cuts) -> None:
    draft_cuts(journal, staff, 0, root, cycle_time, BY_PRICES, cuts, 0)


@kernel
def _empty(journal: Journal, block: Numbers) -> int:
    while swap_flag(journal.status, 1):
        pass
    used: int = journal.status[_USED]
    for place in range(used):
        block[place] = journal.buffer[place]
    journal.status[_USED] = 0
    swap_flag(journal.status, 0)
    return used


class Logbook:
    """Collects the records of all exact searches of a line, and hands them on in blocks."""

    def __init__(
        self, network: Network, write: Callable[[Numbers], None], refuted: Callable[[int], None]
    ) -> None:
        self.network, self._write = network, write
        self.refuted = refuted
        """Call this with each cycle time for which the records show that there is no plan."""
        kinds, twins_after = np.zeros((2, network.counts.sum()), np.int64)
        for kind, workers in enumerate(network.members):
            kinds[workers], twins_after[workers] = kind, np.arange(len(workers))[::-1]
        grain = (TOTAL // (2 * _MEAN_PRICE * network.tasks)).bit_length()
        buffer, self._block = np.zeros((2, _BUFFER), np.uint32)
        self._shared = Journal(
            True, buffer, np.zeros(3, np.int64), NO_JOURNAL.drafts, kinds, twins_after, grain
        )
        self._lock = threading.Lock()

    @property
    def records(self) -> int:
        return int(self._shared.status[_RECORDS])

    def journal(self, cuts: int) -> Journal:
        """Make the journal for one search, whose states have so many cuts."""
        tasks, workers = self.network.tasks, len(self._shared.kinds)
        return self._shared._replace(
            drafts=np.zeros((workers + 2, 8 + (cuts + 1) * (tasks + workers)), np.uint32)
        )

    def pass_on(self, at_least: int = _BUFFER // 4) -> None:
        """Hand on the buffer if it holds so many numbers. The longest record fits the rest."""
        with self._lock:
            if self._shared.status[_USED] >= at_least:
                self._write(self._block[: _empty(self._shared, self._block)])

    def enter_root(self, journal: Journal, cycle_time: int) -> None:
        """Record the root's draft."""
        while not _enter_root(journal):
            self.pass_on()
        self.refuted(cycle_time)

    def enter_too_long(self, task: int, root: Ints, cycle_time: int) -> None:
        """Record that nobody does a task within the cycle time: it alone has a price."""
        journal, network = self.journal(1), self.network
        cuts = make_cuts(
            np.eye(1, network.tasks, task, np.int64), np.zeros((1, network.kinds), np.int64)
        )
        _draft_root(journal, network.staff, root, cycle_time, cuts)
        self.enter_root(journal, cycle_time)
