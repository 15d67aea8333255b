import json
import shlex
import signal
import subprocess
import sys
import time

import highspy
import pytest

import exactline
from tests.commands import PROGRAM


def test_from_an_example_to_a_checked_plan(cli, tmp_path):
    assert cli("example", "workshop", "-o", "line.xlsx").returncode == 0
    solved = cli(
        "solve",
        "line.xlsx",
        "--absent",
        "femi",
        "--pin",
        "polish=Carla",
        "-o",
        "plan.json",
        "-o",
        "plan.xlsx",
    )
    assert solved.returncode == 0
    for words in ("Station", "█", "Bottleneck", "Efficiency", "Proven optimal"):
        assert words in solved.stdout
    assert "workers 'Ana'" in solved.stderr
    saved = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert (saved["format"], saved["problem"], saved["status"]) == (1, "alwabp-2", "optimal")
    assert cli("check", "line.xlsx", "plan.xlsx").returncode == 0
    failed = cli("check", "line.xlsx", "plan.json", "--absent", "Ana")
    assert (failed.returncode, "'Ana' is absent" in failed.stdout) == (1, True)


def test_the_other_commands(cli, tmp_path):
    assert cli("generate", "--tasks", 6, "--workers", 3, "-o", "line.csv").returncode == 0
    best = exactline.solve(exactline.read(tmp_path / "line.csv")).objective
    assert json.loads(cli("bound", "line.csv", "--json").stdout)["bound"] == best
    assert "If absent" in cli("advise", "line.csv").stdout
    assert "Different tasks" in cli("rotate", "line.csv", "--periods", 2, "--frontier").stdout
    assert (
        cli("generate", "--shop", "A", "--jobs", 3, "--stages", 3, "-o", "shop.json").returncode
        == 0
    )
    assert "Makespan" in cli("schedule", "shop.json", "-o", "schedule.json").stdout
    assert cli("check", "shop.json", "schedule.json").returncode == 0
    crews = exactline.solve(exactline.read(tmp_path / "line.csv"), max_parallel=2).objective
    makespan = json.loads((tmp_path / "schedule.json").read_text("utf-8"))["objective"]
    for arguments, optimum in (
        (["line.csv"], best),
        (["line.csv", "--max-parallel", 2], crews),
        (["shop.json"], makespan),
    ):
        assert cli("export", *arguments, "-o", "model.mps").returncode == 0
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(tmp_path / "model.mps"))
        solver.run()
        assert solver.getInfo().objective_function_value == pytest.approx(optimum)


def test_exit_statuses(cli, tmp_path):
    (tmp_path / "line.csv").write_text("task,predecessors,Ana\ncut,,1\nglue,cut,\n")
    nobody = cli("solve", "line.csv", "--json")
    assert (nobody.returncode, json.loads(nobody.stdout)["status"]) == (1, "infeasible")
    for arguments, words in (
        (["missing.csv"], "missing.csv: cannot be read"),
        (["line.csv", "-o", "no/plan.json"], "does not exist"),
        (["line.csv", "-o", "plan.doc"], "end the name in"),
        (["line.csv", "-o", "line.csv"], "this is an input file"),
        (["line.csv", "--pin", "cut"], "TASK=WORKER"),
    ):
        done = cli("solve", *arguments)
        assert (done.returncode, done.stdout, words in done.stderr) == (2, "", True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_prints_and_saves_the_best_plan(tmp_path, hard_line, ctrl_c):
    exactline.solve(hard_line, time_limit=0.5)
    exactline.write(tmp_path / "line.csv", hard_line)
    command = [*PROGRAM, "solve", "line.csv", "--time-limit", "100", "-o", "plan.json"]
    process = subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    assert "Read 120 tasks" in process.stderr.readline()
    time.sleep(4)
    process.send_signal(signal.SIGINT)
    assert "interrupted" in process.communicate(timeout=30)[0]
    assert process.returncode == 130
    assert exactline.check(hard_line, exactline.read_plan(tmp_path / "plan.json"))


def test_help_loads_nothing_heavy():
    code = "from exactline.cli.app import app, sys; print({'numpy', 'numba', 'ortools'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "set()\n"
    )


def test_help_is_written_for_an_installed_user(cli):
    for command in ([], ["solve"], ["export"]):
        text = cli(*command, "--help").stdout
        assert ("--help" in text, "bool" in text, "docs/" in text) == (True, False, False)


def test_a_doubt_gives_command_lines_that_run(cli, tmp_path):
    (tmp_path / "my line.csv").write_text("task,Model A,Model B\ncut,3,0\nsew,4,5\nbag,2,2\n")
    asked = cli("solve", "my line.csv", "--stations", 2, "--json")
    commands = [shlex.split(row) for row in asked.stderr.splitlines() if "exactline solve" in row]
    assert (asked.returncode, asked.stdout, len(commands)) == (2, "", 4)
    assert json.loads(cli(*commands[1][1:]).stdout)["objective"] == 5
    doubt = json.loads(cli("inspect", "my line.csv", "--json").stdout)
    shown = cli("inspect", "my line.csv", *doubt["choices"][1]["arguments"]).stdout
    assert "--time-column does not name it" in shown


def test_a_lone_worker_stands_for_everybody_where_several_are_asked_for(cli, tmp_path):
    (tmp_path / "line.csv").write_text("task,predecessors,Arbeitsinhalt\ncut,,3\nsew,cut,4\n")
    assert json.loads(cli("solve", "line.csv", "--stations", 2, "--json").stdout)["objective"] == 4
