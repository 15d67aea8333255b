"""The files that the user has opened, and how they are read."""

import hashlib
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import exactline
from exactline.library.previews import preview
from exactline.library.record import Origin

PARTS = ("line", "skills", "precedences")
SETTINGS = exactline.Reading.form()
"""The reading options that the page may set as it likes. None of them names a file."""

_numbers = itertools.count()


@dataclass(frozen=True)
class Upload:
    name: str
    path: Path


def store(folder: Path, name: str, data: bytes) -> Upload:
    """Save an upload under a name of our own. The suffix .in2 is kept, since that format is told by it."""
    path = folder / f"{next(_numbers)}{'.in2' if name.lower().endswith('.in2') else '.data'}"
    try:
        path.write_bytes(data)
    except OSError as error:
        raise exactline.InputError(f"the file cannot be kept: {error.strerror}") from None
    return Upload(name[:200] or "The pasted table", path)


def origin_of(file: Upload) -> Origin:
    with file.path.open("rb") as content:
        digest = hashlib.file_digest(content, "sha256").hexdigest()
    return Origin(name=file.name, digest=digest)


@dataclass(frozen=True)
class Source:
    """A line's files and reading options, with the outcome of reading them: a reading, a doubt or
    an error.
    """

    files: Mapping[str, Upload] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    reading: exactline.Reading | None = None
    doubt: exactline.Doubt | None = None
    error: str | None = None
    origin: Origin = field(default_factory=Origin)

    @cached_property
    def corrections(self) -> list[Any]:
        """The other readings on offer. Trying them takes a moment, so it is done once."""
        return self.reading.corrections() if self.reading else []

    @cached_property
    def preview(self) -> dict[str, Any] | None:
        """The cells of a file that was not read, on which the user can mark the table."""
        is_unread = self.files and self.reading is None
        return preview(self.files["line"].path, self.options) if is_unread else None

    def confirmed(self, correction: int | None) -> "Source":
        if self.reading is None:
            raise exactline.InputError("open a file first")
        if correction is None:
            return replace(self, reading=self.reading.confirm())
        choice = self.corrections[correction]
        source = Source(self.files, {**self.options, **choice.options}, origin=self.origin)
        try:
            return replace(source, reading=self.reading.confirm(choice))
        except exactline.Doubt:
            return source.read()

    def read(self) -> "Source":
        """Give the same files with a reading, a doubt or an error."""
        paths: dict[str, Any] = {part: file.path for part, file in self.files.items()}
        blank = Source(self.files, self.options, origin=self.origin)
        try:
            return replace(
                blank, reading=exactline.inspect(paths.pop("line"), **{**self.options, **paths})
            )
        except exactline.Doubt as doubt:
            return replace(blank, doubt=doubt)
        except exactline.InputError as error:
            return replace(blank, error=self.named(error.message.for_page()))

    def named(self, text: str) -> str:
        """Replace the paths of stored uploads in a text by the names that the user knows."""
        for file in self.files.values():
            text = text.replace(str(file.path), file.name)
        return text
