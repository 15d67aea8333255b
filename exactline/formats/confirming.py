"""From a loaded file to the reading that a user gets: with tried hints, and with their past answers."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from exactline.formats import answers
from exactline.formats.hints import HintTrial, Reader
from exactline.formats.tables.options import Choice, Doubt
from exactline.formats.tables.reading import Reading
from exactline.problems.errors import InputError
from exactline.problems.keywords import require_known
from exactline.problems.line import Line, changed
from exactline.problems.messages import Message
from exactline.problems.outcomes import provided

_REMEMBERED = (
    "Read as you confirmed for a file with these headings; exactline forget takes that back."
)


class Confirmation:
    """One file's readings, from the first to the one that the user stands behind."""

    def __init__(self, read: Reader, cells: int) -> None:
        self._read = read
        self._cells = cells
        self._options: dict[str, Any] = {}
        self._confirmed: set[str] = set()
        """The confirmed assumptions: each one's topic, or its sentence if it has no topic."""
        self._is_recalled = False
        self.headings: list[str] = []

    def first(self, given: Mapping[str, Any]) -> Reading:
        """Give the first reading of the file, with any remembered answer applied.

        The options that the user has `given` win over that answer.
        """
        try:
            reading = self._read({})
        except Doubt as doubt:
            raise HintTrial(self._read, self._cells).vetted(doubt) from None
        self.headings = [column.name for column in reading.columns]
        if reading.assumed and any(self.headings) and (answer := answers.recall(self.headings)):
            with contextlib.suppress(InputError):
                options = {name: own for name, own in answer.options.items() if not given.get(name)}
                require_known(options, Reading.form())
                reading = self._read(options) if options else reading
                self._options = options
                self._confirmed = set(answer.confirmed)
                self._is_recalled = bool(options or answer.confirmed)
        reading = self._finished(reading)
        if given.get("strict") and not given.get("yes") and reading.assumed:
            said = [assumption.sentence for assumption in reading.assumed]
            question = Message("it reads only", Message.literal(provided(said).removeprefix(",")))
            raise Doubt(question, [Choice("That is right", {"yes": True}), *reading.corrections()])
        return reading

    def corrections(self, reading: Reading) -> list[Choice]:
        """List the corrections to a reading's assumptions under which the file can be read."""
        hints = HintTrial(lambda options: self._read({**self._options, **options}), self._cells)
        return hints.working(c for assumption in reading.assumed for c in assumption.corrections)

    def answered(self, reading: Reading, correction: Choice | None) -> Reading:
        """Read the file again with a correction, or with its assumptions confirmed if there is none.

        The answer is remembered for files with the same headings.
        """
        topics = [assumption.topic for assumption in reading.assumed if assumption.topic]
        options = dict(correction.options) if correction else {}
        try:
            again = self._read(self._options | options)
        except Doubt as doubt:
            vetted = HintTrial(lambda more: self._read(options | dict(more)), self._cells).vetted(
                doubt
            )
            raise _on_top_of(options, vetted) from None
        self._options |= options
        if not correction:
            self._confirmed |= {a.topic or a.sentence for a in reading.assumed}
        notes = []
        try:
            if any(self.headings):
                answers.remember(self.headings, options, [] if correction else topics)
                self._is_recalled = True
        except InputError as error:
            notes.append(Message("This holds for now, but ", error.message, "."))
        return self._finished(again, *notes)

    def _finished(self, reading: Reading, *more: str) -> Reading:
        """Hand what is still assumed to the problem, whose results then carry it."""
        problem = reading.problem
        left = tuple(a for a in reading.assumed if (a.topic or a.sentence) not in self._confirmed)
        recalled = [_REMEMBERED] if self._is_recalled else []
        notes = (*problem.notes, *recalled, *more)
        fields: dict[str, Any] = {
            "notes": tuple(map(Message, notes)),
            "assumptions": (*problem.assumptions, *(assumption.sentence for assumption in left)),
        }
        problem = (
            changed(problem, **fields) if isinstance(problem, Line) else replace(problem, **fields)
        )
        return replace(
            reading, problem=problem, assumed=left, is_remembered=self._is_recalled, source=self
        )

    def forget(self) -> int:
        return answers.drop(self.headings)


def _on_top_of(options: Mapping[str, Any], error: InputError) -> InputError:
    """Add `options` to each choice of a doubt. Any other error is returned as it is."""
    if not isinstance(error, Doubt):
        return error
    return Doubt(
        error.question, [Choice(c.meaning, {**options, **c.options}) for c in error.choices]
    )
