"""Files of each format, as users have them. Every later release must open these unchanged."""

import shutil
from pathlib import Path

import pytest

import exactline
from exactline.bench.ledger import Ledger
from exactline.formats.settings import read_settings

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv"])
def test_lines_and_plans(plan):
    line = exactline.read(STORED / "line.json")
    verdict = exactline.check(line, exactline.read_plan(STORED / plan))
    assert (line.rules.pin, line.stations) == ((("sand", "Ana"),), 2)
    assert (verdict.valid, verdict.objective) == (True, 32.5)


def test_tuned_parameters_and_bench_results(tmp_path):
    assert read_settings(STORED / "tuned.json") == ("ils", {"cooling": 0.9, "strength": 2})
    (row,) = Ledger(Path(shutil.copy(STORED / "bench.csv", tmp_path))).rows.values()
    assert (row["status"], row["objective"]) == ("optimal", 32.5)


def test_a_plant_of_format_2():
    line = exactline.read(STORED / "plant.json")
    assert (line.unit, line.machines, line.strain) == ("s", ("saw", ""), (2, 1.5))
    assert (line.rules.at, line.rules.machines) == ((("sand", "1..2"),), (("saw", 1),))
    assert exactline.solve(line).plan.stations[0].model_loads == {"oak": 40, "pine": 20}


def test_a_workspace_of_format_2():
    work = exactline.Workspace.open(STORED / "workspace.json")
    assert (work.options["demand"], work.options["max_strain"], work.options["max_moves"]) == (
        "60/h",
        3,
        2,
    )
    assert (work.review().objective, work.review().details["moves"]) == (35, [])
    assert exactline.read(STORED / "workspace.json").cycle_time == 60


def test_a_proof_of_format_1():
    found = exactline.verify(exactline.read(STORED / "proven.json"), STORED / "proven.proof")
    assert (found.valid, found.bound) == (True, 62)


def test_a_line_and_a_shop_of_format_3():
    line, shop = exactline.read(STORED / "balance.json"), exactline.read(STORED / "skipping.json")
    assert (line.categories, exactline.check(line).objective) == (("VA", "NVA", "VA"), 20)
    assert line.assumptions == ("The tasks may go in any order.",)
    assert exactline.schedule(shop).objective == 20


def test_variation_in_format_3():
    line = exactline.read(STORED / "varying.json")
    assert (line.task_spreads, line.spread) == ((None, 0.3, None), ("20%", "Ana=40%"))
    assert (line.allowance, line.availability) == ("10%", "85%")


def test_a_remembered_answer_of_format_1(read, monkeypatch):
    monkeypatch.setenv("EXACTLINE_HOME", str(STORED / "home"))
    assert read("Operation,SMV\na,1\nb,2\n").arcs == ((0, 1),)


def test_an_order_of_the_workers_in_format_4():
    line = exactline.read(STORED / "ordered.json")
    assert line.rules.worker_order == (("Ana", "Bruno"),)
    assert [station.workers for station in exactline.solve(line).plan.stations] == [
        ("Ana",),
        ("Bruno",),
    ]


@pytest.mark.parametrize("name", ["skilled.json", "skilled.xlsx"])
def test_standard_times_grades_and_a_loop_in_format_5(name):
    line = exactline.read(STORED / name)
    assert (line.standard.times, line.levels) == ([[40], [20], [10]], {"L": 50, "U": 100})
    assert (line.time("sand", "Bruno"), line.unused) == (33, ("Cost",))
    assert (line.today.laps, line.today.shared_tasks) == (2, ("saw",))


@pytest.mark.parametrize("name", ["loop.json", "loop.csv"])
def test_a_plan_of_format_5(name):
    line = exactline.read(STORED / "skilled.json")
    assert exactline.read_plan(STORED / name).without_loads() == line.today
