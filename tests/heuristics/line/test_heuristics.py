import functools
import itertools

import numpy as np
import pytest

import exactline
from exactline import Request
from exactline.heuristics.line import walks
from exactline.heuristics.line.local_search import LocalSearch
from exactline.heuristics.line.priorities import TASK_RULES
from exactline.heuristics.line.windows import Windows
from exactline.runtime.budget import Budget
from exactline.solvers.line.job import LineJob
from tests.conftest import answer, refused
from tests.oracles import all_plans, optimum, random_line

METHODS = (
    "constructive",
    "grasp",
    "grasp-vnd",
    "tabu",
    "ils",
    "genetic",
    "clustering",
    "matheuristic",
    "grasp-ip",
)


def context_of(line):
    return LineJob(line, Request(), Budget()).context


@functools.cache
def line_with_optimum(seed, is_identical, **question):
    line = random_line(seed, workers=(2, 4), identical=is_identical)
    return line, optimum(all_plans(line, 2), **question)


@pytest.mark.parametrize("method", METHODS)
def test_a_heuristic_never_claims_more_than_is_so(method):
    reached = feasible = 0
    named, few_stations, identical = (False, {}), (False, {"stations": 2}), (True, {"stations": 2})
    for seed, (is_identical, question) in enumerate(
        [identical, named, named, few_stations, named, named] * 4
    ):
        line, best = line_with_optimum(seed, is_identical, **question)
        result = exactline.solve(line, method=method, threads=1, work_limit=2, **question)
        if result.plan is None:
            nobody = any(all(time is None for time in row) for row in line.times)
            assert result.status == ("infeasible" if nobody else "unknown")
        else:
            assert result.bound <= best <= result.objective
            assert (result.status == "optimal") == (result.bound == result.objective)
        feasible, reached = (
            feasible + (best is not None),
            reached + (best is not None and result.objective == best),
        )
    assert reached >= 0.8 * feasible >= 10


@pytest.mark.parametrize("method", (*METHODS, "beam", "exact", "auto"))
def test_runs_repeat_keep_their_start_and_fill_a_pool(method):
    line = exactline.generate(40, 8, seed=1)
    options = {"method": method, "threads": 1, "seed": 7, "work_limit": 10}
    assert exactline.solve(line, **options).plan == exactline.solve(line, **options).plan
    start, pool = exactline.solve(line, work_limit=30, threads=1), []
    assert (
        exactline.solve(line, start=start, pool=pool.append, **options).objective <= start.objective
    )
    assert pool
    assert all(exactline.check(line, plan) for plan in pool[:20])


def test_each_combination_of_rules_builds_and_all_is_their_best(workshop):
    singles = [
        exactline.solve(
            workshop,
            method="constructive",
            params=dict(zip(("task_rule", "worker_rule", "direction"), c, strict=True)),
            threads=1,
        ).objective
        for c in itertools.product(
            TASK_RULES,
            ("max-tasks", "min-best-assignment", "min-lower-bound"),
            ("forward", "backward"),
        )
    ]
    assert len(singles) == 96
    assert exactline.solve(workshop, method="constructive").objective <= min(singles)


def test_incremental_loads_match_a_recount():
    bench = LocalSearch(context_of(exactline.generate(30, 5)), 0)
    assert bench.build(bench.recipe("min-rank", 0), 0)
    walks.anneal(bench.layout, bench.graph, 0, 5000, 50.0, 0.1)
    bench.perturb(100)
    bench.descend(15)
    kept = [array.copy() for array in (bench.layout.loads, bench.layout.load, bench.layout.window)]
    bench.refresh()
    assert all(
        map(np.array_equal, kept, (bench.layout.loads, bench.layout.load, bench.layout.window))
    )


def test_windows_improve_a_plan_and_keep_its_precedences():
    line = exactline.generate(80, 16, order_strength=0.5)
    bench = LocalSearch(context := context_of(line), 0)
    bench.build(bench.recipe("max-mean", 0), 0)
    bench.report()
    before, plans = context.objective, []
    context.pool = plans.append
    answer(Windows(context, 0).improve(context.incumbent, 5))
    assert context.objective < before
    assert all(plan.stations[a] <= plan.stations[b] for plan in plans for a, b in line.arcs)


def test_bad_parameters_and_options_are_refused(workshop):
    for options, words in (
        ({"params": {"colour": 1}}, "its parameters are iterations, variant"),
        ({"params": {"variant": "big"}}, "one of extended, minimalist"),
        ({"params": {"run_length": 0}}, "a whole number from 1"),
        ({"cycle_time": 200}, "auto can"),
        ({"apart": [("polish", "fold box")]}, "cannot honour --apart"),
        ({"backend": "highs"}, "model does"),
        ({"max_parallel": 2}, "cannot honour --max-parallel"),
    ):
        with refused(words):
            exactline.solve(workshop, method="tabu", **options)
