"""Nothing that the page showed as saved is lost or overwritten."""

import json
import os
import signal
import sys

import pytest

import exactline
from tests.serve.conftest import sender, serving, state_after

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def described(text):
    return {"grid": "tasks", "cells": [[0, 1, text]]}


def description(folder):
    return exactline.Library(folder).open("Desk lamp").problem.descriptions[0]


def test_two_servers_never_overwrite_each_other_and_a_killed_one_loses_nothing(tmp_path):
    with serving(tmp_path) as first, serving(tmp_path) as second:
        one, other = sender(first.address), sender(second.address)
        state = json.loads(one("/api/open_example", {"name": "workshop"}).text)
        change = "/api/set_cells?line={key}&revision={revision}".format(**state)
        assert one(change, described("first")).status == 200
        first.kill()
        assert other(change, described("second")).status == 409
        assert json.loads(other("/api/state").text)["line"]["descriptions"][0] == "first"
    assert description(tmp_path) == "first"


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process")
def test_a_full_disk_refuses_the_change_and_keeps_the_rest(tmp_path):
    import resource

    with serving(tmp_path) as server:
        send, most = sender(server.address), resource.RLIM_INFINITY
        send("/api/open_example", {"name": "workshop"})
        before = send("/api/set_cells", described("saved")).text
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (1, most))
        assert "this change was not saved" in send("/api/set_cells", described("lost")).text
        assert send("/api/state").text == before
        assert description(tmp_path) == "saved"
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (most, most))
        assert send("/api/set_cells", described("later")).status == 200
    assert description(tmp_path) == "later"


@on_posix
def test_closing_the_terminal_deletes_the_uploads(tmp_path):
    (spare := tmp_path / "tmp").mkdir()
    with serving(tmp_path, env=os.environ | {"TMPDIR": str(spare)}) as server:
        sender(server.address)("/api/upload?name=a.csv", b"task,Ana,Bo\ncut,1,2\n")
        assert list(spare.glob("exactline-*/**/*"))
        server.send_signal(signal.SIGHUP)
        server.wait(60)
    assert not list(spare.glob("exactline-*"))


def test_a_named_file_is_reopened_with_its_rules(tmp_path):
    path = tmp_path / "shirt.csv"
    for time in 10, 12:
        path.write_text(f"task,predecessors,Ana,Bo\ncut,,{time},11\nsew,cut,20,18\n")
        with serving(tmp_path, path) as server:
            if time == 10:
                sender(server.address)("/api/set_options", {"options": {"pin": [["cut", "Bo"]]}})
            else:
                assert "12" in state_after(sender(server.address))["differences"][0]
    library = exactline.Library(tmp_path)
    assert [line["name"] for line in library.lines()] == ["shirt"]
    assert library.open("shirt").solve().objective == 20


def owners(state):
    return {task: own["workers"] for own in state["plan"]["stations"] for task in own["tasks"]}


def changes(before, after):
    return {task for task, workers in owners(after).items() if owners(before)[task] != workers}


def test_after_a_second_absence_the_moves_are_from_the_plan_on_the_floor(send):
    def floor(action, **values):
        send(f"/api/{action}", values)
        state_after(send)
        return json.loads(send("/api/state?place=today").text)

    workers = floor("open_example", name="workshop")["line"]["workers"]
    floor("solve")
    before = floor("make_usual")
    for away in workers[:1], [workers[0], workers[-1]]:
        floor("set_present", away=away)
        after = floor("accept")
        assert {move["task"] for move in after["plan"]["moves"]} == changes(before, after)
        send("/output/changes.html")
        before = after
    assert len(after["history"]) == 3


def test_the_released_way_to_rebalance_also_starts_from_the_latest_plan(send):
    send("/api/open_example", {"name": "workshop"})
    send("/api/solve", {})
    before = state_after(send)
    workers = before["line"]["workers"]
    for away in workers[:1], [workers[0], workers[-1]]:
        send("/api/set_options", {"options": {"absent": away}})
        send("/api/solve", {"few_moves": True})
        after = state_after(send)
        assert {move["task"] for move in after["plan"]["moves"]} == changes(before, after)
        before = after


def test_a_plan_of_today_with_a_task_that_is_gone(send):
    send("/api/upload?name=a.csv", b"task,predecessors,Ana,Bo\ncut,,1,2\nsew,cut,2,1\n")
    stations = [
        {"workers": ["Ana"], "tasks": ["cut", "old"]},
        {"workers": ["Bo"], "tasks": ["sew"]},
    ]
    answer = send("/api/upload?part=today&name=today.json", {"stations": stations})
    assert "'old'" in json.loads(answer.text)["misfits"][0]
    send("/api/solve", {"few_moves": True})
    assert state_after(send)["result"]["objective"] == 1


def test_solving_again_never_gives_a_worse_plan(send, hard_line, tmp_path):
    plan = exactline.solve(hard_line, time_limit=1).plan
    exactline.Workspace(hard_line, plan=plan).save(tmp_path / "hard.json")
    send("/api/upload?name=hard.json", (tmp_path / "hard.json").read_bytes())
    send("/api/set_options", {"options": {"time_limit": "0.01"}})
    send("/api/solve", {})
    assert state_after(send)["result"]["objective"] <= plan.cycle_time


def test_today_ignores_a_scenarios_options_and_shows_a_plan_that_the_data_no_longer_fits(send):
    send("/api/open_example", {"name": "workshop"})
    send("/api/solve", {})
    state_after(send)
    send("/api/make_usual", {})
    state = json.loads(send("/api/set_options?place=today", {"options": {"on_time": "90%"}}).text)
    assert state["plan"]["violations"] == []
    state = json.loads(send("/api/remove_rows?place=today", {"grid": "people", "rows": [0]}).text)
    assert any("unknown worker" in text for text in state["plan"]["violations"])
    assert "does not work as it stands" in send("/output/changes.html").text
