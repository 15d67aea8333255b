"""Workers side by side."""

import pytest

import exactline
from exactline import Line, solve
from tests.oracles import (
    EXACT_METHODS,
    agrees,
    all_plans,
    optimum,
    random_line,
    random_rules,
)


@pytest.mark.parametrize("seed", range(36))
def test_parallel_stations_against_enumeration(seed):
    line, crew = (
        random_line(seed, tasks=(1, 4), workers=(2, 3), identical=seed % 9 == 0),
        2 + seed % 2,
    )
    question = {"stations": 3} if line.identical else {}
    rules = random_rules(seed, line, 2) if seed % 3 == 1 else {}
    expected = optimum(all_plans(line, 3, crew, **rules))
    for options in EXACT_METHODS:
        assert agrees(solve(line, max_parallel=crew, **options, **question, **rules), expected)


def test_the_crew_search_shares_a_long_task_on_a_large_line():
    times = exactline.generate(80, 16, impossible=0).times
    times[40] = [600] * 16
    line = Line(times, [(task, task + 1) for task in range(79)])
    result = solve(line, max_parallel=3, method="beam", threads=1, work_limit=150)
    assert result.bound <= result.objective <= 300
