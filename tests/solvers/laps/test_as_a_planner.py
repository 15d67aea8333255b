"""A line that has no straight plan, from the dead end to the cards, and the files on the way."""

import json
import re

import pytest

import exactline
from exactline import Line, Plan, Station
from tests.conftest import refused

SEARCH = {"threads": 1, "time_limit": 20}


@pytest.fixture(scope="module")
def jacket():
    return exactline.example("jacket")


@pytest.fixture(scope="module")
def loop(jacket):
    return exactline.solve(jacket, laps=3, share=2, no_polish=True, **SEARCH)


def test_a_line_without_a_straight_plan_says_how_many_laps_would_do(jacket):
    result = exactline.solve(jacket, **SEARCH)
    assert result.status == "infeasible"
    assert any(worker in result.reason for worker in jacket.workers)
    laps = result.loop.laps
    assert f"--laps {laps}" in result.reason.for_terminal()
    assert exactline.solve(jacket, laps=laps, **SEARCH).objective == result.loop.cycle_time
    assert exactline.solve(jacket, laps=laps - 1, **SEARCH).status == "infeasible"


def test_the_curve_of_laps_ends_at_the_best_loop(jacket):
    result = exactline.solve(jacket, laps="any", lap_curve=True, **SEARCH)
    times = [point.cycle_time for point in result.lap_curve if point.cycle_time]
    assert times == sorted(times, reverse=True)
    assert times[-1] == result.objective


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("flow", [{"laps": 3, "share": 3}, {"u_line": True}])
def test_a_plan_comes_back_whole(tmp_path, suffix, flow):
    times = {"a": {"A": 3}, "b": {"B": 9}, "c": {"A": 18, "B": 15}, "d": {"A": 1}}
    line = Line(times, [("a", "b"), ("b", "c"), ("c", "d")])
    result = exactline.solve(line, **flow, **SEARCH)
    assert result.plan.laps > 1
    exactline.write(path := tmp_path / f"plan{suffix}", line, result)
    assert exactline.read_plan(path).without_loads() == result.plan.without_loads()
    assert exactline.check(line, path).objective == result.objective
    if suffix == ".json":
        assert json.loads(path.read_text("utf-8"))["format"] == 5


def test_cards_give_laps_shares_and_the_way_on(jacket, loop, tmp_path):
    exactline.write(path := tmp_path / "cards.html", jacket, loop, layout="cards")
    text = re.sub(r"<[^>]+>", "", path.read_text("utf-8"))
    assert loop.plan.shared_tasks
    for words in "Lap 2", "every second piece", "Passes to", "Mean for one piece":
        assert words in text


def test_the_best_trainings_together_are_those_of_enumeration():
    times = {"a": {"A": 8}, "b": {"A": 7}, "c": {"A": 6}, "d": {"B": 1, "C": 1}}
    line = Line(times, [("a", "b"), ("b", "c")])
    advice = exactline.advise(line, laps="any", trainings=2, **SEARCH)
    assert (advice.scarce_skill.workers, advice.scarce_skill.cycle_time) == (("A",), 21)
    found = advice.training_plan
    assert (len(found.trainings), found.objective, found.bound) == (2, 8, 8)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_optimum(jacket, cli, tmp_path, suffix):
    import highspy

    exactline.write(tmp_path / "jacket.json", jacket)
    assert cli("export", "jacket.json", "--laps", 3, "-o", f"model{suffix}").returncode == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / f"model{suffix}"))
    solver.run()
    expected = exactline.solve(jacket, laps=3, **SEARCH).objective
    assert solver.getObjectiveValue() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"laps": 0}, "--laps is '?0"),
        ({"laps": 2, "u_line": True}, "--u-line and --laps"),
        ({"share": 1001}, "--share"),
        ({"laps": 2, "max_parallel": 2}, "--max-parallel"),
        ({"laps": 2, "on_time": 0.9, "spread": 0.1}, "--on-time"),
        ({"laps": 2, "method": "tabu"}, "cannot honour --laps"),
    ],
)
def test_bad_options_are_refused(jacket, options, words):
    with refused(words):
        exactline.solve(jacket, **options)


def test_the_checker_finds_shares_that_do_not_add_up_and_laps_out_of_order():
    line = Line({"a": {"A": 2, "B": 2}, "b": {"A": 2, "B": 2}}, [("a", "b")])
    first = Station(("A",), ("a", "b"), shares={"a": 0.5})
    second = Station(("B",), ("a",), shares={"a": 0.25})
    assert exactline.check(line, Plan((first, second))).violations == (
        "the shares of task 'a' add up to 0.75, and not to 1",
        "task 'a' must come before task 'b', but they are at stations 2 and 1",
    )
