"""The same request gives the same answer at the command line, in Python and in the page."""

import json

import pytest

import exactline
from exactline import Workspace
from tests.serve.conftest import state_after

LONE = "task,predecessors,Maria\na,,3\nb,a,4\nc,b,5\n"
BOX = (
    "task,predecessors,Ana (s),Bo (s),Cy (s)\nsaw,,40,55,45\ndrill,saw,20,25,\nsand,saw,35,30,50\n"
    "glue,drill;sand,30,45,25\nnail,glue,25,,20\noil,nail,40,30,35\n"
)
TODAY = {
    "stations": [
        {"workers": ["Ana"], "tasks": ["saw", "drill", "sand", "glue"]},
        {"workers": ["Cy"], "tasks": ["nail"]},
        {"workers": ["Bo"], "tasks": ["oil"]},
    ]
}


def answer(result):
    return {key: result.get(key) for key in ("question", "status", "objective", "assumptions")}


def in_the_page(send, path, options):
    send(f"/api/upload?name={path.name}", path.read_bytes())
    assert send("/api/set_options", {"options": options}).status == 200
    send("/api/solve", {})
    return state_after(send)["result"]


def as_flags(options):
    for name, value in options.items():
        for entry in value if isinstance(value, list) else [value]:
            yield f"--{name.replace('_', '-')}"
            yield from [] if entry is True else ["=".join(entry) if name == "pin" else entry]


@pytest.mark.parametrize(
    ("table", "options", "question"),
    [
        (LONE, {"stations": 3}, "The least cycle time with 3 identical workers."),
        (LONE, {}, "The least cycle time."),
        (
            BOX,
            {"demand": "240/8h"},
            "The fewest stations for a demand of 240 in 8h (a takt of 120 s).",
        ),
        (
            BOX,
            {"absent": ["Bo"], "pin": [("oil", "Cy")], "max_parallel": 2},
            "The least cycle time without Bo, with crews of up to 2 and oil done by Cy.",
        ),
        (BOX, {"cycle_time": "0:30"}, "The fewest stations within a cycle time of 30 s."),
        (
            BOX,
            {"periods": 2, "slack": 1.5},
            "The most varied rotation over 2 periods within 1.5 times the best cycle time found.",
        ),
    ],
)
def test_options(cli, send, tmp_path, table, options, question):
    (path := tmp_path / "line.csv").write_text(table)
    command = "rotate" if "periods" in options else "solve"
    expected = answer(getattr(exactline, command)(exactline.read(path), **options).to_dict())
    assert expected["question"] == question
    assert answer(json.loads(cli(command, path, "--json", *as_flags(options)).stdout)) == expected
    assert answer(in_the_page(send, path, options)) == expected
    (tmp_path / "saved.json").write_text(send("/output/workspace.json").text)
    again = exactline.solve(exactline.read(tmp_path / "saved.json"))
    assert (again.question, again.objective) == (question, expected["objective"])


@pytest.mark.parametrize(
    "options", [{"max_parallel": 2}, {"periods": 2}, {"max_moves": 1}, {"stations": "1..3"}]
)
def test_a_saved_workspace(cli, send, tmp_path, options):
    (tmp_path / "box.csv").write_text(BOX)
    line, path = exactline.read(tmp_path / "box.csv"), tmp_path / "saved.json"
    work = Workspace(line, today=exactline.review(line, TODAY).plan).with_options(**options)
    work.save(path)
    plain, direct = exactline.solve(line), work.solve()
    assert direct.request == work.request() != plain.request
    assert direct.objective != plain.objective
    expected = answer(direct.to_dict())
    assert answer(json.loads(cli("solve", path, "--json").stdout)) == expected
    assert answer(exactline.solve(exactline.read(path)).to_dict()) == expected
    assert answer(Workspace.open(path).solve().to_dict()) == expected
    assert answer(in_the_page(send, path, {})) == expected
    assert exactline.solve(exactline.read(path), afresh=True).request == plain.request


def test_each_door_words_a_conflict_in_its_own_terms(cli, send, tmp_path):
    (path := tmp_path / "box.csv").write_text(BOX)
    (tmp_path / "today.json").write_text(json.dumps(TODAY))
    options = {"max_moves": 0, "pin": [("saw", "Bo")]}
    result = exactline.solve(exactline.read(path), keep=TODAY, **options)
    assert "with max_moves=0, given pin={'saw': 'Bo'}" in result.reason
    printed = cli("solve", path, "--keep", "today.json", *as_flags(options)).stdout
    assert "with --max-moves 0, given --pin saw=Bo" in printed
    send("/api/upload?name=box.csv", BOX)
    send("/api/upload?part=today", json.dumps(TODAY))
    send("/api/set_options", {"options": options})
    send("/api/solve", {"few_moves": True})
    assert (
        "with at most 0 tasks moved, given saw done by Bo" in state_after(send)["result"]["reason"]
    )


def test_the_page_keeps_a_result_just_while_it_answers_the_request(send, tmp_path):
    (path := tmp_path / "box.csv").write_text(BOX)
    in_the_page(send, path, {})
    for options, stays in (({"time_limit": 5, "max_parallel": 1}, True), ({"stations": 2}, False)):
        send("/api/set_options", {"options": options})
        assert bool(state_after(send)["result"]) is stays
