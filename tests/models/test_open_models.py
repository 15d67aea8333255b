"""`Model` on all five problems: solved, extended, relaxed and exported, against enumeration."""

import itertools
import json
import random
import re
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pytest
from ortools.sat.python import cp_model

import exactline
from exactline.formats.shop_json import shop_from_json
from tests.conftest import refused
from tests.models.problems import BACKENDS, KINDS, as_plan, highspy_optimum, tiny_problem
from tests.oracles import all_plans, most_variety, random_line

STOOL = [[4, 6, 5], [7, 3, 6], [5, 5, 2], [6, 4, None]]


@pytest.fixture
def line():
    return exactline.Line(STOOL, [(0, 1), (1, 3)], workers=["Ana", "Ben", "Cho"])


@pytest.mark.parametrize("kind", KINDS)
def test_both_back_ends_and_both_files_have_the_enumerated_optimum(kind, tmp_path):
    feasible = 0
    for seed in range(6):
        problem, options, expected = tiny_problem(kind, seed)
        model = exactline.build_model(problem, **options)
        for backend in BACKENDS:
            result = model.solve(backend=backend, threads=1)
            assert result.status == ("infeasible" if expected is None else "optimal"), seed
            assert result.objective == pytest.approx(expected), seed
            assert result.plan is None or exactline.check(problem, result.plan)
        for suffix in ("lp", "mps"):
            model.export(path := tmp_path / f"model.{suffix}")
            assert highspy_optimum(path) == (expected and pytest.approx(expected, rel=1e-5)), seed
        if expected is not None:
            feasible += 1
            sign = -1 if "periods" in options else 1
            assert sign * model.relax() <= sign * expected + 1e-6
    assert feasible >= 3


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("pure", [False, True])
def test_the_published_formulations_as_methods(backend, pure):
    for kind, seed in itertools.product(["moreira", "moreira rotation", "araujo"], range(3)):
        line, options, expected = tiny_problem(kind, seed)
        run = exactline.rotate if "periods" in options else exactline.solve
        result = run(line, method="model", backend=backend, pure=pure, threads=1, **options)
        assert result.objective == expected
        assert result.status == ("infeasible" if expected is None else "optimal")


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "options", [{}, {"formulation": "station"}, {"formulation": "moreira"}, {"max_parallel": 2}]
)
def test_an_own_objective_and_constraint_agree_with_enumeration(options, backend):
    """The objective has a negative part and a constant, and is maximised on odd seeds."""
    for seed in range(4):
        rng, line = random.Random(seed), random_line(seed, (3, 4), (3, 3), impossible=0.1, top=12)
        cost = {
            pair: Fraction(rng.randint(-9, 30), 4)
            for pair in itertools.product(line.tasks, line.workers)
        }
        model = exactline.build_model(line, **options)
        total = sum(float(own) * model.does(*pair) for pair, own in cost.items()) - 7
        (model.maximize if seed % 2 else model.minimize)(total)
        model.add(model.cycle_time <= 14)
        plans = [
            p for p in all_plans(line, crew=options.get("max_parallel", 1)) if p.cycle_time <= 14
        ]
        expected = (max if seed % 2 else min)(sum(map(cost.get, p.pairs)) - 7 for p in plans)
        result = model.solve(backend=backend, threads=1)
        assert (result.status, result.objective, result.bound) == ("optimal", expected, expected)
        assert model.value(total) == expected
        assert model.value(model.cycle_time) == result.plan.cycle_time <= 14
        assert "your own objective" in result.question


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("formulation", ["order", "moreira", "pool"])
def test_a_constraint_on_one_period_is_not_undone_by_sorting_the_periods(
    line, formulation, backend
):
    plans = list(all_plans(line))
    pool = [as_plan(line, plan) for plan in plans if plan.cycle_time <= 9]
    options = {"pool": pool} if formulation == "pool" else {"formulation": formulation}
    for worker in line.workers:
        model = exactline.build_model(line, periods=2, mean_cycle_time=9, **options)
        model.add(model.does("1", worker, 1) + model.does("1", worker, period=2) == 1)
        model.add(model.does("1", worker, 2) == 1)
        allowed = [p for p in plans if formulation != "pool" or p.cycle_time <= 9]
        expected = max(
            len(first.pairs | second.pairs)
            for first, second in itertools.product(allowed, repeat=2)
            if first.cycle_time + second.cycle_time <= 18
            and ("1", worker) in second.pairs - first.pairs
        )
        result = model.solve(backend=backend, threads=1)
        assert (result.status, result.objective, model.value(model.variety)) == (
            "optimal",
            expected,
            expected,
        )
        assert result.plan.coverage()[worker]["1"] == [2]


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_least_mean_cycle_time_for_a_variety(line, backend):
    model = exactline.build_model(line, periods=2, mean_cycle_time=99)
    model.add(model.variety >= 8)
    model.minimize(model.cycle_time)
    pairs = itertools.combinations(all_plans(line), 2)
    expected = min(
        (a.cycle_time + b.cycle_time) / 2 for a, b in pairs if len(a.pairs | b.pairs) >= 8
    )
    assert model.solve(backend=backend).objective == expected


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_shop_for_the_least_total_completion_time_with_a_late_job(backend):
    stage = {"machines": [{"times": [3, 1, 2]}]}
    model = exactline.build_model(shop_from_json({"jobs": ["a", "b", "c"], "stages": [stage]}))
    model.minimize(sum(model.end(job) for job in "abc"))
    assert model.solve(backend=backend).objective == 1 + 3 + 6
    model.add(model.end("b") >= 9)
    result = model.solve(backend=backend)
    assert (result.objective, model.value(model.end("b"))) == (2 + 5 + 9, 9)


