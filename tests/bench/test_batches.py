import csv
import importlib.util
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest

import exactline
from exactline.bench import batch
from exactline.bench.cases import find_cases
from exactline.bench.settings import Setting
from exactline.bench.summary import summarise
from tests.commands import PROGRAM


@pytest.fixture
def folder(tmp_path):
    """Three lines, with a table like that of the public ALWABP repository."""
    (tmp_path / "set" / "made").mkdir(parents=True)
    table = ['"name","num","LB","UB"']
    for number in (1, 2, 3):
        line = exactline.generate(10, 3, seed=number)
        exactline.write(tmp_path / "set" / "made" / str(number), line)
        best = exactline.solve(line).objective
        table.append(f'"made",{number},{best},{best}')
    (tmp_path / "set" / "instances.csv").write_text("\n".join(table))
    return tmp_path / "set"


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_batch_resumes_and_survives_a_bad_file(cli, folder, tmp_path):
    (folder / "made" / "4").write_text("2\n1 2\n")
    assert "made 10x3" in cli("bench", folder).stdout
    output = tmp_path / "bench.csv"
    whole = output.read_text("utf-8")
    output.write_text("\n".join(whole.split("\n")[:3])[:-20])
    summary = json.loads(cli("bench", folder, "--json").stdout)
    rows = rows_of(output)
    assert output.read_text("utf-8").split("\n")[1] == whole.split("\n")[1]
    assert [(row["status"], row["deviation"]) for row in rows] == [("optimal", "0.0")] * 3 + [
        ("error", "")
    ]
    assert summary["groups"][0]["proven"] == 3
    assert "ends after 1 of 2" in summary["errors"][0]


def test_a_contradiction_with_the_table_is_reported(folder, tmp_path):
    (folder / "instances.csv").write_text("file,lower,upper\n1,1,2\n")
    cases, settings = find_cases([folder], None, ["1"], {}), [Setting("auto", {}, 0, 10, None)]
    with batch.executor(None, 1, None) as execute:
        rows, _ = batch.run_batch(
            cases, settings, tmp_path / "out.csv", None, execute, lambda *_: None
        )
    assert summarise(rows)["contradictions"] == ["made/1"]


def test_a_killed_worker_loses_no_row_and_repeats_none(tmp_path, hard_line):
    exactline.write(tmp_path / "line.json", hard_line)
    exactline.solve(hard_line, method="beam", work_limit=1)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    scheduler = [
        "scheduler",
        "--host",
        "127.0.0.1",
        "--port",
        str(port),
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    worker = [
        "worker",
        address,
        "--host",
        "127.0.0.1",
        "--nthreads",
        "1",
        "--no-nanny",
        "--no-dashboard",
    ]
    processes = [
        subprocess.Popen(dask + part, cwd=tmp_path, stderr=subprocess.DEVNULL)
        for part in (scheduler, worker, worker)
    ]
    try:
        from distributed import Client

        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        cases = find_cases([tmp_path / "line.json"], None, [], {})
        settings = [Setting("beam", {}, seed, 0.4, 1) for seed in range(6)]

        def kill_one(row, done, total):
            time.sleep(0.1)
            processes[1].kill()

        with batch.executor(address, None, 1) as execute:
            batch.run_batch(cases, settings, tmp_path / "out.csv", None, execute, kill_one)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    rows = rows_of(tmp_path / "out.csv")
    assert sorted(row["seed"] for row in rows) == list("012345")
    assert all(row["status"] == "feasible" and row["machine"] and row["version"] for row in rows)


def test_tuning_resumes_and_its_file_is_read(cli, folder, tmp_path):
    arguments = ["tune", folder, "--method", "grasp", "--param", "iterations=3", "--json"]
    assert cli(*arguments, "--trials", 2).stderr.count("Trial") == 2
    with (tmp_path / "tuned.trials.log").open("a") as journal:
        journal.write('{"op_code": 4, "wor')
    resumed = cli(*arguments, "--trials", 3)
    assert resumed.stderr.count("Trial") == 1
    report = json.loads(resumed.stdout)["report"]
    assert len(report["held_out"]) == 1
    assert report["held_out"][0] not in report["tuned_on"]
    solved = cli("solve", folder / "made" / "1", "--config", "tuned.json", "--json")
    assert json.loads(solved.stdout)["method"] == "grasp"


def test_without_the_extra_a_plain_batch_runs_and_the_rest_says_what_to_install(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with batch.executor(None, None, 1) as execute:
        assert list(execute([])) == []
    with (
        pytest.raises(exactline.InputError, match=r"\[bench\]"),
        batch.executor("tcp://127.0.0.1:1", None, 1),
    ):
        pass


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_among_processes_is_quiet(tmp_path, hard_line, ctrl_c):
    exactline.write(tmp_path / "line.json", hard_line)
    options = ["--processes", "2", "--threads", "1", "--time-limit", "1", "--method", "beam"]
    process = subprocess.Popen(
        [*PROGRAM, "bench", "line.json", *options, "--seed", ",".join(map(str, range(20)))],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert any("feasible" in row for row in process.stderr)
    os.killpg(process.pid, signal.SIGINT)
    rest = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert all("feasible" in row for row in rest.splitlines())


def test_a_cluster_without_workers_says_that_it_waits(caplog):
    from distributed import Client, LocalCluster

    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "processes": False,
        "protocol": "tcp",
    }
    with LocalCluster(n_workers=0, **local) as cluster, Client(cluster) as client:
        threading.Timer(0.3, cluster.scale, [1]).start()
        batch._wait_for_a_worker(client)
    assert "Waiting for workers" in caplog.text
