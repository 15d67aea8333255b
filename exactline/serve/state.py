"""All open lines of one server, and what the page can do with the library as a whole."""

import contextlib
import itertools
import threading
from dataclasses import replace
from pathlib import Path

import exactline
from exactline import InputError, Library, Workspace
from exactline.library.editing import blank_line
from exactline.library.record import Origin, record_of
from exactline.library.store import StaleError, checked_name
from exactline.serve import opening
from exactline.serve import source as sources
from exactline.serve.open_line import OpenLine, Snapshot
from exactline.serve.source import Source, Upload

_MOST_OPEN_LINES = 20
"""The number of recently opened lines that stay in memory. Older ones are dropped when they are idle."""
_EXAMPLES = {
    "jacket": "Jacket",
    "workshop": "Desk lamp",
    "sewing": "Sewing line",
    "stool": "Stool",
    "bakery": "Bakery",
}


class ServerState:
    """The library and the open lines of one server. Requests use it while they hold `lock`."""

    def __init__(self, library: Library, folder: Path) -> None:
        self.library = library
        self.store = library.store
        self.folder = folder
        self.lock = threading.RLock()
        self._spare_keys = itertools.count(-1, -1)
        self._open_lines: list[OpenLine] = []
        self.last: OpenLine | None = None
        """The line that was opened last. Requests that name no line are about it."""
        self.was_named = False
        """Whether the command named a file."""

    def _new_open_line(self) -> OpenLine:
        idle = [
            open_line
            for open_line in self._open_lines[:-_MOST_OPEN_LINES]
            if open_line.run is None and open_line is not self.last
        ]
        self._open_lines = [open_line for open_line in self._open_lines if open_line not in idle]
        self._open_lines.append(
            OpenLine(self.store, self.folder, self.lock, next(self._spare_keys))
        )
        return self._open_lines[-1]

    def line_for(self, key: int | None, revision: int | None = None) -> OpenLine:
        """Return the open line with this key, or by default the last one, as the library has it now.

        Raises `StaleError` if the page has seen another `revision`. An unknown key gives an empty
        line.
        """
        if key is None:
            key = self.last.key if self.last else self.store.opened_last() or 0
        open_line = next(
            (open_line for open_line in self._open_lines if open_line.key == key), None
        )
        stored = self.store.revision(key) if key > 0 else None
        if stored is None and (open_line is None or key > 0):
            open_line = OpenLine(self.store, self.folder, self.lock, 0)
        open_line = open_line or self._new_open_line()
        if stored is not None and stored != open_line.revision:
            open_line.load(key)
        if revision is not None and not open_line.changed_in <= revision <= open_line.revision:
            raise StaleError
        return open_line

    def _opened(self, open_line: OpenLine) -> OpenLine:
        self.last = open_line
        return open_line

    def open_line(self, line: int) -> OpenLine:
        if self.store.revision(line) is None:
            raise InputError("there is no such line in the library")
        with contextlib.suppress(InputError):  # A full disk must not keep a line from being seen.
            self.store.note_opened(line)
        return self._opened(self.line_for(line))

    def _add(self, name: str, work: Workspace) -> OpenLine:
        open_line = self._new_open_line()
        open_line.go(Snapshot(record=record_of(name, work)))
        return self._opened(open_line)

    def new_line(self, name: str = "New line") -> OpenLine:
        return self._add(checked_name(name), Workspace(blank_line()))

    def open_example(self, name: str) -> OpenLine:
        return self._add(_EXAMPLES.get(name, name), Workspace.of(exactline.example(name)))

    def open_file(self, file: Upload, origin: Origin) -> OpenLine:
        source = Source({"line": file}, origin=origin).read()
        open_line = self._new_open_line()
        if source.error and not source.preview and self.line_for(None).now.record:
            raise InputError(source.error)
        opening.show(open_line, source)
        return self._opened(open_line)

    def upload(self, name: str, data: bytes) -> OpenLine:
        file = sources.store(self.folder, name, data)
        return self.open_file(file, sources.origin_of(file))

    def open_path(self, path: Path) -> None:
        """Add the file that the command names. If it is there already, take what has changed in it."""
        file = Upload(path.name, path)
        origin = sources.origin_of(file)._replace(path=str(path.resolve()))
        self.was_named = True
        line = self.store.from_path(origin.path)
        open_line = self._new_open_line()
        if line is not None:
            open_line = self.open_line(line)
            if open_line.record.origin == origin:
                return
        source = Source({"line": file}, origin=origin).read()
        opening.show(self._opened(open_line), source, is_newer=True, may_fail=True)

    def rename_line(self, line: int, name: str) -> None:
        open_line = self.line_for(line)
        open_line.keep(replace(open_line.record, name=checked_name(name)))

    def copy_line(self, line: int) -> None:
        record = self.line_for(line).record
        self.store.add(
            replace(record, name=f"{record.name} copy", origin=record.origin._replace(path=""))
        )

    def delete_line(self, line: int) -> None:
        self.line_for(line).abandon()
        self.store.set_deleted(line, True)

    def undelete_line(self, line: int) -> None:
        self.store.set_deleted(line, False)

    def restore(self, name: str, data: bytes) -> list[str]:
        file = sources.store(self.folder, name, data)
        try:
            return self.library.restore(file.path)
        except InputError as error:
            raise InputError(Source({"backup": file}).named(error.message.for_page())) from None
        finally:
            file.path.unlink()
