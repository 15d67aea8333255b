"""A reading is sure, assumed or in doubt. Answers are asked for in a terminal, and remembered."""

import json
import os
import subprocess

import pytest

import exactline
from exactline import Doubt
from tests.commands import PROGRAM

LIST = "Operation,SMV\nfuse,0.5\nstitch,0.6\njoin,0.3\nsteam,0.2\n"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("EXACTLINE_HOME", str(tmp_path / "home"))


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    return tmp_path / "list.csv"


@pytest.mark.parametrize(
    "text",
    [
        "task,predecessors,Worker A,Worker B\ncut,,1,9\nsew,,7,2\n",
        "Operation,Predecessors,Ana,Bo\ncut,,1,9\nsew,cut,7,2\n",
        "Step,Needs first,Time (s)\ncut,,10\nsew,cut,20\n",
    ],
)
def test_a_plain_file_is_sure(read, text):
    assert read(text, strict=True).assumptions == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LIST, "any order"),
        ("Nimi,Juotto,Puristus\na,31,4\nb,18,77\n", "'Juotto', 'Puristus' are each worker's time"),
        ("task,time,side,predecessors\na,4,L,\nb,6,R,a\n", "either side"),
        ("task,time,operators needed,predecessors\na,4,1,\nb,6,2,a\n", "takes one worker"),
        ("task,time,predecessors\na,4,\n,6,a\nc,3,a\n", "row 3"),
    ],
)
def test_what_the_file_does_not_show_is_assumed_and_strict_asks(read, text, words):
    result = exactline.solve(read(text), stations=2)
    assert words in result.to_dict()["assumptions"][0]
    assert str(result).startswith("optimal, if ")
    with pytest.raises(Doubt, match=words) as doubt:
        read(text, strict=True)
    assert (
        read(text, strict=True, **doubt.value.choices[0].options).assumptions == result.assumptions
    )


@pytest.mark.parametrize(
    "text",
    [
        "StaffID,Juotto,Puristus,Mittaus\n700,3.9,4.2,4.4\n701,4.2,4.7,2.4\n702,4.8,4.0,4.6\n",
        "Operator,Soldering skill,Testing skill\nInes,4,3\nJoao,1,2\n",
        "Operator,Operation,Eff\nW1,punch,95.8\nW1,rivet,104.5\nW2,punch,75.7\nW2,rivet,84.2\n",
    ],
)
def test_ratings_get_no_hint_but_the_template(read, text):
    with pytest.raises(Doubt, match=r"skill ratings.*template") as doubt:
        read(text)
    assert not doubt.value.choices
    assert read(text, unit="s").workers


def test_a_fault_behind_every_hint_is_named_at_once(read):
    with pytest.raises(Doubt) as doubt:
        read("task,old time,new time\na,1,2\nb,#REF!,3\n")
    assert [choice.options for choice in doubt.value.choices] == [{"time_column": "new time"}]


def test_an_answer_holds_for_the_same_headings_until_it_is_forgotten(sheet, read):
    reading = exactline.inspect(sheet)
    assert reading.sentences()[0] == "Everybody takes 0.5 min for 'fuse'."
    assert len(reading.confirm(reading.corrections()[0]).problem.arcs) == 3
    other = read("Operation,SMV\na,1\nb,2\n", strict=True)
    assert (other.arcs, other.assumptions) == (((0, 1),), ())
    assert not read("Operation,SMV\na,1\nb,2\n", predecessor_column="none").arcs
    assert read("Operation,SAM\na,1\nb,2\n").assumptions
    assert (exactline.forget(sheet), exactline.forget()) == (1, 0)
    assert exactline.read(sheet).assumptions


def test_a_damaged_answer_or_a_home_that_cannot_be_written_loses_nothing(
    sheet, tmp_path, monkeypatch
):
    exactline.inspect(sheet).confirm()
    next((tmp_path / "home").rglob("*.json")).write_text("[1")
    monkeypatch.setenv("EXACTLINE_HOME", str(sheet))
    problem = exactline.inspect(sheet).confirm().problem
    assert (problem.assumptions, "cannot be remembered" in problem.notes[-1]) == ((), True)
    monkeypatch.setenv("EXACTLINE_HOME", str(tmp_path / "home"))
    assert exactline.read(sheet).assumptions


def test_an_assumption_is_stored_with_the_line(sheet, tmp_path):
    exactline.Workspace.open(sheet).with_options(stations=2).save(tmp_path / "saved.json")
    assert json.loads((tmp_path / "saved.json").read_text("utf-8"))["format"] == 3
    assert exactline.solve(exactline.read(tmp_path / "saved.json")).assumptions


def in_a_terminal(typed, *arguments):
    ours, theirs = pytest.importorskip("pty").openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([*PROGRAM, *map(str, arguments)], **streams) as program:
        os.close(theirs)
        os.write(ours, typed.encode())
        shown = b""
        try:
            while part := os.read(ours, 1 << 16):
                shown += part
        except OSError:
            os.close(ours)
    return program.returncode, shown.decode()


def test_a_terminal_asks_once_and_a_script_never(sheet, cli):
    command = "solve", sheet, "--stations", 2
    assert "optimal, if the tasks may go in any order" in cli(*command).stdout
    assert "Is that right?" not in in_a_terminal("", *command, "--yes")[1]
    assert in_a_terminal("n\n", *command)[0] == 2
    for typed in ("what\n1\n", ""):
        status, shown = in_a_terminal(typed, *command)
        assert (status, "Is that right?" in shown) == (0, bool(typed))
        assert "Cycle time 1.1 min" in shown and "Proven optimal:" in shown
    assert cli("forget").stdout == "Forgot 1 answer.\n"
