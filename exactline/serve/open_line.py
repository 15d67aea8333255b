"""One open line: its record as saved, the way back from each change, and the search that runs on it."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from exactline import InputError, Rebalancing, Result, Simulation, Workspace
from exactline.library.record import Record
from exactline.library.store import Store
from exactline.serve.running import Runner
from exactline.serve.source import Source

if TYPE_CHECKING:
    from exactline import Advice

_MOST_UNDOS = 200
"""The number of changes that can be undone. Each keeps a snapshot in memory."""


class Snapshot(NamedTuple):
    """A state that undo returns to. Only the record outlives the server."""

    record: Record | None = None
    """None while the file has not been read as a line."""
    source: Source = Source()
    result: Result[Any] | None = None
    """The solver's result. The record keeps only its verdict."""
    advice: "Advice | None" = None
    simulation: Simulation | None = None
    differences: tuple[str, ...] | None = None
    """What a newer version of the file has just changed."""
    curve: Rebalancing | None = None
    """The choices of the latest rebalance."""
    picked: int = 0
    """The index of the choice that the user has picked."""


class OpenLine:
    """A line that is open in the page, with its history for undo and its running search.

    `now` is the current snapshot, and `earlier` and `later` are the stacks for undo and redo.
    `version` counts every change of what the page shows, saved or not.
    """

    def __init__(self, store: Store, folder: Path, lock: threading.RLock, spare_key: int) -> None:
        self.store = store
        self.folder = folder
        self.lock = lock
        self._spare_key = spare_key
        self.now = Snapshot()
        self.earlier = list[Snapshot]()
        self.later = list[Snapshot]()
        self.run: Runner | None = None
        self.failure: str | None = None
        self.version = 0

    @property
    def key(self) -> int:
        """The number by which the page names this line: its id in the library, or a spare one until
        it has one.
        """
        return self.now.record.id if self.now.record else self._spare_key

    @property
    def revision(self) -> int:
        return self.now.record.revision if self.now.record else 0

    @property
    def record(self) -> Record:
        if self.now.record is None:
            raise InputError("open a file first")
        return self.now.record

    @property
    def work(self) -> Workspace:
        """The workspace of the current scenario."""
        return self.record.fitted.work

    def load(self, line: int) -> None:
        """Take the line as the library has it. Another program's changes cannot be undone from here."""
        self.abandon()
        self.now = Snapshot(self.store.load(line))
        self.earlier = []
        self.later = []
        self.version += 1

    def require_idle(self) -> None:
        """Refuse a change while a search runs. A rebalance does not count, since a change abandons it."""
        if self.run is not None and self.run.what != "rebalance":
            raise InputError("a search is running; stop it first")

    def change(self, record: Record, **kept: Any) -> None:
        """Go on to another record. What was found for the old one is dropped, unless it is `kept`."""
        self.go(Snapshot(record, **{"source": self.now.source, **kept}))

    def go(self, step: Snapshot) -> None:
        """Make a snapshot the current one, as a change that can be undone."""
        before = self.now
        self._arrive(step)
        if before.record is not None:
            self.earlier = [*self.earlier[-_MOST_UNDOS:], before]
            self.later = []

    def _arrive(self, step: Snapshot) -> None:
        """Save a snapshot's record and then make it current, so that the page never shows unsaved data."""
        self.require_idle()
        old = self.now.record
        new = step.record
        if new is not None and new is not old:
            step = step._replace(record=self.store.save(old, new) if old else self.store.add(new))
        self.abandon()
        self.now = step
        self.failure = None
        self.version = self.version + 1

    def undo(self) -> None:
        self._travel(self.earlier, self.later)

    def redo(self) -> None:
        self._travel(self.later, self.earlier)

    def _travel(self, ahead: list[Snapshot], behind: list[Snapshot]) -> None:
        """Move to the top snapshot of the stack `ahead`, and push the current one on `behind`."""
        self.require_idle()
        if ahead:
            before = self.now
            self._arrive(ahead[-1])
            behind.append(before)
            ahead.pop()

    def search(
        self, what: str, search: Callable[[Callable[[Any], None]], Any], take: Callable[[Any], None]
    ) -> None:
        """Run a search in the background, and let `take` have what it finds."""
        self.require_idle()
        self.abandon()

        def finish(run: Runner) -> None:
            if run is not self.run:
                return
            self.run = None
            try:
                if run.found is not None and run.error is None:
                    take(run.found)
                self.failure = run.error
            except InputError as error:
                self.failure = error.message.for_page()

        self.run = Runner(what, search, finish, self.lock)
        self.failure = None

    def stop(self) -> None:
        """End the search, and keep its incumbent."""
        if self.run is not None:
            self.run.stop.set()

    def abandon(self) -> None:
        """End the search, and discard whatever it finds."""
        self.stop()
        self.run = None
