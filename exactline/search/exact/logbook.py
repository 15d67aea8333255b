"""Collecting the records of all exact searches of a line, and handing them on in blocks."""

import threading
from collections.abc import Callable

import numpy as np

from exactline.contexts.line import LineContext
from exactline.problems.arrays import Floats, Ints
from exactline.search.exact.journal import (
    BY_PRICES,
    NO_JOURNAL,
    RECORDS,
    USED,
    Journal,
    Numbers,
    empty,
    enter_root,
)
from exactline.search.network import NEVER, Network
from exactline.search.prices import PRICE_TOTAL

_BUFFER = 1 << 20
"""The size of the shared buffer, in 32-bit numbers. A quarter of it makes a block of the file."""
_MEAN_PRICE = 256
"""Below the root, prices are rounded to about this size. Finer ones prune better, and pack worse."""


class Logbook:
    """The records of one proof. `write` takes each block of them."""

    def __init__(
        self, network: Network, write: Callable[[Numbers], None], refuted: Callable[[int], None]
    ) -> None:
        self.network = network
        self._write = write
        self.refuted = refuted
        """Call this with each cycle time for which the records show that there is no plan."""
        worker_classes, twins_after = np.zeros((2, network.counts.sum()), np.int64)
        for worker_class, workers in enumerate(network.members):
            worker_classes[workers] = worker_class
            twins_after[workers] = np.arange(len(workers))[::-1]
        self._block = np.zeros(_BUFFER, np.uint32)
        self._shared = Journal(
            is_kept=True,
            buffer=np.zeros(_BUFFER, np.uint32),
            status=np.zeros(3, np.int64),
            drafts=NO_JOURNAL.drafts,
            worker_classes=worker_classes,
            twins_after=twins_after,
            grain=(PRICE_TOTAL // (2 * _MEAN_PRICE * network.tasks)).bit_length(),
        )
        self._lock = threading.Lock()
        self._direct = 0
        """The number of records that were written without passing through the buffer."""

    @property
    def records(self) -> int:
        return int(self._shared.status[RECORDS]) + self._direct

    def journal(self, duals: int) -> Journal:
        """Make the journal for one search, whose states have so many dual solutions."""
        workers = len(self._shared.worker_classes)
        longest = 8 + (duals + 1) * (self.network.tasks + workers)
        return self._shared._replace(drafts=np.zeros((workers + 2, longest), np.uint32))

    def pass_on(self, is_last: bool = False) -> None:
        """Hand on the buffer once it is a quarter full. The longest record fits the rest."""
        with self._lock:
            while self._shared.status[USED] > (0 if is_last else _BUFFER // 4):
                if used := empty(self._shared, self._block):
                    self._write(self._block[:used])

    def enter_root(self, own: Journal, cycle_time: int) -> None:
        """Record a search's draft for the whole line."""
        while not enter_root(own):
            self.pass_on()
        self.refuted(cycle_time)

    def enter_longest_task(self, cycle_time: int) -> None:
        """Record that nobody does the longest task within the cycle time: it alone has a price."""
        prices = np.eye(1, self.network.tasks, int(self.network.fastest.argmax()), np.int64)[0]
        self._enter_dual_solution(
            cycle_time, prices, np.zeros(self.network.worker_classes, np.int64)
        )

    def enter_weighted_work(self, weights: Floats, longest_cycle: int) -> None:
        """Record the bound from a weight on each class's time. A task's price is its least weighted
        time.
        """
        # A verifier may keep as few as 31 bits of a time.
        lost = max(longest_cycle.bit_length() - 31, 0)
        times = self.network.staff.times
        weighted = (times >> lost << lost) * weights[:, None]
        costs = np.where(times < NEVER, weighted, np.inf).min(axis=0)
        if 0 < costs.sum() < np.inf:
            prices = (costs * (PRICE_TOTAL / costs.sum())).astype(np.int64)
            rates = weights * (PRICE_TOTAL / costs.sum()) * (1 + 1e-9)
            cycle_time = min(int((prices.sum() - 1) / (rates @ self.network.counts)), longest_cycle)
            self._enter_dual_solution(cycle_time, prices, (rates * cycle_time).astype(np.int64))

    def _enter_dual_solution(self, cycle_time: int, prices: Ints, dual_values: Ints) -> None:
        """Record that one dual solution refutes the root, in the layout of `journal.py`."""
        whole, rest = divmod(len(prices) + len(self._shared.worker_classes), 32)
        root = [2**32 - 1] * whole
        if rest > 0:
            root.append(2**rest - 1)
        cycle_high, cycle_low = divmod(cycle_time, 2**32)
        dual_solutions = 1
        head = [BY_PRICES, cycle_low, cycle_high, dual_solutions, *root]
        with self._lock:
            self._direct += 1
            self._write(
                np.concatenate([head, prices, dual_values[self._shared.worker_classes]]).astype(
                    np.uint32
                )
            )
        self.refuted(cycle_time)


LOGBOOKS: dict[LineContext, Logbook] = {}
"""The runs that are writing a proof. Their exact searches of the whole line record into it."""
