"""The chance of meeting a demand with its error, the bottleneck, and runs that are cut short."""

import math
import threading

import numpy as np
import pytest

import exactline
from exactline.report.simulation import sentences
from exactline.runtime.context import Context
from exactline.runtime.scheduler import stopped_by
from exactline.simulation.placing import Placer
from exactline.simulation.shifts import ShiftTally
from exactline.solvers.shifts import staffing
from tests.simulation.lines import serial


def poisson_chance(units, mean):
    """Give the chance that one station with exponential times makes so many units."""
    return 1 - sum(math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in range(units))


@pytest.mark.parametrize(
    ("units", "time", "made"),
    [(20, 28, 2000), (400, 435, 20_000), (5000, 5100, 12_000)],
    ids=["short shifts", "fifty shifts", "too few to count"],
)
def test_the_interval_covers_the_true_chance(units, time, made):
    truth, covered = poisson_chance(units, time), 0
    for seed in range(100):
        tally = ShiftTally(units, time)
        tally.add(np.random.default_rng(seed).exponential(size=made + 1).cumsum())
        low, high = tally.limits(1.96)
        covered += low <= truth <= high
    assert covered >= 93


def test_a_simulation_states_the_error_of_its_chance():
    found = exactline.simulate(*serial(1, unit="s"), spread="100%", demand="3500/h")
    demand = found.demand
    assert demand.chance_low < poisson_chance(3500, 3600) < demand.chance_high
    assert f"%, from {demand.shifts} shifts)" in sentences(found)[1]
    assert {"chance_low", "chance_high", "shifts"} < found.to_dict()["demand"].keys()


def one_station(units, **options):
    """Ask for 99% of a line that meets 3,490 units in 96.8% of the shifts, and 3,430 in 99.8%."""
    line = exactline.Line([1], unit="s", spread="100%")
    return exactline.solve(line, demand=f"{units}/h", confidence="99%", threads=1, **options)


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_below_the_level_is_refused_on_any_seed(seed):
    """A run of 55 shifts often has no miss at all."""
    assert poisson_chance(3490, 3600) < 0.97
    result = one_station(3490, seed=seed)
    assert result.plan is None
    assert "often enough" in result.reason


def test_a_plan_above_the_level_is_accepted_once_it_clears_it():
    demand = one_station(3430).simulation.demand
    assert 0.99 <= demand.chance_low <= poisson_chance(3430, 3600) <= demand.chance_high
    assert demand.shifts > 800


def test_too_little_time_to_tell_is_said(monkeypatch):
    monkeypatch.setattr(staffing, "_JUDGING_SHARE", 0)
    result = one_station(3430)
    assert (result.status, result.plan) == ("unknown", None)
    assert "the time was too short to tell whether that reaches 99%" in result.reason
    assert one_station(2000).simulation.demand.chance_low > 0.99


def test_a_leaner_plan_that_could_not_be_judged_is_named(monkeypatch):
    monkeypatch.setattr(staffing, "_JUDGING_SHARE", 0)
    line = exactline.Line([0.5, 0.5], unit="s", spread="100%")
    result = exactline.solve(line, demand="3480/h", confidence="99%", threads=1)
    assert result.objective == 2
    assert "Fewer workers may do: a plan with 1 worker" in result.simulation.notes[0]


@pytest.mark.parametrize(
    ("times", "buffers", "station"),
    [
        ((10, 30), "unlimited", 2),
        ((30, 10), "unlimited", 1),
        ((1, 30, 40, 5), "unlimited", 3),
        ((10, 10.2, 10.1), "unlimited", 2),
        ((10, 10.3), 10_000, 2),
        ((10, 8, 30), "0,unlimited", 3),
        ((10, 20, 30), "unlimited,0", 3),
        # The first three block each other, and so need longer for a unit than the last.
        ((10, 10.3, 10, 10.8), "0,0,unlimited", 2),
    ],
)
def test_the_bottleneck_is_not_a_station_that_only_runs_ahead(times, buffers, station):
    assert exactline.simulate(*serial(*times), spread="20%", buffers=buffers).bottleneck == station


@pytest.mark.parametrize("by_ctrl_c", [False, True])
def test_slots_that_are_placed_outlast_the_end_of_the_run(monkeypatch, by_ctrl_c):
    problem = serial(9, 10, 8, spread="30%")
    whole, place, ended = (
        exactline.simulate(*problem, place_buffers=2),
        Placer.place,
        threading.Event(),
    )

    def place_two_and_stall(placer, is_late):
        while placer.buffers.sum() == 2:
            ended.set()
            yield 0
        return (yield from place(placer, is_late))

    monkeypatch.setattr(Placer, "place", place_two_and_stall)
    if not by_ctrl_c:
        monkeypatch.setattr(Context, "seconds_left", property(lambda _: 0 if ended.is_set() else 9))
    with stopped_by(ended if by_ctrl_c else threading.Event()):
        found = exactline.simulate(*problem, place_buffers=5)
    assert (found.placements, found.buffers) == (whole.placements, whole.buffers)
    assert found.interval == pytest.approx(whole.interval, rel=0.01)
    assert found.interrupted == by_ctrl_c == ("interrupted" in found.to_dict())
    assert any("Placed only 2 of 5 slots" in sentence for sentence in sentences(found))
