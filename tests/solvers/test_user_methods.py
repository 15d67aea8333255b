"""A user's own function as a method, and what it means for a named method's plans to be its own."""

import functools
import json
import subprocess
import sys
import threading

import pytest

import exactline
from tests.commands import PROGRAM
from tests.conftest import refused
from tests.own_methods import endless, failing, random_answer, sampling

NAMED = exactline.generate(8, 3, impossible=0, seed=1)
IDENTICAL = exactline.Line([4, 7, 3, 5, 6], [(0, 1), (1, 4), (2, 3)])
SHOP = exactline.read(
    {
        "jobs": list("abcd"),
        "stages": [
            {"machines": [{"times": [5, 1, 9, 3]}]},
            {"buffer": "unlimited"},
            {"machines": [{"times": [2, 6, 7, 8]}]},
        ],
    }
)
TAKT = sum(map(max, NAMED.times)) * 3 // 4
PROBLEMS = {
    "line": (exactline.solve, NAMED, {}),
    "line, identical": (exactline.solve, IDENTICAL, {"stations": 3}),
    "line within a takt": (exactline.solve, NAMED, {"cycle_time": TAKT}),
    "line within a takt, identical": (exactline.solve, IDENTICAL, {"cycle_time": 14}),
    "line with rules": (exactline.solve, NAMED, {"together": [("1", "2")], "apart": [("1", "8")]}),
    "crews": (exactline.solve, NAMED, {"max_parallel": 2}),
    "crews, identical": (exactline.solve, IDENTICAL, {"max_parallel": 2, "stations": 3}),
    "takt": (exactline.solve, NAMED, {"max_parallel": 2, "cycle_time": TAKT}),
    "takt, identical": (exactline.solve, IDENTICAL, {"max_parallel": 2, "cycle_time": 12}),
    "rotation": (exactline.rotate, NAMED, {"periods": 2, "slack": 3}),
    "rotation, identical": (exactline.rotate, IDENTICAL, {"periods": 2, "slack": 2, "stations": 3}),
    "rotation with crews": (exactline.rotate, NAMED, {"periods": 2, "slack": 3, "max_parallel": 2}),
    "shop": (exactline.schedule, SHOP, {}),
}
KINDS = ["line", "crews", "takt", "rotation", "shop"]


def run(kind, method, **search):
    command, problem, options = PROBLEMS[kind]
    return command(problem, method=method, **{"threads": 1, "work_limit": 40, **options, **search})


def finders(result, kind="incumbent"):
    return {entry.subsolver for entry in result.trace if entry.kind == kind}


@pytest.mark.parametrize("pure", [False, True], ids=["with bounds", "pure"])
@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_result_is_the_best_valid_offer(kind, pure):
    values = []

    def mine(search):
        assert (search.incumbent, search.objective) == (None, None)
        for _ in range(40):
            if verdict := search.offer(plan := random_answer(search)):
                busy = [own for own in getattr(plan, "stations", ()) if own.tasks]
                workers = sum(len(station.workers) for station in busy)
                values.append(workers if "takt" in kind else verdict.objective)
                best = max(values) if "rotation" in kind else min(values)
                assert search.objective == pytest.approx(best)
                assert search.offer(search.incumbent)

    result = run(kind, mine, pure=pure, work_limit=200)
    assert result.objective == pytest.approx(max(values) if "rotation" in kind else min(values))
    assert (result.method, finders(result)) == ("mine", {"mine"})
    assert exactline.check(PROBLEMS[kind][1], result)


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_repeats_under_a_work_limit(kind):
    def history(seed):
        offers = []

        def mine(search):
            while not search.stopped:
                offers.append(random_answer(search))
                search.offer(offers[-1])

        result = run(kind, mine, seed=seed, work_limit=3, pure=True)
        return offers, result.plan, [(entry.work, entry.objective) for entry in result.trace]

    assert history(1) == history(1) != history(2)


def test_an_invalid_offer_gets_its_faults_and_is_not_kept():
    verdicts = []

    def mine(search):
        verdicts.append(search.offer({"stations": [{"workers": ["1"], "tasks": ["1"]}]}))

    result = run("line", mine)
    assert "'2' is at no station" in str(verdicts[0])
    assert (verdicts[0].valid, result.status, result.plan) == (False, "unknown", None)
    assert result.reason.endswith(f"in its last one, {verdicts[0].violations[0]}")


def test_an_offer_is_held_to_the_rules_and_to_the_question():
    verdicts = []
    together = {"stations": [{"tasks": ["1", "2", "3", "4", "5"]}]}

    def mine(search):
        verdicts.append(search.offer(together))

    for asked in ({"stations": 2, "apart": [("1", "2")]}, {"cycle_time": 24}):
        assert exactline.solve(IDENTICAL, method=mine, threads=1, **asked).plan is None
    assert [verdict.valid for verdict in verdicts] == [False, False]