@pytest.mark.parametrize("backend", BACKENDS)
def test_crews_with_the_cycle_time_in_an_own_objective(line, backend):
    model = exactline.build_model(line, max_parallel=2)
    model.minimize(2 * model.cycle_time + model.does("1", "Ana"))
    expected = min(2 * p.cycle_time + (("1", "Ana") in p.pairs) for p in all_plans(line, crew=2))
    assert model.solve(backend=backend).objective == pytest.approx(float(expected), abs=1e-3)


def test_a_constraint_that_raises_the_cycle_time_raises_the_objective(line):
    model = exactline.build_model(line)
    model.add(model.cycle_time >= 15)
    result = model.solve()
    assert (result.status, result.objective, result.fault) == ("optimal", 15, None)


def test_an_export_holds_no_heuristic_answer_unless_it_says_so(cli, tmp_path):
    """A row that is added to the file makes the best plan worse, and must not make the file infeasible."""
    exactline.write(tmp_path / "line.json", exactline.Line([[5, 5]] * 4))
    optima = []
    for flags in ([], ["--tighten"]):
        assert cli("export", "line.json", "-o", "model.lp", *flags).returncode == 0
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(tmp_path / "model.lp"))
        columns = [solver.getColByName(f"task_{task}_to_1")[1] for task in "1234"]
        solver.addRow(3, 4, 4, np.array(columns, np.int32), np.ones(4))
        solver.run()
        is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        optima.append(round(solver.getObjectiveValue()) if is_optimal else None)
        assert ("Tightened" in (tmp_path / "model.lp").read_text("ascii")) == bool(flags)
    assert optima == [15, None]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_any_name_can_be_read_back_and_an_approximation_is_named(tmp_path, suffix):
    line = exactline.Line(
        [[4, 6], [7, 3]], tasks=["1st\nEnd", "ñ"], workers=["1", "e2"], strain=[1, 2]
    )
    model = exactline.build_model(line, formulation="station", max_strain=2)
    own = [
        model.variable(name, 1, 3)
        for name in ("2x", "inflow", "nan", "end", "e1", "", "free", "漢")
    ]
    model.minimize(model.cycle_time + sum(own))
    model.export(path := tmp_path / f"model.{suffix}")
    assert highspy_optimum(path) == pytest.approx(4 + 8)
    assert "Approximate" not in path.read_text("ascii")
    exactline.build_model(line, periods=2, mean_rate=0.15, max_parallel=2).export(path)
    assert all(words in path.read_text("ascii") for words in ("Approximate", "mean rate", "shares"))


def test_the_solvers_own_objects_have_the_objective_in_the_users_unit(line):
    model = exactline.build_model(line, periods=2, mean_cycle_time=9)
    expected = most_variety(all_plans(line), 2, lambda times: sum(times) <= 18)
    highs, cpsat = model.to_highs(), cp_model.CpSolver()
    highs.run()
    assert cpsat.solve(model.to_cpsat()) == cp_model.OPTIMAL
    assert (highs.getObjectiveValue(), cpsat.objective_value) == pytest.approx((expected, expected))


@pytest.mark.parametrize(
    ("backend", "option", "words"),
    [("cpsat", "num_workers=1", "CP-SAT"), ("highs", "presolve=off", "HiGHS")],
)
def test_the_solvers_log_options_and_figures(cli, tmp_path, line, backend, option, words):
    exactline.write(tmp_path / "line.json", line)
    flags = [
        "--method",
        "model",
        "--pure",
        "--backend",
        backend,
        "--solver-log",
        "--solver-option",
        option,
    ]
    done = cli("solve", "line.json", *flags, "--json")
    solver = json.loads(done.stdout)["solver"]
    assert words in done.stderr
    assert solver["backend"] == backend
    assert min(solver["variables"], solver["constraints"]) > 10
    assert solver["nodes"] >= 0


