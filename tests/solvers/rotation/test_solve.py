import csv
from fractions import Fraction
from functools import partial

import pytest

import exactline
from exactline import InputError, Line, rotate
from tests.oracles import (
    EXACT_METHODS,
    Draws,
    agrees,
    all_plans,
    most_variety,
    optimum,
    random_line,
    random_rules,
)


def meets(demand, even, times):
    """Whether the periods' cycle times are as good as `even` in each of them."""
    if demand == "mean_cycle_time":
        return sum(times) <= len(times) * even
    return not all(times) or sum(1 / time for time in times) >= len(times) / even


@pytest.mark.parametrize("demand", ["mean_cycle_time", "mean_rate"])
@pytest.mark.parametrize(
    ("periods", "crew", "has_rules", "heuristic"),
    [
        pytest.param(1, 1, False, None, id="one period"),
        pytest.param(2, 1, False, "decomposition", id="two periods"),
        pytest.param(3, 1, False, None, id="three periods"),
        pytest.param(2, 1, True, "decomposition", id="rules"),
        pytest.param(2, 2, False, "pool", id="crews"),
    ],
)
def test_rotation_against_enumeration(periods, crew, has_rules, heuristic, demand):
    """The demands run from a tenth above the fastest plan's output to half of it."""
    slacks = [Fraction(tenths, 10) for tenths in (9, 10, 12, 15, 20)]
    for number in (draws := Draws(len(slacks))):
        seed = f"{periods} {crew} {has_rules} {demand} {number}"
        line = random_line(seed, tasks=(2, 3), workers=(2, 3), impossible=0.15, top=12)
        rules = random_rules(seed, line, 2) if has_rules else {}
        plans = list(all_plans(line, crew=crew, **rules))
        even = (optimum(plans) or 1) * slacks[number]
        expected = draws.note(most_variety(plans, periods, partial(meets, demand, even)))
        limit = {demand: 1 / even if demand == "mean_rate" else even}
        arguments = {"periods": periods, "max_parallel": crew, **limit, **rules}
        for options in EXACT_METHODS:
            assert agrees(rotate(line, **options, **arguments), expected), (seed, options)
        if expected and heuristic:
            result = rotate(line, method=heuristic, threads=1, work_limit=30, **arguments)
            assert result.objective <= expected <= result.bound, seed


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
