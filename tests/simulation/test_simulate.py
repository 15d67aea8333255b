"""The simulation against closed forms and SimPy."""

import json

import pytest

import exactline
from tests.conftest import refused
from tests.simulation.lines import serial
from tests.simulation.rival import simpy_interval


def two_exponential_stations(first, second, slots):
    """The units between them are a birth-death chain, and the second is starved when there are none."""
    weights = [(second / first) ** units for units in range(slots + 3)]
    return second / (1 - weights[0] / sum(weights))


@pytest.mark.parametrize(
    ("times", "slots"), [((10, 10), 0), ((10, 10), 3), ((8, 12), 1), ((12, 5), 0)]
)
def test_two_exponential_stations(times, slots):
    found = exactline.simulate(*serial(*times), spread="100%", buffers=slots)
    assert found.interval == pytest.approx(two_exponential_stations(*times, slots), rel=0.01)
    first, second = found.stations
    assert (first.starved, second.blocked) == (0, 0)
    assert second.busy == pytest.approx(times[1] / found.interval, rel=0.01)
    assert first.busy + first.blocked == pytest.approx(1)


def test_the_error_covers_the_truth():
    runs = [exactline.simulate(*serial(9, 10), spread=1, buffers=1, seed=n) for n in range(40)]
    truth = two_exponential_stations(9, 10, 1)
    assert sum(abs(run.interval - truth) <= run.interval_error for run in runs) >= 35
    assert max(run.interval_error for run in runs) < 0.01 * truth


@pytest.mark.parametrize(("spread", "slots"), [(0.3, 0), (0.5, 2), (1.3, 1)])
def test_crews_against_simpy(spread, slots):
    line = exactline.Line([[4, 9, 9, 9], [5, 9, 9, 9], [9, 14, 25, 9], [9, 9, 9, 8]])
    crews = [(["1"], ["1", "2"]), (["2", "3"], ["3"]), (["4"], ["4"])]
    plan = {"stations": [{"workers": workers, "tasks": tasks} for workers, tasks in crews]}
    expected = simpy_interval([[[4, 5]], [[14], [25]], [[8]]], spread, slots, 30_000)
    found = exactline.simulate(line, plan, spread=f"{spread:.0%}", buffers=slots)
    assert found.interval == pytest.approx(expected, rel=0.005 + 0.012 * spread)


def test_fixed_times_allowance_and_availability():
    options = {"allowance": "20%", "availability": "50%", "demand": "149/1h"}
    found = exactline.simulate(*serial(5, 10, 7, unit="s"), **options)
    assert (found.interval, found.units_per_hour) == pytest.approx((12, 150))
    assert (found.bottleneck, found.demand.chance) == (2, 1)
    assert found.assumptions == ("Task times are fixed, since no spread is given.",)
    options["demand"] = "152/1h"
    assert exactline.simulate(*serial(5, 10, 7, unit="s"), **options).demand.chance == 0


def test_a_model_stays_what_it_is_down_the_line():
    """Without a buffer, a unit leaves the first station when both it and the one before are done."""
    line, plan = serial(6, 6, mix={"A": 1, "B": 1}, model_times={"A": [10, 2], "B": [2, 10]})
    assert exactline.simulate(line, plan).interval == pytest.approx(8, rel=0.01)
    assert exactline.simulate(line, plan, buffers="unlimited").interval == pytest.approx(
        6, rel=0.01
    )


def test_a_slot_goes_beside_the_worker_who_varies():
    line = exactline.Line([[time] * 4 for time in (3, 3, 10, 10)], workers=list("ABCD"))
    plan = {
        "stations": [{"workers": [w], "tasks": [t]} for w, t in zip("ABCD", "1234", strict=True)]
    }
    found = exactline.simulate(line, plan, spread=["5%", "D=60%"], place_buffers=2)
    assert found.buffers == (0, 0, 2)
    assert found.placements[0].gain > found.placements[1].gain > 0
    again = exactline.simulate(line, plan, spread={None: 0.05, "D": 0.6}, buffers=[0, 0, 2])
    assert again.interval == found.interval


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"spread": "-5%"}, "--spread is '-5%'; give a percentage from 0%"),
        ({"spread": "20"}, "with its sign, as 20%"),
        ({"spread": "Zoe=5%"}, "unknown worker 'Zoe'"),
        ({"availability": "120%"}, "from 1% to 100%"),
        ({"availability": "0%"}, "from 1% to 100%"),
        ({"buffers": "1,2,3"}, "has 3 numbers, but the plan has 3 stations"),
        ({"buffers": "1,x"}, "--buffers is 'x'"),
        ({"buffers": 1, "place_buffers": 2}, "not both"),
        ({"together": [("1", "2")]}, "the plan is not valid"),
        ({"demand": "480/8h"}, "needs the unit"),
    ],
)
def test_bad_input(options, words):
    with refused(words):
        exactline.simulate(*serial(1, 2, 3), **options)


def test_the_command(cli, tmp_path):
    line, plan = serial(9, 10, 8, unit="s")
    exactline.write(tmp_path / "line.json", line)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    command = ["simulate", "line.json", "plan.json", "--spread", "25%", "--demand", "2500/8h"]
    done = cli(
        *command,
        "--place-buffers",
        1,
        "-o",
        "a.html",
        "-o",
        "a.png",
        "-o",
        "a.xlsx",
        "-o",
        "a.json",
    )
    assert "Bottleneck: station 2" in done.stdout
    assert "Blocked" in (tmp_path / "a.html").read_text("utf-8")
    data = json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert {"interval", "interval_error", "units_per_hour", "buffers", "placements"} <= data.keys()
    assert data["demand"]["made"] == pytest.approx(8 * 3600 / data["interval"])
