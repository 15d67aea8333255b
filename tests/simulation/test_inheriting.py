"""A result's request goes with it into `simulate`, `check`, `review`, `write` and `plot`."""

import json

import pytest

import exactline

LINE = exactline.Line([[10, 10], [10, 10]], workers=["Ana", "Bo"], tasks=["a", "b"], unit="s")
TODAY = {"stations": [{"workers": ["Ana"], "tasks": ["a"]}, {"workers": ["Bo"], "tasks": ["b"]}]}
ASKED = {"allowance": "20%", "availability": "50%", "spread": ["10%", "Bo=30%"], "demand": "140/h"}
FORMS = ["rebalancing", "choice", "result", "dict", "json", "xlsx"]


def in_form(form, rebalancing, folder):
    if form in ("json", "xlsx"):
        exactline.write(path := folder / f"result.{form}", LINE, rebalancing)
        return path
    choice = rebalancing.choices[0]
    forms = {"choice": choice, "result": choice.result, "dict": rebalancing.to_dict()}
    return forms.get(form, rebalancing)


@pytest.fixture(scope="module")
def rebalancing():
    return exactline.rebalance(LINE, TODAY, threads=1, **ASKED)


@pytest.mark.parametrize("form", FORMS)
def test_a_simulation_is_that_with_the_options_given_again(rebalancing, form, tmp_path):
    expected = exactline.simulate(LINE, TODAY, **ASKED)
    found = exactline.simulate(LINE, in_form(form, rebalancing, tmp_path))
    assert (found.cycle_time, found.question) == (12, expected.question)
    assert (found.interval, found.demand) == (expected.interval, expected.demand)


@pytest.mark.parametrize("form", FORMS)
def test_other_functions_see_the_same_loads(rebalancing, form, tmp_path):
    given = in_form(form, rebalancing, tmp_path)
    verdict, result = exactline.check(LINE, given), exactline.review(LINE, given)
    assert (verdict.valid, verdict.objective) == (True, 12)
    assert (result.units_per_hour, result.demand.surplus) == (150, 10)
    exactline.write(tmp_path / "again.json", LINE, given)
    assert json.loads((tmp_path / "again.json").read_text())["objective"] == 12
    [bars, *_] = exactline.plot(LINE, given).axes[0].collections
    assert {bar.get_extents().size.max() for bar in bars.get_paths()} == {12}


def test_options_win_over_the_result(rebalancing):
    found = exactline.simulate(LINE, rebalancing, allowance="0%", spread="Bo=0%", demand="9/h")
    expected = exactline.simulate(LINE, TODAY, spread=["10%", "Bo=0%"])
    assert (found.interval, found.demand.units) == (expected.interval, 9)


def test_a_missed_demand_leaves_a_plan_valid():
    found = exactline.rebalance(LINE, TODAY, demand="400/h", threads=1)
    assert exactline.check(LINE, found)
    assert exactline.review(LINE, found).demand.surplus == -40


def test_buffers_and_margins_go_with_a_result():
    roomy = exactline.solve(LINE, buffers=3, spread="20%", threads=1)
    assert exactline.simulate(LINE, roomy).interval == roomy.simulation.interval
    assert exactline.simulate(LINE, roomy, place_buffers=1).buffers == (1,)
    paced = exactline.solve(LINE, on_time="95%", spread="20%", threads=1).to_dict()
    verdict = exactline.check(LINE, paced)
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(13.29))
    assert exactline.simulate(LINE, paced).cycle_time == 10


def test_a_loosened_rule_is_simulated_but_fails_the_check():
    """The check is the place to learn that a plan breaks the line's rules as they are now."""
    line = exactline.Line([5, 5], strain=[2, 2], rules={"max_strain": 2})
    result = exactline.solve(line, stations=1, max_strain=4, threads=1).to_dict()
    assert exactline.simulate(line, result).interval == pytest.approx(10)
    assert not exactline.check(line, result)


def test_the_commands_read_the_request_from_the_file(cli, rebalancing, tmp_path):
    exactline.write(tmp_path / "line.json", LINE)
    path = in_form("json", rebalancing, tmp_path)
    assert json.loads(cli("check", "line.json", path, "--json").stdout)["valid"]
    found = json.loads(cli("simulate", "line.json", path, "--json").stdout)
    assert (found["cycle_time"], found["demand"]["units"]) == (12, 140)
