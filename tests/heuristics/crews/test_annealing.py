"""The annealer and the matheuristic with crews, against enumeration."""

import itertools

import highspy
import pytest

import exactline
from exactline import Request
from exactline.bounds.stations.bound import Candidate
from exactline.heuristics.crews.partition import StationPool, recombine
from exactline.runtime.budget import Budget
from exactline.solvers.crews.job import CrewJob
from tests.oracles import Draws, all_plans, optimum, random_line, random_rules
from tests.plants import plant_plans, random_plant, tasks_by_worker

QUICK = {"threads": 1, "work_limit": 6, "no_polish": True}


def cases():
    for seed in (draws := Draws(25)):
        line, rules = random_plant(seed)
        plans = list(plant_plans(line, rules, crew=2))
        draws.note(plans or None)
        yield line, rules, plans
        line = random_line(seed, (2, 5), (2, 3))
        rules = random_rules(seed, line, 2)
        yield line, rules, list(all_plans(line, crew=2, **rules))


@pytest.mark.parametrize("method", ["annealing", "matheuristic"])
def test_the_least_cycle_time_under_every_rule(method):
    missed = 0
    for line, rules, plans in cases():
        result, best = (
            exactline.solve(line, max_parallel=2, method=method, **rules, **QUICK),
            optimum(plans),
        )
        if best is None:
            assert result.plan is None
            continue
        assert result.bound <= float(best) <= (result.objective or float(best))
        missed += result.objective != float(best)
    assert missed <= 1


def test_the_fewest_workers_under_every_rule():
    missed = 0
    for line, rules, plans in cases():
        if plans:
            takt = int(optimum(plans)) + 4
            fewest = min(len(tasks_by_worker(plan)) for plan in plans if plan.cycle_time <= takt)
            options = {"max_parallel": 2, "cycle_time": takt, "method": "annealing"}
            result = exactline.solve(line, **options, **rules, **QUICK)
            assert result.bound <= fewest
            missed += result.objective != fewest
    assert missed <= 1


@pytest.mark.parametrize("method", ["annealing", "matheuristic", "auto"])
def test_a_work_limit_repeats(method):
    line = exactline.generate(40, 16, seed=1)
    options = QUICK | {"max_parallel": 3, "method": method, "work_limit": 150}
    assert exactline.solve(line, **options).plan == exactline.solve(line, **options).plan


@pytest.mark.parametrize("backend", ["cpsat", "highs"])
def test_the_exact_step_joins_stations_and_cuts_off_cycles(backend):
    """The quickest stations, a with d and b with c, fit no order."""
    # HiGHS fixes its number of threads for each calling thread, and other tests have used this one.
    highspy.Highs.resetGlobalScheduler(True)
    times = {"a": [1, 9], "b": [9, 1], "c": [9, 1], "d": [1, 9]}
    line = exactline.Line(list(times.values()), [(0, 1), (2, 3)])
    context = CrewJob(line, Request(max_parallel=2), Budget()).context
    pool = StationPool(context)
    for size, crew in itertools.product((1, 2, 3, 4), ((0,), (1,), (0, 1))):
        for tasks in itertools.combinations(range(4), size):
            pool.times[Candidate(tasks, crew)] = 0
    for _ in range(8):
        list(recombine(pool, backend, 5, 100))
    assert context.objective == optimum(list(all_plans(line, crew=2))) == 10
