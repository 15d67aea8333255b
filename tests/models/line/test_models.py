import subprocess
import sys
import time

import highspy
import pytest

import exactline
from exactline.models.backends.session import Session
from exactline.models.program import Program
from tests.oracles import agrees, all_plans, optimum, random_line, random_question, random_rules

BACKENDS = ("cpsat", "highs")


def formulations(line):
    return ["station"] + ["order"] * (not line.identical)


@pytest.mark.parametrize("seed", range(64))
def test_every_model_on_each_backend_answers_every_question(seed):
    line = random_line(seed, tasks=(2, 5), workers=(2, 3), identical=seed % 8 < 4)
    staff = len(line.workers) or len(line.tasks)
    question = random_question(seed, line, staff)
    expected = optimum(list(all_plans(line, staff)), **question)
    for formulation in formulations(line):
        for backend in BACKENDS:
            options = {
                "backend": backend,
                "formulation": formulation,
                "params": {"warm_start": seed % 3 == 0},
            }
            assert agrees(
                exactline.solve(line, method="model", threads=1, **options, **question),
                expected,
                question,
            )


@pytest.mark.parametrize("seed", range(30))
def test_every_model_keeps_the_floor_rules(seed):
    line = random_line(seed, tasks=(3, 5), workers=(3, 3), impossible=0.1)
    rules, question = random_rules(seed, line, 3), {"cycle_time": 15} if seed % 2 else {}
    expected = optimum(list(all_plans(line, **rules)), **question)
    for formulation in formulations(line):
        options = {
            "backend": BACKENDS[seed % 3 == 0],
            "formulation": formulation,
            "params": {"warm_start": False},
        }
        assert agrees(
            exactline.solve(line, method="model", **options, **question, **rules), expected
        )


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("formulation", ["station", "order"])
def test_an_exported_model_has_the_same_optimum(tmp_path, suffix, formulation):
    line = exactline.example("template")
    path = tmp_path / f"model.{suffix}"
    exactline.build_model(line, formulation=formulation).export(path)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(
        exactline.solve(line).objective
    )
    assert "assemble" in path.read_text("utf-8")


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_users_constraint_holds(backend):
    line = exactline.example("template")
    model = exactline.build_model(line)
    model.add(model.does("assemble", "Worker A") + model.does("assemble", "Worker B") <= 0)
    assert (
        model.solve(backend=backend).objective
        == exactline.solve(line, pin={"assemble": "Worker C"}).objective
    )
    model.add(model.cycle_time <= 40.5)
    assert model.solve(backend=backend).status == "infeasible"


def test_a_users_station_number_survives():
    model = exactline.build_model(exactline.Line([1, 1], [(0, 1)]), stations=3)
    model.add(model.at("1", 2) == 1)
    assert [station.tasks for station in model.solve().plan.stations] == [(), ("1",), ("2",)]


@pytest.mark.parametrize(
    "order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_both_solvers_load_in_either_order(order):
    assert subprocess.run([sys.executable, "-c", f"import {order}"]).returncode == 0


def knapsack(offset):
    program = Program()
    picks = [program.variable(f"pick_{n}") for n in range(12)]
    program.row("room", [(7 + n * n % 11, pick) for n, pick in enumerate(picks)], 50, 50)
    program.objective = [
        (offset, program.true),
        *((1 + n % 5, pick) for n, pick in enumerate(picks)),
    ]
    return program


def solved(program, backend, threads=1, stopped=bool):
    return Session(20, threads, 0, stopped).solve(program, backend)


def test_highs_closes_the_gap_and_changes_its_threads():
    least = solved(knapsack(0), "cpsat").bound
    for threads in (1, 2, 1):
        assert solved(knapsack(10**6), "highs", threads).bound == pytest.approx(
            10**6 + least, abs=0.1
        )


def test_highs_proves_nothing_where_tolerances_could_hide_a_tick():
    line = exactline.Line([10**11 + 1, 10**11 + 4, 10**11 + 9, 7], [(0, 1), (1, 2)])
    program = knapsack(0)
    program.row("wide", [(10**11, program.true)], 1)
    assert solved(program, "highs").bound < 0
    result = exactline.solve(line, stations=2, method="model", backend="highs")
    assert result.bound <= 2 * 10**11 + 5 <= result.objective


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_stop_before_the_search_is_not_lost(backend):
    program = exactline.build_model(exactline.generate(60, 10))._built("cpsat").program
    started = time.perf_counter()
    session = solved(program, backend, stopped=lambda: True)
    assert time.perf_counter() - started < 10
    assert session.bound < 100


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_timeout_in_presolve_keeps_our_own_plan(backend):
    line = exactline.generate(75, 19)
    start = exactline.solve(line, threads=1, work_limit=20)
    result = exactline.solve(line, method="model", backend=backend, start=start, time_limit=0.3)
    assert 0 < result.bound < result.objective <= start.objective


def test_a_huge_model_is_refused():
    with pytest.raises(exactline.InputError, match="the limit is"):
        exactline.build_model(exactline.generate(400, 100))
