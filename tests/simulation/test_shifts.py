"""Allowance, availability and spreads: in files, in a plan's figures, and under `--confidence`."""

import json

import pytest

import exactline
from tests.conftest import refused


@pytest.mark.parametrize(
    ("table", "options", "shares"),
    [
        ("task,time,spread\na,10,2\nb,20,\n", {}, (0.2, None)),
        ("task,Time (min),Std dev (s)\na,1,6\nb,2,30\n", {}, (0.1, 0.25)),
        ("task,time,variance\na,10,4\nb,20,25\n", {}, (0.2, 0.25)),
        ("task;time;SD\na;10;2,5\nb;20;10%\n", {}, (0.25, 0.1)),
        ("task,predecessors,Ana,Bo,spread\na,,8,12,1\nb,a,,20,5\n", {}, (0.1, 0.25)),
        ("task,time,wobble\na,10,1\nb,20,4\n", {"spread_column": "wobble"}, (0.1, 0.2)),
        ("task,time,v\na,10,1\nb,20,4\n", {"variance_column": "v"}, (0.1, 0.1)),
        ("task,t1,t2,t3\na,9,10,11\nb,20,,\n", {"mean_columns": "t1..t3"}, (0.1, None)),
        ("task,predecessors,Ana,SD\na,,8,12\nb,a,9,20\n", {}, ()),
        ("task,time,variance\na,10,-4\nb,20,25\n", {}, ()),
    ],
)
def test_spreads_are_read(read, table, options, shares):
    assert read(table, **options).task_spreads == pytest.approx(shares)


@pytest.mark.parametrize("cell", ["-2", "soon", "400"])
def test_a_bad_spread_names_its_cell(read, cell):
    with refused(f"row 3.*the spread '{cell}'"):
        read(f"task,time,spread\na,10,2\nb,20,{cell}\nc,5,1\n")


def test_a_column_of_allowances_is_owned_up_to(read):
    line = read("task,predecessors,time,allowance\na,,10,15%\nb,a,20,15%\n")
    assert "the times need no allowance" in line.assumptions[0]


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_line_keeps_its_variation(tmp_path, suffix):
    own = {"spread": ("20%", "Ana=40%"), "allowance": "15%", "availability": "85%"}
    line = exactline.Line([[4, 5], [6, 7]], workers=["Ana", "Bo"], task_spreads=[0.1, None], **own)
    exactline.write(path := tmp_path / f"line{suffix}", line)
    again = exactline.read(path).with_time("1", "Bo", 6)
    assert {name: getattr(again, name) for name in own} == own
    assert (again.task_spreads, again.times) == ((0.1, None), [[4, 6], [6, 7]])
    assert again.without_worker("Ana").spread == ("20%",)
    with refused("only .json and .xlsx"):
        exactline.write(tmp_path / "line.csv", line)


def test_allowance_and_availability_in_a_plan(tmp_path):
    line = exactline.Line([40, 40, 40], unit="s", allowance="25%")
    result = exactline.solve(line, demand="36/h", availability="50%")
    assert (result.takt, result.objective, result.plan.cycle_time) == (50, 3, 50)
    assert (result.units_per_hour, result.demand.made) == (36, 36)
    assert result.question.endswith("with an allowance of 25% and 50% availability.")
    assert exactline.solve(line, demand="36/h", allowance="0%").objective == 2
    assert exactline.rotate(line, periods=2, stations=3).mean_cycle_time == 50
    exactline.write(tmp_path / "plan.csv", line, result)
    assert ",50," in (tmp_path / "plan.csv").read_text("utf-8")


def test_spreads_alone_change_nothing(workshop):
    plain, spread = exactline.solve(workshop), exactline.solve(workshop, spread="30%")
    assert (spread.request, spread.objective) == (plain.request, plain.objective)


def test_confidence_hires_what_variation_costs():
    """Two stations of 20 s make 1,440 with fixed times, but about 1,200 at this spread."""
    line, ask = exactline.Line([10] * 4, unit="s"), {"demand": "1400/8h", "spread": "50%"}
    result = exactline.solve(line, confidence="90%", time_limit=4, **ask)
    assert (result.status, result.bound, result.objective) == ("feasible", 2, 4)
    assert result.simulation.demand.chance >= 0.9
    assert exactline.simulate(line, result, seed=7, **ask).demand.chance >= 0.9
    roomy = exactline.solve(line, confidence="90%", buffers=30, time_limit=4, **ask)
    assert (roomy.status, roomy.objective) == ("feasible", 2)


def test_a_demand_that_only_fixed_times_meet_gets_advice():
    line = exactline.Line([[10, 10], [10, 10]], unit="s")
    result = exactline.solve(line, demand="355/h", spread="50%", confidence="90%", time_limit=3)
    assert (result.status, result.plan) == ("unknown", None)
    assert "the best makes" in result.reason
    assert "give more buffers" in result.reason


def test_the_search_spares_the_worker_who_varies():
    """With fixed times, Ana is the quickest."""
    line = exactline.Line([[4.9, 5, 5]] * 4, workers=["Ana", "Bo", "Cy"], unit="s")
    result = exactline.solve(line, demand="2850/8h", spread="Ana=90%", confidence="90%")
    assert {s.workers for s in result.plan.stations if s.tasks} == {("Bo",), ("Cy",)}
    assert result.plan.cycle_time == 10


def test_the_command_reports_the_simulation(cli, tmp_path):
    exactline.write(tmp_path / "line.json", exactline.Line([9, 10, 8, 7], unit="s", spread="25%"))
    ask = ["--demand", "1500/8h", "--buffers", 1, "--confidence", "90%", "--time-limit", 3]
    done = cli("solve", "line.json", *ask, *(f"-oa.{own}" for own in ("html", "json", "xlsx")))
    assert "Found by simulation, not proven" in done.stdout
    assert "Where the time goes" in (tmp_path / "a.html").read_text("utf-8")
    assert (
        json.loads((tmp_path / "a.json").read_text("utf-8"))["simulation"]["demand"]["chance"]
        >= 0.9
    )
