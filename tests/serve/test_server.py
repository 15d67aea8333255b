"""The server's guards and its answers to bad requests, on a server of the tests' own."""

import json
import time

import exactline
from tests.serve.conftest import state_after


def test_only_the_token_or_its_cookie_gets_in(send, address):
    assert address.startswith("http://127.0.0.1:")
    first = send("/")
    assert "default-src 'none'" in first.headers["Content-Security-Policy"]
    cookie = first.headers["Set-Cookie"].split(";")[0]
    assert send("/api/state", token="", Cookie=cookie).status == 200
    for path in ("/", "/main.js", "/api/state"):
        assert send(path, token="").status == send(path, token="token=%C3%A9").status == 403
    assert send("/", Host="example.com").status == 403
    assert send("/api/undo", {}, Origin="http://example.com").status == 403


def test_the_page_cannot_name_a_path(send, tmp_path):
    exactline.write(other := tmp_path / "other.csv", exactline.example("template"))
    send("/api/open_example", {"name": "workshop"})
    for path, body in (
        ("/api/open_path", {"path": str(other)}),
        ("/api/set_reading", {"name": "skills", "value": str(other)}),
        ("/api/set_options", {"options": {"keep": str(other)}}),
        ("/output/example.json", None),
        ("/output/..%2Fother.csv", None),
        ("/../routes.py", None),
    ):
        assert send(path, body).status in (400, 404)


def test_bad_requests_leave_the_workspace_as_it_was(send):
    before = send("/api/open_example", {"name": "workshop"}).text
    assert "notes.bin" in send("/api/upload?name=notes.bin", b"\0\1\2").text
    assert send("/api/upload", b"", **{"Content-Length": str(200 << 20)}).status == 413
    assert send("/api/move_task", "{").status == send("/api/move_task", {"x": 1}).status == 400
    assert "Unit of the times" in send("/api/set_options", {"options": {"demand": "480/8h"}}).text
    assert send("/api/state").text == before


def test_one_search_at_a_time_and_stop_keeps_its_plan(send, hard_line, tmp_path):
    exactline.write(tmp_path / "hard.json", hard_line)
    send("/api/upload?name=hard.json", (tmp_path / "hard.json").read_bytes())
    send("/api/set_options", {"options": {"time_limit": "600"}})
    send("/api/solve", {})
    assert "stop it first" in send("/api/solve", {}).text
    while not json.loads(send("/api/state").text)["plan"]:
        time.sleep(0.05)
    send("/api/stop", {})
    state = state_after(send)
    assert (state["result"]["interrupted"], state["plan"]["violations"]) == (True, [])


def test_a_failed_search_is_reported(send):
    send("/api/open_example", {"name": "stool"})
    send("/api/set_options", {"options": {"stations": ""}})
    send("/api/solve", {})
    assert "identical" in state_after(send)["failure"]