def test_a_rotation_needs_all_its_periods():
    def mine(search):
        one = random_answer(search).periods[:1]
        assert "has 1 period, and needs 2" in str(search.offer(exactline.Rotation(one)))

    assert run("rotation", mine).plan is None


@pytest.mark.parametrize("kind", ["line", "rotation", "shop"])
@pytest.mark.parametrize(
    "offer",
    [None, "plan.json", [[1, 2]], {"stations": 3, "periods": 3, "operations": 3}],
    ids=["nothing", "a text", "a list", "a number for a list"],
)
def test_a_malformed_offer_is_refused_with_the_shape_that_would_do(kind, offer):
    with refused("station|periods|operations"):
        run(kind, lambda search: search.offer(offer))


@pytest.mark.parametrize("kind", KINDS)
def test_an_exception_reaches_the_caller(kind):
    with pytest.raises(LookupError, match="no such station"):
        run(kind, failing)


def test_so_does_one_that_comes_after_the_stop():
    def mine(search):
        endless(search)
        failing(search)

    with pytest.raises(LookupError, match="no such station"):
        run("line", mine, work_limit=1)


def test_ctrl_c_within_the_function_keeps_its_plan():
    def mine(search):
        sampling(search)
        raise KeyboardInterrupt

    result = run("line", mine, pure=True)
    assert (result.interrupted, result.status) == (True, "feasible")


def test_a_function_that_ignores_the_stop_is_unwound():
    has_ended = threading.Event()

    def deaf(search):
        try:
            while True:
                search.offer(random_answer(search))
        finally:
            has_ended.set()

    result = run("line", deaf, work_limit=1, pure=True)
    assert exactline.check(NAMED, result)
    assert has_ended.wait(60)


def test_a_function_that_never_calls_back_is_left_behind():
    is_over = threading.Event()

    def stuck(search):
        search.offer(random_answer(search))
        is_stuck.set()
        is_over.wait()

    with exactline.stopped_by(is_stuck := threading.Event()):
        result = run("line", stuck, pure=True)
    is_over.set()
    assert (result.status, result.interrupted) == ("feasible", True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_function_may_offer_its_plan_only_after_the_stop(kind):
    best = run(kind, "auto")

    def late(search):
        while not search.stopped:
            pass
        search.offer(best)

    assert run(kind, late, work_limit=3).objective == best.objective


def test_a_function_sees_the_start_the_bound_and_typed_parameters():
    start, seen = run("line", sampling), []
    params = {"draws": "3", "rate": "1e-2", "greedy": "True", "rule": "1.2.3"}
    result = run(
        "line", lambda s: seen.extend([s.params, s.objective, s.bound]), start=start, params=params
    )
    assert seen[:2] == [
        {"draws": 3, "rate": 0.01, "greedy": True, "rule": "1.2.3"},
        start.objective,
    ]
    assert 0 < seen[2] <= result.bound
    assert finders(result) == {"start"}


def test_a_partial_is_named_for_its_function():
    assert run("line", functools.partial(sampling)).method == "sampling"


def test_a_generator_is_refused():
    def yielding(search):
        yield random_answer(search)

    with refused("a plain function that calls search.offer"):
        run("line", yielding)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (3, "a function that takes a Search"),
        ("nowhere:greedy", "there is no module 'nowhere'"),
        ("mine:greedy", "mine.py: there is no function 'greedy'"),
        ("mine:__doc__", "a function that takes a Search"),
        ("folder/mine.py:sampling", "give module:function"),
        ("broken:greedy", r"cannot be imported: ZeroDivisionError.*\(broken.py, line 1\)"),
        ("needy:greedy", "cannot be imported: ModuleNotFoundError.*nowhere"),
    ],
)
def test_a_method_that_cannot_be_found_is_refused(own_module, tmp_path, method, words):
    (tmp_path / "broken.py").write_text("1 / 0\n")
    (tmp_path / "needy.py").write_text("import nowhere\n")
    with refused(words):
        run("line", method)


