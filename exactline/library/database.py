"""The library's SQLite file: opening it, its tables, and one transaction for each change."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from exactline.problems.errors import InputError
from exactline.problems.messages import Message

_APPLICATION = int.from_bytes(b"ExLn")
_MIGRATIONS = (
    (
        """CREATE TABLE lines (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, revision INTEGER NOT NULL,
            stamp TEXT NOT NULL, changed TEXT NOT NULL, opened REAL NOT NULL, deleted TEXT,
            path TEXT NOT NULL, summary TEXT NOT NULL, state TEXT NOT NULL)""",
        "CREATE TABLE problems (line INTEGER PRIMARY KEY, problem TEXT NOT NULL, standard TEXT NOT NULL)",
        """CREATE TABLE scenarios (
            line INTEGER, place INTEGER, name TEXT NOT NULL, content TEXT NOT NULL,
            PRIMARY KEY (line, place))""",
        """CREATE TABLE days (
            line INTEGER, place INTEGER, accepted TEXT NOT NULL, away TEXT NOT NULL, cycle_time REAL,
            moves INTEGER NOT NULL, plan TEXT NOT NULL, PRIMARY KEY (line, place))""",
        f"PRAGMA application_id = {_APPLICATION}",
    ),
)
"""The statements that lead to each format from the one before. The format is SQLite's `user_version`."""
_BUSY_SECONDS = 10


class Database:
    def __init__(self, path: Path, is_backup: bool = False) -> None:
        """A backup is copied into memory, so that its file stays as it is."""
        self.path, self._lock = path, threading.RLock()
        with self._reporting("cannot be opened"):
            address = path.resolve().as_uri() + "?mode=ro&immutable=1" * is_backup
            self._connection = _connect(address)
            try:
                self._require_ours(is_backup)
                if is_backup:
                    source, self._connection = self._connection, _connect("file::memory:")
                    source.backup(self._connection)
                    source.close()
                self._connection.execute("PRAGMA journal_mode = WAL")
                self._connection.execute("PRAGMA synchronous = FULL")
                self._migrate()
            except BaseException:
                self.close()
                raise

    def _pragma(self, name: str) -> int:
        return int(self._connection.execute(f"PRAGMA {name}").fetchone()[0])

    def _require_ours(self, is_backup: bool) -> None:
        with self.reading() as connection:
            is_new = not (is_backup or connection.execute("SELECT 1 FROM sqlite_master").fetchone())
            application, version = self._pragma("application_id"), self._pragma("user_version")
        if version > len(_MIGRATIONS):
            raise self._error(
                f"the library has format {version}, and this release reads format {len(_MIGRATIONS)}; "
                "upgrade Exactline"
            )
        if application != _APPLICATION and not is_new:
            raise self._error("this is not a library of lines")

    def _migrate(self) -> None:
        while self._pragma("user_version") < len(_MIGRATIONS):
            with self.writing() as connection:
                version = self._pragma("user_version")  # Another program may have been quicker.
                for statements in _MIGRATIONS[version : version + 1]:
                    for statement in (*statements, f"PRAGMA user_version = {version + 1}"):
                        connection.execute(statement)

    def _error(self, cause: str) -> InputError:
        return InputError(Message.literal(self.path), f": {cause}")

    @contextmanager
    def _reporting(self, outcome: str) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._error(f"{outcome}: {error}") from None

    @contextmanager
    def _transaction(self, kind: str, outcome: str) -> Iterator[sqlite3.Connection]:
        with self._lock, self._reporting(outcome):
            self._connection.execute(f"BEGIN {kind}")
            try:
                yield self._connection
                self._connection.commit()
            finally:
                self._connection.rollback()

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return self._transaction("DEFERRED", "cannot be read")

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """All of it is on the disk when this ends, or none of it."""
        return self._transaction("IMMEDIATE", "this change was not saved")

    def copy_to(self, path: Path) -> None:
        """Write the whole library, as of one moment, into a new file that needs no other."""
        with self._lock, self._reporting("cannot be copied"):
            self._connection.execute("VACUUM INTO ?", [str(path)])

    def close(self) -> None:
        with self._lock:
            self._connection.close()


def _connect(address: str) -> sqlite3.Connection:
    return sqlite3.connect(
        address, _BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )
