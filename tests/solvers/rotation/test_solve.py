import csv
from fractions import Fraction

import pytest

import exactline
from exactline import InputError, Line, rotate
from tests.oracles import (
    EXACT_METHODS,
    agrees,
    all_plans,
    most_variety,
    optimum,
    random_line,
    random_rules,
)


@pytest.mark.parametrize("seed", range(48))
def test_rotation_against_enumeration(seed):
    crew, periods = 1 + (seed % 4 == 0), (2, 2, 3, 1)[seed // 4 % 4]
    line = random_line(seed, tasks=(2, 3), workers=(2, 3), impossible=0.15, top=12)
    rules = random_rules(seed, line, 2) if seed % 5 == 0 else {}
    plans = list(all_plans(line, crew=crew, **rules))
    even = (optimum(plans) or 1) * Fraction((9, 10, 12, 15, 20)[seed % 5 - 1], 10)
    if seed % 3 == 0:
        demand = {"mean_rate": 1 / even}
        expected = most_variety(
            plans, periods, lambda ts: not all(ts) or sum(1 / t for t in ts) >= periods / even
        )
    else:
        demand = {"mean_cycle_time": even}
        expected = most_variety(plans, periods, lambda ts: sum(ts) <= periods * even)
    arguments = {"periods": periods, "max_parallel": crew, **demand, **rules}
    for options in EXACT_METHODS:
        assert agrees(rotate(line, **options, **arguments), expected)
    if expected and seed % 2 == 0:
        result = rotate(
            line,
            method=("pool", "decomposition")[seed % 4 == 2],
            threads=1,
            work_limit=30,
            **arguments,
        )
        assert result.objective <= expected <= result.bound


@pytest.mark.parametrize("backend", ["cpsat", "highs"])
@pytest.mark.parametrize("method", ["pool", "decomposition"])
def test_the_papers_methods_add_variety(workshop, method, backend):
    result = rotate(workshop, periods=2, slack=1.25, method=method, backend=backend, time_limit=2)
    assert len(workshop.tasks) < result.objective <= result.bound
    assert exactline.check(
        workshop, result, mean_cycle_time=result.details["mean_cycle_time_limit"]
    )
    assert result.details["quality"] == (result.objective - 18) / 18


def test_reference_varieties(data):
    with (data / "rotation" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == "roszieg"]
    for row in rows[:40:10]:
        line = exactline.read(data / "alwabp" / "roszieg" / row["number"])
        result = rotate(line, periods=2, mean_cycle_time=row["mean_cycle_limit"])
        assert result.objective == result.bound == int(row["variety"])


def test_more_periods_than_workers():
    result = rotate(Line([[1, 1], [1, 1]]), periods=5)
    assert (result.status, result.objective, len(result.plan.periods)) == ("optimal", 4, 5)


def test_a_demand_that_cannot_be_met_gives_the_best_that_can():
    result = rotate(Line([[4, 5]]), periods=2, mean_cycle_time=3)
    assert result.status == "infeasible"
    assert "mean cycle time of 4" in result.reason


def test_the_frontier_never_falls():
    result = rotate(exactline.example("template"), periods=3, frontier=True)
    varieties = [point["variety"] for point in result.details["frontier"]]
    assert varieties == sorted(varieties)
    assert varieties[0] < varieties[-1]


@pytest.mark.parametrize("backend", ["cpsat", "highs"])
def test_the_pool_model_takes_the_users_plans(backend):
    line = Line([[1, 2], [2, 1]])
    fast, slow = (
        {"stations": [{"workers": [w], "tasks": [t]} for w, t in zip("12", ts, strict=True)]}
        for ts in ("12", "21")
    )
    for mean, variety in ((1.3, 2), (1.34, 4)):
        result = exactline.rotate_pool(
            line, [slow, fast], periods=3, mean_cycle_time=mean, backend=backend
        )
        assert (result.status, result.objective) == ("optimal", variety)


def test_two_demands_are_refused(workshop):
    with pytest.raises(InputError, match="mean_rate or slack, not both"):
        rotate(workshop, periods=2, slack=1.1, mean_rate=0.01)


def test_a_start_that_a_better_plan_has_made_too_slow_is_not_refused():
    line = Line([[1, 2], [2, 1]])
    slow = {"stations": [{"workers": ["1"], "tasks": ["2"]}, {"workers": ["2"], "tasks": ["1"]}]}
    result = rotate(line, periods=2, start={"periods": [slow, slow]})
    assert (result.status, result.details["mean_cycle_time"]) == ("optimal", 1)
    with pytest.raises(InputError, match="does not meet the demand"):
        rotate(line, periods=2, mean_cycle_time=1, start={"periods": [slow, slow]})
