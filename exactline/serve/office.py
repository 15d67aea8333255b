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
from exactline.serve.desk import Desk, Snapshot
from exactline.serve.source import Source, Upload

_MOST_DESKS = 20
_EXAMPLES = {"workshop": "Desk lamp", "sewing": "Sewing line", "stool": "Stool", "bakery": "Bakery"}


class Office:
    def __init__(self, library: Library, folder: Path) -> None:
        self.library, self.store, self.folder = library, library.store, folder
        self.lock, self._spare_keys = threading.RLock(), itertools.count(-1, -1)
        self._desks: list[Desk] = []
        self.last: Desk | None = None
        """The line that was opened last. Requests that name no line are about it."""
        self.was_named = False
        """Whether the command named a file."""

    def _new_desk(self) -> Desk:
        idle = [
            desk
            for desk in self._desks[:-_MOST_DESKS]
            if desk.run is None and desk is not self.last
        ]
        self._desks = [desk for desk in self._desks if desk not in idle]
        self._desks.append(Desk(self.store, self.folder, self.lock, next(self._spare_keys)))
        return self._desks[-1]

    def desk(self, key: int | None, revision: int | None = None) -> Desk:
        """Give a line as the library has it now. A page that has seen another `revision` is refused."""
        if key is None:
            key = self.last.key if self.last else self.store.opened_last() or 0
        desk = next((desk for desk in self._desks if desk.key == key), None)
        stored = self.store.revision(key) if key > 0 else None
        if stored is None and (desk is None or key > 0):
            desk = Desk(self.store, self.folder, self.lock, 0)
        desk = desk or self._new_desk()
        if stored is not None and stored != desk.revision:
            desk.load(key)
        if revision is not None and revision != desk.revision:
            raise StaleError
        return desk

    def _opened(self, desk: Desk) -> Desk:
        self.last = desk
        return desk

    def open_line(self, line: int) -> Desk:
        if self.store.revision(line) is None:
            raise InputError("there is no such line in the library")
        with contextlib.suppress(InputError):  # A full disk must not keep a line from being seen.
            self.store.note_opened(line)
        return self._opened(self.desk(line))

    def _add(self, name: str, work: Workspace) -> Desk:
        desk = self._new_desk()
        desk.go(Snapshot(record_of(name, work)))
        return self._opened(desk)

    def new_line(self, name: str = "New line") -> Desk:
        return self._add(checked_name(name), Workspace(blank_line()))

    def open_example(self, name: str) -> Desk:
        return self._add(_EXAMPLES.get(name, name), Workspace.of(exactline.example(name)))

    def open_file(self, file: Upload, origin: Origin) -> Desk:
        source, desk = Source({"line": file}, origin=origin).read(), self._new_desk()
        if source.error and self.desk(None).now.record:
            raise InputError(source.error)
        opening.show(desk, source)
        return self._opened(desk)

    def upload(self, name: str, data: bytes) -> Desk:
        file = sources.store(self.folder, name, data)
        return self.open_file(file, sources.origin_of(file))

    def open_path(self, path: Path) -> None:
        """Add the file that the command names. If it is there already, take what has changed in it."""
        file = Upload(path.name, path)
        origin, self.was_named = sources.origin_of(file)._replace(path=str(path.resolve())), True
        line, desk = self.store.from_path(origin.path), self._new_desk()
        if line is not None and (desk := self.open_line(line)).record.origin == origin:
            return
        source = Source({"line": file}, origin=origin).read()
        opening.show(self._opened(desk), source, is_newer=True, may_fail=True)

    def rename_line(self, line: int, name: str) -> None:
        desk = self.desk(line)
        desk.go(desk.now._replace(record=replace(desk.record, name=checked_name(name))))

    def copy_line(self, line: int) -> None:
        record = self.desk(line).record
        self.store.add(
            replace(record, name=f"{record.name} copy", origin=record.origin._replace(path=""))
        )

    def delete_line(self, line: int) -> None:
        self.desk(line).abandon()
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
