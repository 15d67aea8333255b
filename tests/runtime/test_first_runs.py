"""A machine with an empty cache, another numba, a quota, or Windows' habits."""

import json
import os
import re
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import exactline
from exactline.cli.running import save_all
from exactline.problems.shells import command_line
from exactline.runtime import compilers, kernel_cache
from exactline.runtime.budget import cpu_quota
from exactline.search.exact.memory import make_memory
from exactline.solvers.balancing import job_for
from exactline.solvers.commands.warm_ups import WARM_UPS
from exactline.solvers.steps.settling import plan_request
from tests.commands import PROGRAM
from tests.conftest import refused, run_python
from tests.runtime.programs import BOUND

ROOT = Path(__file__).parents[2]


def compiler_processes(cache):
    def is_ours(process):
        return (process.info["environ"] or {}).get("EXACTLINE_CACHE") == str(cache)

    return [own for own in psutil.process_iter(["environ"]) if is_ours(own)]


def test_a_small_line_is_proven_without_the_search(tmp_path):
    code = "import exactline as e; r = e.solve(e.example('template'))"
    code += "; print(r.status, r.wall_seconds > r.seconds)"
    assert run_python(code, EXACTLINE_CACHE=str(tmp_path)).stdout == "optimal True\n"
    assert not [path for path in tmp_path.rglob("*.nbc") if "_propagate" not in path.name]
    assert not compiler_processes(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send one process a Ctrl-C")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_run_that_ends_while_compiling_leaves_no_process(tmp_path, hard_line, ctrl_c, ending):
    exactline.write(tmp_path / "line.json", hard_line)
    command = [*PROGRAM, "solve", tmp_path / "line.json", "--json"]
    environment = os.environ | {"EXACTLINE_CACHE": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        while len(compiler_processes(tmp_path)) < 2:
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(getattr(signal, ending))
        printed = process.stdout.read()
    if ending == "SIGINT":
        assert (json.loads(printed)["interrupted"], json.loads(printed)["status"]) == (
            True,
            "feasible",
        )
    assert not psutil.wait_procs(compiler_processes(tmp_path), timeout=30)[1]


@pytest.mark.parametrize("name", ["workshop", "template", "sewing", "stool"])
@pytest.mark.parametrize("options", [{}, {"max_parallel": 2}])
def test_the_plain_construction_has_a_plan_for_each_example(name, options):
    job = job_for(
        *plan_request(exactline.example(name), None, options), exactline.runtime.budget.Budget()
    )
    assert set(job.warm_ups()) <= WARM_UPS.keys()
    fallback = job.fallback(job.context.budget)
    assert list(fallback.steps[0])
    assert job.named(fallback.context.incumbent).cycle_time > 0


def test_prepare_leaves_nothing_to_compile(cli):
    assert json.loads(cli("prepare", "--json").stdout)["prepared"]
    assert not compilers.missing(WARM_UPS)
    kernels = [
        (".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("exactline."), name)
        for folder in ("exactline", "heuristics")
        for path in (ROOT / folder).rglob("*.py")
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text("utf-8"), re.M)
    ]
    assert len(kernels) > 30
    code = f"""
import importlib
from exactline.solvers.commands.warm_ups import WARM_UPS
for warm_up in WARM_UPS.values():
    warm_up()
for module, name in {kernels}:
    assert getattr(importlib.import_module('exactline.' + module), name).signatures, name
"""
    done = run_python(code)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    "change",
    [
        "import sys; sys.modules['exactline.runtime.numba_hooks'] = None",
        "import numba, numba.core.caching as c; numba.__version__ = '9.0.0'; "
        "import exactline.runtime.numba_hooks as h; h.HELPER_OPTIONS['gone'] = True",
    ],
)
def test_without_numbas_private_hooks_kernels_are_cached_plainly(tmp_path, change):
    first, second = (run_python(change + BOUND, EXACTLINE_CACHE=str(tmp_path)) for _ in range(2))
    assert first.stdout == second.stdout == "[[0, 0], [1, 1]]\n"
    assert ("Compiling" in first.stderr, "Compiling" in second.stderr) == (True, False)
    assert "plain" in next(tmp_path.rglob("*.nbc")).parts


def test_a_reader_never_takes_a_half_written_state_for_refuted():
    """The writer marks only states whose words are equal, in a ring that it keeps going round."""
    from exactline.runtime.kernels import _jit
    from exactline.search.exact.memory import has_refuted_subset, mark_refuted

    def write(memory, state):
        for turn in range(1_500_000):
            for word in range(8):
                state[word] = 1 << turn % 3
            mark_refuted(memory, state, 5)

    def look(memory, state, smaller):
        found = 0
        for _ in range(1_500_000):
            found += has_refuted_subset(memory, state, 5, 4, smaller)
        return found

    memory, (state, mixed, smaller) = make_memory(8, 9, 0), np.zeros((3, 9), np.int64)
    mixed[:8] = [1, 1, 1, 1, 2, 2, 2, 2]
    write, look = (_jit(own, _nrt=False) for own in (write, look))
    assert look(memory, mixed, smaller) == 0
    write(memory, state)
    writer = threading.Thread(target=lambda: [write(memory, state) for _ in range(5)])
    writer.start()
    assert sum(look(memory, mixed, smaller) for _ in range(10)) == 0
    writer.join()
    assert look(memory, np.array([7] * 8 + [0]), smaller) > 0


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"cpu.max": "max 100000\n", "a/cpu.max": "200000 100000", "a/b/cpu.max": "max 1"}, 2),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 0.5),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, float("inf")),
    ],
)
def test_a_containers_quota(tmp_path, files, cores):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": "0::/a/b\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cpu_quota(tmp_path) == cores