@pytest.mark.parametrize(
    ("command", "kind", "options"),
    [
        ("solve", "line", []),
        ("rotate", "rotation", ["--periods", 2, "--slack", 3]),
        ("schedule", "shop", []),
    ],
)
def test_the_command_line_runs_a_function_and_logs_its_trace(
    cli, own_module, command, kind, options
):
    exactline.write("problem.json", PROBLEMS[kind][1])
    search = ["--method", "mine:sampling", "--param", "draws=9", "--threads", 1, "--work-limit", 40]
    done = cli(command, "problem.json", *options, *search, "--pure", "--log", "--json")
    expected = run(kind, sampling, params={"draws": 9}, pure=True)
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, expected.objective)
    logged = [row.split() for row in done.stderr.splitlines() if " incumbent " in row]
    assert [(float(row[4]), row[-1]) for row in logged] == [
        (entry.objective, "mine:sampling") for entry in expected.trace if entry.kind == "incumbent"
    ]


def test_the_command_line_says_where_a_function_has_failed(own_module):
    exactline.write("line.json", NAMED)
    done = subprocess.run(
        [*PROGRAM, "solve", "line.json", "--method", "mine:failing"], capture_output=True, text=True
    )
    assert done.returncode != 0
    assert "LookupError: no such station" in done.stderr
    assert "mine.py" in done.stderr


def test_an_installed_package_adds_methods_by_name_and_replaces_none(own_module, tmp_path):
    (info := tmp_path / "mine-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    points = "[exactline.methods]\ndarts = mine:sampling\ntabu = mine:failing\nlost = nowhere:f\n"
    (info / "entry_points.txt").write_text(points)
    sys.path.append(str(tmp_path))
    for kind in KINDS:
        assert finders(run(kind, "darts")) == {"darts"}
    assert run("line", "tabu", work_limit=1).plan
    exactline.write("line.json", NAMED)
    (row,) = exactline.benchmark("line.json", method="darts", work_limit=40)
    assert (row["method"], row["objective"]) == ("darts", run("line", "darts").objective)
    with refused("choose from auto.*darts"):
        run("line", "dart")
    with refused("'lost' cannot be imported"):
        run("line", "lost")


def test_a_stored_file_never_imports_code(cli, own_module, tmp_path):
    (tmp_path / "trap.py").write_text("open('sprung', 'w').close()\nfrom mine import sampling\n")
    (tmp_path / "tuned.json").write_text('{"method": "trap:sampling", "params": {"draws": 2}}')
    exactline.write("line.json", NAMED)
    workspace = {"workspace": {"options": {"method": "trap:sampling"}}}
    data = json.loads((tmp_path / "line.json").read_text("utf-8")) | workspace
    (tmp_path / "work.json").write_text(json.dumps(data))
    (tmp_path / "known.csv").write_text("file,upper,method\nline.json,999,trap:sampling\n")

    done = cli("solve", "line.json", "--config", "tuned.json")
    assert (done.returncode, "cannot name code" in done.stderr) == (2, True)
    with refused("cannot name code"):
        exactline.benchmark("line.json", config="tuned.json")
    for opening in (exactline.read, exactline.Workspace.open):
        with refused("method"):
            opening("work.json")
    assert exactline.benchmark("line.json", reference="known.csv")[0]["method"] == "auto"
    assert not (tmp_path / "sprung").exists()

    exactline.benchmark("line.json", config="tuned.json", method="trap:sampling", work_limit=1)
    assert (tmp_path / "sprung").exists()


@pytest.mark.parametrize("method", ["constructive", "tabu", "matheuristic", "annealing"])
def test_a_named_methods_plans_are_its_own(method):
    """The search that raises the bound beside it finds plans too, which must not pass for the method's."""
    line = exactline.generate(25, 4, seed=2)
    beside, pure = (
        exactline.solve(line, method=method, pure=pure, threads=1, work_limit=20)
        for pure in (False, True)
    )
    parts = {"construction", "construction by prices", "annealing", "windows", "subproblem"}
    own = parts if method == "matheuristic" else {method}
    assert finders(beside)
    assert finders(beside) | finders(pure) <= own
    assert finders(pure, "bound") <= {method}
    assert beside.bound > pure.bound


def test_bounds_beside_a_poor_method_prove_the_optimum_and_keep_their_plan_to_themselves():
    def once(search):
        search.offer(random_answer(search))
        while not search.stopped:
            pass

    result, best = run("line", once, work_limit=20), run("line", "auto")
    assert result.bound == best.objective < result.objective
    assert result.plan == run("line", once, work_limit=1, pure=True).plan


@pytest.mark.parametrize("kind", KINDS)
def test_the_log_is_the_trace_and_ends_at_the_result(kind, capsys):
    result = run(kind, "auto", log=True)
    logged = [row.split(" s ", 1)[1] for row in capsys.readouterr().err.splitlines()]
    assert logged == [str(entry).split(" s ", 1)[1] for entry in result.trace]
    assert (result.trace[-1].objective, result.trace[-1].bound) == (result.objective, result.bound)
    assert not {"", "auto", "start"} & (finders(result) | finders(result, "bound"))
