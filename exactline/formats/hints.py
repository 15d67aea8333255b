"""Offering a reading only after trying it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from exactline.formats.tables.options import Choice, Doubt
from exactline.formats.tables.reading import Reading
from exactline.problems.errors import InputError
from exactline.problems.messages import Message

Reader = Callable[[Mapping[str, Any]], Reading]
"""A function that reads a loaded file again, with the given options on top of the user's."""

_DEEPEST = 4
"""The most doubts that may follow each other on the way to a reading."""
_CELLS_TO_TRY = 3_000_000
"""The cells that all tries together may read, so that a large file is tried less often."""
_CELLS_PER_TRY = 2000
"""The fixed cost of one try, counted in cells."""
_FEWEST_TRIES = 8
"""The tries that are allowed however large the file is."""


class HintTrial:
    """Tries out the choices of a doubt, within a budget of readings.

    A choice works if the file can be read with it, perhaps after further questions, and no
    assumption of that reading is suspect.
    """

    def __init__(self, read: Reader, cells: int) -> None:
        self._read = read
        self._tries = max(_CELLS_TO_TRY // (cells + _CELLS_PER_TRY), _FEWEST_TRIES)
        self._failures: list[InputError] = []

    def working(self, choices: Iterable[Choice]) -> list[Choice]:
        return [choice for choice in choices if self._works(choice.options, _DEEPEST)]

    def vetted(self, doubt: Doubt) -> InputError:
        """Keep a doubt's working choices. With none, give what stands in the way of them all."""
        choices = self.working(doubt.choices)
        causes = {str(failure) for failure in self._failures}
        if choices or not doubt.choices:
            return Doubt(doubt.question, choices)
        if len(causes) == 1 and len(self._failures) >= len(doubt.choices):
            return self._failures[0]
        tried = [" (one ends in: ", self._failures[0].message, ")"] if self._failures else []
        return Doubt(Message(doubt.question, *tried), [])

    def _works(self, options: Mapping[str, Any], depth: int) -> bool:
        if self._tries == 0 or depth == 0:
            return False
        self._tries -= 1
        try:
            return not any(assumption.is_suspect for assumption in self._read(options).assumed)
        except Doubt as doubt:
            if not doubt.choices:
                self._failures.append(doubt)
            return any(self._works({**options, **c.options}, depth - 1) for c in doubt.choices)
        except InputError as error:
            self._failures.append(error)
            return False
