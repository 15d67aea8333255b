"""One open line: its record as saved, the way back from each change, and the search that runs on it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from exactline import InputError, Result, Workspace
from exactline.library.record import Record, is_today, now
from exactline.library.store import Store
from exactline.library.undoing import merged
from exactline.serve.offers import Offers
from exactline.serve.running import Runner
from exactline.serve.source import Source

if TYPE_CHECKING:
    from exactline import Advice

_MOST_UNDOS = 200
"""The number of changes that a tab can undo. Each keeps a snapshot in memory."""
_MOST_TABS = 20
"""The number of tabs whose undo is kept. Those that were used longest ago give way."""


class Findings(NamedTuple):
    """What searches have found for one scenario, beside what the record keeps."""

    scenario: str = ""
    result: Result[Any] | None = None
    """The solver's result. The record keeps only its verdict."""
    advice: "Advice | None" = None


class Snapshot(NamedTuple):
    """A state that undo returns to. Only the record outlives the server."""

    record: Record | None = None
    """None while the file has not been read as a line."""
    source: Source = Source()
    findings: Findings = Findings()
    differences: tuple[str, ...] | None = None
    """What a newer version of the file has just changed."""
    unmatched: tuple[str, ...] = ()
    """The headings of the block that was just pasted, which the grid does not have."""
    offers: Offers | None = None
    """The choices of the latest rebalance."""


class _Step(NamedTuple):
    """A change, by the snapshots on either side of it."""

    start: Snapshot
    end: Snapshot


@dataclass
class Tab:
    """One browser tab's own changes: those that it can undo, and those that it can redo."""

    earlier: list[_Step] = field(default_factory=list)
    later: list[_Step] = field(default_factory=list)


class OpenLine:
    """A line that is open in the page, with its tabs and its running search.

    `now` is the current snapshot, as the tab of the request at hand sees it: `look_from` says which
    that is. `version` counts every change of what the page shows, saved or not.
    """

    def __init__(self, store: Store, folder: Path, lock: threading.RLock, spare_key: int) -> None:
        self.store = store
        self.folder = folder
        self.lock = lock
        self._spare_key = spare_key
        self.now = Snapshot()
        self.tab = Tab()
        self._tabs = {"": self.tab}
        self._shown_last = 0
        """The index of the scenario that the library has as the current one."""
        self._last_seen = now()
        self.changed_in = 0
        """The revision of the latest change that a page must have seen to make one of its own."""
        self.picked: str | None = None
        """The name of the offer that the user has picked, in place of the recommended one."""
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

    @property
    def findings(self) -> Findings:
        """What is known about the current scenario."""
        name = self.record.scenario.name
        return self.now.findings if self.now.findings.scenario == name else Findings(name)

    @property
    def offers(self) -> Offers | None:
        """Today's choices: those that the running rebalance has found so far, or the last one's."""
        if self.run and self.run.what == "rebalance":
            return self.run.found or Offers()
        return self.now.offers

    def look_from(self, tab: str, scenario: str | None) -> None:
        """Take a tab's point of view: its own undo, and the scenario of this name, if there is one."""
        self.tab = self._tabs.pop(tab, Tab())
        self._tabs = dict([*self._tabs.items(), (tab, self.tab)][-_MOST_TABS:])
        if record := self.now.record:
            if not is_today(self._last_seen):
                # Overnight, yesterday's plan may have become the floor's, and a record caches that.
                self.now = self.now._replace(record=replace(record), offers=None)
                self._last_seen = now()
                self.version += 1
            names = [own.name for own in record.scenarios]
            self._show(names.index(scenario) if scenario in names else self._shown_last)

    def _show(self, scenario: int) -> None:
        if scenario != self.record.current:
            self.now = self.now._replace(record=replace(self.record, current=scenario))

    def load(self, line: int) -> None:
        """Take the line as the library has it. Another program's changes cannot be undone from here."""
        self.abandon()
        self.now = Snapshot(self.store.load(line))
        self.tab = Tab()
        self._tabs = {}
        self._shown_last = self.record.current
        self.changed_in = self.revision
        self.version += 1

    def require_idle(self) -> None:
        """Refuse a change while a search runs. A rebalance does not count, since a change abandons it."""
        if self.run is not None and self.run.what != "rebalance":
            raise InputError("a search is running; stop it first")

    def change(self, record: Record, **kept: Any) -> None:
        """Go on to another record. What was found for the old one is dropped, unless it is `kept`."""
        self.go(Snapshot(record, **{"source": self.now.source, **kept}))

    def change_scenario(self, record: Record, findings: Findings | None = None) -> None:
        """Go on to a record that differs only in its scenarios. Today's choices stay as they are."""
        is_apart = record.as_put_into_force is not None and record.today == self.record.today
        offers = self.now.offers if is_apart and self.run is None else None
        self.change(record, findings=findings or Findings(), offers=offers)

    def go(self, step: Snapshot) -> None:
        """Make a snapshot the current one, as a change that can be undone."""
        before = self.now
        self._arrive(step)
        if before.record is not None:
            self.tab.earlier = [*self.tab.earlier[-_MOST_UNDOS:], _Step(before, self.now)]
            self.tab.later = []

    def keep(self, record: Record) -> None:
        """Save something that undo does not take back, and that leaves other tabs up to date."""
        self.now = self.now._replace(record=self.store.save(self.record, record))
        self._shown_last = record.current
        self.version += 1

    def _arrive(self, step: Snapshot) -> None:
        """Save a snapshot's record and then make it current, so that the page never shows unsaved data."""
        self.require_idle()
        old = self.now.record
        new = step.record
        if new is not None and new is not old:
            step = step._replace(record=self.store.save(old, new) if old else self.store.add(new))
            self._shown_last = new.current
        self.abandon()
        self.now = step
        if new is not old:
            self.changed_in = self.revision
        self.failure = None
        self.version += 1

    def undo(self) -> None:
        self._travel(self.tab.earlier, self.tab.later)

    def redo(self) -> None:
        self._travel(self.tab.later, self.tab.earlier)

    def _travel(self, ahead: list[_Step], behind: list[_Step]) -> None:
        """Reverse the top step of the stack `ahead`, and push that reversal on `behind`."""
        self.require_idle()
        if not ahead:
            return
        start, end = ahead[-1]
        assert start.record and end.record
        record = merged(self.record, end.record, start.record)
        # What was found then is of use only if nothing else has changed.
        is_as_then = replace(start.record, revision=record.revision) == record
        before = self.now
        self._arrive(
            start._replace(record=record) if is_as_then else Snapshot(record, start.source)
        )
        behind.append(_Step(before, self.now))
        ahead.pop()

    def search(
        self,
        what: str,
        search: Callable[[Callable[[Any], None]], Any],
        take: Callable[[Any], None],
        seconds: float | None = None,
    ) -> None:
        """Run a search of at most `seconds` in the background, and let `take` have what it finds."""
        self.require_idle()
        self.abandon()
        tab, scenario = self.tab, self.record.current

        def finish(run: Runner) -> None:
            if run is not self.run:
                return
            self.run = None
            self.tab = tab
            self._show(scenario)
            try:
                if run.found is not None and run.error is None:
                    take(run.found)
                self.failure = run.error
            except InputError as error:
                self.failure = error.message.for_page()

        self.run = Runner(what, search, finish, self.lock, scenario, seconds)
        self.failure = None

    def stop(self) -> None:
        """End the search, and keep its incumbent."""
        if self.run is not None:
            self.run.stop.set()

    def abandon(self) -> None:
        """End the search, and discard whatever it finds."""
        self.stop()
        self.run = None