def test_a_users_gap_is_no_proof():
    line = exactline.generate(14, 4, seed=2)
    options = {
        "method": "model",
        "pure": True,
        "backend": "highs",
        "solver_option": {"mip_rel_gap": 0.9},
    }
    assert exactline.solve(line, **options).bound <= exactline.solve(line).objective


def test_a_pool_from_files_with_crews_tells_where_each_plan_came_from(cli, tmp_path, line):
    exactline.write(tmp_path / "line.json", line)
    together = {"stations": [{"workers": ["Ana", "Ben"], "tasks": ["1", "2", "3", "4"]}]}
    (tmp_path / "crew.json").write_text(json.dumps(together))
    exactline.write(tmp_path / "serial.json", line, exactline.solve(line, method="exact"))
    asked = ["line.json", "--periods", 2, "--slack", 2, "--pool", "serial.json", "crew.json"]
    result = json.loads(cli("rotate", *asked, "--json").stdout)
    assert sorted(result["sources"]) == ["crew.json", "exact"]
    assert cli("export", *asked, "-o", "pool.mps").returncode == 0
    assert highspy_optimum(tmp_path / "pool.mps") == result["objective"]
    own = exactline.rotate(line, periods=2, method="pool", work_limit=20, threads=1)
    assert len(own.sources) == 2
    assert "unknown" not in own.sources


BAD_INPUT = {
    "has no option 'num_wokers'; did you mean num_workers": lambda m, _: m.solve(
        solver_option={"num_wokers": 1}
    ),
    "HiGHS has no option": lambda m, _: m.solve(backend="highs", solver_option=["gap=1"]),
    "cannot be 'many'": lambda m, _: m.solve(solver_option={"num_workers": "many"}),
    "time_limit cannot be 'soon'": lambda m, _: m.solve(
        backend="highs", solver_option={"time_limit": "soon"}
    ),
    "would be no proof": lambda m, _: m.solve(
        backend="highs", solver_option={"objective_bound": 3}
    ),
    "has no back end for --solver-log": lambda _, line: exactline.solve(
        line, method="tabu", solver_log=True
    ),
    "from another model": lambda m, line: m.add(exactline.build_model(line).cycle_time <= 3),
    "from two models": lambda m, line: m.cycle_time + exactline.build_model(line).cycle_time,
    "has no periods": lambda m, _: m.does("1", "Ana", 1),
    "there is no period 3": lambda _, line: exactline.build_model(
        line, periods=2, mean_rate=0.1
    ).does("1", "Ana", 3),
    "there is no period 0": lambda _, line: exactline.build_model(
        line, periods=2, mean_rate=0.1
    ).does("1", "Ana", 0),
    "needs the output to keep": lambda _, line: exactline.build_model(line, periods=2),
    "no back end can hold": lambda m, _: m.add(1e30 * m.does("1", "Ana") + m.does("2", "Ana") <= 1),
    "HiGHS cannot hold": lambda m, _: (
        m.minimize(10**9 * m.does("1", "Ana") + m.cycle_time),
        m.solve(backend="highs"),
    ),
    "cannot be multiplied": lambda m, _: m.cycle_time * m.cycle_time,
    "finite numbers": lambda m, _: m.cycle_time <= float("nan"),
    "cannot be assigned": lambda m, _: setattr(m, "objective", m.cycle_time),
    "solve it first": lambda m, _: m.value(m.cycle_time),
    "already has a variable": lambda m, _: (m.variable("x"), m.variable("x")),
    "has no makespan": lambda m, _: m.makespan,
    "formulation moreira cannot honour --apart": lambda _, line: exactline.build_model(
        line, formulation="moreira", apart=[("1", "2")]
    ),
    "give --mean-rate": lambda _, line: exactline.rotate(
        line, periods=2, method="model", formulation="araujo", slack=2
    ),
    "a tightened model": lambda _, line: exactline.build_model(line, tighten=True).variable("x"),
}


@pytest.mark.parametrize("words", BAD_INPUT)
def test_bad_input_gets_a_clear_error(line, words):
    with refused(words):
        BAD_INPUT[words](exactline.build_model(line), line)


@pytest.mark.parametrize("kind", KINDS)
def test_the_manual_names_every_exported_row(kind):
    """A row's name is that of its family in the manual, followed by tasks, workers and numbers."""
    manual = (Path(__file__).parents[2] / "docs" / "formulations.md").read_text("utf-8")
    families = tuple(
        set(re.findall(r"(?:^|`|, )([a-z][a-z_]*[a-z])(?:_[A-Z]|`|,|  )", manual, re.M))
    )
    for seed in range(8):
        problem, options, _ = tiny_problem(kind, seed)
        names = exactline.build_model(problem, **options).to_highs().getLp().row_names_
        assert {name for name in names if not name.startswith(families)} == set()