def test_hints_are_quoted_for_the_shell():
    words = ["solve", r"C:\plant\line 1.xlsx", "--mix", "A=1,B=1", 'a "b" & c', "d e\\", ""]
    assert command_line(words, is_windows=True) == (
        r'solve "C:\plant\line 1.xlsx" --mix "A=1,B=1" "a ""b"" & c" "d e\\" ""'
    )
    assert command_line(words[:2], is_windows=False) == r"solve 'C:\plant\line 1.xlsx'"


@pytest.fixture
def held_open(tmp_path, monkeypatch):
    """A file that behaves as on Windows while Excel shows it."""
    (path := tmp_path / "plan.xlsx").write_text("open in Excel")

    def guarded(call):
        def refuse(self, *arguments, **keywords):
            if path in (self, *arguments) and arguments[:1] not in (("r",), ("rb",)):
                raise PermissionError(13, "Permission denied")
            return call(self, *arguments, **keywords)

        return refuse

    monkeypatch.setattr(Path, "replace", guarded(Path.replace))
    monkeypatch.setattr(Path, "open", guarded(Path.open))
    return path


def test_a_file_that_is_open_is_refused_before_the_search(held_open):
    with refused("plan.xlsx: cannot be written: another program may have it open"):
        exactline.report.outputs.prepare([held_open], [])


def test_a_result_for_a_file_that_was_opened_meanwhile_gets_another_name(
    held_open, workshop, capsys
):
    assert not save_all([held_open], workshop, exactline.solve(workshop), None)
    assert "plan-2.xlsx instead" in capsys.readouterr().err
    assert exactline.check(workshop, held_open.with_name("plan-2.xlsx"))


def test_a_second_installation_does_not_take_the_first_ones_kernels_for_its_own(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("EXACTLINE_CACHE", str(tmp_path))

    def folder(installation):
        monkeypatch.setattr(
            kernel_cache, "__file__", str(tmp_path / installation / "exactline/runtime/x.py")
        )
        return kernel_cache.cache_folder.__wrapped__()

    assert folder("one") == folder("one") != folder("two")
