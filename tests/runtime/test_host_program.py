"""Exactline inside somebody else's program, and on a machine whose cache is damaged."""

import os
import time

import numba
import pytest

import exactline
from exactline.runtime import clock
from tests.conftest import run_python
from tests.runtime.programs import BOUND


def test_a_solver_that_is_slow_to_stop_does_not_abort_the_exit():
    code = "import exactline as e; e.solve(e.generate(75, 19), method='model', backend='highs', time_limit=2)"
    assert run_python(code).returncode == 0


def test_the_hosts_own_compiling_does_not_stop_the_clock(workshop):
    exactline.solve(workshop)
    ours, real = clock.now(), time.perf_counter()
    assert numba.njit(lambda count: sum([n * n for n in range(count)]))(4) == 14
    assert clock.now() - ours == pytest.approx(time.perf_counter() - real, abs=0.02)


def test_disabled_compilation_gets_a_clear_message():
    done = run_python("import exactline as e; e.solve(e.example())", NUMBA_DISABLE_JIT="1")
    assert "InputError: the search must be compiled" in done.stderr


def test_a_damaged_cache_is_rebuilt_or_bypassed(tmp_path):
    def flipped(path):
        data = path.read_bytes()
        path.write_bytes(data[:400] + bytes(600) + data[1000:])

    def blocked(path):
        path.unlink()
        path.mkdir()

    expected = run_python(BOUND, EXACTLINE_CACHE=str(tmp_path)).stdout
    assert expected == "[[0, 0], [1, 1]]\n"
    for suffix, damage in (
        ("nbi", lambda path: os.truncate(path, 20)),
        ("nbc", flipped),
        ("nbi", blocked),
    ):
        damage(next(tmp_path.rglob(f"*.{suffix}")))
        assert run_python(BOUND, EXACTLINE_CACHE=str(tmp_path)).stdout == expected
        if damage is flipped:
            assert "Compiling" not in run_python(BOUND, EXACTLINE_CACHE=str(tmp_path)).stderr
