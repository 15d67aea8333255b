"""The library of lines, from Python and from the command line."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import exactline
from exactline import InputError, Library
from exactline.library.database import uri_of

STORED = Path(__file__).parents[1] / "formats" / "stored" / "library.sqlite"


@pytest.mark.parametrize("name", ["workshop", "sewing", "stool", "bakery"])
def test_a_line_comes_back_as_it_went_in(tmp_path, name):
    Library(tmp_path).add(name, exactline.example(name))
    Library(tmp_path).export(name, tmp_path / "kept.json")
    exactline.Workspace.of(exactline.example(name)).save(tmp_path / "given.json")
    assert (tmp_path / "kept.json").read_text("utf-8") == (tmp_path / "given.json").read_text(
        "utf-8"
    )


def test_the_commands(cli, tmp_path):
    def run(*words, folder="one"):
        return json.loads(cli("library", *words, "--library", folder, "--json").stdout)

    Library(tmp_path / "one").add("Lamp", exactline.example("workshop"))
    run("backup", "-o", "all.sqlite")
    Library(tmp_path / "two").add("Lamp", exactline.example("stool"))
    assert run("restore", "all.sqlite", folder="two")["restored"] == ["Lamp (2)"]
    assert run("restore", "all.sqlite", folder="two")["restored"] == []
    assert [line["name"] for line in run("list", folder="two")["lines"]] == ["Lamp", "Lamp (2)"]
    run("export", "Lamp (2)", "-o", "lamp.xlsx", folder="two")
    assert exactline.read(tmp_path / "lamp.xlsx").times == exactline.example("workshop").times


def test_a_later_release_is_refused_and_left_as_it_is(tmp_path):
    Library(tmp_path).close()
    with closing(sqlite3.connect(path := tmp_path / "library.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    before = path.read_bytes()
    for attempt in lambda: Library(tmp_path), lambda: Library(tmp_path / "new").restore(path):
        with pytest.raises(InputError, match=r"format 99.*upgrade"):
            attempt()
    assert path.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"task,time\n" * 100, STORED.read_bytes()[:9000]])
def test_what_is_no_backup_is_refused(tmp_path, content):
    (path := tmp_path / "other.sqlite").write_bytes(content)
    with pytest.raises(InputError, match=r"other\.sqlite"):
        Library(tmp_path).restore(path)
    assert Library(tmp_path).lines() == []


def test_a_backup_cannot_replace_the_library(tmp_path):
    with pytest.raises(InputError):
        Library(tmp_path).backup(tmp_path / "library.sqlite")


def test_a_stored_library_of_format_1_opens_whole(tmp_path):
    shutil.copy(STORED, tmp_path)
    library = Library(tmp_path)
    (line,) = library.lines()
    assert (line["name"], line["scenarios"], line["days"]) == ("Desk lamp", ["Base", "Hire"], 2)
    assert library.open("Desk lamp", "Base").review().violations == ()
    assert "Zoe" in library.open("Desk lamp", "Hire").line.workers
    record = library.store.load(line["id"])
    assert (record.away, record.floor.review().violations) == (("Femi",), ())
    assert record.as_put_into_force.options == record.scenarios[record.in_force].options
    assert (record.floor_plan, record.printed) == (record.today, None)
    assert [own["name"] for own in library.store.listing(deleted=True)] == ["Stool"]


def test_a_line_opens_without_the_solvers(tmp_path):
    Library(tmp_path).add("Lamp", exactline.example("workshop"))
    program = "import sys, exactline, exactline.serve.server\n"
    program += "form = exactline.Library(sys.argv[1]).open('Lamp').form()\n"
    program += "print('time_limit' in form, 'numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path]).split() == [
        b"True",
        b"False",
    ]


@pytest.fixture
def in_use(tmp_path):
    """A library that is open, so that its line is still in the WAL file alone."""
    with closing(Library(tmp_path / "in use")) as library:
        library.add("Lamp", exactline.example("workshop"))
        assert (library.folder / "library.sqlite-wal").stat().st_size
        yield library


@pytest.fixture
def left_by_a_crash(tmp_path, in_use):
    """The file of a library whose program was killed, with its WAL file beside it."""
    (folder := tmp_path / "crashed").mkdir()
    for name in ("library.sqlite", "library.sqlite-wal"):
        shutil.copyfile(in_use.folder / name, folder / name)
    return folder / "library.sqlite"


def test_a_library_in_use_is_restored_with_its_latest_lines(tmp_path, in_use):
    Library(tmp_path / "new").restore(in_use.folder / "library.sqlite")
    assert [line["name"] for line in Library(tmp_path / "new").lines()] == ["Lamp"]
    assert in_use.restore(in_use.folder / "library.sqlite") == []
    assert in_use.add("Stool", exactline.example("stool")) == "Stool"


@pytest.mark.parametrize("is_read_only", [False, True])
def test_a_crashed_library_is_restored_whole_and_left_as_it_is(
    tmp_path, monkeypatch, left_by_a_crash, is_read_only
):
    """In a read-only folder, SQLite cannot make the index through which it reads a WAL file."""
    connect = sqlite3.connect

    def connect_without_an_index(address, **options):
        if address.endswith("?mode=ro"):
            return connect((tmp_path / "nowhere" / "file").as_uri(), **options)
        return connect(address, **options)

    if is_read_only:
        monkeypatch.setattr(sqlite3, "connect", connect_without_an_index)
    before = {file: file.read_bytes() for file in left_by_a_crash.parent.iterdir()}
    assert Library(tmp_path / "new").restore(left_by_a_crash) == ["Lamp"]
    assert {file: file.read_bytes() for file in before} == before


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (r"\\server\share\all 1.sqlite", "file:////server/share/all%201.sqlite"),
        (r"C:\José\#1 100%.sqlite", "file:///C:/Jos%C3%A9/%231%20100%25.sqlite"),
    ],
)
def test_a_windows_path_gives_a_uri_without_a_host(path, expected):
    assert uri_of(PureWindowsPath(path)) == expected


@pytest.mark.skipif(os.name == "nt", reason="only POSIX takes //folder for /folder")
def test_a_backup_on_a_share_is_restored(tmp_path, monkeypatch, in_use):
    """A local folder stands in for the share, with its first part as the server."""
    in_use.backup(backup := tmp_path / "all #1.sqlite")
    library = Library(tmp_path / "new")
    monkeypatch.setattr(Path, "resolve", lambda path: Path(f"/{path}"))
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file:{path}")
    assert library.restore(backup) == ["Lamp"]


def test_sqlite_gets_its_options_by_keyword(tmp_path, monkeypatch):
    """Python 3.15 takes nothing but the file by position."""
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda file, **options: connect(file, **options))
    assert Library(tmp_path).lines() == []


def test_a_stored_library_of_format_2_opens_whole(tmp_path):
    shutil.copy(STORED.with_name("library-2.sqlite"), tmp_path / "library.sqlite")
    record = Library(tmp_path).store.load(1)
    assert (record.away, record.conditions.demand) == (("Bruno",), "20/h")
    assert record.printed.plan == record.today == record.floor_plan != record.usual
    assert record.scenario.simulation.buffers == record.scenario.slots
    assert record.floor.review().violations == ()
