"""What a result calls proven, or valid, holds for the question as the user put it."""

import random

import pytest

import exactline
from exactline import Line
from tests.oracles import Draws, agrees, all_plans, random_line


@pytest.mark.parametrize("seed", range(40))
def test_within_both_limits_the_fewest_moves_are_the_fewest_of_all_plans(seed):
    line, rng = random_line(seed, (3, 5), (3, 3), impossible=0, top=30), random.Random(seed)
    plans = list(all_plans(line))
    today, takt = rng.choice(plans), int(rng.choice(plans).cycle_time)
    owner = dict(today.pairs)
    stations = [
        {"workers": [worker], "tasks": [task for task in line.tasks if owner[task] == worker]}
        for worker in line.workers
    ]
    result = exactline.solve(
        line, stations=3, cycle_time=takt, keep={"stations": stations}, max_moves=5, threads=1
    )
    fewest = min(len(plan.pairs - today.pairs) for plan in plans if plan.cycle_time <= takt)
    assert (result.ties[0].value, result.ties[0].proven) == (fewest, True)
    assert result.bound <= result.objective == result.plan.cycle_time <= takt


def test_a_crew_does_not_hide_an_idle_worker():
    line = Line([100, 100], [("1", "2")])
    stations = [(["1", "2"], ["1"]), (["3"], []), (["4"], ["2"])]
    plan = {"stations": [{"workers": workers, "tasks": tasks} for workers, tasks in stations]}
    assert "only 3 of 4" in str(exactline.check(line, plan, everyone_works=True))
    result = exactline.solve(line, cycle_time=100, max_parallel=2, everyone_works=True, at={"2": 3})
    assert (result.status, result.conflict.rules.everyone_works) == ("infeasible", True)


@pytest.mark.parametrize("method", ["auto", "exact", "model"])
def test_hired_workers_who_all_work_leave_no_station_empty(method):
    for number in (draws := Draws(10)):
        seed = f"{method} {number}"
        line, rng = random_line(seed, (2, 3), identical=True, top=12), random.Random(seed)
        rules = {"at": {rng.choice(line.tasks): rng.randint(1, 3)}, "everyone_works": True}
        takt = rng.randint(6, 14)
        enough = (
            staff
            for staff in range(1, 2 * len(line.tasks) + 1)
            if any(plan.cycle_time <= takt for plan in all_plans(line, staff, 2, **rules))
        )
        fewest = draws.note(next(enough, None))
        result = exactline.solve(
            line, cycle_time=takt, max_parallel=2, method=method, threads=1, **rules
        )
        assert agrees(result, fewest), seed


@pytest.mark.parametrize("threads", [1, 2])
def test_the_models_with_shares_settle_tiny_lines(threads):
    pair = Line([[20, 30], [40, 52]])
    result = exactline.solve(pair, max_parallel=2, stations=1, method="model", threads=threads)
    assert (result.status, result.objective) == ("optimal", pytest.approx(60 * 82 / 142))
    times = [[2, 2, 2], [1, 1, 3], [2, 2, 2], [2, 2, 3], [3, 3, 2]]
    line = Line(times, [(0, 2), (0, 4), (2, 1)], strain=[3, 1.5, 1.5, 1, 2])
    asked = {"periods": 2, "max_parallel": 2, "mean_rate": 0.2786, "max_mean_strain": 3}
    assert exactline.rotate(line, threads=threads, **asked).status == "infeasible"


def test_a_proof_for_rounded_times_says_so(tmp_path):
    line = Line([[10**12, 0.6], [10**12, 0.6]])
    result = exactline.solve(line, proof=tmp_path / "proof")
    for found in (result, exactline.verify(line, tmp_path / "proof"), exactline.bound(line)):
        assert "rounded to 0 decimal places" in found.to_dict()["assumptions"][0]
