"""Where a task may go: each station's load with it, and what would then be wrong.

Checking the whole plan once for each station would take seconds on a large line. So what depends on
the station alone comes from one check of a plan that has the task at every station, and what depends
on the task's place is worked out here. The plan that comes of a move is checked in full.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from exactline.library.moving import Editor
from exactline.problems.errors import listed, quoted
from exactline.problems.needs import Needs
from exactline.problems.plan import Plan, Station
from exactline.solvers.commands.workspace import Workspace

_OF_A_STATION = re.compile(
    r"station (\d+) (?:has a |has no |needs )|worker .* at station (\d+) cannot do"
)
"""The checker's sentences that depend on one station alone."""
_OF_THE_LINE = re.compile(
    r"the plan uses|the plan shares|everyone must|machine |station \d+ is new|.* stands before"
)
"""Its sentences that depend on which stations are busy, and on their machines."""
_MOST_FAULTS = 3
"""The most faults that are given for one station."""


def targets(editor: Editor, task: str, source: int | None = None) -> list[dict[str, Any]]:
    """Give each station's `load` with the task, or with its share from `source`, and the new `faults`."""
    work = replace(editor.work, today=None)
    rest, share = editor.lifted(task, source)
    known = set(work.review().violations)
    everywhere = Plan(tuple(editor.joined(station, task, share) for station in rest))
    review = replace(work, plan=everywhere).review()
    assert isinstance(review.plan, Plan)
    local = defaultdict(list)
    for text in review.violations:
        if (found := _OF_A_STATION.match(text)) and text not in known:
            local[int(found[1] or found[2]) - 1].append(text)
    whole = _WholeLine(work, editor, task, source, known)
    places = _Places(work, editor, rest, task, source)
    return [
        {
            "load": loaded.cycle_time,
            "faults": [*local[n], *places.faults(n), *whole.faults(n, rest[n])][:_MOST_FAULTS],
        }
        for n, loaded in enumerate(review.plan.stations)
    ]


class _WholeLine:
    """The limits on the whole line. They are checked once for each kind of station."""

    def __init__(
        self, work: Workspace, editor: Editor, task: str, source: int | None, known: set[str]
    ) -> None:
        self._work, self._editor, self._known = work, editor, known
        self._task, self._source = task, source
        self._needs = Needs(editor.line)
        self._found: dict[object, list[str]] = {}

    def faults(self, place: int, station: Station) -> list[str]:
        line, options = self._editor.line, self._work.options
        if not (
            line.identical
            or options.keys()
            & {"stations", "everyone_works", "machines", "worker_order", "max_shared"}
        ):
            return []
        machine = line.machines and line.machines[line.tasks.index(self._task)]
        lacks_machine = (
            line.rules.machines and machine and machine not in self._needs.machines(station)
        )
        place_counts = not station.tasks and (
            line.identical or line.rules.worker_order or line.rules.at or line.rules.everyone_works
        )
        kind = (
            bool(station.tasks),
            self._task in station.tasks,
            len(station.workers) if lacks_machine else None,
            place if place_counts else None,
        )
        if kind not in self._found:
            plan = self._editor.with_task_at(self._task, place, self._source)
            found = replace(self._work, plan=plan).review().violations
            self._found[kind] = [
                own for own in found if _OF_THE_LINE.match(own) and own not in self._known
            ]
        return self._found[kind]


class _Places:
    """The precedences, and the rules about where a task is and who does it."""

    def __init__(
        self, work: Workspace, editor: Editor, rest: list[Station], task: str, source: int | None
    ) -> None:
        self._editor, self._task, self._source = editor, task, source
        self._most_laps = 2 if work.options.get("u_line") else work.options.get("laps", 1)
        self._earlier = [before for before, after in editor.line.precedences if after == task]
        self._later = [after for before, after in editor.line.precedences if before == task]
        self._where: dict[str, set[int]] = defaultdict(set)
        for place, station in enumerate(rest):
            for own in station.tasks:
                self._where[own].add(place)

    def faults(self, place: int) -> Iterator[str]:
        yield from self._laps(place) if self._editor.has_laps else self._precedences(place)
        yield from self._rules(place)

    def _precedences(self, place: int) -> Iterator[str]:
        task = quoted(self._task)
        for other in self._earlier:
            if (last := max(self._where[other], default=0)) > place:
                yield f"task {quoted(other)} must come before task {task}, and is at station {last + 1}"
        for other in self._later:
            if (first := min(self._where[other], default=place)) < place:
                yield f"task {task} must come before task {quoted(other)}, which is at station {first + 1}"

    def _laps(self, place: int) -> Iterator[str]:
        if isinstance(self._most_laps, int):
            laps = self._editor.with_task_at(self._task, place, self._source).laps
            if laps > self._most_laps:
                yield f"the plan would take {laps} laps, and may take {self._most_laps}"

    def _rules(self, place: int) -> Iterator[str]:
        task, rules = self._task, self._editor.line.rules
        workers = self._editor.stations[place].workers
        for worker in set(workers) & set(rules.absent):
            yield f"worker {quoted(worker)} is absent"
        for pinned, worker in rules.pin:
            if pinned == task and workers != (worker,):
                yield f"task {quoted(task)} is pinned to {quoted(worker)}"
        for fixed, zone in rules.at:
            ends = [int(end) for end in str(zone).split("..")]
            if fixed == task and not ends[0] <= place + 1 <= ends[-1]:
                yield f"task {quoted(task)} must be at station {zone}"
        for group in rules.together:
            if task in group and any(self._where[other] - {place} for other in group):
                yield f"tasks {listed(group)} must be together"
        for group in rules.apart:
            if task in group and any(place in self._where[o] for o in group if o != task):
                yield f"tasks {listed(group)} must be apart"
