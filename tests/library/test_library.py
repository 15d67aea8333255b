"""The library of lines, from Python and from the command line."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import exactline
from exactline import InputError, Library

STORED = Path(__file__).parents[1] / "formats" / "stored" / "library.sqlite"


@pytest.mark.parametrize("name", ["workshop", "sewing", "stool", "bakery"])
def test_a_line_comes_back_as_it_went_in(tmp_path, name):
    Library(tmp_path).add(name, exactline.example(name))
    Library(tmp_path).export(name, tmp_path / "kept.json")
    exactline.Workspace.of(exactline.example(name)).save(tmp_path / "given.json")
    assert (tmp_path / "kept.json").read_text() == (tmp_path / "given.json").read_text()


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
