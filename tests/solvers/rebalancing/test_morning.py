"""A line leader's morning: every kind of change, no plan at all, and what goes to the floor."""

import itertools
import json

import pytest
from python_calamine import CalamineWorkbook

import exactline
from tests.conftest import refused

TIMES = {"cut": [4, 5, 6], "sew": [6, 4, 5], "hem": [5, 6, 4], "bag": [3, 3, 3]}


def shirts(times=TIMES, **fields):
    tasks = list(times)
    chain = list(itertools.pairwise(tasks))
    names = {"tasks": tasks, "workers": ["Ana", "Bo", "Cy"], "unit": "s"}
    return exactline.Line(list(times.values()), chain, **names, **fields)


def plan(**tasks):
    return {"stations": [{"workers": [w], "tasks": own.split()} for w, own in tasks.items()]}


TODAY = plan(Ana="cut", Bo="sew", Cy="hem bag")


def curve(found):
    return [(choice.moves, choice.objective) for choice in found.choices]


def test_tasks_and_people_come_and_go():
    found = exactline.rebalance(shirts(), plan(Ana="cut iron", Zoe="sew", Bo="hem"))
    assert found.changes == (
        "Taken as dropped: the task 'iron'.",
        "Taken as new: the task 'bag'.",
        "Taken as gone: the worker 'Zoe'.",
        "Taken as new or back: the worker 'Cy'.",
    )
    assert curve(found) == [(0, 9), (1, 7)]
    assert exactline.check(shirts(), found).objective == 7


def test_the_demand_decides_what_is_recommended():
    today = plan(Ana="cut sew hem bag")
    assert curve(exactline.rebalance(shirts(), today)) == [(0, 18), (1, 14), (2, 8), (3, 7)]
    for demand, index in (("200/1h", 0), ("360/1h", 2), ("900/1h", 3), (None, 3)):
        assert exactline.rebalance(shirts(), today, demand=demand).recommended == index
    assert exactline.rebalance(shirts(), today, max_moves=1).result.objective == 14


def test_too_few_moves_say_how_many_would_do():
    rules = {"apart": [("hem", "bag")], "max_moves": 0}
    for result in (
        exactline.rebalance(shirts(), TODAY, **rules).result,
        exactline.solve(shirts(), keep=TODAY, **rules),
    ):
        assert result.status == "infeasible"
        assert "1 move would do" in result.reason


@pytest.mark.parametrize(
    ("today", "words"),
    [
        (plan(Ana="cut sew", Bo="sew hem bag"), "task 'sew' at stations 1 and 2"),
        (plan(Ana="cut cut sew hem bag"), "task 'cut' twice at station 1"),
        ({"stations": TODAY["stations"][:1] + plan(Ana="sew")["stations"]}, "worker 'Ana' at sta"),
        ({"stations": [{"tasks": ["cut"]}]}, "no worker at station 1, for 'cut'"),
        (plan(Anna="cut", Bo="sew", Cy="hem bag"), "worker 'Anna', and the line has 'Ana'"),
        (plan(Ana="Cut", Bo="sew"), "task 'Cut', and the line has 'cut'"),
        (plan(Ana="weld"), "none of the line's tasks"),
    ],
)
def test_a_bad_row_is_named(today, words):
    with refused(words):
        exactline.rebalance(shirts(), today)


def test_a_missing_skill_is_named_with_who_comes_nearest():
    times = TIMES | {"sew": [None, 4, None], "hem": [9, 6, 4]}
    line = shirts(times, machines=["", "needle", "needle", ""])
    found = exactline.rebalance(line, TODAY, absent=["Bo"])
    assert found.result.status == "infeasible"
    assert found.remedies[0].startswith(
        "Nobody here can do 'sew' (only 'Bo' can). 'Cy' comes nearest"
    )


@pytest.mark.parametrize(
    ("rules", "remedy"),
    [
        ({"max_strain": 4, "absent": ["Bo"]}, "with --max-strain 6 in place of --max-strain 4"),
        ({"max_machines": 1, "absent": ["Bo"]}, "with --max-machines 2 in place of"),
        ({"machines": {"saw": 0}}, "with --machines saw=1 in place of --machines saw=0"),
        ({"pin": {"sew": "Bo"}, "absent": ["Bo"]}, "without --pin sew=Bo"),
    ],
)
def test_a_rule_to_ease_is_named_with_the_amount(rules, remedy):
    line = shirts(machines=["saw", "needle", "press", ""], strain=[3, 3, 3, 3])
    found = exactline.rebalance(line, TODAY, **rules)
    assert any(remedy in each.for_terminal() for each in found.remedies), found.remedies


