"""The library's SQLite file: opening it, its tables, and one transaction for each change."""

import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from exactline.problems.errors import InputError
from exactline.problems.messages import Message
from exactline.runtime.folders import temporary_folder

_APPLICATION = int.from_bytes(b"ExLn")
"""SQLite's `application_id`, which marks a file as a library of lines."""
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
    (
        # Format 2 keeps the scenario in force apart from its later edits, and knows what was printed.
        """UPDATE lines SET state = json_set(
            state, '$.printed', NULL, '$.conditions', json('[{}, null, {}]'), '$.as_put_into_force',
            json((SELECT content FROM scenarios WHERE line = lines.id
                AND place = json_extract(state, '$.in_force')
                AND json_extract(state, '$.usual') IS NOT NULL)))""",
    ),
)
"""The statements that lead to each format from the one before. The format is SQLite's `user_version`."""
_BUSY_SECONDS = 10
"""The seconds to wait for another program's lock on the file, before giving up."""
_NO_INDEX_ERRORS = ("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_IOERR_SHM")
"""How SQLite fails where it cannot make the index of a WAL file, as in a read-only folder."""


class Database:
    def __init__(self, path: Path, is_backup: bool = False) -> None:
        """Open the library at `path`. A backup is copied into memory, so that its file stays as it is."""
        self.path = path
        self._lock = threading.RLock()
        with self._reporting("cannot be opened"):
            self._connection = _connect("file::memory:" if is_backup else uri_of(path.resolve()))
            try:
                if is_backup:
                    _load_backup(path.resolve(), self._connection)
                self._require_ours(is_backup)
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
        except (sqlite3.Error, OSError) as error:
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
        """Begin a transaction that sees the library as of one moment."""
        return self._transaction("DEFERRED", "cannot be read")

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """Begin a transaction that writes. When it ends, all of it is on the disk, or none of it."""
        return self._transaction("IMMEDIATE", "this change was not saved")

    def copy_to(self, path: Path) -> None:
        """Write the whole library, as of one moment, into a new file that needs no other."""
        with self._lock, self._reporting("cannot be copied"):
            self._connection.execute("VACUUM INTO ?", [str(path)])

    def close(self) -> None:
        with self._lock:
            self._connection.close()


def uri_of(path: PurePath) -> str:
    """Give SQLite's URI for an absolute path.

    `Path.as_uri` makes the server of a network share the URI's host, which SQLite refuses. It wants
    no host, and so four slashes: `file:////server/share/file`.
    """
    text = path.as_posix()
    rooted = text if text.startswith("/") else f"/{text}"
    return "file://" + quote(os.fsencode(rooted), safe="/:")


def _load_backup(path: Path, target: sqlite3.Connection) -> None:
    """Copy a library's file into a connection, with the changes that are still in its WAL file.

    A library that is in use, or whose program was killed, has its latest changes only in that
    write-ahead log beside it.
    """
    log = path.with_name(f"{path.name}-wal")
    if not log.exists():
        # SQLite then neither locks nor makes a file, so a read-only folder will do.
        _load(f"{uri_of(path)}?mode=ro&immutable=1", target)
        return
    try:
        _load(f"{uri_of(path)}?mode=ro", target)
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith(_NO_INDEX_ERRORS):
            raise
        # Plain copies come second, since they would be torn by a program that writes meanwhile.
        with temporary_folder() as folder:
            for file in (path, log):
                shutil.copyfile(file, folder / file.name)
            _load(uri_of(folder / path.name), target)


def _load(address: str, target: sqlite3.Connection) -> None:
    with closing(_connect(address)) as source:
        # `backup` would wait for ever for a file that is locked. A query gives up in time.
        source.execute("BEGIN")
        source.execute("SELECT count(*) FROM sqlite_master").fetchone()
        source.backup(target)


def _connect(address: str) -> sqlite3.Connection:
    return sqlite3.connect(
        address, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )
