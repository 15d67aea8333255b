import csv

import pytest

import exactline
from exactline import InputError, Line, solve
from tests.conftest import refused


@pytest.mark.parametrize("family", ["roszieg", "heskia"])
def test_published_optima(data, family):
    with (data / "alwabp" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == family]
    for row in rows[::4]:
        result = solve(exactline.read(data / "alwabp" / family / row["number"]))
        assert (result.status, result.objective) == ("optimal", int(row["upper"]))


def test_tonge_5_is_proven(data):
    result = solve(exactline.read(data / "alwabp" / "tonge" / "5"), time_limit=120)
    assert (result.status, result.objective) == ("optimal", 89)


def test_published_salbp_optima(data):
    with (data / "salbp" / "type1.csv").open() as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["file"] in ("JACKSON.IN2", "BUXEY.IN2", "HAHN.IN2")
        ]
    for row in rows:
        result = solve(
            exactline.read(data / "salbp" / "scholl" / row["file"]), cycle_time=row["cycle_time"]
        )
        assert (result.status, result.objective) == ("optimal", int(row["upper"]))


def test_progress_only_improves_and_can_stop_the_run(hard_line):
    seen = []
    result = solve(hard_line, time_limit=60, on_progress=lambda r: seen.append(r) or len(seen) > 3)
    objectives = [r.objective for r in seen if r.plan]
    assert objectives == sorted(objectives, reverse=True)
    assert result.status == "feasible"
    assert result.seconds < 30


def test_ctrl_c_in_python_keeps_the_plan(hard_line):
    def interrupt(result):
        if result.plan:
            raise KeyboardInterrupt

    result = solve(hard_line, on_progress=interrupt)
    assert result.interrupted
    assert exactline.check(hard_line, result)


def test_a_full_memory_still_proves():
    line = exactline.generate(40, 7, seed=2)
    cramped, roomy = solve(line, memory_limit=1), solve(line)
    assert (cramped.status, cramped.objective) == ("optimal", roomy.objective)


def test_a_large_line_in_milliseconds_gets_a_plan():
    line = exactline.generate(1000, 100, max_time=100_000)
    assert exactline.check(line, solve(line, on_progress=lambda result: result.plan is not None))


def test_more_workers_than_tasks_all_get_a_station():
    result = solve(Line([[3, 1, 2, 9]]))
    assert (result.objective, len(result.plan.stations), result.gap) == (1, 4, 0)


def test_reasons_name_the_task():
    assert "nobody can do task 'b'" in solve(Line({"a": [1], "b": [None]})).reason
    assert "task 'b' takes 9" in solve(Line({"a": 1, "b": 9}), cycle_time=8).reason


def test_a_conflict_is_cut_down_to_what_matters(workshop):
    rules = {
        "pin": {"wire socket": "Ana", "polish": "Femi"},
        "absent": ["Ana"],
        "apart": [("fold box", "cut cable")],
    }
    conflict = solve(workshop, **rules).details["conflict"]
    assert conflict["rules"] == ["--absent Ana", "--pin wire socket=Ana"]
    assert conflict["tasks"] == ["wire socket"]


def test_a_conflict_in_the_order_names_its_tasks_and_workers():
    times = {"a": {"X": 1}, "free": {"Z": 1}, "b": {"Y": 1}, "c": {"X": 1}}
    conflict = solve(Line(times, [("a", "free"), ("free", "b"), ("b", "c")])).details["conflict"]
    assert len(conflict["tasks"]) == 3
    assert {"a", "c"} < set(conflict["tasks"])
    assert len(conflict["workers"]) == 2


def test_moves_are_listed_and_an_absent_workers_are_free(workshop):
    today = solve(workshop)
    result = solve(workshop, absent="Femi", keep=today, max_moves=2)
    paid = [move for move in result.details["moves"] if move["from"] != "Femi"]
    assert len(paid) <= 2 < len(result.details["moves"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "--stations M.*--cycle-time C"),
        ({"stations": "3..2"}, "a range such as"),
        ({"stations": 2, "time_limit": -1}, "--time-limit"),
        ({"stations": 2, "threads": 0}, "--threads"),
        ({"stations": 2, "method": "magic"}, "choose from auto"),
        ({"stations": 2, "at": {"9": 1}}, "unknown task '9'"),
        ({"stations": 2, "max_moves": 1}, "needs today's plan"),
        ({"stations": 2, "start": {"stations": [{"tasks": ["1"]}]}}, "'2' is at no station"),
    ],
)
def test_bad_options_are_refused(options, words):
    with refused(words):
        solve(Line([1, 2]), **options)


