"""Workers side by side."""

import pytest

import exactline
from exactline import Line, solve
from tests.oracles import (
    EXACT_METHODS,
    Draws,
    agrees,
    all_plans,
    least_cycle_time,
    optimum,
    random_line,
    random_rules,
)


@pytest.mark.parametrize("crew", [2, 3])
@pytest.mark.parametrize(
    ("identical", "has_rules", "count"),
    [(False, False, 9), (False, True, 6), (True, False, 3)],
    ids=["named", "named, with rules", "identical"],
)
def test_parallel_stations_against_enumeration(identical, has_rules, count, crew):
    for seed in (draws := Draws(count)):
        line = random_line(f"{crew} {seed}", tasks=(1, 4), workers=(2, 3), identical=identical)
        question = {"stations": 3} if identical else {}
        rules = random_rules(seed, line, 2) if has_rules else {}
        expected = draws.note(optimum(all_plans(line, 3, crew, **rules)))
        for options in [*EXACT_METHODS, {"method": "exact"}]:
            result = solve(line, max_parallel=crew, **options, **question, **rules)
            assert agrees(result, expected), (seed, options)


def test_the_crew_search_shares_a_long_task_on_a_large_line():
    times = exactline.generate(80, 16, impossible=0).times
    times[40] = [600] * 16
    line = Line(times, [(task, task + 1) for task in range(79)])
    result = solve(line, max_parallel=3, method="beam", threads=1, work_limit=150)
    assert result.bound <= result.objective <= 300


def test_a_benchmark_line_is_proven_in_fractions(data):
    line = exactline.read(data / "alwabp" / "roszieg" / "15")
    result = solve(line, max_parallel=2, threads=1, work_limit=200)
    assert agrees(result, solve(line, max_parallel=2, method="model").objective)
    assert result.objective % 1 > 0


def test_the_exact_search_refuses_more_crews_than_it_can_hold(hard_line):
    with pytest.raises(exactline.InputError, match="max_parallel=6 on so large a line"):
        solve(hard_line, max_parallel=6, method="exact")


def test_no_bound_is_above_the_best_plan():
    is_raised = False
    for seed in range(25):
        line = random_line(seed, tasks=(5, 7), workers=(3, 4), impossible=0.05)
        best, found = least_cycle_time(line, 2, 4, 4), exactline.bound(line, max_parallel=2)
        assert found.bound == (best and float(best))
        assert best is None or max(found.bounds.values()) <= float(best)
        is_raised |= (
            best is not None and found.bounds["task prices"] > found.bounds["assignment LP"]
        )
    assert is_raised
