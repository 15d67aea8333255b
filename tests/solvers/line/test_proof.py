"""`solve` with a proof: what it certifies, what it refuses, and that no plan is lost."""

import errno
import json
import threading

import pytest

import exactline
from exactline.proofs import format as proof_format
from exactline.search.exact import logbook
from tests.conftest import refused
from tests.oracles import Draws, agrees, least_cycle_time, random_line


@pytest.fixture
def path(tmp_path):
    return tmp_path / "line.proof"


def certified(line, path, **options):
    result = exactline.solve(line, proof=path, **options)
    found = exactline.verify(line, path)
    assert (found.valid, found.bound) == (True, result.bound), found.reason
    assert result.details["proof"] == {
        "file": str(path),
        "states": found.states,
        "bytes": path.stat().st_size,
    }
    return result


@pytest.mark.parametrize("method", ["auto", "exact", "model", "beam"])
@pytest.mark.parametrize(
    ("top", "threads", "count"),
    [(None, 1, 16), (None, 2, 16), (10**12, 1, 8)],
    ids=["one thread", "two threads", "huge times"],
)
def test_small_lines_are_certified_at_their_optimum(path, method, top, threads, count):
    for seed in (draws := Draws(count)):
        line = random_line(f"{threads} {seed}", tasks=(1, 7), workers=(1, 4), top=top)
        result = certified(line, path, method=method, threads=threads)
        assert agrees(result, draws.note(least_cycle_time(line, 1, 4, 4))), seed


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_proof_passes_through_a_small_buffer(path, monkeypatch, threads):
    monkeypatch.setattr(logbook, "_BUFFER", 2000)
    result = certified(exactline.generate(45, 10, seed=1), path, threads=threads, memory_limit=2)
    assert result.status == "optimal"
    assert result.details["proof"]["bytes"] > 10_000


def test_workers_with_the_same_times(path):
    line = exactline.Line(
        [[time] * 4 for time in (7, 7, 7, 5, 5, 5, 4, 3, 9)], [(0, 3), (3, 8), (1, 8)]
    )
    assert agrees(certified(line, path), least_cycle_time(line, 1, 4, 4))


@pytest.mark.parametrize(
    "options", [{"time_limit": 0}, {"work_limit": 60}, {"work_limit": 60, "method": "annealing"}]
)
def test_a_run_that_ends_early_certifies_its_bound(hard_line, path, options):
    fastest = sum(min(time for time in row if time is not None) for row in hard_line.times)
    assert certified(hard_line, path, **options).bound >= fastest / len(hard_line.workers)


def test_so_does_one_that_is_stopped(hard_line, path):
    event = threading.Event()
    with exactline.stopped_by(event):
        result = certified(hard_line, path, on_progress=lambda found: found.plan and event.set())
    assert (result.interrupted, result.status) == (True, "feasible")


def test_the_run_ends_before_the_proof_is_too_large(path, monkeypatch, caplog):
    monkeypatch.setattr(logbook, "_BUFFER", 2000)
    monkeypatch.setattr(proof_format, "MAX_STATE_BYTES", 24 * 1000)
    result = certified(exactline.generate(70, 14, seed=1), path, threads=1)
    assert result.status == "feasible"
    assert "size limit" in caplog.text


def test_a_full_disk_loses_neither_the_plan_nor_an_older_proof(workshop, path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path.write_text("older")
    monkeypatch.setattr(proof_format.ProofWriter, "add_block", fail)
    result = exactline.solve(workshop, proof=path)
    assert result.status == "optimal"
    assert "No space left" in result.details["proof"]["error"]
    assert [(file.name, file.read_text("utf-8")) for file in path.parent.iterdir()] == [
        (path.name, "older")
    ]


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"stations": 3}, "--stations"),
        ({"stations": "3..6"}, "--stations"),
        ({"cycle_time": 100}, "--cycle-time"),
        ({"max_parallel": 2}, "--max-parallel"),
        ({"absent": ["Femi"], "everyone_works": True}, "--absent, --everyone-works$"),
        ({"apart": [("polish", "fold box")]}, "--apart"),
    ],
)
def test_other_questions_are_refused_by_name(workshop, path, options, name):
    with refused(f"cannot take {name}"):
        exactline.solve(workshop, proof=path, **options)
    assert not path.exists()


def test_so_are_identical_workers_and_a_plan_to_keep(workshop, path):
    with pytest.raises(exactline.InputError, match="identical workers"):
        exactline.solve(exactline.Line([1, 2]), stations=2, proof=path)
    with pytest.raises(exactline.InputError, match="take keep"):
        exactline.solve(workshop, keep=exactline.solve(workshop), max_moves=1, proof=path)


def test_the_commands(cli, tmp_path):
    (tmp_path / "line.csv").write_text("task,Ana,Bo\nsaw,4.5,6\nsand,3,2\noil,5,5\n")
    (tmp_path / "other.csv").write_text("task,Ana,Bo\nsaw,4.5,6\nsand,3,1\noil,5,5\n")
    assert cli("solve", "line.csv", "--proof", "p", "-o", "plan.json").returncode == 0
    assert cli("check", "line.csv", "plan.json").returncode == 0
    done = cli("verify", "line.csv", "p", "--json")
    assert (done.returncode, json.loads(done.stdout)["bound"]) == (0, 7)
    done = cli("verify", "other.csv", "p")
    assert (done.returncode, "does not hold" in done.stdout) == (1, True)
    (tmp_path / "short").write_bytes((tmp_path / "p").read_bytes()[:-3])
    done = cli("verify", "line.csv", "short")
    assert (done.returncode, "short: the proof is cut short" in done.stderr) == (2, True)
    assert "is an input file" in cli("solve", "line.csv", "--proof", "line.csv").stderr