def test_keep_with_todays_crews():
    today = {
        "stations": [{"workers": ["Ana", "Bo"], "tasks": ["cut", "sew"]}, TODAY["stations"][2]]
    }
    result = exactline.solve(shirts(), keep=today, keep_order=True, max_parallel=2)
    assert result.status == "optimal"
    assert exactline.solve(shirts(), keep=today, max_moves=2).objective == 7
    alike = exactline.Line([9, 9, 2], [(0, 1), (1, 2)])
    halves = {"stations": [{"tasks": ["1", "2"]}, {"tasks": ["3"]}]}
    options = {"stations": 4, "max_parallel": 3, "max_moves": 0, "time_limit": 1}
    assert exactline.solve(alike, keep=halves, **options).objective == 6


def test_the_floor_gets_what_changes(cli, tmp_path):
    line = shirts(descriptions=["<b>cloth</b>", "seams", "", ""])
    exactline.write(tmp_path / "line.json", line)
    (tmp_path / "today.csv").write_text(
        "station,worker,task\n1,Ana,cut\n2,Bo,sew\n3,Cy,hem\n3,Cy,bag\n"
    )
    command = ["rebalance", "line.json", "today.csv", "--absent", "Bo", "--max-moves", 0]
    done = cli(*command, "-o", "page.html", "-o", "plan.xlsx", "-o", "today.csv")
    assert done.returncode == 0
    assert "sew (seams), from Bo" in done.stdout
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (page.count('class="card"'), page.count("<mark>New</mark>")) == (2, 1)
    assert "<h3>Ana</h3>" in page  # She gains a task, and Cy moves up a station.
    assert "<b>cloth" not in page
    assert {"Changes", "Choices"} <= set(
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").sheet_names
    )
    # The next morning, Bo is back.
    data = json.loads(cli("rebalance", "line.json", "today.csv", "--json").stdout)
    assert data["fewest_moves"] == {"value": 0, "proven": True}
    assert [(c["moves"], c["objective"]) for c in data["choices"]] == [(0, 10), (1, 7)]
    assert data["choices"][1]["task_moves"] == [{"task": "sew", "from": "Ana", "to": "Bo"}]


def test_an_invalid_plan_prints_no_cards(tmp_path):
    exactline.write(tmp_path / "a.html", shirts(), exactline.review(shirts(), TODAY, absent=["Bo"]))
    assert 'class="card"' not in (tmp_path / "a.html").read_text("utf-8")


def test_advice_agrees_with_itself():
    line = exactline.generate(45, 12, seed=2)
    takt = round(1.25 * exactline.solve(line, time_limit=0.5).objective)
    advice = exactline.advise(line, cycle_time=takt, time_limit=1.5)
    assert all(case.cycle_time < advice.today.objective for case in advice.trainings)
    assert all(case.workers <= advice.workers for case in advice.trainings)
    timed = [case for case in advice.absences if case.cycle_time]
    assert all(case.cycle_time >= advice.today.objective for case in timed)
    spared = [case for case in advice.absences if case.workers == advice.workers]
    assert len(spared) >= len(line.workers) - advice.workers


@pytest.mark.parametrize(("strain", "remedy"), [(3, "--max-strain 3"), (2.7, "--max-strain 2.7")])
def test_a_remedy_is_found_where_crews_must_keep_their_order(strain, remedy):
    line = exactline.Line([[5, 5], [5, 5]], strain=[1, strain])
    today = {"stations": [{"workers": ["1", "2"], "tasks": ["1", "2"]}]}
    found = exactline.rebalance(line, today, max_strain=2, keep_order=True)
    assert found.result.status == "infeasible"
    assert f"with {remedy} in place" in found.remedies[0].for_terminal()


@pytest.mark.parametrize("crew", [1, 2])
def test_a_machine_that_is_out_of_stock_is_infeasible_at_once_and_one_is_the_remedy(crew):
    plain = exactline.generate(90, 12, seed=1)
    machines = ["press" if number == 45 else "" for number in range(90)]
    line = exactline.Line(plain.times, plain.precedences, machines=machines)
    today = exactline.solve(line, work_limit=20, threads=1).plan
    found = exactline.rebalance(
        line, today, machines={"press": 0}, max_parallel=crew, time_limit=60
    )
    assert found.result.status == "infeasible"
    assert "--machines press=1 in place" in found.remedies[0].for_terminal()