def test_every_named_bound_is_listed_and_valid(workshop):
    found = exactline.bound(workshop)
    assert len(found.bounds) == 10
    assert found.bounds["total work"] < found.bounds["column generation"] <= found.bound
    assert found.bound == solve(workshop).objective


@pytest.mark.parametrize("seed", range(4))
def test_advice_matches_solving_every_case(seed):
    line = exactline.generate(6, 3, impossible=0.2, max_time=20, seed=seed)
    advice, trained = exactline.advise(line), []
    for case in advice.absences:
        assert case.cycle_time == solve(line, absent=case.worker).objective
    for task, row in enumerate(line.times):
        able = sorted(time for time in row if time is not None)
        median = (able[len(able) // 2] + able[(len(able) - 1) // 2]) / 2
        for worker in (w for w, time in enumerate(row) if time is None or time > median):
            times = line.times
            times[task][worker] = median
            trained.append(solve(Line(times, line.arcs)).objective)
    assert advice.settled == advice.candidates == len(trained)
    gains = sorted(time for time in trained if time < advice.today.objective)
    assert [case.cycle_time for case in advice.trainings][:3] == gains[:3]


@pytest.mark.parametrize("seed", range(10))
def test_generated_lines_have_a_plan_however_much_is_impossible(seed):
    assert solve(
        exactline.generate(12, 1 + seed, impossible=0.9, order_strength=0.9, seed=seed)
    ).plan


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"pin": {"sew": "Bo"}}, "task 'sew' is pinned to 'Bo', who cannot do it"),
        ({"pin": {"cut": "Bo"}, "absent": "Bo"}, "task 'cut' is pinned to 'Bo', who is absent"),
        ({"absent": "Ana"}, "everybody who can do task 'sew' is absent: 'Ana'"),
    ],
)
def test_a_conflict_names_the_cause(rules, reason):
    line = Line({"cut": {"Ana": 1, "Bo": 2, "Cy": 2}, "sew": {"Ana": 3}})
    assert solve(line, **rules).reason == reason
    assert solve(line, cycle_time=50, **rules).reason == reason


def test_an_impossible_cycle_time_says_what_the_best_is():
    result = solve(Line([[4, 4], [4, 4], [4, 4]]), cycle_time=7)
    assert (result.status, result.details["best_cycle_time"]) == ("infeasible", 8)
    assert "the best cycle time is 8; crews of workers side by side" in result.reason


def test_workers_who_change_places_are_listed():
    times = {"a": {"X": 9, "Y": 1}, "b": {"X": 1, "Y": 9}, "c": {"Z": 1}}
    line = Line(times, [("a", "b"), ("b", "c")])
    today = {
        "stations": [{"workers": [w], "tasks": [t]} for w, t in zip("XYZ", "abc", strict=True)]
    }
    result = solve(line, keep=today, max_moves=2)
    assert result.details["worker_moves"] == [
        {"worker": "Y", "from": 2, "to": 1},
        {"worker": "X", "from": 1, "to": 2},
    ]


def test_plans_may_be_given_as_paths_and_written_without_a_result(workshop, tmp_path):
    exactline.write(tmp_path / "plan.csv", workshop, best := solve(workshop))
    assert (
        solve(workshop, start=str(tmp_path / "plan.csv"), time_limit=0).objective == best.objective
    )
    exactline.write(tmp_path / "plan.html", workshop, exactline.read_plan(tmp_path / "plan.csv"))
    assert f"one unit every {best.objective}" in (tmp_path / "plan.html").read_text("utf-8")
    with pytest.raises(InputError, match="not valid"):
        exactline.write(tmp_path / "plan.html", workshop, {"stations": []})


def test_progress_hears_of_a_proof_before_ties_are_broken(workshop):
    result = solve(workshop, cycle_time=100, on_progress=lambda found: found.status == "optimal")
    assert (result.status, result.ties) == ("optimal", ())
    assert solve(workshop, cycle_time=100).ties
