"""The library of lines, for programs and for the command line."""

import os
from contextlib import closing
from pathlib import Path
from typing import Any

from exactline.formats.answers import home
from exactline.formats.saving import LINE_SUFFIXES, format_problem, require_writable, save
from exactline.library.database import Database
from exactline.library.record import record_of
from exactline.library.store import Store
from exactline.problems.errors import InputError, listed, located, quoted
from exactline.problems.line import Line
from exactline.problems.shop import FlowShop
from exactline.runtime.folders import temporary_folder
from exactline.solvers.commands.workspace import Workspace

FILE_NAME = "library.sqlite"


class Library:
    """The lines that `exactline serve` keeps. Several programs may use one library at a time.

    Args:
        folder: Where it is. By default, the user's data folder. It is made if need be.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = home() if folder is None else Path(folder)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot hold a library: {error.strerror}").at(self.folder) from None
        self.store = Store(Database(self.folder / FILE_NAME))
        """The records, for the server's use. This is not part of the public interface."""

    def lines(self) -> list[dict[str, Any]]:
        """List the lines, each with its `name`, its `scenarios` and when it was last `changed`."""
        return self.store.listing()

    def add(self, name: str, line: Workspace | Line | FlowShop) -> str:
        """Keep a line, and give its name. A name that is taken gets a number."""
        work = line if isinstance(line, Workspace) else Workspace.of(line)
        return self.store.add(record_of(name, work)).name

    def open(self, name: str, scenario: str | None = None) -> Workspace:
        """Give a line with one of its scenarios: by default, the one that the page showed last."""
        lines = {line["name"].casefold(): line for line in self.lines()}
        if name.casefold() not in lines:
            known = listed(line["name"] for line in lines.values()) or "none"
            raise InputError(f"there is no line {quoted(name)}; the library has {known}")
        record = self.store.load(lines[name.casefold()]["id"])
        scenarios = {own.name: own for own in record.scenarios}
        if scenario is not None and scenario not in scenarios:
            raise InputError(
                f"there is no scenario {quoted(scenario)}; the line has {listed(scenarios)}"
            )
        return record.fit(record.scenario if scenario is None else scenarios[scenario]).work

    def export(self, name: str, path: str | os.PathLike[str], scenario: str | None = None) -> None:
        """Write a workspace as .json, or the line with its rules as .xlsx, .csv or .txt."""
        require_writable(path := Path(path), LINE_SUFFIXES)
        work = self.open(name, scenario)
        if path.suffix.lower() == ".json":
            work.save(path)
        else:
            save(path, format_problem(work.whole_problem(), path.suffix.lower()))

    def backup(self, path: str | os.PathLike[str]) -> None:
        """Write all of the library as one file, with every scenario, daily plan and deleted line."""
        own = [self.folder / (FILE_NAME + suffix) for suffix in ("", "-wal", "-shm")]
        require_writable(Path(path), None, own)
        with temporary_folder() as folder:
            self.store.database.copy_to(copy := folder / FILE_NAME)
            save(Path(path), copy.read_bytes())

    def restore(self, path: str | os.PathLike[str]) -> list[str]:
        """Add the lines of a backup that the library does not have in that state, and give their names.

        Nothing is overwritten: a line that has changed since comes back beside it, with a number.
        """
        if Path(path).is_dir():
            raise InputError(f"this is a folder; give a backup, or a library's {FILE_NAME}").at(
                path
            )
        if not Path(path).is_file():
            raise InputError("there is no such file").at(path)
        known = set(self.store.stamps().values())
        with closing(Database(Path(path), is_backup=True)) as database, located(path):
            backup = Store(database)
            found = []
            for line, (stamp, is_deleted) in backup.stamps().items():
                if (stamp, False) not in known and (stamp, is_deleted) not in known:
                    try:
                        found.append((backup.load(line), stamp, is_deleted))
                    except (ValueError, TypeError, LookupError) as error:
                        raise InputError(f"the backup is damaged: {error}") from None
        names = []
        for record, stamp, is_deleted in found:
            added = self.store.add(record, stamp, is_deleted)
            if not is_deleted:
                names.append(added.name)
        return names

    def close(self) -> None:
        """Let go of the file. Everything is saved already."""
        self.store.database.close()
